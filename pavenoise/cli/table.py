"""A table fitted to a terminal. A figure is never cut or wrapped: what has no room is left out whole."""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from string import ascii_lowercase

import pandas as pd
from rich.cells import cell_len, chop_cells

from pavenoise.acoustics.conformity.sections import CLOSE
from pavenoise.cli.cells import cells, is_figures
from pavenoise.ingest.writing import with_iso_dates

MAX_ROWS = 500
_GAP = "  "
# Text longer than this is a sentence, which goes under its row unless its column can be this wide.
_PROSE = 32
_MOST_FOOTNOTES = 12
# With no choice of columns, these are kept beside the first.
_USUAL = "road direction link lane start_m end_m date verdict ok"
# Kept too, where rows would look the same without them.
_TELLING = ("ref_speed_kmh", "tyre", "label_speed_kmh")
# A caveat on a row is never left out. It becomes a footnote, which takes little room.
_CAVEATS = ("note", "flags", "warnings")
_FLAGS = {
    "beyond_evidence": "beyond the evidence: extrapolated",
    "opening_beyond_evidence": "the opening year is beyond the evidence",
    "year15_beyond_evidence": "the 15th year is beyond the evidence",
    "crossing_beyond_evidence": "the crossing year is beyond the evidence",
    "close": CLOSE,
    "check_record": "so long past its life that its record needs checking",
    "unverified": "an unverified default",
    "in_building": "inside a building",
}
_SIMULATED = "simulated, not measured"


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    right: bool = False

    @cached_property
    def widest(self) -> int:
        return max(map(cell_len, self.cells), default=0)

    @cached_property
    def widest_word(self) -> int:
        return max((cell_len(word) for cell in set(self.cells) for word in cell.split()), default=0)

    @property
    def is_prose(self) -> bool:
        return self.widest > _PROSE

    def width(self, *, squeezed: bool = False) -> int:
        """The least that it reads well in or, ``squeezed``, that breaks no word."""
        body = self.widest_word if squeezed else min(self.widest, _PROSE)
        # A short key stays whole, and a long one takes three lines at most.
        least = len(self.name) if len(self.name) <= 9 - 2 * squeezed and self.name != "direction" else 3
        return next(w for w in range(max(body, least), 10_000) if _is_heading(self.heading(w), w))

    def heading(self, width: int) -> list[str]:
        if self.name == "direction" and width < len(self.name):
            return ["dir"]
        lines = [""]
        for part in self.name.replace("_", "_\n").split("\n"):
            if lines[-1] and cell_len(lines[-1] + part) > width:
                lines.append("")
            lines[-1] += part
        return lines


@dataclass(frozen=True)
class Fitted:
    lines: list[str]
    columns_left_out: int = 0
    rows_left_out: int = 0


