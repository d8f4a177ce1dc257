"""Which column holds which field, whatever its case, spacing, synonym or unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from pavenoise.core.errors import InputError
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing.units import SAME, UNITS, Conversion, conversion, is_unit, squeezed
from pavenoise.ingest.readers.sheets import HeaderScore

_ASIDE = re.compile(r"\s*[(\[](.*)[)\]]\s*$")


@dataclass
class Match:
    """``columns`` maps a field to its header. ``rivals`` are headers that fit a field equally well."""

    columns: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[str]] = field(default_factory=dict)


@lru_cache(maxsize=1000)
def _names(field: Field) -> list[str]:
    """The field's own name without its unit, then its synonyms."""
    stem, _, last = field.name.rpartition("_")
    own = stem if stem and conversion(field.unit, last) else field.name
    return [squeezed(name) for name in (own, *field.synonyms.split(",")) if name]


@lru_cache(maxsize=20_000)
def _rank(field: Field, header: str) -> int | None:
    """How well the header names the field: 0 is its own name, and None not at all."""
    header = re.sub(r" #\d+$", "", header)
    whole, aside = squeezed(header), _ASIDE.search(header)
    if whole == squeezed(field.name):
        return 0
    if (
        aside
        and conversion(field.unit, aside[1])
        and squeezed(header[: aside.start()]) == squeezed(field.name)
    ):
        return 0
    stems = {whole} | {whole.removesuffix(unit) for unit in UNITS.get(field.unit, ())}
    stems |= {stem.removesuffix("in") for stem in stems - {whole}}
    # An aside on a measure may be a unit that we do not know, so only other fields may ignore one.
    if aside and not field.unit and not is_unit(aside[1]):
        stems.add(squeezed(header[: aside.start()]))
    ranks = [rank for rank, name in enumerate(_names(field), start=1) if name in stems]
    return min(ranks, default=None)


def unit_of(field: Field, header: str) -> Conversion:
    """The conversion that a header asks for, such as "Chainage (km)" or "speed_mph"."""
    whole, units = squeezed(re.sub(r" #\d+$", "", header)), UNITS.get(field.unit, {})
    for name in _names(field):
        if whole.startswith(name) and (rest := whole.removeprefix(name).removeprefix("in")) in units:
            return units[rest]
    words = re.findall(r"[^\W_]+", header)
    last_words = ("".join(words[-2:]), "".join(words[-1:]), "".join(words[:1]))
    return next(filter(None, (conversion(field.unit, word) for word in last_words)), SAME)


def match_headers(kind: Kind, headers: Sequence[str], chosen: Mapping[str, str] | None = None) -> Match:
    """Match by name, after the user's own choices. Choosing "" leaves a field unmatched."""
    chosen = {name: _header_named(column, headers) for name, column in (chosen or {}).items()}
    match = Match({name: column for name, column in chosen.items() if column})
    candidates = sorted(
        (rank, order, position, field.name, header)
        for order, field in enumerate(kind.fields)
        for position, header in enumerate(headers)
        if field.name not in chosen and (rank := _rank(field, header)) is not None
    )
    best_rank: dict[str, int] = {}
    for rank, _, _, name, header in candidates:
        if header in match.columns.values():
            continue
        if best_rank.setdefault(name, rank) == rank and match.columns.setdefault(name, header) != header:
            match.rivals.setdefault(name, []).append(header)
    return match


def _header_named(column: str, headers: Sequence[str]) -> str:
    """The user's name for a column, as the file spells it; "" if the file has no such column."""
    alike = [header for header in headers if column and squeezed(header) == squeezed(column)]
    return column if column in headers else next(iter(alike), "")


def header_score(kind: Kind, chosen: Mapping[str, str]) -> HeaderScore:
    def score(row: Sequence[str]) -> float:
        words = [cell.strip() for cell in row[:200] if re.search(r"[^\W\d]", cell) and len(cell) < 80]
        return len(match_headers(kind, words, chosen).columns)

    return score


def field_names(kind: Kind, given: Mapping[str, str]) -> dict[str, str]:
    """The user's FIELD=... pairs, under the fields' own names."""
    named = {}
    for name, value in given.items():
        matches = [field.name for field in kind.fields if field.name == name or _rank(field, name) == 0]
        if not matches:
            known = ", ".join(field.name for field in kind.fields)
            raise InputError(f"{kind.name} has no field “{name}”. Choose from {known}.")
        named[matches[0]] = value
    return named
