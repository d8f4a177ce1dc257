"""What the Ageing page asks of pass-by surveys, beyond their trend and forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.ageing import GUESSED, NO_SURVEYS, LevelOption, SitesOption, SurfacesOption
from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit

if TYPE_CHECKING:
    from pavenoise.store.workspace import Workspace


def register(app: typer.Typer) -> None:
    for command in (certification, outliers, next_surveys, relations):
        app.command()(command)


def _why_none(ws: Workspace, otherwise: str, by_cpx: str) -> str:
    from pavenoise.services.ageing.trend import rsi_surveys

    if len(rsi_surveys(ws)):
        return otherwise
    return NO_SURVEYS + f" From CPX surveys, {by_cpx}." * ws.holds("cpx")


def certification(
    site: SitesOption = None,
    surface: SurfacesOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each site's RSI at 12 months old, and which certification levels it meets."""
    from pavenoise.acoustics.ageing.lines import CERTIFICATION_DB
    from pavenoise.core.text import listed, signed_db
    from pavenoise.services.ageing import trend as trends

    ws = workspace_at(db)
    rows = trends.certification(trends.trend(ws, site or (), surface or ()).points)
    levels = listed([f"{signed_db(level_db)} ({name})" for name, level_db in CERTIFICATION_DB.items()])
    notes = [f"The levels are {levels}."]
    if (rows["basis"] == "estimated").any():
        notes.append("An estimated RSI had no survey near that age, and is no evidence for a certificate.")
    if rows.empty:
        notes = [_why_none(ws, "No surveys match.", "`pavenoise label` finds a product's label")]
    keep = f"site_id rsi_12_months_db basis {' '.join(trends.CERTIFICATION_COLUMNS.values())}"
    emit(rows, format, keep, "surface laid latest_rsi_db+latest_age_years road first_survey_years", notes)


def outliers(
    every: Annotated[bool, typer.Option("--all", help="List the surveys that do not stand out too.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """List the pass-by surveys that are out of line with their site's history."""
    from pavenoise.core.text import counted
    from pavenoise.services.ageing.forecast import survey_surprises

    ws = workspace_at(db)
    rows = survey_surprises(ws).sort_values("surprise_sd", key=abs, ascending=False)
    odd = rows[rows["stands_out"]]
    notes = [
        f"Out of line: {len(odd):,} of {counted(len(rows), 'survey')}, {odd['excluded'].sum():,} of them "
        "already excluded.",
        "One sound survey in a hundred stands out by chance, so check the records before `pavenoise exclude`."
        * bool(len(odd)),
    ]
    if rows.empty:
        notes = [_why_none(ws, "Every survey is simulated.", "`pavenoise watch` finds sudden rises")]
    then = f"rsi_db+expected_db excluded {'stands_out' * every} surface excluded_reason"
    emit(rows if every else odd, format, "site_id date surprise_sd", then, notes)


def next_surveys(
    year: Annotated[int | None, typer.Option(help="By default the year after the latest survey.")] = None,
    level: LevelOption = -2.5,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Rank the sites by what one more pass-by survey would settle."""
    from pavenoise.core.text import signed_db
    from pavenoise.services.ageing.forecast import survey_next
    from pavenoise.services.measurement.surveys import latest_passby_year

    ws = workspace_at(db)
    year = latest_passby_year(ws) + 1 if year is None else year
    rows = survey_next(ws, year, level)
    note = (
        f"The first are the most worth surveying in {year}, to learn which side of {signed_db(level)} each "
        "is on. A survey's value is the decibels of wrong call that it is expected to save."
    )
    if rows.empty:
        gone = f"In {year} every real site was not yet laid or has probably been resurfaced."
        note = _why_none(ws, gone, "`pavenoise watch` lists the lengths that are due a survey")
    if format is Format.table:
        rows = rows.drop(columns="crossing_beyond_evidence")
    then = "rsi_db chance_louder last_survey low_db+high_db basis surface road"
    emit(
        rows,
        format,
        "site_id survey_value_db",
        then,
        [note, GUESSED * bool((rows["basis"] == "assumptions only").any())],
    )


def relations(
    surface: SurfacesOption = None,
    pairs: Annotated[bool, typer.Option("--pairs", help="List the paired values instead.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Correlate RSI with the texture, traffic and CPX measured at the same sites."""
    from pavenoise.acoustics.ageing.relations import FEWEST_SITES
    from pavenoise.services.ageing.relations import paired_surveys, relation_table
    from pavenoise.services.ageing.trend import known_surfaces

    ws = workspace_at(db)
    rows = paired_surveys(ws)
    rows = rows[rows["surface"].isin(known_surfaces(ws, surface))] if surface else rows
    none = "No survey has anything measured beside it. Import texture, traffic or cpx."
    notes = [_why_none(ws, none, "`pavenoise trend --source cpx` relates level to age")] * rows.empty
    if pairs:
        emit(rows, format, "site_id date measure value rsi_db", "surface age_years", notes)
        return
    how = (
        f"A relation takes {FEWEST_SITES} sites, and is established only where its 95 % range leaves out "
        "zero. equal_age_r has age taken out. Simulated records are never used."
    )
    then = "r_low+r_high equal_age_r slope pairs equal_age_r_low+equal_age_r_high"
    emit(relation_table(rows), format, "measure sites r", then, notes or [how])