def _is_heading(lines: list[str], width: int) -> bool:
    return len(lines) <= 3 and max(map(cell_len, lines)) <= width


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Broken between words. ``indent`` starts each line after the first."""
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        elif lines[-1] or cell_len(word) > width:
            pieces = chop_cells(word, max(width - len(indent), 2))
            lines += [indent + piece for piece in pieces] if lines[-1] else pieces
        else:
            lines[-1] = word
    return [line for line in lines if line] or [""]


def in_full(frame: pd.DataFrame, width: int) -> list[str]:
    """Every row and column, a value to a line."""
    return _records(list(_columns(frame).values()), width)


def fitted(frame: pd.DataFrame, width: int, keep: str = "", then: str = "*") -> Fitted:
    """``keep`` names the columns that always show, the answer last. Those of ``then`` follow as there is
    room, the weightiest first: ``low_db+high_db`` go together, and ``*`` is all the others."""
    if frame.empty:
        return Fitted([])
    rows = _within_limit(frame)
    columns = _columns(rows)
    caveats = _caveats(rows, columns)
    kept = [name for name in keep.split() or [*list(columns)[:1], *_USUAL.split()] if name in columns]
    if not columns:
        return Fitted(_listed("Note: ", caveats[0], width))
    kept = _told_apart(kept or list(columns)[:1], columns)
    groups = [[name for name in group.split("+") if name in columns] for group in then.split()]
    groups += [[name] for name in columns if "*" in then.split()]
    wanted = [name for name in columns if name in kept or any(name in group for group in groups)]
    everywhere = [text for text in caveats[0] if all(text in own for own in caveats)]
    caveats = [[text for text in own if text not in everywhere] for own in caveats]

    if len(rows) == 1 and _needs([columns[name] for name in wanted]) > width:
        order = dict.fromkeys([*kept, *(name for group in groups for name in group)])
        lines = _records([columns[name] for name in order], width) + _listed("Note: ", everywhere, width)
        return Fitted(lines, len(columns) - len(wanted))

    marks, footnotes = _footnotes(caveats)
    alike: list[str] = []
    if _needs([*(columns[name] for name in wanted), *marks]) > width:
        alike = _alike([columns[name] for name in wanted], kept, groups)
    body, shown = _body(
        {name: columns[name] for name in wanted if name not in alike},
        kept,
        groups,
        marks,
        [Column("note", ["; ".join(own) for own in caveats])] * (not marks and any(caveats)),
        width,
    )
    same = [f"{name} {columns[name].cells[0]}" for name in alike]
    start = "Note: " if len(rows) == 1 else f"In every row{' shown' * (len(rows) < len(frame))}: "
    body += _listed(start, same + everywhere, width)
    body += [line for footnote in footnotes for line in wrapped(footnote, width, "   ")]
    return Fitted(body, len(columns) - shown - len(alike), len(frame) - len(rows))


def _told_apart(kept: list[str], columns: dict[str, Column]) -> list[str]:
    def different(names: list[str]) -> int:
        return len(set(zip(*(columns[name].cells for name in names), strict=True)))

    for name in _TELLING:
        if name in columns and different([*kept[:-1], name]) > max(different(kept[:-1]), 1):
            kept = [name, *kept]
    return kept


def _alike(columns: list[Column], kept: list[str], groups: list[list[str]]) -> list[str]:
    """The columns to state once, under the table. The answer stays in it, and so does a whole interval."""
    stay = {column.name for column in columns if len(set(column.cells)) > 1} | {kept[-1]}
    stay |= {name for group in groups if stay & set(group) for name in group if name not in _TELLING}
    return [column.name for column in columns if column.name not in stay]


def _within_limit(frame: pd.DataFrame) -> pd.DataFrame:
    """The first rows, and the failures wherever they lie."""
    frame = frame.reset_index(drop=True)
    urgency = pd.Series(0, frame.index)
    if "verdict" in frame:
        urgency += 2 * frame["verdict"].eq("fail") + frame["verdict"].isin(["invalid", "incomplete"])
    if "ok" in frame:
        urgency += frame["ok"].eq(False)
    return frame.loc[urgency.nlargest(MAX_ROWS).index.sort_values()]


def _columns(frame: pd.DataFrame) -> dict[str, Column]:
    """Those that are not blank."""
    made = (
        Column(str(name), cells(str(name), values), is_figures(values))
        for name, values in with_iso_dates(frame).items()
    )
    return {column.name: column for column in made if column.widest}


def _caveats(rows: pd.DataFrame, columns: dict[str, Column]) -> list[list[str]]:
    """Each row's. Their columns are taken out of ``columns``."""
    found: list[list[str]] = [[] for _ in range(len(rows))]
    for name in ("provenance", *_FLAGS, *_CAVEATS):
        if name not in columns or (name == "provenance" and "simulated" not in "".join(columns[name].cells)):
            continue
        for own, cell in zip(found, columns.pop(name).cells, strict=True):
            if name == "provenance":
                own += [_SIMULATED if cell == "simulated" else f"partly {_SIMULATED}"] * ("simulated" in cell)
            elif name in _FLAGS:
                own += [_FLAGS[name]] * (cell == "yes")
            else:
                own += filter(None, cell.split("; "))
    return [list(dict.fromkeys(own)) for own in found]


def _footnotes(caveats: list[list[str]]) -> tuple[list[Column], list[str]]:
    """A column of letters and what each means, or neither if there are too many to look up."""
    texts = list(dict.fromkeys(text for own in caveats for text in own))
    if not 0 < len(texts) <= _MOST_FOOTNOTES:
        return [], []
    letters = dict(zip(texts, ascii_lowercase, strict=False))
    marks = Column("see", [",".join(sorted({letters[text] for text in own})) for own in caveats])
    return [marks], [f"{letter}: {text}" for text, letter in letters.items()]


