"""How a kind of data is declared."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from pavenoise.ingest.readers.reading import Source
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.ingest.table import Checked

# "chainage" is a number or a marker post, "lat" and "lon" an angle, and "shape" well-known text.
FieldType = Literal["text", "number", "chainage", "lat", "lon", "date", "flag", "shape"]


@dataclass(frozen=True)
class Field:
    name: str
    type: FieldType
    help: str
    example: str = ""
    # Other headers that mean the same, the likeliest first, without their units.
    synonyms: str = ""
    required: bool = False
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    # Puts text into its stored spelling, or raises InputError.
    tidy: Callable[[str], str] | None = None
    # Rewrites a column's distinct texts before they are parsed, where one cell's meaning hangs on the others.
    respell: Callable[[pd.Index], pd.Index] | None = field(default=None, kw_only=True)
    # What a blank means.
    default: str | bool = ""
    # False for one that the rules only use to work out others.
    stored: bool = True
    whole: bool = False
    # False for one that a template leaves out.
    usual: bool = True


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    fields: tuple[Field, ...]
    # Each need is met by any one of its alternatives, each a set of columns: "lat lon | position".
    needs: tuple[str, ...] = ()
    # Checks across columns, which may also fill in what follows from others.
    rules: tuple[Callable[[Checked], None], ...] = ()
    # The columns that tell stored records apart. A kind without any is read but never stored.
    key: str = ""
    # Stored, but neither imported nor exported.
    bookkeeping: tuple[Field, ...] = ()
    # Whether a simulated record may share its key with a real one, each kept to its own kind.
    simulated_apart: bool = True
    # Fields that an export puts after the rest.
    stored_last: tuple[str, ...] = ()
    # Steps between matching the columns and parsing them, such as passing over a map's footpaths.
    preparations: tuple[Callable[[Checked], None], ...] = ()
    # Which shapes it takes from a file with several layers, the likeliest first: 0 points, 1 lines, 2 areas.
    dimensions: tuple[int, ...] = (0, 2, 1)
    # What it takes from OpenStreetMap: a name in ``readers.openstreetmap.THEMES``.
    osm_theme: str = ""
    # For a kind that almost any layer would fit: of several, it takes only those with this in their name.
    layer_word: str = ""
    # Reads a format that only this kind has, and gives nothing for any other.
    own_reader: Callable[[Source], list[Sheet]] | None = None

    def has(self, name: str) -> bool:
        return any(field.name == name for field in self.fields)

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    def unmet(self, available: set[str]) -> list[str]:
        """What a file with these columns still lacks, in words."""
        needs = [field.name for field in self.fields if field.required] + list(self.needs)
        choices = [[option.split() for option in need.split("|")] for need in needs]
        return [
            ", or ".join(" and ".join(option) for option in options)
            for options in choices
            if not any(available.issuperset(option) for option in options)
        ]
