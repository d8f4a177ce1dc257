"""The roads by their CPX surveys: when each length stops being quiet, and which to survey next."""

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts.sites import choose_level, has_cpx, titled_table
from parts.text import caption, explain, heading, headline, literal, simulated_notice
from pavenoise.services.ageing import watch
from pavenoise.services.ageing.forecast import QUIET_DB
from pavenoise.services.ageing.monitoring import cpx_is_simulated, relation_notes
from pavenoise.services.ageing.quiet import quiet_outlook
from pavenoise.store.workspace import Workspace
from pavenoise.wording import monitoring as words
from pavenoise.wording.columns import Titles

_PLACE: Titles = {"place": "Where", "surface": "Surface", "laid": "Laid"}
_QUIET: Titles = {
    **_PLACE,
    "rsi_db": "RSI now (dB)",
    "rsi_margin_db": "± (dB)",
    "crossing_year": ("Stops being quiet", 0),
    "crossing_earliest": ("Earliest", 0),
    "crossing_latest": ("Latest", 0),
    "crossing_beyond_evidence": "Beyond the evidence",
}
_DOUBT: Titles = {
    **_PLACE,
    "last_survey": "Last survey",
    "cpx_db": "CPX now (dB)",
    "survey_margin_db": "± (dB)",
}


def _has_surveys(ws: Workspace) -> bool:
    if (surveyed := has_cpx(ws)) and cpx_is_simulated(ws):
        simulated_notice("These surveys and products are made up.")
    return surveyed


def _table(runs: pd.DataFrame, name: str, titles: Titles) -> None:
    titled_table(runs.assign(place=list(map(words.place_title, runs.itertuples()))), name, titles)


def quiet() -> None:
    ws, top = workspace(), st.container()
    if not _has_surveys(ws):
        return
    with st.container(width=170):
        level_db = choose_level()
    runs = quiet_outlook(ws, level_db, cpx_is_simulated(ws)).dropna(subset="rsi_db")
    with top:
        headline(words.quiet_sentence(runs, level_db) if len(runs) else "These surveys give no RSI yet.")
    if len(runs):
        order = runs.assign(loud=runs["rsi_db"] > level_db).sort_values(["loud", "crossing_year"]).index
        _table(runs.loc[order], "quiet-until", _QUIET)
        caption(
            "Those about to stop being quiet come first, and those that have stopped last. The range is "
            "95 %, and "
            "assumes no renewal. A blank year is not within 30 years of laying."
        )
    caption(literal(" ".join(relation_notes(ws, cpx_is_simulated(ws)))))
    explain("CPX", "RSI")


def due() -> None:
    ws, top = workspace(), st.container()
    if not _has_surveys(ws):
        return
    runs = quiet_outlook(ws, QUIET_DB, cpx_is_simulated(ws)).sort_values("survey_margin_db", ascending=False)
    watched = watch.watch_list(ws)
    watched = watched[watched["reason"].isin(watch.NEED_A_SURVEY)]
    with top:
        headline(words.due_sentence(watched, next(runs.itertuples())))
    if len(watched):
        _table(watched, "surveys-due", {**_PLACE, "why": "Why"})
    heading("The least certain lengths")
    _table(runs, "least-certain", _DOUBT)
    caption("The margin is the 95 % one for what a survey of 100 m would measure.")
