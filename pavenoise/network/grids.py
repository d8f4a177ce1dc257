"""Coordinate systems: those that a user or a file names, and which one bare numbers are in."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]

from pavenoise.conventions.countries import current
from pavenoise.core.arrays import Flags, Floats
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice

WGS84, BRITISH_GRID, IRISH_GRID = "EPSG:4326", "EPSG:27700", "EPSG:29903"
# West, south, east and north, in degrees.
Box = tuple[float, float, float, float]
BRITISH_ISLES: Box = (-11, 49, 2.1, 61.2)
# National grids, with the words that name each in a header or an option.
_NAMED = {
    BRITISH_GRID: "bng osgb osgb36 os",
    IRISH_GRID: "ig tm75 irishgrid",
    "EPSG:2157": "itm irenet95",
    "EPSG:28992": "rd rdnew rijksdriehoek amersfoort",
    "EPSG:31370": "lambert72 lb72 l72 bd72",
    "EPSG:3812": "lambert2008 lb08",
    "EPSG:2154": "lambert93 l93 lamb93 rgf93",
    "EPSG:21781": "lv03 ch1903 mn03",
    "EPSG:2056": "lv95 mn95",
    "EPSG:25832": "utm32 utm32n",
    "EPSG:25833": "utm33 utm33n",
    "EPSG:3006": "sweref sweref99 sweref99tm",
    "EPSG:3067": "tm35fin tm35",
    "EPSG:2180": "puwg92 puwg1992",
    "EPSG:23700": "eov",
    "EPSG:5514": "jtsk sjtsk",
    "EPSG:2169": "luref",
    "EPSG:2193": "nztm nztm2000",
    "EPSG:27200": "nzmg",
    **{f"EPSG:78{zone}": f"mga{zone}" for zone in range(49, 57)},
    WGS84: "wgs84",
}
_BY_WORD = {word: code for code, words in _NAMED.items() for word in words.split()}
# Words of a header that show only that its grid is not the British one.
_FOREIGN = re.compile(r"rechtswert|hochwert|ostwert|nordwert|koord|lambert|swiss|gauss|utm|mga|stateplane")
# Every datum on the GRS 80 or WGS 84 ellipsoid lies within about 2 m of WGS 84.
_GEOCENTRIC_AXIS_M = 6378137.0
_NOTED_ACCURACY_M = 5.0
_SAMPLE = 500

# The same file must give the same positions on every machine, online or not.
set_network_enabled(False)


def parse_crs(code: str) -> str:
    """A coordinate system named by its EPSG number, or a national grid by its short name."""
    squeezed = re.sub(r"[\s:_\-]", "", code.lower())
    number = re.fullmatch(r"(epsg|esri)?(\d{4,6})", squeezed)
    try:
        crs = CRS(f"{(number[1] or 'epsg').upper()}:{number[2]}" if number else _BY_WORD[squeezed])
    except (CRSError, KeyError):
        raise InputError(f"“{code}” is not a coordinate system. Give its code, such as EPSG:27700.") from None
    if not (crs.is_projected or crs.is_geographic) or not _on_earth(crs):
        raise InputError(f"{code} is {crs.name}, which gives no place on a map. Give the horizontal system.")
    return crs.to_string()


def _on_earth(crs: CRS) -> bool:
    return crs.ellipsoid is not None and abs(crs.ellipsoid.semi_major_metre - _GEOCENTRIC_AXIS_M) < 20_000


def declared_crs(text: str) -> str | None:
    """What a file declares, as a code, URN, URL or well-known text; None if that is no place on earth."""
    if re.search(r"CRS:?84\W*$", text):
        return WGS84
    code = None if "[" in text else re.search(r"EPSG.*?(\d{4,6})(?![\d.])", text, re.IGNORECASE)
    # Given a link or a path, PROJ would go and read it.
    if not code and "[" not in text and not re.fullmatch(r"[\w: .]+", text):
        return None
    try:
        crs = CRS(f"EPSG:{code[1]}" if code else text)
    except CRSError:
        return None
    is_real = (crs.is_projected or crs.is_geographic) and _on_earth(crs) and "Undefined" not in crs.name
    return crs.to_string() if is_real else None


def crs_title(crs: str) -> str:
    name = CRS(crs).name.removeprefix("OSGB36 / ")
    return f"{name} ({crs})" if len(crs) < 20 else name


def unit_m(crs: str) -> float:
    """The length of a grid's unit. American state grids are often in feet."""
    system = CRS(crs)
    return float(system.axis_info[0].unit_conversion_factor) if system.is_projected else 1.0


@lru_cache(maxsize=64)
def _shift(crs: str) -> Transformer | None:
    """A true transformation to WGS 84, where there is one. A ballpark one ignores the datum."""
    try:
        return Transformer.from_crs(CRS(crs).to_2d(), WGS84, always_xy=True, allow_ballpark=False)
    except ProjError:
        return None


