"""Commands on CPX surveys and pass-by logs."""

from typing import Annotated

import typer

from pavenoise.cli.options import DbOption, RoadOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

Direction = Annotated[str | None, typer.Option(help="NB, SB, EB, WB, CW, AC or none.")]
Date = Annotated[str | None, typer.Option(help="The survey's year, month or day, such as 2009-09.")]
EndZone = Annotated[float, typer.Option(help="Metres left out at each end of a surface.")]


def register(app: typer.Typer) -> None:
    for command in (cop, label, passby, reprocess):
        app.command()(command)


def cop(
    road: RoadOption = None,
    direction: Direction = None,
    date: Date = None,
    tolerance: Annotated[float, typer.Option(help="Decibels allowed over the label.")] = 1.5,
    end_zone: EndZone = 50.0,
    passby: Annotated[
        bool, typer.Option("--passby", help="Give the supplementary pass-by check instead.")
    ] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Judge each 100 m of the CPX surveys against its surface's label."""
    from pavenoise.acoustics.conformity.sections import ConformitySettings
    from pavenoise.services.conformity.labels import passby_checks
    from pavenoise.services.conformity.verdicts import verdicts

    ws, settings = workspace_at(db), ConformitySettings(tolerance, end_zone)
    if passby and (direction or date):
        raise typer.BadParameter("--passby goes with --road and --tolerance only.")
    rows = passby_checks(ws, road, tolerance) if passby else verdicts(ws, road, direction, date, settings)
    for_reading = format is Format.table and not passby
    emit(rows.drop(columns=["cpx_db", "product", "laid"]) if for_reading else rows, format)
    counts = ", ".join(f"{count:,} {name}" for name, count in rows["verdict"].value_counts().items() if count)
    simulated = " Some are simulated, not measured." * bool((rows["provenance"] == "simulated").any())
    say(
        f"{counts}.{simulated}"
        if counts
        else "There is nothing to judge. Import surveys, and surfaces with labels."
    )


def _chainage_m(text: str | None) -> float | None:
    from pavenoise.network.posts import parse_marker_post

    if text is None:
        return None
    return float(text) if text.replace(".", "", 1).isdecimal() else parse_marker_post(text).chainage_m


def label(
    road: Annotated[str, typer.Option(help="The trial's road.")],
    direction: Direction = None,
    date: Date = None,
    start: Annotated[
        str | None,
        typer.Option("--from", "--start", help="The trial length's start: metres, or a post such as 54/3."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", "--end", help="Its end. Otherwise each surface is a trial length.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(help="Decibels of unevenness allowed. PPR485 suggests 1 to 1.5.")
    ] = 0.5,
    end_zone: EndZone = 50.0,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Find the 100 m of a trial length that gives its CPX label."""
    from pavenoise.services.conformity.labels import find_labels

    rows = find_labels(
        workspace_at(db), road, direction, date, _chainage_m(start), _chainage_m(end), tolerance, end_zone
    )
    emit(rows.dropna(axis="columns", how="all") if format is Format.table else rows, format)
    say(
        f"{rows['qualifies'].sum()} of {len(rows)} qualify at {tolerance:g} dB. "
        "Any others show their best window."
    )


def _three(text: str) -> tuple[float, float, float]:
    try:
        light, heavy2, heavy3 = (float(part) for part in text.split(","))
    except ValueError:
        raise typer.BadParameter(f"“{text}” is not three speeds, such as 110,90,90.") from None
    if not all(20 <= speed <= 160 for speed in (light, heavy2, heavy3)):
        raise typer.BadParameter("A reference speed is 20 to 160 km/h.")
    return light, heavy2, heavy3


def passby(
    site: Annotated[str | None, typer.Option(help="One site's logs.")] = None,
    high_speeds: Annotated[
        str, typer.Option(help="RSI reference speeds of L, H1 and H2, in km/h.")
    ] = "110,90,90",
    medium_speeds: Annotated[str, typer.Option(help="The same for a medium-speed road.")] = "80,70,70",
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each pass-by log's levels with their confidence limits, RSI, SPBI and flags."""
    from pavenoise.acoustics.measurement.passby import PassbySettings
    from pavenoise.services.measurement.passby import passby_results

    settings = PassbySettings(rsi_speeds_kmh={"high": _three(high_speeds), "medium": _three(medium_speeds)})
    emit(passby_results(workspace_at(db), site, settings), format)


def reprocess(
    road: RoadOption = None,
    date: Annotated[str | None, typer.Option(help="The survey's date, as stored.")] = None,
    pavement: Annotated[
        str | None, typer.Option(help="porous, dense or concrete. Otherwise by surface.")
    ] = None,
    device_db: Annotated[float | None, typer.Option(help="The device's own correction.")] = None,
    speed_coefficient: Annotated[float | None, typer.Option(help="B, in dB for a tenfold speed.")] = None,
    temperature_coefficient: Annotated[float | None, typer.Option(help="Gamma, in dB per °C.")] = None,
    hardness_coefficient: Annotated[float | None, typer.Option(help="Beta, in dB per Shore A.")] = None,
    speed_tolerance_pct: Annotated[
        float | None, typer.Option(help="Past this, a segment is invalid.")
    ] = None,
    run_agreement_db: Annotated[float | None, typer.Option(help="Past this, runs are flagged.")] = None,
    microphone_mean: Annotated[str | None, typer.Option(help="energy or arithmetic.")] = None,
    run_mean: Annotated[str | None, typer.Option(help="energy or arithmetic.")] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Start from the default settings.")] = False,
    db: DbOption = None,
) -> None:
    """Work raw CPX runs out again with other settings. Those that you leave out stay as they were."""
    changes = {
        name: value
        for name, value in locals().items()
        if value is not None and name not in ("road", "date", "reset", "db")
    }
    from pavenoise.services.measurement import runs

    for note in runs.reprocess(workspace_at(db), road, date, reset=reset, **changes):
        say(note)
