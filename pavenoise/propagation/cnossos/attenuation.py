"""Ground, diffraction and retro-diffraction along one profile: section 2.5 of Annex II.

Terms are carried as the share of energy that passes, 10^(−A/10), which spares nearly every logarithm.
Rays are straight in homogeneous conditions. In favourable ones they are arcs, and `bend` is 1/(2Γ).
"""

import math
from typing import NamedTuple

import numpy as np

from pavenoise.core.arrays import Floats
from pavenoise.propagation.cnossos.bands import BANDS, BANDS_HZ
from pavenoise.propagation.cnossos.compiling import inner
from pavenoise.propagation.cnossos.cutting import NO_EDGE, TOP, G, Scratch, X, Z

_WAVELENGTH_M = 340 / BANDS_HZ
_WAVENUMBER = 2 * np.pi / _WAVELENGTH_M
_W_ABOVE, _W_SQUARED, _W_LINEAR = 0.0185 * BANDS_HZ**2.5, BANDS_HZ**1.5, 1300 * BANDS_HZ**0.75
_MOST_DIFFRACTION = 10**2.5
_PER_DB = math.log(10) / 10
_TINY_M = 1e-6
# Rows of `Scratch.bands`. The first two are the result, for each condition.
HOMOGENEOUS, FAVOURABLE, _SOURCE_SIDE, _RECEIVER_SIDE = range(4)


class Point(NamedTuple):
    x: float
    z: float


class Stretch(NamedTuple):
    """Over a mean plane: the ends' heights, their distance along it, the mean G, and the ends' images."""

    zs: float
    zr: float
    dp: float
    g: float
    start_image: Point
    end_image: Point


@inner
def _ray(a: Point, b: Point, bend: float) -> float:
    """The chord c, or the arc 2Γ·asin(c/2Γ), whose series is exact to a micrometre since Γ ≥ 8d."""
    squared = (b.x - a.x) ** 2 + (b.z - a.z) ** 2
    u = squared * bend * bend
    return math.sqrt(squared) * (1 + u * (1 / 6 + u * (3 / 40 + u * 15 / 336)))


@inner
def _launch(a: Point, b: Point, bend: float) -> Point:
    """The direction in which the ray from a to b sets off."""
    dx, dz = b.x - a.x, b.z - a.z
    sine = math.sqrt(dx * dx + dz * dz) * bend
    cosine = math.sqrt(1 - sine * sine)
    return Point(dx * cosine - dz * sine, dz * cosine + dx * sine)


@inner
def _is_steeper(one: Point, other: Point) -> bool:
    return other.x * one.z > other.z * one.x


@inner
def _edge(profile: Floats, n: int) -> Point:
    return Point(profile[n, X], profile[n, TOP])


@inner
def _over_one(m: Point, edge: Point, n: Point, bend: float) -> float:
    """The path difference over one edge; negative if that lies below the straight line."""
    detour = _ray(m, edge, bend) + _ray(edge, n, bend)
    if m.x <= edge.x <= n.x and n.x > m.x:
        above = Point(edge.x, m.z + (n.z - m.z) * (edge.x - m.x) / (n.x - m.x))
        if edge.z < above.z:
            return 2 * (_ray(m, above, bend) + _ray(above, n, bend)) - detour - _ray(m, n, bend)
    return detour - _ray(m, n, bend)


@inner
def _stretch(profile: Floats, first: int, last: int, start: Point, end: Point) -> Stretch:
    """The least-squares line through the continuous ground line between two of its points."""
    area = moment = soft = 0.0
    for n in range(first, last):
        x1, x2, z1, z2 = (
            profile[n, X] - start.x,
            profile[n + 1, X] - start.x,
            profile[n, Z],
            profile[n + 1, Z],
        )
        area += (x2 - x1) * (z1 + z2) / 2
        moment += (x2 - x1) * (z1 * (2 * x1 + x2) + z2 * (x1 + 2 * x2)) / 6
        soft += (x2 - x1) * profile[n, G]
    span = end.x - start.x
    a, b, g = 0.0, profile[first, Z], profile[first, G]
    if span > _TINY_M:
        a = 12 * (moment - area * span / 2) / span**3
        b, g = area / span - a * span / 2, soft / span
    norm = math.sqrt(1 + a * a)
    zs, zr = max((start.z - b) / norm, 0.0), max((end.z - a * span - b) / norm, 0.0)
    return Stretch(
        zs,
        zr,
        max(abs(span + a * (end.z - start.z)) / norm, _TINY_M),
        g if g > 1e-9 else 0.0,
        Point(start.x + 2 * zs * a / norm, start.z - 2 * zs / norm),
        Point(end.x + 2 * zr * a / norm, end.z - 2 * zr / norm),
    )


