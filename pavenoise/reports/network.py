"""The report on the network, and that on chosen sites."""

from collections.abc import Sequence

import pandas as pd

from pavenoise.acoustics.conformity.sections import DEFAULTS, FAIL
from pavenoise.core.ranges import require
from pavenoise.core.text import counted
from pavenoise.figures import network
from pavenoise.figures.ageing.forecast import MOST_CURVES, forecast_chart
from pavenoise.figures.ageing.trend import ageing_chart
from pavenoise.figures.layers import Scene
from pavenoise.figures.measurement import site_trend
from pavenoise.network.names import road_order
from pavenoise.reports import provenance
from pavenoise.reports.document import Block, Chart, Heading, Map, Report, Table, Text, plain
from pavenoise.reports.maps import roads_under, site_names
from pavenoise.services.ageing import forecast as forecasts
from pavenoise.services.ageing import trend as trends
from pavenoise.services.measurement.surveys import latest_passby_year, surveys
from pavenoise.services.network import overview
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR
from pavenoise.wording import network as captions
from pavenoise.wording.ageing import outlook_sentence, trend_sentence
from pavenoise.wording.columns import Titles

MOST_NAMED, MOST_SITES_IN_FULL, MOST_SURVEYS_CHARTED = 6, 12, 5000
_RSI = f"RSI is {captions.TERMS['RSI']}"
_SURVEYED = "A site's level is that of its surface's latest survey that is not excluded."
_RESURFACED = (
    "A surface over 1.5 times its usual life, with no survey in the last two years, has probably been "
    "resurfaced and is given no level."
)
_CONFORMITY = (
    f"{captions.TERMS['CPX']} {captions.TERMS['CoP']} Here the tolerance is {DEFAULTS.tolerance_db:g} dB, "
    f"and {DEFAULTS.end_zone_m:g} m at each end of a surface is left out. Each lane's latest year of surveys "
    "counts. A section tested more than once in that year counts once, and fails if any of its tests does."
)


def network_report(
    ws: Workspace,
    year: int | None = None,
    *,
    roads: tuple[str, ...] = (),
    modelled: bool | None = None,
    colouring: str = "rsi",
    sites: pd.DataFrame | None = None,
    filters: Sequence[tuple[str, str]] = (),
) -> Report:
    """As the Network page opens, unless given the ``sites`` in view and the ``filters`` that chose them."""
    latest = overview.default_year(ws, roads)
    year = latest if year is None else year
    require("year", year, FIRST_YEAR, LAST_YEAR)
    modelled = year > latest if modelled is None else modelled
    if sites is None:
        sites = overview.sites_on_map(ws, year, modelled=modelled)
        sites = sites[sites["road"].isin(roads)] if roads else sites
    sites = sites.sort_values("rsi_db", ascending=False, ignore_index=True)
    findings = [overview.network_finding(ws, sites, year, roads, modelled=modelled)]
    level = plain(captions.forecast_method(ws)) if modelled else _SURVEYED
    methods = [_RSI, f"{level} {_RESURFACED}"] if len(sites) else []
    blocks: list[Block] = []
    drawn = [network.roads_layer(ws, roads), network.surveyed_layer(ws, year, roads)]
    drawn.append(network.sites_layer(sites, colouring))
    if any(layer.marks for layer in drawn):
        loudest = sites[overview.gone_loud(sites)].head(MOST_NAMED)
        title = f"The network in {year}" + ", with its loudest sites named" * bool(len(loudest))
        blocks.append(Map(title, Scene(drawn), site_names(loudest)))
    if len(sites):
        table = Table("Sites, loudest first", sites, columns=captions.site_columns(modelled))
        blocks += [Heading("Pass-by sites"), table]
        trend = trends.trend(ws, list(sites["site_id"]))
        if len(trend.points):
            findings.append(trend_sentence(trend))
            blocks += _ageing(ws, trend, beside_types=False)
            methods.append(captions.TREND_METHOD)
    if len(judged := overview.latest_judged(ws, year, roads)):
        findings.append(_conformity_finding(ws, year, roads))
        blocks += _conformity(judged)
        methods.append(_CONFORMITY)
    if later := overview.later_cpx_year(ws, year, roads):
        findings.append(f"There are later CPX surveys, up to {later}, which this report leaves out.")
    settings = [
        ("As of", str(year)),
        ("Level shown", "Forecast" if modelled else "Latest survey"),
        ("Roads", ", ".join(roads) or "All"),
        *filters,
    ]
    figures = captions.network_figures(ws, sites, year, roads, modelled)
    title = "Road surface noise " + (f"on the {roads[0]}" if len(roads) == 1 else "on the network")
    return Report(f"{title} in {year}", findings, blocks, methods, settings, provenance.held(ws), figures)


def _ageing(ws: Workspace, trend: trends.Trend, *, beside_types: bool) -> list[Block]:
    chart: Block = Text(
        f"These {len(trend.points):,} surveys are too many to chart. Choose a road, or some sites."
    )
    if len(trend.points) <= MOST_SURVEYS_CHARTED:
        figure = ageing_chart(trend, context=trends.type_lines(ws, trend) if beside_types else {})
        chart = Chart("RSI against age, from every survey of these sites to date, with 95 % bands", figure)
    return [Heading("Ageing"), chart, Table("Fitted lines", trend.fits, captions.FIT_TITLES)]


def _conformity_finding(ws: Workspace, year: int, roads: tuple[str, ...]) -> str:
    failing, judged, simulated = overview.conformity_totals(ws, year, roads)
    return (
        f"In the latest {'simulated ' * simulated}CPX surveys up to {year}, "
        f"{f'{failing:,}' if failing else 'none'} of {counted(judged, 'section')} of 100 m "
        f"{'fail' if failing > 1 else 'fails'} against the surface's label."
    )