def to_lat_lon(x: Floats, y: Floats, crs: str) -> tuple[Floats, Floats]:
    """``crs`` has been through ``with_known_datum``, unless it is a national grid."""
    if crs == WGS84:
        return y, x
    try:
        shift = _shift(crs) or Transformer.from_crs(crs, WGS84, always_xy=True)
    except ProjError:
        raise _ask(f"Positions in {crs_title(crs)} cannot be turned into degrees.") from None
    # pyproj takes a one-element array for a scalar, and warns.
    lon, lat = shift.transform(*((x.tolist(), y.tolist()) if len(x) == 1 else (x, y)))
    return np.asarray(lat), np.asarray(lon)


def with_known_datum(crs: str, x: Floats, y: Floats) -> tuple[str, list[str]]:
    """The system to use for a stated one, with a note of any guess at its datum or any rough shift."""
    system = CRS(crs)
    if crs == WGS84:
        return crs, []
    is_geocentric = bool(system.ellipsoid and abs(system.ellipsoid.semi_major_metre - _GEOCENTRIC_AXIS_M) < 3)
    if _shift(crs) is not None and (is_geocentric or not _shifts_by_nothing(system)):
        return crs, _accuracy_notes(crs, *_sample(x, y))
    if is_geocentric:
        return crs, [
            f"No datum shift is known for {crs_title(crs)}, so none was made. It may be about 2 m out."
        ]
    twins = _same_but_for_the_datum(system, *_sample(x, y))
    if not twins:
        raise _ask(
            f"The datum of {crs_title(crs)} is unnamed, or has no known shift to WGS 84, "
            "so positions could be hundreds of metres out."
        )
    return twins[0], [
        f"The coordinate system names no known datum. Its projection and ellipsoid are those of "
        f"{crs_title(twins[0])}, which was used."
    ]


def _shifts_by_nothing(system: CRS) -> bool:
    """Some programs write a shift of 0, 0, 0 for a datum that they do not know."""
    shift = system.coordinate_operation if system.is_bound else None
    return shift is not None and not any(shift.towgs84)


def _accuracy_notes(crs: str, x: Floats, y: Floats) -> list[str]:
    shift = _shift(crs)
    if shift is None or not len(x):
        return []
    shift.transform(float(x[0]), float(y[0]))
    try:
        accuracy_m = shift.get_last_used_operation().accuracy
    except ProjError:
        accuracy_m = shift.accuracy
    rough = f"The shift from {crs_title(crs)} to WGS 84 is good only to about {accuracy_m:g} m."
    return [rough] if accuracy_m > _NOTED_ACCURACY_M else []


def _same_but_for_the_datum(system: CRS, x: Floats, y: Floats) -> list[str]:
    """The registered grids that it could be, if they all put the positions in one place."""
    if not system.is_projected or not len(x):
        return []
    try:
        rough = np.array(to_lat_lon(x, y, system.to_wkt()))
    except InputError:
        return []
    alike = [f"EPSG:{match.code}" for match in system.list_authority("EPSG", min_confidence=25)]
    places = {
        code: np.array(to_lat_lon(x, y, code))
        for code in dict.fromkeys([*_NAMED, *alike[:40]])
        if (known := CRS(code)).is_projected
        and known.ellipsoid
        and system.ellipsoid
        and abs(known.ellipsoid.semi_major_metre - system.ellipsoid.semi_major_metre) < 1
        and share_within(code, x, y) > 0.5
        and _shift(code)
    }
    places = {code: place for code, place in places.items() if np.abs(place - rough).max() < 0.01}
    agree = all(np.abs(place - next(iter(places.values()))).max() < 1e-4 for place in places.values())
    return list(places) if agree else []


