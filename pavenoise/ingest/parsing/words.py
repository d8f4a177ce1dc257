"""Small vocabularies: each function puts a cell into its one stored spelling."""

import re
from collections.abc import Callable, Mapping

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.provenance import PROVENANCES
from pavenoise.ingest.parsing.units import squeezed

MAIN = "main carriageway"
YES = frozenset({"true", "t", "yes", "y", "1", "1.0", "valid", "ok", "✓", "ja", "j", "oui", "waar", "wahr"})
NO = frozenset({"false", "f", "no", "n", "0", "0.0", "invalid", "nee", "nein", "non", "onwaar", "falsch"})


def _one_of(what: str, spellings: Mapping[str, str]) -> Callable[[str], str]:
    known = {word: name for name, others in spellings.items() for word in (name.lower(), *others.split())}

    def tidy(text: str) -> str:
        if squeezed(text) not in known:
            raise InputError(f"“{text}” is not {what}. Write one of {', '.join(spellings)}.")
        return known[squeezed(text)]

    return tidy


speed_class = _one_of(
    "a speed class", {"high": "h highspeed", "medium": "m med mediumspeed", "low": "l lowspeed"}
)
provenance = _one_of("a provenance", dict.fromkeys(PROVENANCES, ""))
vehicle = _one_of(
    "a vehicle class",
    {
        "L": "1 light lightvehicle car cars",
        "H1": "2a heavy2 2axle twoaxle dualaxle twoaxleheavy dualaxleheavy",
        "H2": "2b heavy3 3axle multiaxle multiaxleheavy",
    },
)


def flag(text: str) -> bool:
    if text.lower() not in YES | NO:
        raise InputError(f"“{text}” is neither yes nor no. Write true or false.")
    return text.lower() in YES


def lane(text: str) -> str:
    numbered = re.fullmatch(r"(?:lane|l|cl|(?:rij)?strook|fs)?\s*0?(\d)(?:\.0)?", text, re.IGNORECASE)
    return numbered[1] if numbered else "" if text.lower() in ("all", "any") else text


# Words within a cell, then whole cells, that give a section's function. The codes are Dutch.
_FUNCTION_WORDS = {
    "slip road": "slip ramp oprit afrit toerit verbindingsweg auffahrt ausfahrt abfahrt bretelle",
    "roundabout": "roundabout rotonde kreisverkehr giratoire",
    "lay-by": "layby restarea",
    MAIN: "main carriageway hoofdrijbaan hauptfahrbahn motorway freeway highway interstate arterial "
    "collector "
    "undivided divided autosnelweg autobahn",
}
_FUNCTION_CODES = {
    "slip road": "opr afr vbr vbd vbi vbs vbk vbw ast",
    "roundabout": "nrb mrb trb grb",
    "lay-by": "pkp pkb",
    MAIN: "hr rb single dual through trunk primary secondary tertiary",
}
FUNCTIONS = tuple(_FUNCTION_WORDS)


def function(text: str) -> str:
    cell = squeezed(text)
    if cell.endswith("link") and cell.removesuffix("link") in (
        "motorway",
        "trunk",
        "primary",
        "secondary",
        "tertiary",
    ):
        return "slip road"
    within = (name for name, known in _FUNCTION_WORDS.items() if any(word in cell for word in known.split()))
    whole = (name for name, known in _FUNCTION_CODES.items() if cell in known.split())
    is_class = cell.endswith(("road", "street")) and not cell.startswith(("link", "service"))
    return next(within, next(whole, MAIN if is_class else text.lower()))


def directions_in_pairs(texts: pd.Index) -> pd.Index:
    """A dash beside a plus is no blank, and D beside G is droite and not decreasing."""
    held = set(texts.str.upper())
    paired = dict.fromkeys("-−–", "DEC") if "+" in held else {"G": "Li", "D": "Re"} if "G" in held else {}
    return texts.map(lambda text: paired.get(text.upper(), text)) if paired else texts


def important_area(text: str) -> str:
    return "" if text.lower() in NO else "yes" if text.lower() in ("true", "yes", "y") else text