@inner
def _ground(over: Stretch, source_g: float, favourable: bool, bands: Floats, row: int) -> None:
    """A_ground into `row`. Past the last edge there is no source, and `source_g` is the stretch's own."""
    zs, zr, dp = over.zs, over.zr, over.dp
    heights = max(zs + zr, _TINY_M)
    reach = dp / (30 * heights)
    near_g = over.g * reach + source_g * (1 - reach) if reach <= 1 else over.g
    gain_db = 3 * (1 - near_g) if favourable or over.g > 0 else 3.0
    if favourable:
        gain_db *= 1 + 2 * max(1 - 1 / reach, 0.0)
        lift = 6e-3 * dp / heights
        zs, zr = zs + 1e-4 * (zs / heights * dp) ** 2 + lift, zr + 1e-4 * (zr / heights * dp) ** 2 + lift
    most = math.exp(_PER_DB * gain_db)
    if over.g == 0:
        for band in range(BANDS):
            bands[row, band] = most
        return
    soft = (over.g if favourable else near_g) ** 1.3
    for band in range(BANDS):
        wd = dp * _W_ABOVE[band] * soft**2 / (_W_SQUARED[band] * soft**2 + _W_LINEAR[band] * soft + 1.16e6)
        k = _WAVENUMBER[band]
        cf_k = dp * (1 + 3 * wd * math.exp(-math.sqrt(wd))) / ((1 + wd) * k)
        root = math.sqrt(2 * cf_k)
        passes = 4 * k * k / (dp * dp) * (zs * zs - root * zs + cf_k) * (zr * zr - root * zr + cf_k)
        bands[row, band] = min(passes, most)


@inner
def _screening(number: float) -> float:
    """10^(Δdif/10) from 40·C″·δ/λ."""
    return max(3 + number, 1.0)


@inner
def _beside(ground: float, direct: float, image: float) -> float:
    """Δground on one side of the edges."""
    amplitude = 1 + (math.sqrt(ground) - 1) * math.sqrt(direct / image)
    return amplitude * amplitude if amplitude > 0 else ground


@inner
def _hull(work: Scratch, size: int) -> int:
    """The points that a taut straight string from source to receiver touches, both included."""
    profile, hull, count = work.profile, work.hull, 0
    for n in range(size):
        if profile[n, TOP] == NO_EDGE:
            continue
        while count >= 2:
            a, b = _edge(profile, hull[count - 2]), _edge(profile, hull[count - 1])
            ahead = Point(profile[n, X] - a.x, profile[n, TOP] - a.z)
            # The margin drops the second of two roof edges on a party wall.
            if ahead.x * (b.z - a.z) - ahead.z * (b.x - a.x) > 1e-7 * ahead.x:
                break
            count -= 1
        hull[count] = n
        count += 1
    return count


@inner
def _chain(work: Scratch, hull_size: int, bend: float) -> int:
    """The same for these rays. An arc lies above its chord, so it touches only points of the hull."""
    profile, hull, chain = work.profile, work.hull, work.chain
    chain[0], count, at = hull[0], 1, 0
    while at < hull_size - 1:
        here, best = _edge(profile, hull[at]), at + 1
        if bend > 0:
            steepest = _launch(here, _edge(profile, hull[best]), bend)
            for other in range(at + 2, hull_size):
                launch = _launch(here, _edge(profile, hull[other]), bend)
                if not _is_steeper(steepest, launch):
                    best, steepest = other, launch
        chain[count], count, at = hull[best], count + 1, best
    return count


