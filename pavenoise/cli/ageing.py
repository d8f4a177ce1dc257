"""``trend``, ``forecast`` and ``backtest``: how surfaces have aged, and how they will."""

from enum import StrEnum
from typing import Annotated

import typer

from pavenoise.cli.monitoring import CPX_TEST, SimulatedOption, show
from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit
from pavenoise.services.measurement.surveys import latest_passby_year

SitesOption = Annotated[list[str] | None, typer.Option("--site", help="Only this site; may be repeated.")]
SurfacesOption = Annotated[
    list[str] | None, typer.Option("--surface", help="Only this type of surface; may be repeated.")
]
LevelOption = Annotated[float, typer.Option(help="The RSI in dB up to which a surface is quiet.")]
NO_SURVEYS = "There are no pass-by surveys with an RSI. Import sites, then spb."
GUESSED = "No similar surface has been surveyed where the basis is “assumptions only”: that is no evidence."
_RANGE = "slope_low_db_per_year+slope_high_db_per_year"


class GroupBy(StrEnum):
    surface = "surface"
    road = "road"
    site = "site"


class Source(StrEnum):
    passby = "passby"
    cpx = "cpx"


SourceOption = Annotated[Source, typer.Option(help="Pass-by surveys, or CPX surveys.")]


def register(app: typer.Typer) -> None:
    for command in (trend, forecast, backtest):
        app.command()(command)


def trend(
    site: SitesOption = None,
    surface: SurfacesOption = None,
    by: Annotated[
        GroupBy, typer.Option(help="One line for each surface, road and surface, or site.")
    ] = GroupBy.surface,
    include_excluded: Annotated[
        bool, typer.Option("--include-excluded", help="Fit excluded surveys too.")
    ] = False,
    source: SourceOption = Source.passby,
    simulated: SimulatedOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Fit RSI against age or, from CPX surveys, each product's CPX level."""
    if source is Source.cpx:
        if site or include_excluded or by is not GroupBy.surface:
            raise typer.BadParameter("--site, --by and --include-excluded are for pass-by surveys.")
        from pavenoise.services.ageing.cpx_trend import cpx_trend

        ws = workspace_at(db)
        fits = cpx_trend(ws, surface or (), simulated=simulated)
        then = f"intercept_db {_RANGE} quiet_years sites shape quiet_low_years+quiet_high_years oldest_years"
        show(
            ws,
            fits,
            format,
            simulated,
            f"group {CPX_TEST} slope_db_per_year",
            then,
            "No surveyed length has a surface of known age. Import surfaces.",
        )
        return
    from pavenoise.services.ageing import trend as trends

    fits = trends.trend(workspace_at(db), site or (), surface or (), by.value, include_excluded).fits
    emit(
        fits.assign(tyre="", ref_speed_kmh=float("nan")),
        format,
        "group slope_db_per_year",
        f"{_RANGE} intercept_db sites n oldest_years residual_sd_db",
        ["No surveys match." if site or surface else f"{NO_SURVEYS} Or try --source cpx."] * fits.empty,
    )


def forecast(
    site: SitesOption = None,
    year: Annotated[int | None, typer.Option(help="By default that of the latest survey.")] = None,
    level: LevelOption = -2.5,
    surface: Annotated[
        str | None, typer.Option(help="An unsurveyed surface instead of sites; needs --laid.")
    ] = None,
    laid: Annotated[int | None, typer.Option(help="The year that surface was laid.")] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each site's RSI in a year, with its 95 % interval, and when it passes a level."""
    from pavenoise.services.ageing import forecast as forecasts

    if (surface is None) != (laid is None) or (surface is not None and site):
        raise typer.BadParameter("Give --surface and --laid together, and without --site.")
    ws = workspace_at(db)
    if surface is None or laid is None:
        rows = forecasts.site_outlook(ws, year, level, site or ())
    else:
        year = max(latest_passby_year(ws), laid) if year is None else year
        rows = forecasts.outlook(ws, forecasts.unsurveyed(ws, surface, laid), year, level)
    emit(
        rows,
        format,
        f"{'site_id' if surface is None else 'surface'} year status crossing_year rsi_db",
        "low_db+high_db basis surface crossing_earliest+crossing_latest level_db laid road",
        ["There are no sites. Import sites, then spb."] * rows.empty
        + [GUESSED] * bool((rows["basis"] == "assumptions only").any()),
    )


def backtest(
    from_year: Annotated[int, typer.Option("--from", help="Fit before this year, and predict the rest.")],
    surface: Annotated[
        list[str] | None, typer.Option(help="Score this type, not the low-noise ones; may be repeated.")
    ] = None,
    source: SourceOption = Source.passby,
    simulated: SimulatedOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Score the forecast and each simpler method on surveys that they have not seen."""
    from pavenoise.services.ageing import forecast as forecasts
    from pavenoise.services.ageing.trend import known_surfaces

    ws = workspace_at(db)
    if source is Source.cpx:
        from pavenoise.services.ageing.cpx_trend import cpx_backtest

        scores = cpx_backtest(ws, from_year, surface or (), simulated=simulated)
    else:
        scores, _ = forecasts.backtest(ws, from_year, known_surfaces(ws, surface or ()))
    emit(
        scores,
        format,
        f"method {CPX_TEST} rmse_db",
        "n resurveyed_rmse_db+resurveyed_n bias_db coverage rmse_low_db+rmse_high_db *",
    )
