"""The conformity report: what was promised, what was measured and what fails, fit to send to a contractor."""

import math
from collections.abc import Callable, Iterable, Sequence

import pandas as pd
import shapely

from pavenoise.acoustics.conformity import (
    DEFAULTS,
    EARLIEST_MONTHS,
    FAIL,
    NO_LABEL,
    PASS,
    ConformitySettings,
    usable_db,
)
from pavenoise.acoustics.dates import spoken
from pavenoise.figures import conformity as charts
from pavenoise.figures.captions import TERMS
from pavenoise.figures.columns import Titles
from pavenoise.figures.conformity import STRETCH_M, Span
from pavenoise.figures.layers import Scene
from pavenoise.figures.network import verdict_layer
from pavenoise.figures.wording import counted
from pavenoise.network.names import road_order
from pavenoise.reports import conformity_tables as tables
from pavenoise.reports import provenance
from pavenoise.reports.conformity_tables import Survey
from pavenoise.reports.document import Block, Chart, Heading, Map, Name, Report, Table, Text
from pavenoise.store.workspace import Workspace
from pavenoise.workspace import conformity
from pavenoise.workspace.conformity import Route, Setup
from pavenoise.workspace.labels import passby_checks
from pavenoise.workspace.lengths import MAX_LENGTHS, runs_of_one_verdict, with_shapes
from pavenoise.workspace.surveys import sites

MOST_FINDINGS, MOST_CHARTS, MOST_DATES_CHARTED, MOST_NAMED, SECTIONS_PRINTED = 8, 10, 5, 20, 1500
_SURVEY = ("carriageway", "test", "date")
_PLACE: Titles = {"from_post": "From", "to_post": "To"}
_CHAINAGE: Titles = {"start_m": ("From (m)", 0), "end_m": ("To (m)", 0)}
_SURFACE: Titles = {"surface": "Surface", "product": "Product", "laid": "Laid"}
_RAW_METHOD = (
    "Raw rows are corrected as level = measured + device − B·lg(speed/reference) − γ·(air − 20) − "
    "β·(hardness − 66), then averaged into 20 m segments and over the valid runs. A correction whose reading "
    "is missing is zero. The usual coefficients are those of ISO 11819-2 as seen at second hand, and the "
    "signs of the terms are not verified against it, so this report claims no conformity to that standard."
)


def road_report(
    ws: Workspace,
    road: str,
    direction: str | None = None,
    date: str | None = None,
    settings: ConformitySettings = DEFAULTS,
) -> Report:
    """Every survey that ``pavenoise cop`` would judge, but no simulated one beside real ones."""
    sections = conformity.verdicts(ws, road, direction, date, settings)
    segments = ws.read("cpx", **conformity.survey_filter(ws, road, direction, date))
    real = segments["provenance"] != "simulated"
    chosen = [("Direction", direction or "All"), ("Survey dates", date or "All")]
    if real.any() and not real.all():
        segments, chosen = segments[real], [*chosen, ("Simulated surveys of this road", "Left out")]
    return _report(ws, sections, segments.assign(usable=pd.notna(usable_db(segments))), settings, chosen)


def route_report(
    ws: Workspace, route: Route, setup: Setup, dates: Sequence[str], settings: ConformitySettings
) -> Report:
    """The surveys on the Conformity page, along their whole length."""
    segments = conformity.profile(ws, route, setup)
    chosen = [("Carriageway", str(route)), ("Test", str(setup)), ("Survey dates", ", ".join(dates))]
    sections = conformity.route_verdicts(ws, route, setup, settings)
    return _report(ws, sections, segments[segments["date"].isin(dates)], settings, chosen)


def _surveys(sections: pd.DataFrame, segments: pd.DataFrame) -> list[Survey]:
    """The latest first."""
    judged = dict(tables.by_survey(sections))
    found = [Survey(*key, judged[key], own) for key, own in tables.by_survey(segments) if key in judged]
    found.sort(key=lambda each: (road_order(str(each.route)), -each.setup.ref_speed_kmh, str(each.setup)))
    return sorted(found, key=lambda each: each.date, reverse=True)


