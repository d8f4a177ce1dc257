"""``roadside`` and ``spbi``: what your surveys say of the level of whole traffic."""

from enum import StrEnum
from typing import Annotated

import typer

from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit


class SpeedClass(StrEnum):
    high = "high"
    medium = "medium"
    low = "low"


class SpbiTable(StrEnum):
    corrections = "corrections"
    factors = "factors"
    surveys = "surveys"


def register(app: typer.Typer) -> None:
    for command in (roadside, spbi):
        app.command()(command)


def roadside(
    site: Annotated[str | None, typer.Option(help="Only this site.")] = None,
    summary: Annotated[bool, typer.Option("--summary", help="The mean difference for each surface.")] = False,
    published: Annotated[bool, typer.Option("--published", help="PPR485's eight hours instead.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Set your measured roadside LA10 against CRTN with the surface's RSI at that date."""
    from pavenoise.services.corrections.roadside import published_roadside, roadside_summary, roadside_surveys
    from pavenoise.wording import roadside as words

    if published:
        if site or summary:
            raise typer.BadParameter("--published goes with neither --site nor --summary.")
        emit(published_roadside(), format, "site_id year measured_la10_db la10_db", "rsi_db *")
        return
    rows = roadside_surveys(workspace_at(db), site)
    means = roadside_summary(rows)
    notes = [words.roadside_verdict(means) if len(rows) else words.NONE_HELD]
    notes += [words.rsi_worth(means)] if len(means) else []
    notes += [words.UNKNOWN_SURFACE] * bool(rows["rsi_db"].isna().any())
    if summary:
        emit(means, format, "surface sites difference_db", "low_db+high_db *", notes + words.doubts(rows))
    else:
        keep = "site_id date la10_db crtn_la10_db difference_db"
        emit(rows, format, keep, "rsi_db rsi_basis surface time", notes)


def spbi(
    mix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CARS/MEDIUM/HEAVY",
            help="Percentages, as 80/5/15, or standard. Repeat.  [default: standard and Queensland's four]",
        ),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(help="The surface that is zero. Otherwise your most surveyed dense one.")
    ] = None,
    speed_class: Annotated[SpeedClass | None, typer.Option(help="Otherwise each, kept apart.")] = None,
    show: Annotated[
        SpbiTable, typer.Option(help="factors is the mean over Queensland's four mixes.")
    ] = SpbiTable.corrections,
    published: Annotated[bool, typer.Option("--published", help="The Queensland study instead.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each surface's SPBI by year and traffic mix, and its correction against a reference surface."""
    from pavenoise.services.corrections import queensland

    if published:
        if mix or reference or speed_class or show is SpbiTable.surveys:
            raise typer.BadParameter(
                "The study gives no class levels: --published takes only --show factors."
            )
        emit(
            queensland.published_2007() if show is SpbiTable.factors else queensland.published_by_year(),
            format,
        )
        return
    if mix and show is SpbiTable.factors:
        raise typer.BadParameter("--show factors is over Queensland's four mixes: leave out --mix.")
    ws, mixes = workspace_at(db), mix or queensland.EVERY_MIX
    if show is SpbiTable.surveys:
        rows = queensland.survey_indices(ws, mixes, speed_class)
    else:
        rows = queensland.spbi_corrections(ws, mixes, reference, speed_class)
        rows = queensland.factors(rows) if show is SpbiTable.factors else rows
    if rows.empty:
        emit(rows, format, notes=[queensland.NEEDS])
    elif show is SpbiTable.surveys:
        emit(rows, format, "site_id date mix spbi_db", "surface speed_class light_db+heavy2_db+heavy3_db")
    else:
        keep = "surface year mix spbi_db correction_db"
        then = "reference speed_class low_db+high_db low95_db+high95_db low68_db+high68_db sites age_years"
        note = (
            "A correction is against the reference in the same year, if surveyed then. Its zero is not RSI's."
        )
        emit(rows, format, keep, then, [note])
