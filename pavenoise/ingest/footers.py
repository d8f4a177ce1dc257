"""Rows that sum up or remark on a table, and are none of its records."""

import re

import numpy as np

from pavenoise.core.arrays import Flags
from pavenoise.ingest.table import Checked

_SUMMARY = (
    r"(?i)^((overall|grand|section|survey|run|arithmetic|energy|log\w*|weighted|sub)[ -]?)?"
    r"(average|avg|mean|median|totals?|sum|summary|overall|count|min(imum)?|max(imum)?|range|s\.?d|"
    r"st(andar)?d?\.? ?dev(iation)?|gemiddelde?|gem|totaal|standaard\w+|mittel(wert)?|durchschnitt|summe|"
    r"gesamt\w*|"
    r"moyenne|[ée]cart.type|media|promedio|totale|medel\w*|średnia)"
    r"(\W*|\s*[(:=].*| (of|for|over|all|level|l?cpx|db|value|lane|run|section|per|van|der|[a-z]\d+)\b.*)$"
)
# A foot longer than this is no foot.
_LONGEST_FOOT = 60


def pass_over_summaries(table: Checked) -> None:
    """Passing over a record would lose it, so a row that could be a broken one is left to be refused."""
    if table.sheet.geometry is not None or len(table.frame) < 2:
        return
    extra = _summaries(table)
    table.pass_over(
        extra | _remarks_at_foot(table, extra), "passed over as a summary or as remarks at the foot."
    )


def _summaries(table: Checked) -> Flags:
    """Rows that open with a word such as Average, and lack something that the records all have."""
    cells = table.sheet.cells
    labelled = np.zeros(len(cells), dtype=bool)
    columns = [cells[name].array for name in cells.columns]
    for at, column in enumerate(columns):
        if (words := np.asarray(column.categories.str.match(_SUMMARY))).any():
            opens = words[column.codes]
            for earlier in columns[:at]:
                opens &= earlier == ""
            labelled |= opens
    if not labelled.any() or labelled.all():
        return np.zeros(len(cells), dtype=bool)
    lacking = np.zeros(len(cells), dtype=bool)
    for header in table.columns.values():
        column = cells[header].array
        has_figure = np.asarray(column.categories.str.fullmatch(r"[\d\W]+"))
        for usual in (np.asarray(column != ""), has_figure[column.codes]):
            if usual[~labelled].mean() > 0.7:
                lacking |= ~usual
    # A row of totals may fill every column. Its label then stands where the records repeat themselves.
    first = columns[0]
    repeats = len(first.categories) <= len(cells) / 2
    at_foot = np.minimum.accumulate(labelled[::-1])[::-1]
    return np.asarray(labelled & (lacking | (at_foot & repeats)))


def _remarks_at_foot(table: Checked, summaries: Flags) -> Flags:
    """The last rows, while each is a few cells of which the first is prose, or follows a gap."""
    cells = table.sheet.cells
    foot = cells.tail(_LONGEST_FOOT).astype("str")
    head = cells.head(max(1, min(20, len(cells) // 2)))
    usual = (head != "").sum(axis="columns").median()
    remarks = np.zeros(len(cells), dtype=bool)
    gaps = np.diff(foot.index, prepend=foot.index[0]) > 1
    set_apart = np.maximum.accumulate(gaps | summaries[-len(foot) :])
    for back in range(1, min(len(foot), len(cells) - 1) + 1):
        if summaries[-back]:
            continue
        filled = {name: text for name, text in foot.iloc[-back].items() if text}
        name, first = next(iter(filled.items()), (cells.columns[0], ""))
        is_prose = bool(re.search(r"[^\W\d]{2}.*:|([^\W\d]{2,}\W+){2}\w|^[*#©]\s*[^\W\dA-Z]|^[*#©]\s", first))
        is_text = bool(re.search(r"[^\W\d]{3}", first)) and set_apart[-back]
        few = len(filled) < usual and not any(
            re.fullmatch(r"[-+\d.,]+", text) for text in list(filled.values())[2:]
        )
        if not (few and (is_prose or is_text)) or (head[name] == first).any():
            break
        remarks[-back] = True
    return remarks
