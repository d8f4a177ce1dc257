"""What pages and reports both say of the network and its sites. Methods may have Markdown's bold."""

import math
from typing import Any

import pandas as pd

from pavenoise.core.dates import spoken
from pavenoise.core.text import counted, signed
from pavenoise.network.names import route_title
from pavenoise.network.posts import format_marker_post
from pavenoise.services.ageing import forecast as forecasts
from pavenoise.services.network import overview
from pavenoise.store.workspace import Workspace
from pavenoise.wording.ageing import crossing_range
from pavenoise.wording.columns import Titles

TERMS = {
    "RSI": "Road Surface Influence: "
    "how much louder (+) or quieter (−) traffic is on this surface than on the "
    "reference hot rolled asphalt, in dB, from a roadside pass-by survey.",
    "CPX": "Close proximity: the noise of a test tyre, measured beside it as it rolls, in dB for each 20 m.",
    "CoP": "Conformity of production: each 100 m of a laid surface must be no more than a tolerance louder "
    "than the product's label.",
}
TREND_METHOD = (
    "Ordinary least squares, as in PPR485. It counts a site's repeat surveys as independent, so its "
    "bands are too narrow: to predict, use the forecast. Equation 6.1, −5.5 + 0.45 × age, is PPR485's "
    "line for a low-noise surface's first ten years."
)
NO_EVIDENCE = "No similar surface has been surveyed where the caution says so: that forecast is no evidence."
SURVEY_TITLES: Titles = {
    "name": "Site",
    "surface": "Surface",
    "date": "Date",
    "age_years": "Age (years)",
    "rsi_db": "RSI (dB)",
}
FIT_TITLES: Titles = {
    "group": "Group",
    "n": "Surveys",
    "sites": "Sites",
    "intercept_db": ("When new (dB)", 2),
    "slope_db_per_year": ("dB a year", 2),
    "slope_low_db_per_year": ("95 % from", 2),
    "slope_high_db_per_year": ("to", 2),
    "oldest_years": "Oldest (years)",
    "warnings": "Warnings",
}
FORECAST_TITLES: Titles = {
    "name": "Site",
    "surface": "Surface",
    "laid": "Laid",
    "rsi_db": "RSI (dB)",
    "low_db": "95 % from",
    "high_db": "to",
    "crossing": "Passes the level",
    "surveys": "Surveys",
    "caution": "Caution",
}


def level_text(level_db: float) -> str:
    return "–" if math.isnan(level_db) else f"{signed(level_db)} dB"


def network_figures(
    ws: Workspace, sites: pd.DataFrame, year: int, roads: tuple[str, ...], modelled: bool
) -> dict[str, str]:
    known = sites[sites["rsi_db"].notna()]
    failing, judged, simulated = overview.conformity_totals(ws, year, roads)
    return {
        "Sites in view": f"{len(sites):,}",
        "Louder than −2.5 dB": f"{overview.gone_loud(known).sum():,}" if len(known) else "–",
        f"Median {'forecast ' * modelled}RSI": level_text(known["rsi_db"].median()),
        f"CPX sections failing{' (simulated)' * simulated * bool(judged)}": f"{failing:,} of {judged:,}"
        if judged
        else "–",
    }


def site_columns(modelled: bool) -> list[str]:
    facts = ["name", "road", "direction", "marker_post", "surface", "laid", "age_years"]
    levels = ["low_db", "high_db", "beyond_evidence"] if modelled else ["surveyed"]
    return [*facts, "rsi_db", *levels, "status", "provenance"]


def site_facts(site: pd.Series, year: int, modelled: bool) -> str:
    """Where a site is, and on a second line how loud."""
    post = site["marker_post"] or (
        "" if math.isnan(site["chainage_m"]) or site["link"] else format_marker_post(site["chainage_m"])
    )
    facts = [
        f"{route_title(site['road'], site['direction'])}, "
        f"{f'marker post {post}' if post else 'no marker post'}",
        f"GPS {site['lat']:.5f}, {site['lon']:.5f}",
        f"{site['surface']}, laid {spoken(site['laid'])}",
    ]
    return f"{' · '.join(facts)}\n{_standing(site, year, modelled)}"


def _standing(site: pd.Series, year: int, modelled: bool) -> str:
    if math.isnan(site["rsi_db"]):
        return f"In {year}: {site['status']}."
    if not modelled:
        return f"RSI {level_text(site['rsi_db'])} in {spoken(site['surveyed'])}."
    reach = ", beyond the ages surveyed" * bool(site["beyond_evidence"])
    return (
        f"Forecast for {year}: {level_text(site['rsi_db'])} (95 %: "
        f"{level_text(site['low_db'])} to {level_text(site['high_db'])}){reach}."
    )


def forecast_table(outlook: pd.DataFrame) -> pd.DataFrame:
    """With the two columns of words in FORECAST_TITLES."""
    return outlook.assign(
        crossing=[_crossing(row) for row in outlook.itertuples()],
        caution=[_caution(row) for row in outlook.itertuples()],
    )


def _crossing(row: Any) -> str:
    return crossing_range(row) + (
        " †" if row.crossing_beyond_evidence and pd.notna(row.crossing_year) else ""
    )


def _caution(row: Any) -> str:
    cautions = {
        row.status: row.status != forecasts.FORECAST,
        f"from {row.basis}": row.basis != "own surveys",
        "RSI beyond the evidence": row.beyond_evidence,
    }
    return "; ".join(words for words, applies in cautions.items() if applies)


def forecast_method(ws: Workspace) -> str:
    model = forecasts.forecast_model(ws)
    return (
        "Each site has its own straight line, drawn towards its surface type's as far as its own surveys "
        f"are few. The model is fitted on {counted(model.sites['surveys'].sum(), 'real survey')} of "
        f"{counted(len(model.sites), 'surface')}: sites of one type differ by about "
        f"{model.spreads.site[0, 0] ** 0.5:.1f} dB when new, and surveys scatter by "
        f"{model.spreads.survey**0.5:.1f} dB. The 95 % interval is for what a survey would measure. The "
        "year of passing assumes no renewal. **Beyond the evidence** (†) is an age greater than any surveyed "
        "on that type. The Ageing page's Backtest shows how well it does."
    )
