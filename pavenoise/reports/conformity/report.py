"""The conformity report: what was promised, what was measured and what fails, fit to send to a contractor."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pavenoise.acoustics.conformity.jobs import NOT_SURVEYED
from pavenoise.acoustics.conformity.limits import EARLIEST_MONTHS
from pavenoise.acoustics.conformity.sections import DEFAULTS, FAIL, INVALID, PASS, ConformitySettings
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.conventions.writing import distance
from pavenoise.core.errors import InputError
from pavenoise.core.text import counted, listed
from pavenoise.figures.conformity import within
from pavenoise.network.posts import format_marker_post
from pavenoise.reports import provenance
from pavenoise.reports.conformity import figures, tables
from pavenoise.reports.conformity.tables import Surveys
from pavenoise.reports.document import Block, Heading, Report, Table, Text
from pavenoise.services.conformity import verdicts as conformity
from pavenoise.services.conformity.jobs import jobs, jobs_at, route_of, standing
from pavenoise.services.conformity.passby import passby_checks
from pavenoise.services.conformity.verdicts import Route, Setup
from pavenoise.services.data.settings import settings_of
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY
from pavenoise.wording import conformity as wording
from pavenoise.wording.columns import Titles
from pavenoise.wording.corrections import PPR485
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
    job_m: float | None = None,
) -> Report:
    """Every survey that ``pavenoise cop`` would judge, but no simulated one beside real ones; or one job."""
    if job_m is not None:
        return job_report(ws, jobs_at(ws, road, direction, job_m, date=date, settings=settings), settings)
    sections = conformity.verdicts(ws, road, direction, date, settings)
    segments = conformity.chosen_segments(ws, road, direction, date)
    real = segments["provenance"] != "simulated"
    chosen = [("Direction", direction or "All"), ("Survey dates", date or "All")]
    if real.any() and not real.all():
        segments, chosen = segments[real], [*chosen, ("Simulated surveys of this road", "Left out")]
    return _report(ws, sections, segments, settings, chosen)


def route_report(
    ws: Workspace, route: Route, setup: Setup, dates: Sequence[str], settings: ConformitySettings
) -> Report:
    """The surveys on the Conformity page, along their whole length."""
    segments = conformity.profile(ws, route, setup)
    chosen = [("Carriageway", str(route)), ("Test", str(setup)), ("Survey dates", ", ".join(dates))]
    sections = conformity.route_verdicts(ws, route, setup, settings)
    return _report(ws, sections, segments[segments["date"].isin(dates)], settings, chosen)


def job_report(ws: Workspace, history: pd.DataFrame, settings: ConformitySettings = DEFAULTS) -> Report:
    """One job, from its rows of ``jobs``: every lane, on its latest survey with each test."""
    latest, job = standing(history), history.iloc[0]
    route, span = route_of(job), (history["start_m"].min(), history["end_m"].max())
    where = f"{route}, {route.place(span[0])} to {route.place(span[1])}"
    surveyed = latest[latest["verdict"] != NOT_SURVEYED]
    if surveyed.empty:
        raise InputError(f"The job on the {where} has not been surveyed, so there is nothing to report.")
    sections = conformity.road_assessment(ws, job.road, settings).sections
    sections = within(sections[(sections["laid"] == job.laid) & (sections["surface"] == job.surface)], span)
    segments = within(conformity.surveyed_segments(ws, job.road), span)
    segments = segments.merge(surveyed[SURVEY_KEY].drop_duplicates())
    chosen = [("Job", f"{where}: {job['product'] or job.surface}, laid {job.laid}")]
    report = _report(ws, sections, segments, settings, chosen, history)
    findings = [wording.job_finding(row) for row in latest.itertuples()]
    if failed_m := tables.failed_lane_m(Surveys(sections, segments).sections):
        findings.append(f"In all, {failed_m:,.0f} lane-metres fail.")
    return replace(report, title=f"Conformity of a job: {where}", findings=findings)


def _jobs_table(rows: pd.DataFrame) -> Table:
    routes = [route_of(job) for job in rows.itertuples()]
    named = rows.assign(
        carriageway=list(map(str, routes)),
        from_post=[route.place(metres) for route, metres in zip(routes, rows["start_m"], strict=True)],
        to_post=[route.place(metres) for route, metres in zip(routes, rows["end_m"], strict=True)],
        ref_speed_kmh=rows["ref_speed_kmh"].where(rows["date"] != ""),
    )
    return Table("Jobs", named, _JOBS, by=["carriageway"], printed=200)


def _jobs_along(ws: Workspace, surveys: Surveys, settings: ConformitySettings) -> pd.DataFrame:
    """The jobs that these surveys judge, and the lanes of those jobs that nobody has surveyed."""
    rows = jobs(ws, surveys.routes[0].road, settings=settings)
    judged = rows.merge(surveys.table[SURVEY_KEY])
    work = ["direction", "link", "start_m", "laid", "provenance"]
    missed = rows[rows["verdict"] == NOT_SURVEYED].merge(judged[work].drop_duplicates())
    return pd.concat([judged, missed]).sort_values(["direction", "link", "start_m", "lane", "date"])


def _report(
    ws: Workspace,
    sections: pd.DataFrame,
    segments: pd.DataFrame,
    settings: ConformitySettings,
    chosen: list[tuple[str, str]],
    job: pd.DataFrame | None = None,
) -> Report:
    surveys = Surveys(sections, segments)
    sections, named, road = surveys.sections, surveys.named, surveys.routes[0].road
    results, laid = tables.results(surveys), tables.promised(ws, surveys, settings)
    if job is not None:
        laid = laid.merge(job[["surface", "laid"]].drop_duplicates())
    failing = named(tables.stretches(sections[sections["verdict"] == FAIL]))
    unjudged = named(tables.stretches(tables.unjudged(surveys)))
    each_job: list[Block] = []
    if job is None and len(along := _jobs_along(ws, surveys, settings)):
        each_job = [Heading("Each job"), _jobs_table(along)]
    body: list[Block] = [
        Table("Results", results, _RESULTS) if job is None else _jobs_table(job),
        *figures.verdict_map(ws, surveys),
        *_promise(named(laid), settings),
        *_failures(
            failing, unjudged, bool(results[[PASS, FAIL]].any(axis=None)), tables.failed_lane_m(sections)
        ),
        *each_job,
        Heading("The evidence and its validity"),
        *_validity(ws, sections, segments),
        Table(
            "Conditions", named(tables.conditions(ws, surveys)), columns=["condition", "recorded"], by=_SURVEY
        ),
        *figures.profiles(ws, surveys, laid, settings),
        *(_passby(ws, surveys, settings) if job is None else []),
        Heading("Every section"),
        Table("Verdicts", named(sections), _VERDICTS, by=_SURVEY, printed=SECTIONS_PRINTED),
        _segments(surveys),
    ]
    records = conformity.road_assessment(ws, road, settings).surfaces.iloc[laid["record"].unique()]
    return Report(
        f"Conformity of production: {surveys.routes[0] if len(set(surveys.routes)) == 1 else road}",
        _findings(surveys, results),
        body,
        _method(settings) + [_RAW_METHOD] * bool(segments["from_runs"].any()),
        [
            ("Road", road),
            *chosen,
            *[("Allowed over the label", f"{settings.tolerance_db:g} dB")]
            * bool((laid["contract"] == "").any()),
            *[("Contract", name) for name in sorted(set(laid["contract"]) - {""})],
            ("Ageing allowance", f"{settings.ageing_db_per_year:g} dB a year"),
            ("End zone", f"{settings.end_zone_m:g} m"),
        ],
        provenance.sources(ws, provenance.counts_of(cpx=segments, surfaces=records)),
    )


_RESULTS: Titles = {
    **{name: name.capitalize() for name in _SURVEY},
    **_PLACE,
    **{name: (name.capitalize(), 0) for name in ("pass", "fail", "invalid", "incomplete", "no label")},
    "margin_db": "Least margin (dB)",
}
_JOBS: Titles = {
    **_PLACE,
    "lane": "Lane",
    "date": "Date",
    "ref_speed_kmh": "Speed (km/h)",
    "surveyed_pct": ("Surveyed (%)", 0),
    "failed_m": ("Failed (m)", 0),
    "verdict": "Verdict",
    "note": "Note",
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
    usual = f"the {DEFAULTS.tolerance_db:g} dB of {PPR485}, section 5.4.2"
    origin = (
        f"That is {usual}."
        if settings.tolerance_db == DEFAULTS.tolerance_db
        else (f"That was chosen for this report, and is not {usual}.")
    )
    words = [
        "A surface's label is the CPX level that its product is declared to give, as entered in the record "
        "of what was laid. Where two surfaces share a length, each survey is held to the one that lay there "
        "on its date."
    ]
    for terms in dict.fromkeys(laid["terms"]):
        allowance = settings.ageing_db_per_year
        words.append(
            f"Under the contract {terms.name}: {wording.rule(terms, allowance)} {terms.source}".strip()
            if terms.name
            else "With no contract on record, the limit is the label plus a tolerance of "
            f"{settings.tolerance_db:g} dB. {origin}"
            + f" It is raised by {allowance:g} dB for each year of age." * bool(allowance)
            + " The contract's own terms decide what follows from a failure."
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
    if laid["segment_limit_db"].notna().any():
        titles["segment_limit_db"] = "20 m limit (dB)"
    if settings.ageing_db_per_year or (laid["contract"] != "").any():
        titles |= {"age_years": ("Age (years)", 2), "contract": "Contract"}
    by = _SURVEY[:2]
    laid = laid.drop_duplicates([*by, *titles])
    none = [Text("No surface is on record along these surveys, so they have no label to meet.", caution=True)]
    table = Table("Labels and limits", laid, titles, by=by, printed=300)
    return [Heading("What was promised"), *map(Text, words), *([table] if len(laid) else none)]


def _validity(ws: Workspace, sections: pd.DataFrame, segments: pd.DataFrame) -> list[Block]:
    invalid = sections["verdict"] == INVALID
    accepted = sorted(set(sections["note"].str.extract("(accepted by .*”\\))")[0].dropna()))
    if invalid.any():
        found = f"Invalid sections: {invalid.sum():,}. They are listed above, each with its reason."
    elif accepted:
        found = "No other section is invalid."
    elif segments["from_runs"].all():
        found = "No section is invalid on the conditions recorded below."
    else:
        found = "No section is known to be invalid. Levels that came finished have no conditions to check."
    excused = (
        [Text(f"Evidence outside these ranges was {listed(accepted)}.", caution=True)] if accepted else []
    )
    return [
        Text(wording.validity(settings_of(ws, EvidenceSettings))),
        *excused,
        Text(found, caution=invalid.any()),
    ]


def _failures(failing: pd.DataFrame, unjudged: pd.DataFrame, any_judged: bool, lane_m: float) -> list[Block]:
    length: Titles = {**_PLACE, "length_m": ("Length (m)", 0)}
    levels = {"limit_db": "Limit (dB)", "index_db": "Highest index (dB)", "over_db": "Over by (dB)"}
    blocks: list[Block] = [Heading("Failing stretches")]
    if len(failing):
        titles = {**length, **_SURFACE, **levels, "note": "Note"}
        blocks.append(Text(f"On each lane's latest survey, {lane_m:,.0f} lane-metres fail."))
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
    checks = passby_checks(ws, surveys.routes[0].road, settings.tolerance_db, settings.ageing_db_per_year)
    routes = set(surveys.routes)
    ours = [
        Route(row.road, row.direction, row.link, row.provenance == "simulated") in routes
        for row in checks.itertuples()
    ]
    if not any(ours):
        return []
    columns = ["name", "date", "vehicle", "level_db", "label_db", "limit_db", "margin_db", "verdict", "note"]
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
        "one carriageway, with one tyre and reference speed. One that took several nights goes by its first. "
        "A job is the abutting records of one surface, product, date of laying and label.",
        f"1. Segments that overlap the first or last {settings.end_zone_m:g} m of a job are left out.\n"
        "2. The rest form sections of 100 m, or of the contract's length, from the lowest chainage.\n"
        "3. A section's index is the arithmetic mean of its segments.\n"
        "4. It passes if the index is no more than the limit, both rounded to 0.1 dB with halves up. The "
        "margin is the limit less the index, so a failure's is negative.",
        "A section is incomplete if a segment is missing, not valid or under 19 m long. It has no label if "
        "no surface is on record there on that date, or none with a label at that speed and tyre. End zones, "
        f"and remainders under 100 m, are not assessed. A survey made under {EARLIEST_MONTHS} months after "
        "laying is judged, with a note. No allowance beyond the tolerance is made for "
        "uncertainty. A job fails if any section does, and passes only if every section does.",
        f"A marker post such as {format_marker_post(56_800)} is {distance(56.8, '.5g')} along the road, "
        f"and {format_marker_post(54_290)} is {distance(54.29, '.3f')}.",
    ]