def _needs(columns: list[Column], *, squeezed: bool = False) -> int:
    return sum(column.width(squeezed=squeezed) + len(_GAP) for column in columns) - len(_GAP)


def _body(
    columns: dict[str, Column],
    kept: list[str],
    groups: list[list[str]],
    marks: list[Column],
    beneath: list[Column],
    width: int,
) -> tuple[list[str], int]:
    """The lines, and how many of ``columns`` they show."""

    def of(names: set[str]) -> list[Column]:
        return [*(column for name, column in columns.items() if name in names), *marks]

    chosen = set(kept) & set(columns)
    prose = {name for name in chosen if columns[name].is_prose and name != next(iter(columns))}
    prose = prose if _needs(of(chosen)) > width else set()
    beneath = [column for name, column in columns.items() if name in prose] + beneath
    chosen -= prose
    if _needs(of(chosen), squeezed=True) > width:
        return _records([*of(chosen), *beneath], width), len(chosen | prose)
    for rank, group in enumerate(groups):
        # A column of paragraphs would push the rows apart.
        more = {name for name in group if name in columns and columns[name].widest <= 4 * _PROSE} - prose
        if (
            _needs(of(chosen | more), squeezed=rank == 0 and not any(c.is_prose for c in of(chosen | more)))
            <= width
        ):
            chosen |= more
    return _grid(of(chosen), beneath, width), len(chosen | prose)


def _widths(columns: list[Column], width: int) -> list[int]:
    """From the least, spare room goes to names, then to short headings, sentences and long headings."""
    widths = [column.width(squeezed=True) for column in columns]
    for wish in (
        lambda column: 0 if column.is_prose else column.widest,
        Column.width,
        lambda column: column.widest,
        lambda column: len(column.name),
    ):
        for at in sorted(range(len(columns)), key=lambda at: wish(columns[at]) - widths[at]):
            spare = width - sum(widths) - len(_GAP) * (len(widths) - 1)
            more = max(wish(columns[at]) - widths[at], 0)
            widths[at] += more if more <= spare else spare * (columns[at].widest > widths[at])
    return widths


def _grid(columns: list[Column], beneath: list[Column], width: int) -> list[str]:
    sized = list(zip(columns, _widths(columns, width), strict=True))

    def line(texts: tuple[str, ...]) -> str:
        pads = [" " * (size - cell_len(text)) for text, (_, size) in zip(texts, sized, strict=True)]
        padded = zip(texts, pads, columns, strict=True)
        return _GAP.join(pad + text if column.right else text + pad for text, pad, column in padded).rstrip()

    headings = zip_longest(*(column.heading(size)[::-1] for column, size in sized), fillvalue="")
    lines = [*map(line, list(headings)[::-1]), line(tuple("─" * size for _, size in sized))]
    for row in range(len(columns[0].cells)):
        parts = (wrapped(each.cells[row], size, " " * (size > each.widest_word)) for each, size in sized)
        lines += map(line, zip_longest(*parts, fillvalue=""))
        for column in beneath:
            text = f"{column.name}: " * (len(beneath) > 1) + column.cells[row]
            lines += [f"    {part}" for part in wrapped(text, width - 4) if column.cells[row]]
    return lines


def _records(columns: list[Column], width: int) -> list[str]:
    left = max((cell_len(column.name) for column in columns), default=0) + len(_GAP)
    lines: list[str] = []
    for row in zip(*(column.cells for column in columns), strict=True):
        lines += [""] * bool(lines)
        for name, cell in ((column.name, cell) for column, cell in zip(columns, row, strict=True) if cell):
            if width - left >= min(cell_len(cell), _PROSE):
                first, *rest = wrapped(cell, width - left)
                lines += [name + " " * (left - cell_len(name)) + first, *(" " * left + each for each in rest)]
            else:
                lines += [*wrapped(name, width), *(_GAP + part for part in wrapped(cell, width - len(_GAP)))]
    return lines


def _listed(start: str, texts: list[str], width: int) -> list[str]:
    return wrapped(f"{start}{'; '.join(text.rstrip('.') for text in texts)}.", width, _GAP) if texts else []
