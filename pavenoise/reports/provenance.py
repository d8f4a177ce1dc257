"""Where a report's data come from."""

from collections.abc import Sequence

import pandas as pd

from pavenoise.core.dates import spoken
from pavenoise.kinds.registry import KINDS
from pavenoise.reports.document import Block, Table, Text
from pavenoise.store.history import history
from pavenoise.store.workspace import Workspace
from pavenoise.wording.corrections import PPR485, QUEENSLAND_STUDY

QUEENSLAND = f"The figures are from {QUEENSLAND_STUDY}."
_MEANINGS = {
    "imported": "Imported records were loaded from a user's own files.",
    "published": f"Published records were transcribed from {PPR485}.",
    "simulated": "Simulated records are made up. They never enter a fit with real ones.",
}


def counts_of(**records: pd.DataFrame) -> pd.DataFrame:
    """As ``ws.counts``, for the records that a report used, by kind."""
    rows = [
        (kind, provenance, count)
        for kind, table in records.items()
        for provenance, count in table["provenance"].value_counts().items()
        if count
    ]
    return pd.DataFrame(rows, columns=["table", "provenance", "records"])


def held(ws: Workspace, kinds: Sequence[str] = tuple(KINDS), *, simulated: bool | None = None) -> list[Block]:
    """All that the workspace holds of these kinds, or only the simulated, or only the real."""
    counts = ws.counts()
    counts = counts[counts["table"].isin(kinds)]
    if simulated is None:
        return sources(ws, counts, "Records in the workspace")
    made_up = counts["provenance"] == "simulated"
    # Even a simulated network ages as the real pass-by surveys do.
    kept = (made_up == simulated) | (~made_up & counts["table"].isin(["sites", "spb"]))
    return sources(ws, counts[kept], "Records drawn on")


def sources(ws: Workspace, counts: pd.DataFrame, title: str = "Records used") -> list[Block]:
    """It names no person and no file, since a report goes to outsiders."""
    present = [name for name in _MEANINGS if name in set(counts["provenance"])]
    totals = counts.pivot_table("records", "table", "provenance", "sum", fill_value=0)
    totals = totals.reindex(index=[kind for kind in KINDS if kind in totals.index], columns=present)
    table = totals.reset_index(drop=True).assign(kind=[KINDS[kind].title for kind in totals.index])
    titles = {name: (f"{name.capitalize()} records", 0) for name in present}
    said = [_MEANINGS[name] for name in present]
    for last in history(ws).tail(1).itertuples():
        when = f"{spoken(last.time[:10])} at {last.time[11:16]} UTC"
        said.append(f"The workspace is as it stood after change {last.change_id} in its history, on {when}.")
    return [Text(" ".join(said)), Table(title, table, {"kind": "Kind", **titles})]
