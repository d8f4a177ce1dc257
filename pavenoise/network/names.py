"""Road numbers and directions, in the one spelling that the workspace stores."""

import re

from pavenoise.core.errors import InputError

_DIRECTION_WORDS = {
    "NB": "n north northbound",
    "SB": "s south southbound",
    "EB": "e east eastbound",
    "WB": "w west westbound",
    "CW": "clockwise",
    "AC": "acw ccw anticlockwise counterclockwise",
    "": "none nd na both bothways twoway",
}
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
    """NB, SB, EB, WB, CW, AC, or '' for none."""
    try:
        return _DIRECTIONS[re.sub(r"[\s/.\-_]", "", text.lower())]
    except KeyError:
        raise InputError(f"“{text}” is not a direction. Write {', '.join(DIRECTIONS)} or none.") from None


def road_order(road: str) -> list[tuple[str, int]]:
    """A sort key that puts the A5 before the A14."""
    return [(letters, int(digits or 0)) for letters, digits in re.findall(r"(\D*)(\d{0,9})", road)]


def route_title(road: str, direction: str, link: str = "") -> str:
    return " ".join(filter(None, (road, direction, link and f"link {link}")))