def _sample(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    step = max(1, len(x) // (20 * _SAMPLE))
    known = np.flatnonzero(np.isfinite(x[::step]) & np.isfinite(y[::step])) * step
    known = known if len(known) else np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    chosen = known[:: max(1, len(known) // _SAMPLE)]
    return x[chosen], y[chosen]


def in_box(lat: Floats, lon: Floats, box: Box, margin_deg: float = 0.0) -> Flags:
    west, south, east, north = box
    after, before = lon > west - margin_deg, lon < east + margin_deg
    across = after & before if west <= east else after | before
    return np.asarray(across & (lat > south - margin_deg) & (lat < north + margin_deg))


def area_of(crs: str) -> Box:
    area = CRS(crs).area_of_use
    return area.bounds if area else (-180, -90, 180, 90)


def share_within(crs: str, x: Floats, y: Floats, box: Box | None = None, margin_deg: float = 0.3) -> float:
    """How many of the positions fall in a box, by default the system's own area."""
    lat, lon = to_lat_lon(*_sample(x, y), crs)
    return float(in_box(lat, lon, box or area_of(crs), margin_deg).mean()) if len(lat) else 1.0


def look_like_degrees(x: Floats, y: Floats) -> bool:
    x, y = _sample(x, y)
    return not len(x) or bool(np.median(np.maximum(np.abs(x), np.abs(y))) <= 180)


def _header_words(headers: Iterable[str]) -> list[str]:
    """Each word, each pair run together, and each without a leading or trailing axis letter."""
    found = []
    for header in headers:
        words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
        words += [one + other for one, other in pairwise(words)]
        found += words + [re.sub(r"^[xy]|[xy]$", "", word) for word in words]
    return sorted(found, key=len, reverse=True)


def named_in(headers: Iterable[str]) -> str | None:
    """The grid that headers such as RD_X or "Easting (EPSG:2157)" name."""
    for word in _header_words(headers):
        if re.fullmatch(r"epsg\d{4,6}", word):
            return parse_crs(word)
        if _BY_WORD.get(word, WGS84) != WGS84:
            return _BY_WORD[word]
    return None


def _ask(cause: str, likely: Iterable[str] = ()) -> InputError:
    codes = list(likely)[:4] or [current().crs if CRS(current().crs).is_projected else "EPSG:26917"]
    return InputError(cause, Choice.CRS, examples=", or ".join(f"{c} for {CRS(c).name}" for c in codes))


def detect_crs(
    x: Floats, y: Floats, land: shapely.Geometry, near: Box | None = None, headers: Iterable[str] = ()
) -> str:
    """Degrees, or else the workspace's own grid, unless something speaks against that.

    ``land`` is in degrees, and ``near`` bounds the stored network.
    """
    if look_like_degrees(x, y):
        return WGS84
    x, y = _sample(x, y)
    own, unnamed = current().crs, "The file names no coordinate system"

    def on_land(crs: str) -> float:
        lat, lon = to_lat_lon(x, y, crs)
        inside = in_box(lat, lon, area_of(crs), 0.3)
        if crs in (BRITISH_GRID, IRISH_GRID):
            inside &= ((lon < -5.4) & (lat > 51.3) & (lat < 55.4)) == (crs == IRISH_GRID)
        return float(shapely.dwithin(land, shapely.points(lon[inside], lat[inside]), 0.05).sum() / len(x))

    def fitting(box: Box | None) -> list[str]:
        return [crs for crs in _NAMED if crs != WGS84 and share_within(crs, x, y, box) >= 0.5 <= on_land(crs)]

    if near and CRS(own).is_projected and share_within(own, x, y, near) >= 0.5:
        return own
    if near and (beside := fitting(near)):
        raise _ask(f"{unnamed}, and in {crs_title(own)} it would lie far from the stored network.", beside)
    if not CRS(own).is_projected or on_land(own) < 0.5:
        nor = f" nor {crs_title(own)}" if CRS(own).is_projected else " nor any grid set for the workspace"
        raise _ask(f"{unnamed}, and its numbers fit neither degrees{nor}.", fitting(None))
    if near and not _overlap(area_of(own), near):
        raise _ask(f"{unnamed}, and the stored network lies outside {crs_title(own)}.", fitting(None))
    if own == BRITISH_GRID and on_land(IRISH_GRID) >= on_land(own):
        raise _ask(f"{unnamed}, and its numbers fit both the British and the Irish grid.", (own, IRISH_GRID))
    if own == BRITISH_GRID and any(map(_FOREIGN.search, _header_words(headers))):
        raise _ask(f"{unnamed}, and its headers are not those of the British grid.", fitting(None)[1:])
    return own


def _overlap(one: Box, other: Box) -> bool:
    return bool(shapely.box(*one).intersects(shapely.box(*other)))


def fitted(crs: str, x: Floats, y: Floats) -> tuple[bool, list[str]]:
    """Whether a stated grid's axes come the other way round, as many countries write them, and any note."""
    if not CRS(crs).is_projected:
        if look_like_degrees(x, y):
            return False, []
        raise _ask(f"The system is given as {crs_title(crs)}, but the numbers are not degrees.")
    if len(_sample(x, y)[0]) and look_like_degrees(x, y) and not share_within(crs, x, y, margin_deg=-0.2):
        raise _ask(f"The system is given as {crs_title(crs)}, but the numbers look like degrees.", [WGS84])
    if share_within(crs, x, y) >= 0.5:
        return False, []
    if share_within(crs, y, x) >= 0.5:
        return True, [f"The coordinates fit {crs_title(crs)} only northing first, and were read that way."]
    # A country often stretches one zone over its neighbours.
    if share_within(crs, x, y, margin_deg=5) >= 0.5:
        return False, [f"The positions lie outside the usual area of {crs_title(crs)}. Check them on a map."]
    raise _ask(f"The positions lie far outside the area of {crs_title(crs)}.")