def _conformity(judged: pd.DataFrame) -> list[Block]:
    fails = overview.section_fails(judged).groupby(["road", "direction"], observed=True)
    totals = fails.agg(judged="size", failing="sum").reset_index().astype({"road": "str", "direction": "str"})
    totals = totals.iloc[sorted(range(len(totals)), key=lambda row: road_order(totals["road"].iat[row]))]
    totals = totals.assign(failing_pct=100 * totals["failing"] / totals["judged"])
    titles: Titles = {
        "judged": ("Sections judged", 0),
        "failing": ("Failing", 0),
        "failing_pct": "Failing (%)",
    }
    failed = judged[judged["verdict"] == FAIL].sort_values("margin_db", kind="stable")
    place = ["road", "direction", "link", "lane", "date", "start_m", "end_m"]
    return [
        Heading("Conformity of production"),
        Table(
            "Carriageways, most failures first",
            totals.sort_values("failing", ascending=False, kind="stable"),
            titles,
            list(totals.columns),
            printed=40,
            made_up=bool((judged["provenance"] == "simulated").any()),
        ),
        Table(
            "Failing tests, worst first",
            failed,
            {"ref_speed_kmh": ("Speed (km/h)", 0)},
            [*place, "ref_speed_kmh", "surface", "index_db", "limit_db", "margin_db"],
            printed=30,
        ),
    ]


def sites_report(
    ws: Workspace,
    site_ids: Sequence[str],
    year: int | None = None,
    *,
    modelled: bool | None = None,
    level_db: float = forecasts.QUIET_DB,
) -> Report:
    """As of the year of these sites' latest survey, unless another is given."""
    outlook = forecasts.site_outlook(ws, year, level_db, site_ids)
    year = int(outlook["year"].iloc[0])
    modelled = year > latest_passby_year(ws, site_ids) if modelled is None else modelled
    sites = overview.sites_on_map(ws, year, modelled=modelled).set_index("site_id", drop=False)
    sites = sites.loc[list(dict.fromkeys(site_ids))].reset_index(drop=True)
    history, trend = surveys(ws), trends.trend(ws, site_ids)
    history = history[history["site_id"].isin(site_ids)]
    findings = [overview.sites_finding(sites, year, modelled=modelled)]
    marks = network.sites_layer(sites)
    scene = Scene([*roads_under(ws, tuple(sorted(set(sites["road"]))), False), marks], focus=marks.bounds)
    body: list[Block] = [
        Map(f"The sites in {year}", scene, site_names(sites.head(40))),
        Table("Sites", sites, columns=captions.site_columns(modelled)),
    ]
    methods = [_RSI, _RESURFACED if modelled else f"{_SURVEYED} {_RESURFACED}"]
    if len(trend.points):
        findings.append(trend_sentence(trend))
        body += _ageing(ws, trend, beside_types=True)
        methods.append(captions.TREND_METHOD)
    if len(trends.rsi_surveys(ws)):
        findings.append(f"By the forecast: {outlook_sentence(outlook)}")
        body += _forecast(ws, outlook, year, level_db)
        methods.append(plain(captions.forecast_method(ws)))
    for _, site in sites.head(MOST_SITES_IN_FULL).iterrows():
        body += _site(site, history[history["site_id"] == site["site_id"]], year, modelled)
    body.append(Heading("Surveys"))
    if len(sites) > MOST_SITES_IN_FULL:
        body.append(
            Text(f"Only the first {MOST_SITES_IN_FULL} of the {len(sites):,} sites are charted above.")
        )
    levels = {
        "light_db": "Light (dB)",
        "heavy2_db": "Two-axle heavy (dB)",
        "heavy3_db": "Multi-axle heavy (dB)",
    }
    titles = {**captions.SURVEY_TITLES, **levels, "excluded_reason": "Excluded as"}
    body.append(
        Table("Every survey", history, titles, printed=300) if len(history) else Text("There are none.")
    )
    settings = [
        ("Sites", ", ".join(sites["site_id"].head(100)) + " and more" * (len(sites) > 100)),
        ("As of", str(year)),
        ("Level shown", "Forecast" if modelled else "Latest survey"),
        ("Quiet up to", captions.level_text(level_db)),
    ]
    subject = sites["name"].iloc[0] if len(sites) == 1 else counted(len(sites), "site")
    used = provenance.sources(ws, provenance.counts_of(sites=sites, spb=history), "Records of these sites")
    return Report(f"Road surface noise at {subject}", findings, body, methods, settings, used)


def _forecast(ws: Workspace, outlook: pd.DataFrame, year: int, level_db: float) -> list[Block]:
    blocks: list[Block] = [Heading("Forecast")]
    if (outlook["basis"] == "assumptions only").any():
        blocks.append(Text(captions.NO_EVIDENCE, caution=True))
    if len(outlook) <= MOST_CURVES:
        curves = forecasts.forecast_curves(ws, outlook)
        figure = forecast_chart(curves, trends.rsi_surveys(ws), level_db, year)
        blocks.append(Chart("Forecast RSI by year, with its 95 % interval", figure))
    return [
        *blocks,
        Table(f"Forecast for {year}", captions.forecast_table(outlook), captions.FORECAST_TITLES),
    ]


def _site(site: pd.Series, history: pd.DataFrame, year: int, modelled: bool) -> list[Block]:
    words = "\n".join(filter(None, (captions.site_facts(site, year, modelled), site["note"])))
    blocks: list[Block] = [
        Heading(site["name"] + " (simulated)" * (site["provenance"] == "simulated")),
        Text(words),
    ]
    if history["rsi_db"].notna().any():
        blocks.append(Chart(f"RSI by date at {site['name']}", site_trend(history)))
    return blocks
