"""Commands on CPX surveys and pass-by logs."""

from typing import Annotated

import typer

from pavenoise.cli.options import DbOption, RoadOption, workspace_at
from pavenoise.cli.output import PLACE, Format, FormatOption, emit, say

Direction = Annotated[str | None, typer.Option(help="NB, SB, EB, WB, CW, AC or none.")]
Date = Annotated[str | None, typer.Option(help="The survey's year, month or day, such as 2009-09.")]
EndZone = Annotated[float, typer.Option(help="Metres left out at each end of a job.")]
ContractName = Annotated[
    str | None, typer.Option("--contract", help="Hold every job to this contract, not to its own.")
]
Allowance = Annotated[float, typer.Option(help="Decibels a year of age, added to the limit.")]


def register(app: typer.Typer) -> None:
    for command in (cop, change, warranties, accept, label, passby, reprocess):
        app.command()(command)


def cop(
    road: RoadOption = None,
    direction: Direction = None,
    date: Date = None,
    tolerance: Annotated[
        float, typer.Option(help="Decibels allowed over the label, where there is no contract.")
    ] = 1.5,
    end_zone: EndZone = 50.0,
    contract: ContractName = None,
    ageing_allowance: Allowance = 0.0,
    jobs: Annotated[
        bool, typer.Option("--jobs", help="Give one verdict for each job, lane and survey.")
    ] = False,
    passby: Annotated[
        bool, typer.Option("--passby", help="Give the supplementary pass-by check instead.")
    ] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Judge each 100 m of the CPX surveys against its job's label or contract."""
    from pavenoise.acoustics.conformity.sections import DEFAULTS, ConformitySettings
    from pavenoise.services.conformity import jobs as by_job
    from pavenoise.services.conformity.passby import passby_checks
    from pavenoise.services.conformity.verdicts import verdicts

    if passby and (direction or date or jobs or contract):
        raise typer.BadParameter("--passby goes with --road, --tolerance and --ageing-allowance only.")
    if contract and tolerance != DEFAULTS.tolerance_db:
        raise typer.BadParameter(
            "A contract has its own tolerance, so --tolerance does not go with --contract."
        )
    ws, settings = workspace_at(db), ConformitySettings(tolerance, end_zone, ageing_allowance, contract)
    if passby:
        rows = passby_checks(ws, road, tolerance, ageing_allowance)
    else:
        rows = (by_job.jobs if jobs else verdicts)(ws, road, direction, date, settings)
    counts = ", ".join(f"{count:,} {name}" for name, count in rows["verdict"].value_counts().items() if count)
    simulated = " Some are simulated, not measured." * bool((rows["provenance"] == "simulated").any())
    nothing = "There is nothing to judge. Import surveys, and surfaces with labels."
    emit(
        rows,
        format,
        "site_id date vehicle verdict" if passby else f"{PLACE} date verdict",
        "margin_db failed_m index_db+level_db+limit_db+tyre+ref_speed_kmh surveyed_pct surface contract laid "
        "label_db age_years",
        [f"{counts}.{simulated}" if counts else nothing],
    )


def change(
    road: RoadOption = None,
    direction: Direction = None,
    earlier: Annotated[
        str | None,
        typer.Option("--from", help="The earlier survey's year, month or day. Otherwise the last."),
    ] = None,
    later: Annotated[str | None, typer.Option("--to", help="The later survey's. Otherwise each.")] = None,
    end_zone: EndZone = 50.0,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each 100 m its change in CPX level since the survey before."""
    from pavenoise.acoustics.conformity.sections import ConformitySettings
    from pavenoise.core.text import counted, signed_db
    from pavenoise.network.names import route_title
    from pavenoise.services.conformity.change import changes

    rows = changes(workspace_at(db), road, direction, earlier, later, ConformitySettings(end_zone_m=end_zone))
    none = "No section was measured whole twice on one surface, lane, tyre and speed. Import more cpx."
    notes = [none] * rows.empty
    for simulated, own in rows.groupby(rows["provenance"] == "simulated"):
        worst = own.loc[own["change_db"].idxmax()]
        notes.append(
            f"Over {counted(len(own), 'simulated pair' if simulated else 'pair')} of sections, the level "
            "changed by "
            f"{signed_db(own['change_db'].mean())} on average, and by {signed_db(worst['change_db'])} at "
            "worst: "
            f"{route_title(worst['road'], worst['direction'], worst['link'])}, from "
            f"{worst['start_m']:,.0f} m."
        )
    emit(
        rows,
        format,
        f"{PLACE} earlier later change_db",
        "earlier_db+later_db+tyre+ref_speed_kmh surface",
        notes,
    )


def warranties(
    road: RoadOption = None,
    contract: ContractName = None,
    ageing_allowance: Allowance = 0.0,
    year: Annotated[
        int | None, typer.Option(help="As at this year's start, not today.", min=1900, max=2200)
    ] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Forecast which jobs will fail before their contract's warranty ends."""
    from pavenoise.acoustics.conformity.sections import ConformitySettings
    from pavenoise.services.conformity.warranty import warranty_outlook
    from pavenoise.wording.conformity import warranty_finding

    settings = ConformitySettings(ageing_db_per_year=ageing_allowance, contract=contract)
    rows = warranty_outlook(workspace_at(db), road, settings, f"{year}-01" if year else None)
    simulated = " They are simulated, not measured." * bool((rows["provenance"] == "simulated").any())
    none = "No job is under warranty. Attach a contract that has one with `pavenoise contracts attach`."
    emit(
        rows,
        format,
        f"{PLACE} warranty_ends outlook",
        "chance_pct fails_from at_risk_m basis surface forecast_db+limit_db contract laid",
        [warranty_finding(rows) + simulated if len(rows) else none],
    )


def accept(
    date: Annotated[str, typer.Option(help="The survey's year, month or day.")],
    reason: Annotated[str | None, typer.Option(help="Why. It is printed with every verdict.")] = None,
    road: RoadOption = None,
    direction: Direction = None,
    lane: Annotated[str | None, typer.Option(help="One lane only.")] = None,
    site: Annotated[str | None, typer.Option(help="A pass-by survey's site, instead of a road.")] = None,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Take an acceptance back.")] = False,
    db: DbOption = None,
) -> None:
    """Have an invalid survey judged after all, on a recorded reason."""
    if (road is None) == (site is None) or (reason is None) != withdraw:
        raise typer.BadParameter("Give --road or --site, and --reason or --withdraw.")
    from pavenoise.core.errors import InputError
    from pavenoise.core.text import counted
    from pavenoise.services.conformity import acceptance
    from pavenoise.services.conformity.passby import passby_checks
    from pavenoise.services.conformity.verdicts import verdicts

    ws = workspace_at(db)
    if site is None:
        rows = verdicts(ws, road, direction, date)
        rows = rows if lane is None else rows[rows["lane"] == lane]
    else:
        rows = passby_checks(ws)
        rows = rows[(rows["site_id"] == site) & rows["date"].str.startswith(date)]
    changed = acceptance.accept(ws, rows if withdraw else rows[rows["verdict"] == "invalid"], reason)
    if not changed:
        raise InputError(f"No survey of {road or site} in {date} is {'accepted' if withdraw else 'invalid'}.")
    say(f"{'Withdrew the acceptance of' if withdraw else 'Accepted'} {counted(changed, 'survey')}.")


def chainage_from(text: str | None) -> float | None:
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
        workspace_at(db), road, direction, date, chainage_from(start), chainage_from(end), tolerance, end_zone
    )
    emit(
        rows,
        format,
        f"{PLACE} date tyre ref_speed_kmh qualifies label_db",
        "surface range_db label_light_db+label_heavy2_db+label_heavy3_db *",
        [
            f"{rows['qualifies'].sum()} of {len(rows)} qualify at {tolerance:g} dB. Any others show their "
            "best window."
        ],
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
    rows = passby_results(workspace_at(db), site, settings)
    emit(rows, format, "site_id date rsi_db", "spbi_db light_db+heavy2_db+heavy3_db speed_class *")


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
