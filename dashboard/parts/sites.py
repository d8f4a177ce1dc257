"""What the Ageing and What-if panels share: the choice of sites, and tables under short titles."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from pandas.api import types

from parts import links, report
from parts.start import nothing_yet
from parts.tables import show_table
from pavenoise.reports.network import sites_report
from pavenoise.services.ageing.forecast import QUIET_DB
from pavenoise.services.ageing.monitoring import cpx_is_simulated, cpx_models
from pavenoise.services.ageing.trend import rsi_surveys
from pavenoise.services.measurement.surveys import sites
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import RSI_LIMIT_DB
from pavenoise.wording.columns import Titles


def has_surveys(ws: Workspace) -> bool:
    """If there are none, say what to import."""
    if rsi_surveys(ws).empty:
        nothing_yet(
            "There are no pass-by surveys with an RSI yet. On the Data page, import your **sites**, then "
            "their **pass-by results** or **logs**."
        )
    return not rsi_surveys(ws).empty


def has_cpx(ws: Workspace) -> bool:
    """Likewise for CPX surveys with a valid level."""
    if not (models := cpx_models(ws, cpx_is_simulated(ws))):
        nothing_yet(
            "There are no CPX surveys yet. On the Data page, import your **surfaces**, then **cpx** files."
        )
    return bool(models)


def site_titles(ws: Workspace) -> dict[str, str]:
    rows = sites(ws).sort_values("name")
    titles = rows["name"] + " · " + rows["road"] + " · " + rows["surface"]
    titles = titles.mask(rows["provenance"] == "simulated", titles + " · simulated")
    titles = titles.mask(titles.duplicated(keep=False), titles + " · " + rows["site_id"])
    return dict(zip(rows["site_id"], titles, strict=True))


def choose_sites(ws: Workspace) -> list[str]:
    titles = site_titles(ws)
    chosen = links.multiselect(
        "Sites", links.SITE, list(titles), format_func=titles.get, placeholder="All sites"
    )
    if chosen:
        report.offer("All about the chosen sites", partial(sites_report, ws, chosen), covers_page=False)
    return chosen


def choose_level() -> float:
    return links.number(
        "Quiet up to (dB)",
        "quiet-db",
        QUIET_DB,
        -RSI_LIMIT_DB,
        RSI_LIMIT_DB,
        step=0.5,
        format="%.1f",
        help="A surface is low-noise while its RSI is −2.5 dB or less. At 0 dB it has no benefit left.",
    )


def titled_table(frame: pd.DataFrame, name: str, titles: Titles, **options: Any) -> None:
    """Show the columns of `titles`, and provenance if any row is simulated. The download has them all."""
    simulated = "provenance" in frame and (frame["provenance"] == "simulated").any()
    titles = {**titles, "provenance": "Provenance"} if simulated else titles
    config = {}
    for column, title in titles.items():
        if isinstance(title, tuple):
            config[column] = st.column_config.NumberColumn(title[0], format=f"%.{title[1]}f")
        elif types.is_float_dtype(frame[column]):
            config[column] = st.column_config.NumberColumn(title, format="%.1f")
        else:
            config[column] = st.column_config.Column(title)
    show_table(frame, name, columns=list(titles), column_config=config, **options)
