"""``emission`` and ``noisemap``: road noise by CNOSSOS-EU."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, Engine, named_values, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    from pavenoise.services.noisemap.tiles import Work
    from pavenoise.store.workspace import Workspace

_LOG_EVERY_S = 10


def register(app: typer.Typer) -> None:
    app.command()(emission)
    app.command()(noisemap)


def emission(
    speed: Annotated[float, typer.Option(help="Of every vehicle, in km/h.")],
    light: Annotated[float, typer.Option(help="Cars and vans an hour.")] = 0,
    medium: Annotated[float, typer.Option(help="Two-axle heavy vehicles an hour.")] = 0,
    heavy: Annotated[float, typer.Option(help="Heavy vehicles with more axles, an hour.")] = 0,
    mopeds: Annotated[float, typer.Option(help="Mopeds an hour.")] = 0,
    motorcycles: Annotated[float, typer.Option(help="Motorcycles an hour.")] = 0,
    air_c: Annotated[float, typer.Option(help="The yearly mean air temperature.")] = 20,
    edition: Annotated[int, typer.Option(help="Of the tables: 2021 or 2015.")] = 2021,
    surface: Annotated[str, typer.Option(help="A code of table F-4: REF, or NL01 to NL14.")] = "REF",
    rsi: Annotated[float | None, typer.Option(help="Match the surface to this RSI, in dB.")] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """The sound power of a metre of road in each octave, by CNOSSOS-EU. Your workspace is not used."""
    from pavenoise.acoustics.corrections import spectra

    flows = {"light": light, "medium": medium, "heavy": heavy, "mopeds": mopeds, "motorcycles": motorcycles}
    table = spectra.emission(speed, **flows, surface=surface, rsi_db=rsi, air_c=air_c, edition=edition)
    emit(table, format, notes=table.attrs["notes"])


@contextmanager
def shown_work() -> Iterator[Work]:
    """A calculation with a progress bar or, in a log, a line now and then. Ctrl-C loses nothing."""
    from rich.console import Console
    from rich.progress import Progress

    from pavenoise.services.noisemap.tiles import Work

    bar = Progress(console=Console(stderr=True), transient=True)
    task, logged = bar.add_task("Computing the noise map"), time.monotonic()

    def show(work: Work) -> None:
        nonlocal logged
        if sys.stderr.isatty():
            bar.start()
            bar.update(task, completed=work.done, total=work.total)
        elif time.monotonic() - logged > _LOG_EVERY_S:
            logged = time.monotonic()
            say(f"Computing the noise map: {work.done:,} of {work.total:,} receivers.")

    work = Work(on_progress=show)
    try:
        yield work
    except KeyboardInterrupt:
        say("Stopped. What was computed is kept, and the same command goes on from there.")
        raise typer.Exit(130) from None
    finally:
        if bar.live.is_started:
            bar.stop()
    if work.total:
        kept = f", and {work.done - work.computed:,} beside them were kept" * (work.done > work.computed)
        say(f"{work.computed:,} receivers were computed, by {work.paths:,} paths{kept}.")


def bring_up_to_date(ws: Workspace, engine: Engine, simulated: bool | None) -> None:
    """For a command that is about to use the map, so that its progress shows."""
    if engine is Engine.cnossos:
        from pavenoise.services.noisemap.maps import noise_map
        from pavenoise.services.priorities.appraisal import simulated_by_default

        with shown_work() as work:
            noise_map(ws, simulated=simulated_by_default(ws) if simulated is None else simulated).compute(
                work
            )


def noisemap(
    year: Annotated[
        int | None, typer.Option(help="Surfaces as they stand then. By default, this year.")
    ] = None,
    at: Annotated[Path | None, typer.Option(help="A file of lat and lon, instead of the façades.")] = None,
    reflections: Annotated[int | None, typer.Option(min=0, max=1, help="1 adds one reflection.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A setting for this run; `settings` lists them."),
    ] = None,
    programme: Annotated[str | None, typer.Option(help="With the works of this saved programme.")] = None,
    summary: Annotated[bool, typer.Option("--summary", help="People in each 5 dB band of Lden.")] = False,
    night: Annotated[bool, typer.Option("--night", help="The same for Lnight.")] = False,
    health: Annotated[bool, typer.Option("--health", help="The harmful effects of Annex III.")] = False,
    output: Annotated[
        Path | None,
        typer.Option(help="Write the whole map (.gpkg), the exposure tables (.xlsx) or this table (.csv)."),
    ] = None,
    simulated: Annotated[
        bool | None, typer.Option("--simulated/--real", help="Which data. By default, yours if you have any.")
    ] = None,
    forget: Annotated[bool, typer.Option("--forget", help="Only delete all that was computed.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Lden and Lnight at every façade, by CNOSSOS-EU. The first run computes; later ones are quick."""
    from pavenoise.services.data.exporting import format_of, save_file
    from pavenoise.services.noisemap import exporting, points, works
    from pavenoise.services.noisemap.maps import noise_map
    from pavenoise.store.maps import forget_maps

    if at and (summary or night or health or programme):
        raise typer.BadParameter("--at gives levels alone, for the roads as they stand.")
    ws = workspace_at(db)
    if forget:
        say(f"Deleted {forget_maps(ws) / 1e6:,.0f} MB.")
        return
    chosen = named_values("--set", changes) | (
        {} if reflections is None else {"reflections": str(reflections)}
    )
    noise = noise_map(ws, chosen, simulated=simulated)
    written = output and format_of(output, exporting.FORMATS)
    if at:
        with shown_work() as work:
            table, notes = points.levels_at(noise, points.read_points(at), year, work)
    else:
        heard, when = works.sources_in(noise, year, programme)
        with shown_work() as work:
            noise.compute(work)
        levels = noise.levels_from(heard, when)
        table, notes = noise.facade_table(levels), noise.notes(levels)
        if summary or night or health:
            table = levels.health() if health else levels.exposure("lnight" if night else "lden")
            table = table.assign(provenance=noise.provenance)
    if output and not at and written in ("gpkg", "xlsx"):
        save_file(
            ws, output, (exporting.map_gpkg if written == "gpkg" else exporting.exposure_xlsx)(noise, levels)
        )
    elif output:
        exporting.write_table(noise, table, output)
    notes = ["Simulated, not measured."] * noise.simulated + notes + [f"Wrote {output}."] * bool(output)
    emit(table, format, "from_db to_db people" if summary or night else "lat lon lden_db", notes=notes)
