"""What a report says, apart from how it is written out. All of its text is plain."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
from pandas.api import types

from pavenoise.core.dates import spoken
from pavenoise.figures.layers import Scene
from pavenoise.figures.style import STAMP
from pavenoise.wording.columns import Titles, column_decimals, column_title, local_scale, local_title

ROWS_PRINTED = 100
# One visitor's download must not hold up the server. The command line has no such limit.
ROWS_DOWNLOADED = 100_000


@dataclass(frozen=True)
class Heading:
    text: str
    simulated = False


@dataclass(frozen=True)
class Text:
    text: str
    caution: bool = False
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    figure: go.Figure

    @property
    def simulated(self) -> bool:
        return any(note.text == STAMP for note in self.figure.layout.annotations)


class Name(NamedTuple):
    """Words written on a map, since paper has no tooltips."""

    lat: float
    lon: float
    text: str
    mark_id: str = ""


@dataclass(frozen=True, eq=False)
class Map:
    title: str
    scene: Scene
    names: Sequence[Name] = ()

    @property
    def simulated(self) -> bool:
        layers = self.scene.layers
        keys = [layer.title for layer in layers] + [key.label for layer in layers for key in layer.legend]
        marks = (mark.label for layer in layers for mark in layer.marks)
        return (
            self.scene.simulated
            or any("simulated)" in words for words in keys)
            or any(label.endswith("\nSimulated") for label in marks)
        )


class Column(NamedTuple):
    name: str
    title: str
    decimals: int | None


@dataclass(frozen=True, eq=False)
class Table:
    """Some ``columns`` of ``rows``, under their ``titles`` or else their usual ones. By default, the titled.

    A document prints the first ``printed`` rows, parted by the ``by`` columns. A workbook has them all.
    """

    title: str
    rows: pd.DataFrame
    titles: Titles = field(default_factory=dict)
    columns: Sequence[str] = ()
    by: Sequence[str] = ()
    printed: int = ROWS_PRINTED
    made_up: bool = False

    @property
    def simulated_rows(self) -> pd.Series:
        if self.made_up or "provenance" not in self.rows:
            return pd.Series(self.made_up, index=self.rows.index, dtype=bool)
        kinds = self.rows["provenance"]
        return kinds.isin([kind for kind in kinds.unique() if "simulated" in str(kind)])

    @property
    def simulated(self) -> bool:
        return bool(self.simulated_rows.any())

    @property
    def layout(self) -> list[Column]:
        """Provenance comes last, whether or not it was asked for."""
        asked = [*self.by, *(self.columns or self.titles or self.rows.columns)]
        names = dict.fromkeys([*asked, *["provenance"] * ("provenance" in self.rows)])
        return [self._column(name) for name in sorted(names, key=lambda name: name == "provenance")]

    def _column(self, name: str) -> Column:
        title = self.titles.get(name) or column_title(name)
        usual = column_decimals(name) if types.is_float_dtype(self.rows[name]) else None
        title, decimals = title if isinstance(title, tuple) else (title, usual)
        # A page may leave the unit to a heading, which a workbook's column does not have.
        unit = re.search(r"\((.+)\)$", column_title(name))
        if unit and unit[1] not in title and "(" not in title:
            title += f" {unit[0]}"
        if local_scale(name) != 1 and decimals is None:
            decimals = column_decimals(name)
        return Column(name, local_title(name, title), decimals)


Block = Heading | Text | Chart | Map | Table


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    findings: Sequence[str]
    body: Sequence[Block]
    methods: Sequence[str] = ()
    settings: Sequence[tuple[str, str]] = ()
    provenance: Sequence[Block] = ()
    figures: Mapping[str, str] = field(default_factory=dict)
    made_on: date = field(default_factory=date.today)

    @property
    def simulated(self) -> bool:
        return any(block.simulated for block in self.body)

    @property
    def byline(self) -> str:
        return f"Made on {spoken(self.made_on.isoformat())} with pavenoise {version('pavenoise')}"

    @property
    def warning(self) -> str:
        return self.simulated * (
            "This report uses simulated data. Whatever is marked as simulated is made up, and says nothing "
            "of any real road or contract."
        )

    @property
    def blocks(self) -> list[Block]:
        """Everything after the findings, in order. A table with no rows is left out."""
        settings = pd.DataFrame(self.settings, columns=["setting", "value"])
        ends: dict[str, Sequence[Block]] = {
            "Method": [Text(words) for words in self.methods],
            "Settings": [Table("Settings", settings)] * bool(self.settings),
            "Where the data come from": self.provenance,
        }
        blocks = list(self.body)
        for title, parts in ends.items():
            blocks += [Heading(title), *parts] if parts else []
        return [block for block in blocks if not isinstance(block, Table) or len(block.rows)]


def plain(markdown: str) -> str:
    """The words of a page's caption: without its bold and code marks, and with users' text unescaped."""
    return re.sub(r"\\([!-/:-@\[-`{-~])|\*\*|`|\u2060| +(?=\n)", lambda match: match[1] or "", markdown)
