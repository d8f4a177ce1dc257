"""Road numbers and directions, in the one spelling that the workspace stores."""

import re

from pavenoise.conventions.countries import current
from pavenoise.core.errors import InputError

_DIRECTION_WORDS = {
    "NB": "n north northbound nbd noord nord norte",
    "SB": "s south southbound sbd z zuid süd sued sud sur",
    "EB": "e east eastbound ebd oost ost est este",
    "WB": "w west westbound wbd ouest oeste",
    "CW": "clockwise",
    "AC": "acw ccw anticlockwise counterclockwise",
    "INC": "i + incr increasing increase increment positive pos plus ascending asc forward forwards fwd with "
    "withchainage prescribed gazettal inventory oplopend steigend aufsteigend instationierungsrichtung "
    "croissant creciente",
    "DEC": "d decr decreasing decrease decrement negative neg minus descending desc reverse rev backward "
    "backwards "
    "against againstchainage counter antigazettal againstgazettal noninventory aflopend fallend absteigend "
    "gegenstationierungsrichtung décroissant decroissant decreciente",
    "L": "left lhs leftside leftcarriageway",
    "R": "right rhs rightside rightcarriageway",
    "Li": "links linker linkerbaan hrl 1hrl gauche izquierda izquierdo sinistra sx esquerda lewa venstre "
    "vänster",
    "Re": "rechts rechter rechterbaan hrr 1hrr droite droit derecha derecho destra dx direita prawa højre "
    "høyre höger",
    "": "none nd na both bothways twoway bothdirections combined beide beiderichtingen beiderichtungen "
    "querschnitt",
}
# Directions named by the chainage: 1 where traffic runs with it. On the continent the right side does.
_CHAINAGE_SIGNS = {"INC": 1, "DEC": -1, "Re": 1, "Li": -1}
_OPPOSITES = (("NB", "SB"), ("EB", "WB"), ("CW", "AC"), ("INC", "DEC"), ("L", "R"), ("Li", "Re"))
OPPOSITE = {one: other for pair in _OPPOSITES for one, other in (pair, pair[::-1])}
DIRECTIONS = tuple(name for name in _DIRECTION_WORDS if name)
_DIRECTIONS = {
    word: name for name, words in _DIRECTION_WORDS.items() for word in (name.lower(), *words.split())
}


def road_name(text: str) -> str:
    """In capitals, with ``a 14`` as A14 and ``A1M`` as A1(M), so that agencies' files agree."""
    name = " ".join(text.upper().split())
    number = re.fullmatch(r"([ABM]) ?(\d+) ?(M|\(M\))?", name)
    return f"{number[1]}{number[2]}{'(M)' if number[3] else ''}" if number else name


def direction_name(text: str) -> str:
    """One of ``DIRECTIONS``, or '' for none."""
    try:
        return _DIRECTIONS[re.sub(r"[\s/.\-_]", "", text.lower())]
    except KeyError:
        raise InputError(f"“{text}” is not a direction. Write {', '.join(DIRECTIONS)} or none.") from None


def chainage_sign(direction: str) -> int:
    """1 for a direction that by its name runs with the chainage, −1 against it, and 0 if it does not say.

    Looking up the chainage, the side on which traffic keeps runs with it.
    """
    if direction in ("L", "R"):
        return 1 if direction == current().traffic_side[0].upper() else -1
    return _CHAINAGE_SIGNS.get(direction, 0)


def road_order(road: str) -> list[tuple[str, int]]:
    """A sort key that puts the A5 before the A14."""
    return [(letters, int(digits or 0)) for letters, digits in re.findall(r"(\D*)(\d{0,9})", road)]


def route_title(road: str, direction: str, link: str = "") -> str:
    return " ".join(filter(None, (road, direction, link and f"link {link}")))