def _report(
    ws: Workspace,
    sections: pd.DataFrame,
    segments: pd.DataFrame,
    settings: ConformitySettings,
    chosen: list[tuple[str, str]],
) -> Report:
    surveys = _surveys(sections, segments)

    def gathered(part: Callable[[Survey], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(map(part, surveys), ignore_index=True)

    every = gathered(lambda survey: survey.marked(survey.sections))
    laid = gathered(lambda survey: tables.promised(ws, survey, settings.tolerance_db))
    failing = gathered(lambda survey: tables.stretches(survey, FAIL))
    unjudged = gathered(
        lambda each: pd.concat([tables.incomplete(each), tables.stretches(each, NO_LABEL)]).sort_values(
            "start_m"
        )
    )
    body: list[Block] = [
        Table("Results of each survey", gathered(tables.results), _RESULTS),
        *_map(ws, surveys),
        *_promise(laid, settings),
        *_failures(failing, unjudged, bool(every["verdict"].isin([PASS, FAIL]).any())),
        *_profiles(ws, surveys, settings),
        *_passby(ws, surveys, settings),
        Heading("Every 100 m section"),
        Table("Verdicts", every, _VERDICTS, by=_SURVEY, printed=SECTIONS_PRINTED),
        Table(
            "20 m segments",
            gathered(lambda each: each.marked(each.segments)),
            _SEGMENTS,
            by=_SURVEY,
            printed=0,
        ),
        Heading("Survey conditions"),
        Table("Conditions", gathered(lambda survey: tables.conditions(ws, survey)), by=_SURVEY, printed=200),
    ]
    routes = {survey.route for survey in surveys}
    subject = str(next(iter(routes))) if len(routes) == 1 else surveys[0].route.road
    used = provenance.counts_of(cpx=segments, surfaces=_records_of(ws, laid, surveys[0].route))
    return Report(
        f"Conformity of production: {subject}",
        _findings(surveys),
        body,
        _method(settings) + [_RAW_METHOD] * bool(segments["from_runs"].any()),
        [
            ("Road", surveys[0].route.road),
            *chosen,
            ("Allowed over the label", f"{settings.tolerance_db:g} dB"),
            ("End zone", f"{settings.end_zone_m:g} m"),
        ],
        provenance.sources(ws, used),
    )


def _records_of(ws: Workspace, laid: pd.DataFrame, route: Route) -> pd.DataFrame:
    key = ["direction", "link", "lane", "laid", "label_speed_kmh", "label_tyre"]
    used = laid[key].assign(start_m=laid["laid_start_m"]).drop_duplicates()
    return ws.read("surfaces", road=route.road, provenance=route.records["provenance"]).merge(used)


_RESULTS: Titles = {
    **{name: name.capitalize() for name in _SURVEY},
    **_PLACE,
    **{name: (name.capitalize(), 0) for name in ("pass", "fail", "incomplete", "no label")},
    "margin_db": "Least margin (dB)",
}
_VERDICTS: Titles = {
    **_PLACE,
    **_CHAINAGE,
    "surface": "Surface",
    "index_db": "Index (dB)",
    "limit_db": "Limit (dB)",
    "margin_db": "Margin (dB)",
    "verdict": "Verdict",
    "note": "Note",
}
_SEGMENTS: Titles = {
    **_PLACE,
    **_CHAINAGE,
    "cpx_db": ("CPX (dB)", 2),
    "usable": "Valid and whole",
    "flag": "Flag",
}


def _findings(surveys: list[Survey]) -> list[str]:
    """If there are too many to tell, those with most failures."""
    fails = {survey: int((survey.sections["verdict"] == FAIL).sum()) for survey in surveys}
    told = sorted(surveys, key=lambda survey: -fails[survey])[:MOST_FINDINGS]
    said = [conformity.finding(each.route, each.setup, each.sections) for each in surveys if each in told]
    if others := [survey for survey in surveys if survey not in told]:
        failing = sum(fails[survey] for survey in others)
        said.append(
            f"Table 1 has {counted(len(others), 'more survey')}. Sections failing in them: {failing:,}."
        )
    return said


def _promise(laid: pd.DataFrame, settings: ConformitySettings) -> list[Block]:
    usual = f"the {DEFAULTS.tolerance_db:g} dB of {provenance.PPR485}, section 5.4.2"
    origin = (
        f"That is {usual}."
        if settings.tolerance_db == DEFAULTS.tolerance_db
        else (f"That was chosen for this report, and is not {usual}.")
    )
    words = (
        "A surface's label is the CPX level that its product is declared to give, as entered in the record "
        f"of what was laid. Its limit is the label plus a tolerance of {settings.tolerance_db:g} dB. "
        f"{origin} The contract itself is not on record here: its own terms decide what follows from a "
        "failure."
    )
    # A label given to 0.01 dB is shown so, or the limit would not seem to follow from it.
    exact = all(
        (laid[name].dropna().round(1) == laid[name].dropna()).all() for name in ("label_db", "tolerance_db")
    )
    levels = {"label_db": "Label (dB)", "tolerance_db": "Tolerance (dB)"}
    titles = {
        **_PLACE,
        **_SURFACE,
        **{name: (title, 1 if exact else 2) for name, title in levels.items()},
        "limit_db": "Limit (dB)",
    }
    by = _SURVEY[:2]
    laid = laid.drop_duplicates([*by, *titles])
    none = [Text("No surface is on record along these surveys, so they have no label to meet.", caution=True)]
    table = Table("Surfaces and their labels", laid, titles, by=by, printed=300)
    return [Heading("What was promised"), Text(words), *([table] if len(laid) else none)]


def _failures(failing: pd.DataFrame, unjudged: pd.DataFrame, any_judged: bool) -> list[Block]:
    length: Titles = {**_PLACE, "length_m": ("Length (m)", 0)}
    levels = {"limit_db": "Limit (dB)", "index_db": "Highest index (dB)", "over_db": "Over by (dB)"}
    blocks: list[Block] = [Heading("Failing stretches")]
    if len(failing):
        titles = {**length, **_SURFACE, **levels, "note": "Note"}
        blocks.append(Table("Failing stretches", failing, titles, by=_SURVEY, printed=500))
    else:
        blocks.append(
            Text("No section that was judged fails." if any_judged else "No section could be judged.")
        )
    if len(unjudged):
        unjudged = unjudged.assign(verdict=unjudged["verdict"].fillna(NO_LABEL))
        titles = {**length, "surface": "Surface", "verdict": "Verdict", "note": "Why"}
        blocks += [
            Heading("Lengths that could not be judged"),
            Text(
                "These neither pass nor fail. Each needs another survey, or a label, before it can be judged."
            ),
            Table("Lengths not judged", unjudged, titles, by=_SURVEY, printed=300),
        ]
    return blocks


def _map(ws: Workspace, surveys: list[Survey]) -> list[Block]:
    rows = pd.concat([survey.sections for survey in surveys], ignore_index=True)
    lengths = runs_of_one_verdict(rows.astype({"verdict": "category", "date": "category"}))
    # The worst come last, and they are the ones to keep.
    drawn = with_shapes(ws, lengths.tail(MAX_LENGTHS))
    placed = drawn[drawn["geometry"].notna()]
    if placed.empty:
        return [Text("There is no map, because no network, marker posts or GPS positions place this survey.")]
    details = [f"{row.verdict}, {spoken(row.date)}" for row in placed.itertuples()]
    layer = verdict_layer(placed, [""] * len(placed), details, "Verdict")
    names = []
    for row in placed[placed["verdict"] == FAIL].head(MOST_NAMED).itertuples():
        route, middle = Route(row.road, row.direction, row.link), shapely.centroid(row.geometry)
        names.append(Name(middle.y, middle.x, f"{row.direction} {route.place(row.start_m)}".strip()))
    title = (
        "The worst verdict of each length's latest survey"
        + ", with the posts where failures start" * bool(names)
    )
    cautions = {
        "No marker posts calibrate some of this length, so its place on the map is approximate.": placed[
            "approximate"
        ].any(),
        f"The map shows {len(placed):,} of the {len(lengths):,} lengths.": len(placed) < len(lengths),
    }
    block = Map(title, Scene([layer], focus=layer.bounds), names)
    return [block, *(Text(words) for words, applies in cautions.items() if applies)]


def _spans(surveys: Iterable[Survey]) -> list[Span]:
    segments = pd.concat([survey.segments[["start_m", "end_m"]] for survey in surveys])
    first_m, last_m = float(segments["start_m"].min()), float(segments["end_m"].max())
    if last_m - first_m <= 1.5 * STRETCH_M:
        return [(first_m, last_m)]
    starts_m = sorted((segments["start_m"] // STRETCH_M).unique() * STRETCH_M)
    return [(max(start_m, first_m), min(start_m + STRETCH_M, last_m)) for start_m in starts_m]


def _profiles(ws: Workspace, surveys: list[Survey], settings: ConformitySettings) -> list[Block]:
    """A chart for each stretch of each test or, if too many, those where the latest survey does worst."""
    tests: dict[tuple[Route, Setup], list[Survey]] = {}
    for survey in surveys:
        tests.setdefault((survey.route, survey.setup), []).append(survey)
    wanted = [
        (own[:MOST_DATES_CHARTED], span)
        for own in tests.values()
        for span in _spans(own[:MOST_DATES_CHARTED])
    ]

    def least_margin_db(number: int) -> float:
        own, span = wanted[number]
        margin_db = charts.within(own[0].sections, span)["margin_db"].min()
        return math.inf if pd.isna(margin_db) else float(margin_db)

    shown = sorted(sorted(range(len(wanted)), key=least_margin_db)[:MOST_CHARTS])
    blocks: list[Block] = [Heading("Profiles")]
    if len(shown) < len(wanted):
        blocks.append(Text(f"These are the {len(shown)} of {len(wanted):,} stretches with the least margin."))
    for own, span in (wanted[number] for number in shown):
        route = own[0].route
        figure = charts.profile_chart(
            route,
            pd.concat([survey.segments for survey in own]),
            pd.concat([survey.sections for survey in own]),
            conformity.surfaces_lying(ws, own[0].sections),
            # Pass-by sites are no part of the verdict.
            sites(ws).iloc[:0],
            span,
            tolerance_db=settings.tolerance_db,
            end_zone_m=settings.end_zone_m,
        )
        where = f"{route.place(span[0])} to {route.place(span[1])}"
        title = f"{route} at {own[0].setup}, {where}: each 20 m, and each section's verdict"
        blocks.append(Chart(title, figure.update_layout(height=figure.layout.height - 50)))
    return blocks


def _passby(ws: Workspace, surveys: list[Survey], settings: ConformitySettings) -> list[Block]:
    checks = passby_checks(ws, surveys[0].route.road, settings.tolerance_db)
    routes = {survey.route for survey in surveys}
    ours = [
        Route(row.road, row.direction, row.link, row.provenance == "simulated") in routes
        for row in checks.itertuples()
    ]
    if not any(ours):
        return []
    columns = ["name", "date", "vehicle", "level_db", "label_db", "limit_db", "margin_db", "verdict"]
    words = (
        "This supplementary check holds each vehicle class's roadside level to its pass-by label, with the "
        "same tolerance. It covers every pass-by survey on these carriageways, whatever its date."
    )
    return [
        Heading("Pass-by check"),
        Text(words),
        Table("Roadside levels", checks[ours], {"name": "Site"}, columns),
    ]


def _method(settings: ConformitySettings) -> list[str]:
    return [
        f"CPX is {TERMS['CPX'][0].lower()}{TERMS['CPX'][1:]} Levels are A-weighted. A survey is one lane of "
        "one carriageway on one date, with one tyre and reference speed.",
        f"1. Segments that overlap the first or last {settings.end_zone_m:g} m of a laid surface are left "
        "out.\n"
        "2. The rest form 100 m sections, from the lowest chainage, whichever way the traffic runs.\n"
        "3. A section's index is the arithmetic mean of its five 20 m segments.\n"
        "4. It passes if the index is no more than the limit, both rounded to 0.1 dB with halves up. The "
        "margin is the limit less the index, so a failure's is negative.",
        "A section is incomplete if a segment is missing, not valid or under 19 m long. It has no label if "
        "no surface is on record there on that date, or none with a label at that speed and tyre. End zones, "
        f"and remainders under 100 m, are not assessed. A survey made under {EARLIEST_MONTHS} months after "
        "laying is judged, with a note. A surface is held to the same limit at any age, and no allowance "
        "beyond the tolerance is made for the uncertainty of measurement.",
        "A marker post such as 56/8 is 56.8 km along the road, and 54/290 is 54.290 km.",
    ]
