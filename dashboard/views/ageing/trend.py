"""The Trend and Certification tabs: what the surveys themselves show."""

import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.sites import choose_sites, has_surveys, titled_table
from parts.text import caption, explain, heading, headline, literal, simulated_notice
from pavenoise.acoustics.ageing.lines import CERTIFICATION_DB
from pavenoise.core.dates import spoken
from pavenoise.core.text import counted, listed, signed
from pavenoise.figures.ageing.trend import Band, ageing_chart
from pavenoise.services.ageing import trend as trends
from pavenoise.services.ageing.forecast import site_outlook, survey_surprises
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.wording import network as captions
from pavenoise.wording.ageing import crossing_sentence, trend_sentence, yes_no

_GROUPS: dict[trends.GroupBy, str] = {"surface": "Surface", "road": "Road and surface", "site": "Site"}
_BANDS: dict[Band, str] = {"confidence": "Of the line", "prediction": "Of one more survey", "none": "None"}
_NO_MATCH = "There are no surveys of these sites on these surfaces. Widen the choice, or import some."


def _selection(ws: Workspace) -> tuple[list[str], list[str]]:
    left, right = st.columns([3, 2])
    with left:
        site_ids = choose_sites(ws)
    with right:
        surfaces = links.multiselect(
            "Surfaces", "types", trends.surveyed_surfaces(ws), placeholder="All surfaces"
        )
    return site_ids, surfaces


def render() -> None:
    ws = workspace()
    if not has_surveys(ws):
        return
    site_ids, surfaces = _selection(ws)
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        by = links.select("One line for each", "line-by", list(_GROUPS), format_func=_GROUPS.get, width=190)
        band = links.select("95 % band", "line-band", list(_BANDS), format_func=_BANDS.get, width=190)
        excluded = links.toggle("Fit excluded surveys too", "fit-excluded")
        levels = links.toggle("Certification levels and equation 6.1", "guides", True)
    trend = trends.trend(ws, site_ids, surfaces, by, excluded)
    if trend.points.empty:
        answer.info(_NO_MATCH)
        return
    with answer:
        sentence = trend_sentence(trend)
        if len(site_ids) == 1 and not trend.simulated:
            row = next(site_outlook(ws, site_ids=site_ids).itertuples())
            sentence += " " + crossing_sentence(row, "Judged with similar sites, it")
        headline(sentence)
        if trend.simulated:
            simulated_notice("Groups marked simulated are fitted apart from the real surveys.")
        context = trends.type_lines(ws, trend, excluded) if site_ids else {}
        show_chart(ageing_chart(trend, band, levels, context), "ageing-chart", alt="RSI against age")
    _outliers(ws, trend)
    _tables(trend)
    explain("RSI")


def _outliers(ws: Workspace, trend: trends.Trend) -> None:
    rows = survey_surprises(ws).query("stands_out and not excluded")
    odd = rows.merge(trend.points[["site_id", "date"]])
    if len(odd):
        names = [f"{row.name} in {spoken(row.date)}" for row in odd.head(3).itertuples()]
        more = [f"{len(odd) - 3:,} more"] if len(odd) > 3 else []
        caption(literal(f"Fitted, but out of line with the site's history: {listed(names + more)}."))


def _tables(trend: trends.Trend) -> None:
    heading("Fitted lines")
    titled_table(trend.fits, "fitted-lines", captions.FIT_TITLES)
    caption(captions.TREND_METHOD)
    excluded = trend.points[trend.points["excluded"]]
    if len(excluded):
        heading("Excluded surveys")
        titled_table(excluded, "excluded-surveys", {**captions.SURVEY_TITLES, "excluded_reason": "Reason"})
    with st.expander(f"All {counted(len(trend.points), 'survey')}"):
        titled_table(trend.points, "surveys", {**captions.SURVEY_TITLES, "fitted": "Fitted"})


def certification() -> None:
    ws = workspace()
    if not has_surveys(ws):
        return
    table = trends.certification(trends.trend(ws, *_selection(ws)).points)
    if table.empty:
        st.info(_NO_MATCH)
        return
    real = table[table["provenance"] != "simulated"]
    if len(real) < len(table):
        simulated_notice("Some rows are simulated. They are marked, and are not counted in the sentence.")
    known = real[real["basis"] != "estimated"]
    quiet = known[catalogue(workspace()).each(known["surface"], "is_low_noise").astype(bool)]
    judged, noun = (quiet, "low-noise surface") if len(quiet) else (known, "surface")
    columns = trends.CERTIFICATION_COLUMNS
    if len(table) == 1:
        row = table.iloc[0]
        basis = row["basis"] if len(real) else "simulated"
        met = [signed(CERTIFICATION_DB[name]) for name, column in columns.items() if row[column]]
        verdict = f"meets every level down to {met[-1]} dB" if met else "meets none of the three levels"
        headline(
            f"{row['name']} at 12 months: {signed(row['rsi_12_months_db'])} dB, {basis}, which {verdict}."
        )
    elif len(judged):
        counts = [f"{judged[column].sum():,}" for column in columns.values()]
        headline(
            f"Of {counted(len(judged), noun)} surveyed around 12 months old, {counts[0]} met −2.5 dB, "
            f"{counts[1]} met −3.5 dB and {counts[2]} met −4.1 dB."
        )
    else:
        headline(
            "No real surface here was surveyed around 12 months old, so these standings are only estimates."
        )
    words = {
        f"{name} {signed(CERTIFICATION_DB[name])}": [
            word if basis != "estimated" else f"{word}, estimated"
            for word, basis in zip(yes_no(table[column]), table["basis"], strict=True)
        ]
        for name, column in columns.items()
    }
    titles = {
        "name": "Site",
        "surface": "Surface",
        "rsi_12_months_db": "At 12 months (dB)",
        "basis": "Basis",
        **{name: name[0].upper() + name[1:] for name in words},
        "first_survey_years": "First survey (years)",
        "latest_rsi_db": "Latest RSI (dB)",
        "latest_age_years": "At age (years)",
    }
    titled_table(
        table.assign(**words), "certification", titles, height="content" if len(table) <= 30 else 600
    )
    caption(
        "The levels apply at 12 months: −2.5 dB was the HAPAS level, PPR485 recommends −3.5, and −4.1 "
        "keeps a benefit for ten years. **Measured** is a survey within three months of that age, and "
        "**interpolated** lies between surveys either side. **Estimated** moves the nearest survey by 0.45 "
        "dB a year, and is no evidence for or against a certificate."
    )
    explain("RSI")
