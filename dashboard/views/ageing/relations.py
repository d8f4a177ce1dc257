"""The Texture, traffic and CPX tab: what else goes with RSI."""

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.charts import show_chart
from parts.sites import has_surveys, titled_table
from parts.start import nothing_yet
from parts.text import caption, explain, headline
from pavenoise.acoustics.ageing.relations import FEWEST_SITES, Relation
from pavenoise.conventions.writing import distance
from pavenoise.core.text import counted
from pavenoise.figures.ageing.trend import relation_chart
from pavenoise.services.ageing import relations
from pavenoise.wording.columns import Titles
from pavenoise.wording.corrections import PPR485

_TITLES: Titles = {
    "measure": "Measure",
    "pairs": "Pairs",
    "sites": "Sites",
    "r": ("Correlation", 2),
    "r_low": ("95 % from", 2),
    "r_high": ("to", 2),
    "equal_age_r": ("At equal age", 2),
    "equal_age_r_low": ("95 % from", 2),
    "equal_age_r_high": ("to", 2),
    "slope": ("dB of RSI a unit", 2),
}
_PAIRS = {"name": "Site", "surface": "Surface", "date": "Date", "rsi_db": "RSI (dB)", "value": ("Value", 2)}


def render() -> None:
    report.credit(
        "The workspace's real pass-by surveys are paired with its real texture, traffic and CPX records, and "
        f"with the CPX levels printed in {PPR485}."
    )
    ws = workspace()
    if not has_surveys(ws):
        return
    pairs = relations.paired_surveys(ws)
    if pairs.empty:
        nothing_yet(
            "No survey has anything measured beside it. Import **texture**, **traffic** or **cpx** on the "
            "Data page."
        )
    else:
        left, right = st.columns(2)
        with right:
            surfaces = links.multiselect(
                "Surfaces", "paired-types", sorted(pairs["surface"].unique()), placeholder="All surfaces"
            )
        pairs = pairs[pairs["surface"].isin(surfaces)] if surfaces else pairs
        with left:
            measure = links.select("RSI against", "against", list(pairs["measure"].unique()))
        own = pairs[pairs["measure"] == measure]
        relation = relations.relation_of(own)
        headline(_sentence(own, relation))
        show_chart(relation_chart(own, relation), "relation-chart", alt="RSI against the chosen measure")
        titled_table(relations.relation_table(pairs), "relations", _TITLES)
        with st.expander("The pairs"):
            titled_table(own, "paired-surveys", _PAIRS)  # type: ignore[arg-type]
    caption(
        f"A survey is paired with the **texture** and **cpx** within {relations.REACH_M} m of its site's "
        f"chainage and {relations.REACH_MONTHS} months, and with the nearest **traffic** count on its road "
        f"within {distance(relations.COUNT_REACH_M / 1000, '.2g')} and a year. Import those kinds to see "
        f"more here; "
        "simulated records are never used. Repeat surveys are not independent, so the ranges count sites. "
        "Age drives both texture and noise, so the correlation is also given with age taken out. PPR485 "
        "found no relation with traffic, and urged caution over texture."
    )
    explain("RSI", "CPX")


def _sentence(pairs: pd.DataFrame, relation: Relation | None) -> str:
    evidence = f"{counted(len(pairs), 'pair')} at {counted(pairs['site_id'].nunique(), 'site')}"
    if relation is None:
        return f"Nothing can be fitted to {evidence}: it takes {FEWEST_SITES} sites, and values that vary."
    pearson = relation.correlation
    figures = (
        f"the correlation is {pearson.r:.2f} (95 % from {pearson.low:.2f} to {pearson.high:.2f})".replace(
            "-", "−"
        )
    )
    if not pearson.distinct_from_zero:
        return f"On {evidence} {figures}, so no relation is established."
    return f"RSI {'rises' if pearson.r > 0 else 'falls'} with this measure: on {evidence} {figures}."