@inner
def _boundary(work: Scratch, size: int, links: int, bend: float, source_g: float, row: int) -> None:
    """A_dif in the bands where diffraction applies, and A_ground in the others."""
    profile, bands, favourable = work.profile, work.bands, bend > 0
    source, receiver, blocked = _edge(profile, 0), _edge(profile, size - 1), links > 2
    first, last, delta = work.chain[1], work.chain[links - 2], -np.inf
    if not blocked:
        _ground(_stretch(profile, 0, size - 1, source, receiver), source_g, favourable, bands, row)
        for n in range(1, size - 1):
            if profile[n, TOP] != NO_EDGE:
                over_it = _over_one(source, _edge(profile, n), receiver, bend)
                if over_it > delta:
                    first, last, delta = n, n, over_it
        if delta <= -_WAVELENGTH_M[0] / 20:
            return
    near, far = _edge(profile, first), _edge(profile, last)
    before, after = (
        _stretch(profile, 0, first, source, near),
        _stretch(profile, last, size - 1, far, receiver),
    )
    between = 0.0
    if links > 3:
        for link in range(1, links - 2):
            between += _ray(_edge(profile, work.chain[link]), _edge(profile, work.chain[link + 1]), bend)
        rise, fall = _ray(source, near, bend) + between, between + _ray(far, receiver, bend)
        delta = rise + fall - between - _ray(source, receiver, bend)
        from_image = _ray(before.start_image, near, bend) + fall - _ray(before.start_image, receiver, bend)
        to_image = rise + _ray(far, after.end_image, bend) - _ray(source, after.end_image, bend)
    else:
        delta = _over_one(source, near, receiver, bend)
        from_image = _over_one(before.start_image, near, receiver, bend)
        to_image = _over_one(source, near, after.end_image, bend)
    rayleigh = 0.0 if blocked else _over_one(before.start_image, near, after.end_image, bend)
    _ground(before, source_g, favourable, bands, _SOURCE_SIDE)
    _ground(after, after.g, favourable, bands, _RECEIVER_SIDE)
    for band in range(BANDS):
        wavelength = _WAVELENGTH_M[band]
        if blocked or (delta > -wavelength / 20 and delta > wavelength / 4 - rayleigh):
            scale = 40 / wavelength
            if between > 0.3:
                scale *= (between**2 + 25 * wavelength**2) / (between**2 / 3 + 25 * wavelength**2)
            direct = _screening(scale * delta)
            bands[row, band] = (
                _beside(bands[_SOURCE_SIDE, band], direct, _screening(scale * from_image))
                * _beside(bands[_RECEIVER_SIDE, band], direct, _screening(scale * to_image))
                / min(direct, _MOST_DIFFRACTION)
            )


@inner
def attenuate(work: Scratch, size: int, source_g: float, air: Floats, wall_m: float, wall_top: float) -> bool:
    """Fill the first two rows of `work.bands` with all that the path lets through. False if nothing.

    `air` is in nepers a metre. A reflected path meets its wall `wall_m` along; a direct one has −1.
    """
    profile, bands = work.profile, work.bands
    distance = max(_ray(_edge(profile, 0), _edge(profile, size - 1), 0.0), 0.1)
    hull_size, heard = _hull(work, size), False
    for row in range(2):
        bend = 0.5 / max(1000.0, 8 * distance) if row == FAVOURABLE else 0.0
        links, retro = _chain(work, hull_size, bend), 0.0
        if wall_m >= 0:
            link = 1
            while link < links - 1 and profile[work.chain[link], X] <= wall_m:
                link += 1
            m, n = _edge(profile, work.chain[link - 1]), _edge(profile, work.chain[link])
            top = Point(wall_m, wall_top)
            if _is_steeper(_launch(m, n, bend), _launch(m, top, bend)):
                for band in range(BANDS):
                    bands[row, band] = 0.0
                continue
            retro = _ray(m, n, bend) - _ray(m, top, bend) - _ray(top, n, bend)
        heard = True
        _boundary(work, size, links, bend, source_g, row)
        if wall_m >= 0:
            for band in range(BANDS):
                bands[row, band] /= _screening(40 * retro / _WAVELENGTH_M[band])
    if heard:
        for band in range(BANDS):
            spreading = math.exp(-air[band] * distance) / (10**1.1 * distance * distance)
            bands[HOMOGENEOUS, band] *= spreading
            bands[FAVOURABLE, band] *= spreading
    return heard
