"""How much each section's level rose between two CPX surveys of the same surface."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import DEFAULTS, INVALID, ConformitySettings
from pavenoise.services.conformity.verdicts import survey_filter, verdicts
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY

# Surveys may start their segments at different places.
_PAIRED_WITHIN_M = 20
_TEST = [name for name in SURVEY_KEY if name != "date"]
_COLUMNS = [
    *("road", "direction", "link", "lane", "start_m", "end_m", "tyre", "ref_speed_kmh", "surface", "laid"),
    *("earlier", "later", "earlier_db", "later_db", "change_db", "note", "provenance"),
]


def changes(
    ws: Workspace,
    road: str | None = None,
    direction: str | None = None,
    earlier: str | None = None,
    later: str | None = None,
    settings: ConformitySettings = DEFAULTS,
) -> pd.DataFrame:
    """``change_between`` for every road, or one. A date that finds no survey is refused."""
    for date in filter(None, (earlier, later)):
        survey_filter(ws, road, direction, date)
    return change_between(verdicts(ws, road, direction, settings=settings), earlier or "", later or "")


def change_between(sections: pd.DataFrame, earlier: str = "", later: str = "") -> pd.DataFrame:
    """Each measured section against the last survey of it in that lane, on that tyre and at that speed.

    ``earlier`` and ``later`` narrow the surveys on each side to a year, a month or a day.
    """
    rows = sections[sections["cpx_db"].notna()]
    alike = rows.groupby([*_TEST, "laid"], observed=True, dropna=False).ngroup()
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("category"), "str"))
    turn = pd.Series(pd.factorize(rows["date"], sort=True)[0], rows.index).groupby(alike).rank("dense")
    rows = rows.assign(alike=alike, turn=turn.astype(int), invalid=rows["verdict"] == INVALID)
    rows = rows.sort_values("start_m", kind="stable")
    before = rows.loc[rows["date"].str.startswith(earlier)].rename(columns={"date": "earlier"})
    before = before[["alike", "turn", "start_m", "earlier"]].assign(
        earlier_db=before["cpx_db"], was_invalid=before["invalid"]
    )
    waiting, found = rows[rows["date"].str.startswith(later)], list[pd.DataFrame]()
    # A survey may cover only part of a road, so a section looks further back until it finds its own.
    while not found or len(waiting):
        waiting = waiting.assign(turn=waiting["turn"] - 1)
        pairs = pd.merge_asof(
            waiting,
            before,
            on="start_m",
            by=["alike", "turn"],
            direction="nearest",
            tolerance=_PAIRED_WITHIN_M,
        )
        found.append(pairs.dropna(subset="earlier_db"))
        waiting = waiting[(pairs["earlier_db"].isna() & (pairs["turn"] > 1)).to_numpy()]
    pairs = pd.concat(found).rename(columns={"date": "later", "cpx_db": "later_db"})
    doubtful = pairs["invalid"] | pairs["was_invalid"].astype(bool)
    pairs = pairs.assign(
        change_db=pairs["later_db"] - pairs["earlier_db"],
        note=pd.array(np.where(doubtful, "one of the two surveys is invalid here", ""), dtype="str"),
    )
    return pairs.sort_values([*_TEST, "later", "start_m"], ignore_index=True)[_COLUMNS]
