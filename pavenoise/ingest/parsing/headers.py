"""Which column holds which field, whatever its case, spacing, synonym or unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from pavenoise.core.errors import InputError
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing.translations import TRANSLATIONS
from pavenoise.ingest.parsing.units import (
    SAME,
    UNITS,
    Conversion,
    conversion,
    glued_unit,
    is_unit,
    squeezed,
    units_among,
    words_of,
)
from pavenoise.ingest.readers.sheets import HeaderScore
from pavenoise.network.grids import named_in

_ASIDE = re.compile(r"\s*[(\[](.*)[)\]]\s*$")
_BRACKETS = re.compile(r"[(\[{<]((?:[^()\[\]{}<>]|\(\w\))*)[)\]}>]")
# What stands in brackets after a measure without being its unit.
_REMARK = re.compile(
    r"(?i)(\W|gps|gnss|measured|actual|mean|average|avg|m(in|ax)|start|begin|end|from|to|van|tot|von|bis|air|road"
    r"|ref(erence)?|nominal|corrected|raw|approx|left|right|lane \d|optional|if known|epsg\W*\d+|new|old|"
    r"[xyen]\b)*"
)
# Measures that are often written in another unit, where an unknown one must not pass for ours.
_CONVERTIBLE = ("m", "mm", "km/h", "°C")
# A grid's name beside an axis, as in RD_X or "Easting ITM".
_AXES = {"easting": r"x|e|east(ing)?s?", "northing": r"y|n|north(ing)?s?"}


@dataclass
class Match:
    """``columns`` maps a field to its header. ``rivals`` are headers that fit a field equally well."""

    columns: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[str]] = field(default_factory=dict)


@lru_cache(maxsize=1000)
def _ranks(name: str, unit: str, synonyms: str) -> dict[str, int]:
    """A field's own name without its unit, then its synonyms, then its names in other languages.

    Each is there with its words in alphabetical order too, so that their order does not matter.
    """
    stem, _, last = name.rpartition("_")
    own = stem if stem and conversion(unit, last) else name
    names = filter(str.strip, (own, *synonyms.split(","), *TRANSLATIONS.get(name, "").split(",")))
    spelt = [
        (rank, form)
        for rank, each in enumerate(names, 1)
        for form in (squeezed(each), _any_order(words_of(each)))
    ]
    return {form: rank for rank, form in reversed(spelt)}


def _any_order(words: list[str]) -> str:
    return " ".join(sorted(words))


@lru_cache(maxsize=20_000)
def _readings(header: str, unit: str) -> tuple[frozenset[str], frozenset[str]]:
    """The field names that a header spells exactly, and the names that it could be without this unit."""
    header = re.sub(r" #\d+$", "", header)
    whole, aside, words = squeezed(header), _ASIDE.search(header), words_of(header)
    before_aside = squeezed(header[: aside.start()]) if aside else whole
    exact = {whole, before_aside} if aside and conversion(unit, aside[1]) else {whole}
    stems = {whole} | {whole.removesuffix(spelling) for spelling in UNITS.get(unit, ())}
    stems |= {stem.removesuffix("in") for stem in stems - {whole}} | {_any_order(words)}
    # An aside on a measure may be a unit that we do not know, so only other fields may ignore one.
    if aside and not is_unit(aside[1]) and (not unit or (unit == "dB" and "corrected" in aside[1].lower())):
        stems.add(before_aside)
    for first, end, spelling in units_among(words) if unit in UNITS else ():
        if conversion(unit, spelling):
            rest = [word for word in words[:first] + words[end:] if word not in ("in", "en")]
            stems |= {"".join(rest), _any_order(rest)}
    return frozenset(exact), frozenset(stems)


def _rank(field: Field, header: str) -> int | None:
    """How well the header names the field: 0 is its own name, and None not at all."""
    exact, stems = _readings(header, field.unit)
    if squeezed(field.name) in exact:
        return 0
    known = _ranks(field.name, field.unit, field.synonyms)
    if shared := stems & known.keys():
        return min(known[stem] for stem in shared)
    return len(known) if field.name in _AXES and _is_grid_axis(field, header, words_of(header)) else None


def _is_grid_axis(field: Field, header: str, words: list[str]) -> bool:
    letter = _AXES[field.name][0]
    bare = (
        [re.sub(rf"^({letter})\w{{2,}}|^\w{{2,}}({letter})$", r"\1\2", words[0])]
        if len(words) == 1
        else words
    )
    try:
        return any(re.fullmatch(_AXES[field.name], word) for word in bare) and bool(named_in([header]))
    except InputError:
        return False


def unit_of(field: Field, header: str) -> Conversion | None:
    """The conversion that a header asks for, wherever it stands: "Speed (mph) measured" or "BeginKm".

    None if the header names no unit. Raises InputError for one that is not understood.
    """
    header = re.sub(r" #\d+$", "", header)
    if field.unit not in UNITS:
        return None
    if squeezed(header) == squeezed(field.name):
        return SAME
    asides, unknown = _BRACKETS.findall(header), ""
    for aside in reversed(asides):
        if own := conversion(field.unit, aside):
            return own
        words = words_of(aside)
        for first, _, spelling in units_among(words, alone=True):
            # "(100 m)" may be a scale or a spacing.
            is_scaled = first and words[first - 1][-1].isdigit() and field.unit in _CONVERTIBLE
            if (own := conversion(field.unit, spelling)) and not is_scaled:
                return own
        if is_unit(aside) or (
            field.unit in _CONVERTIBLE and not _REMARK.fullmatch(aside) and not named_in([aside])
        ):
            unknown = aside
    words = words_of(_BRACKETS.sub(" ", header))
    spellings = [run[2] for run in reversed(units_among(words, alone=True))]
    found = next(filter(None, (conversion(field.unit, spelling) for spelling in spellings)), None)
    found = found or _unit_after_name(field, "".join(words)) or glued_unit(field.unit, words)
    if unknown and not found:
        raise InputError(f"“{unknown}” in the header “{header}” is not a known unit of {field.name}.")
    return found


def _unit_after_name(field: Field, whole: str) -> Conversion | None:
    rests = (
        whole.removeprefix(name)
        for name in _ranks(field.name, field.unit, field.synonyms)
        if whole.startswith(name)
    )
    return next(filter(None, (conversion(field.unit, rest.removeprefix("in")) for rest in rests)), None)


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
        # A row split at the wrong separator is one long cell of figures.
        words = [word for word in words if word in chosen.values() or len(re.findall(r"\d+", word)) < 4]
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
