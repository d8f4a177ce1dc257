"""A table fitted to a terminal. A figure is never cut or wrapped: what has no room is left out whole."""

from dataclasses import dataclass
from itertools import chain, groupby
from string import ascii_lowercase

import pandas as pd

from pavenoise.acoustics.conformity.sections import CLOSE
from pavenoise.cli.cells import cells, is_figures
from pavenoise.cli.grid import GAP, PROSE, Column, grid, needs, records, wrapped
from pavenoise.ingest.writing import with_iso_dates

MAX_ROWS = 500
_MOST_FOOTNOTES = 12
# With no choice of columns, these are kept beside the first.
_USUAL = "road direction link lane start_m end_m date verdict ok"
# Kept too, where rows would look the same without them.
_TELLING = ("ref_speed_kmh", "tyre", "label_speed_kmh")
# Where there is little room, these head the rows that share them: the first three, or more if need be.
_HEADS = ("road", "direction", "link", "lane", "tyre", "ref_speed_kmh", "date")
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
class Fitted:
    lines: list[str]
    columns_left_out: int = 0
    rows_left_out: int = 0


def in_full(frame: pd.DataFrame, width: int) -> list[str]:
    """Every row and column, a value to a line."""
    return records(list(_columns(frame).values()), width)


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

    if len(rows) == 1 and needs([columns[name] for name in wanted]) > width:
        order = dict.fromkeys([*kept, *(name for group in groups for name in group)])
        lines = records([columns[name] for name in order], width) + _listed("Note: ", everywhere, width)
        return Fitted(lines, len(columns) - len(wanted))

    marks, footnotes = _footnotes(caveats)
    alike: list[str] = []
    if needs([*(columns[name] for name in wanted), *marks]) > width:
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
    prose = prose if needs(of(chosen)) > width else set()
    beneath = [column for name, column in columns.items() if name in prose] + beneath
    chosen -= prose
    choices = [[name for name in _HEADS[:count] if name in chosen - {kept[-1]}] for count in (0, 3, 6, 7)]
    first = {
        name for name in next(filter(None, groups), ()) if name in columns and not columns[name].is_prose
    }
    roomy = (
        heads
        for heads in choices
        if needs(of(chosen - set(heads) | first)) <= width and _runs_are_long([columns[n] for n in heads])
    )
    tight = (heads for heads in choices if needs(of(chosen - set(heads)), squeezed=True) <= width)
    if (heads := next(chain(roomy, tight), None)) is None:
        return records([*of(chosen), *beneath], width), len(chosen | prose)
    chosen -= set(heads)
    for group in groups:
        # A column of paragraphs would push the rows apart.
        more = {name for name in group if name in columns and columns[name].widest <= 4 * PROSE}
        more -= {*prose, *heads}
        if needs(of(chosen | more)) <= width:
            chosen |= more
    return grid(of(chosen), [columns[name] for name in heads], beneath, width), len(chosen | prose) + len(
        heads
    )


def _runs_are_long(columns: list[Column]) -> bool:
    rows = list(zip(*(column.cells for column in columns), strict=True))
    return 3 * len(list(groupby(rows))) <= len(rows)


def _listed(start: str, texts: list[str], width: int) -> list[str]:
    return wrapped(f"{start}{'; '.join(text.rstrip('.') for text in texts)}.", width, GAP) if texts else []
