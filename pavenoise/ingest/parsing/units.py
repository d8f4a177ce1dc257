"""Units that a header or a cell may name, and what converts them to ours."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from pavenoise.conventions.countries import METRES_PER_FOOT, METRES_PER_MILE


class Conversion(NamedTuple):
    factor: float = 1.0
    offset: float = 0.0
    # The usual spelling of the unit converted from; blank for our own.
    name: str = ""


def _spelt(*units: tuple[str, float] | tuple[str, float, float] | str) -> dict[str, Conversion]:
    """Our own unit's spellings, then each other unit's name and spellings with its factor and offset."""
    known: dict[str, Conversion] = {}
    for unit in units:
        spellings = (unit if isinstance(unit, str) else unit[0]).split()
        conversion = SAME if isinstance(unit, str) else Conversion(*unit[1:], name=spellings[0])  # type: ignore[misc]
        known |= dict.fromkeys(map(squeezed, spellings), conversion)
    return known


@lru_cache(maxsize=50_000)
def squeezed(text: str) -> str:
    """Lower-case letters and digits alone, without accents: "dB(A)" is "dba"."""
    if text.strip("()[] ") == "°":
        return "deg"
    plain = text.lower().replace("%", "pct").replace("º", "").replace("µ", "u").replace("μ", "u")
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", plain))


SAME = Conversion()
UNITS = {
    "m": _spelt(
        "m m1 mtr metre metres meter meters metern metro metros metri",
        (
            "km kms kilometre kilometres kilometer kilometers kilometern kilometro kilometros kilometrage "
            "kilometrierung kilometrering",
            1000,
        ),
        (
            "hm hmp hecto hectometre hectometres hectometer hectometers hectometrering hectomtrng hektometer",
            100,
        ),
        ("miles mi mile mileage milepost mileposts milepoint milepoints milept meilen mijl", METRES_PER_MILE),
        ("yd yds yard yards", 3 * METRES_PER_FOOT),
        ("ft feet foot", METRES_PER_FOOT),
        ("ftUS usft", 1200 / 3937),
        ("chains", 66 * METRES_PER_FOOT),
        ("cm centimetres centimeters", 0.01),
        ("mm millimetres millimeters", 0.001),
    ),
    "mm": _spelt(
        "mm millimetres millimeters millimeter",
        ("cm centimetres centimeters", 10),
        ("µm microns micron", 0.001),
        ("inches inch in", 25.4),
        ("mils", 0.0254),
    ),
    "km/h": _spelt(
        "kmh kph kmph kmhr kmperh kmperhour kmu kmuur kmperuur kmt kmstd kmgodz kilometresperhour",
        ("mph mih mihr milesh mileshr mileshour milesperhour mileperhour", METRES_PER_MILE / 1000),
        ("m/s mps msec metrespersecond meterspersecond", 3.6),
        ("ft/s fps ftsec feetpersecond", 3.6 * METRES_PER_FOOT),
        ("knots knot kn kt kts", 1.852),
    ),
    "°C": _spelt(
        "c degc degreesc celsius degreescelsius centigrade oc gradc",
        ("°F degf degreesf fahrenheit degreesfahrenheit", 5 / 9, -160 / 9),
        ("kelvin k", 1, -273.15),
    ),
    "dB": _spelt("db dba"),
    "%": _spelt("pct percent pc procent prozent", ("fraction", 100)),
    "°": _spelt("deg degrees dd wgs84 decimaldegrees"),
    "Shore A": _spelt("shore shorea"),
    "a day": _spelt(
        "vehday vehd vpd vehiclesperday vehiclesday perday veh24h mvtetmaal mvtetm mvtdag kfz24h kfzd "
        "kfztag vehj",
        ("thousands thousand x1000 000 000s 1000s", 1000),
    ),
}
# Units that nothing here converts: flows by the hour, other weightings, and other measures of angle.
_OTHER_UNITS = frozenset(
    [
        "vehh",
        "vehhr",
        "vph",
        "vehiclesperhour",
        "perhour",
        "kfzh",
        "mvtuur",
        "mvtu",
        "pcu",
        "pcuday",
        "dbc",
        "dbz",
        "dblin",
        "pa",
        "rad",
        "radians",
        "gon",
    ]
)
_SPELLINGS = _OTHER_UNITS.union(*UNITS.values())
# Short enough to be a word or an initial, so a unit only where a unit would stand.
_DOUBTFUL = frozenset(
    [
        "m",
        "m1",
        "c",
        "f",
        "k",
        "in",
        "pc",
        "dd",
        "oc",
        "kn",
        "kt",
        "ms",
        "mm",
        "cm",
        "pa",
        "000",
        "foot",
        "yard",
        "shore",
    ]
)
# Found even when run together with a word, as in BEGINKM.
_GLUED = re.compile(r"(mph|kmh|kph|miles?|feet|km|hm|degf|ft)$|^(mph|kmh|kph|mile|km|hm)")


def conversion(unit: str, written: str) -> Conversion | None:
    return UNITS.get(unit, {}).get(squeezed(written))


def is_unit(text: str) -> bool:
    return squeezed(text) in _SPELLINGS


def unit_names(unit: str) -> list[str]:
    """The units that convert to this one, itself first."""
    return [unit, *dict.fromkeys(each.name for each in UNITS.get(unit, {}).values() if each.name)]


def words_of(header: str) -> list[str]:
    """Its words in lower case, parted at any change of case: BeginKm is begin and km."""
    parted = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=[^\W\d])|%", lambda at: " % " * bool(at[0]) or " ", header
    )
    return [squeezed(word) for word in re.findall(r"[^\W_]+|%", parted)]


def units_among(words: list[str], *, alone: bool = False) -> list[tuple[int, int, str]]:
    """Where each unit starts and ends, and its spelling. "km h" is one unit, and not a length."""
    found, at = [], 0
    while at < len(words):
        runs = ((end, "".join(words[at:end])) for end in range(min(at + 4, len(words)), at, -1))
        end, spelling = next((run for run in runs if run[1] in _SPELLINGS), (at + 1, ""))
        stands_as_unit = end == len(words) or (alone and at == 0 and spelling != "in")
        if spelling and (spelling not in _DOUBTFUL or stands_as_unit):
            found.append((at, end, spelling))
        at = end
    return found


def glued_unit(unit: str, words: list[str]) -> Conversion | None:
    glued = (
        _GLUED.search(word) for word in reversed(words) if not is_unit(word) and word not in ("left", "shift")
    )
    return next(filter(None, (conversion(unit, found[0]) for found in glued if found)), None)
