"""Small vocabularies: each function puts a cell into its one stored spelling."""

import re
from collections.abc import Callable, Mapping

from pavenoise.core.errors import InputError
from pavenoise.core.provenance import PROVENANCES
from pavenoise.ingest.parsing.units import squeezed

YES = frozenset({"true", "t", "yes", "y", "1", "1.0", "valid", "ok", "✓"})
NO = frozenset({"false", "f", "no", "n", "0", "0.0", "invalid"})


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
    numbered = re.fullmatch(r"(?:lane|l|cl)?\s*0?(\d)(?:\.0)?", text, re.IGNORECASE)
    return numbered[1] if numbered else "" if text.lower() in ("all", "any") else text


def function(text: str) -> str:
    known = {"slip": "slip road", "roundabout": "roundabout", "layby": "lay-by", "main": "main carriageway"}
    return next((name for word, name in known.items() if word in squeezed(text)), text.lower())


def important_area(text: str) -> str:
    return "" if text.lower() in NO else "yes" if text.lower() in ("true", "yes", "y") else text
