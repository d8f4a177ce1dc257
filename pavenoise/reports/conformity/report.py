"""The conformity report: what was promised, what was measured and what fails, fit to send to a contractor."""

from collections.abc import Sequence

import pandas as pd

from pavenoise.acoustics.conformity.sections import (
    DEFAULTS,
    EARLIEST_MONTHS,
    FAIL,
    PASS,
    ConformitySettings,
    usable_db,
)
from pavenoise.core.text import counted
from pavenoise.reports import provenance
from pavenoise.reports.conformity import figures, tables
from pavenoise.reports.conformity.tables import Surveys
from pavenoise.reports.document import Block, Heading, Report, Table, Text
from pavenoise.services.conformity import verdicts as conformity
from pavenoise.services.conformity.labels import passby_checks
from pavenoise.services.conformity.verdicts import Route, Setup
from pavenoise.store.workspace import Workspace
from pavenoise.wording.columns import Titles
from pavenoise.wording.network import TERMS

MOST_FINDINGS, SECTIONS_PRINTED, MOST_SEGMENTS = 8, 1500, 100_000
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


def _report(
    ws: Workspace,
    sections: pd.DataFrame,
    segments: pd.DataFrame,
    settings: ConformitySettings,
    chosen: list[tuple[str, str]],
) -> Report:
    surveys = Surveys(sections, segments)
    sections, named, road = surveys.sections, surveys.named, surveys.routes[0].road
    results, laid = tables.results(surveys), tables.promised(ws, surveys, settings.tolerance_db)
    failing = named(tables.stretches(sections[sections["verdict"] == FAIL]))
    unjudged = named(tables.stretches(tables.unjudged(surveys)))
    body: list[Block] = [
        Table("Results", results, _RESULTS),
        *figures.verdict_map(ws, surveys),
        *_promise(named(laid), settings),
        *_failures(failing, unjudged, bool(results[[PASS, FAIL]].any(axis=None))),
        *figures.profiles(ws, surveys, settings),
        *_passby(ws, surveys, settings),
        Heading("Every 100 m section"),
        Table("Verdicts", named(sections), _VERDICTS, by=_SURVEY, printed=SECTIONS_PRINTED),
        _segments(surveys),
        Heading("Survey conditions"),
        Table(
            "Conditions", named(tables.conditions(ws, surveys)), columns=["condition", "recorded"], by=_SURVEY
        ),
    ]
    records = laid.drop(columns=["survey", "start_m", "end_m", "label_db", "tolerance_db", "limit_db"])
    return Report(
        f"Conformity of production: {surveys.routes[0] if len(set(surveys.routes)) == 1 else road}",
        _findings(surveys, results),
        body,
        _method(settings) + [_RAW_METHOD] * bool(segments["from_runs"].any()),
        [
            ("Road", road),
            *chosen,
            ("Allowed over the label", f"{settings.tolerance_db:g} dB"),
            ("End zone", f"{settings.end_zone_m:g} m"),
        ],
        provenance.sources(ws, provenance.counts_of(cpx=segments, surfaces=records.drop_duplicates())),
    )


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
    **_CHAINAGE,
    "cpx_db": ("CPX (dB)", 2),
    "usable": "Valid and whole",
    "flag": "Flag",
}


def _findings(surveys: Surveys, results: pd.DataFrame) -> list[str]:
    """If there are too many to tell, the latest with failures, and then those with most."""
    ranked = results.assign(any=results[FAIL] > 0).sort_values(
        ["any", "date", FAIL], ascending=False, kind="stable"
    )
    sections, others = surveys.sections, ranked.iloc[MOST_FINDINGS:]
    said = [
        conformity.finding(surveys.routes[n], surveys.setups[n], sections[sections["survey"] == n])
        for n in sorted(ranked["survey"].head(MOST_FINDINGS))
    ]
    if len(others):
        more = counted(len(others), "more survey")
        said.append(f"Table 1 has {more}. Sections failing in them: {others[FAIL].sum():,}.")
    return said


def _segments(surveys: Surveys) -> Block:
    if len(surveys.segments) > MOST_SEGMENTS:
        count = f"{len(surveys.segments):,}"
        return Text(f"The {count} segments of 20 m are too many to list. `pavenoise export cpx` gives them.")
    return Table("20 m segments", surveys.named(surveys.segments), _SEGMENTS, by=_SURVEY, printed=0)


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
        "failure. Where two surfaces share a length, each survey is held to the one that lay there on its "
        "date."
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
    table = Table("Labels and limits", laid, titles, by=by, printed=300)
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
        titles = {**length, "surface": "Surface", "verdict": "Verdict", "note": "Why"}
        blocks += [
            Heading("Lengths that could not be judged"),
            Text(
                "These neither pass nor fail. Each needs another survey, or a label, before it can be judged."
            ),
            Table("Not judged", unjudged, titles, by=_SURVEY, printed=300),
        ]
    return blocks


def _passby(ws: Workspace, surveys: Surveys, settings: ConformitySettings) -> list[Block]:
    checks = passby_checks(ws, surveys.routes[0].road, settings.tolerance_db)
    routes = set(surveys.routes)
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
