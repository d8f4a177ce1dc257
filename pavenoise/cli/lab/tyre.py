"""``lab tyre``: a tyre's vibration noise, by finite and boundary elements."""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.lab.options import say_flags
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    from pavenoise.lab.tyre.case import Case
    from pavenoise.lab.tyre.materials import Materials
    from pavenoise.lab.tyre.result import Result


class GroundChoice(StrEnum):
    rigid = "rigid"
    porous = "porous"


class TableChoice(StrEnum):
    levels = "levels"
    spectrum = "spectrum"
    modes = "modes"
    deflection = "deflection"
    footprint = "footprint"
    summary = "summary"
    materials = "materials"


def register(lab: typer.Typer) -> None:
    lab.command()(tyre)


def tyre(
    size: Annotated[str, typer.Option(help="As on the sidewall.")] = "275/80R22.5",
    dual: Annotated[bool, typer.Option("--dual", help="Two of them, side by side.")] = False,
    ground: Annotated[GroundChoice, typer.Option(help="Dense asphalt is rigid.")] = GroundChoice.rigid,
    against: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Give the differences from a single tyre of this size.")
    ] = None,
    table: Annotated[TableChoice, typer.Option(help="What to print.")] = TableChoice.levels,
    wheel_load_kn: Annotated[float, typer.Option(help="A dual's tyres share it.")] = 35.6,
    pressure_kpa: Annotated[float, typer.Option(help="Inflation pressure.")] = 724,
    spacing_mm: Annotated[
        float | None, typer.Option(help="Between a dual's centres.  [default: the width plus 35]")
    ] = None,
    porosity: Annotated[float | None, typer.Option(help="Of a porous road.  [default: 0.25]")] = None,
    thickness_mm: Annotated[float | None, typer.Option(help="Of a porous road.  [default: 40]")] = None,
    resistance: Annotated[
        float | None, typer.Option(help="A porous road's airflow resistance, N·s/m⁴.  [default: 30000]")
    ] = None,
    measured_deflection_mm: Annotated[
        float | None, typer.Option(help="Calibrate the --size tyre to this deflection.")
    ] = None,
    measured_load_kn: Annotated[
        float | None, typer.Option(help="On one tyre, for that deflection.  [default: its load here]")
    ] = None,
    measured_pressure_kpa: Annotated[
        float | None, typer.Option(help="For that deflection.  [default: --pressure-kpa]")
    ] = None,
    material: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Change an assumption that --table materials lists. Repeat."),
    ] = None,
    panel_mm: Annotated[float, typer.Option(help="Boundary element size.")] = 50,
    shell_mm: Annotated[float, typer.Option(help="Shell element size.")] = 12.5,
    step_hz: Annotated[float, typer.Option(help="Frequency step.")] = 2,
    top_hz: Annotated[float, typer.Option(help="Top frequency.")] = 800,
    memory_gb: Annotated[float, typer.Option(min=0.5, help="Refuse a mesh that needs more.")] = 2,
    format: FormatOption = Format.table,
) -> None:
    """A tyre's vibration noise at the five CPX microphones, for a force of 1 N on each tyre."""
    from pavenoise.lab.tyre.case import PorousRoad, Resolution, tyre_case
    from pavenoise.lab.tyre.cost import require_affordable
    from pavenoise.services.tyre import results as tyres

    layer = {"porosity": porosity, "thickness_mm": thickness_mm, "resistance_ns_m4": resistance}
    given = {name: value for name, value in layer.items() if value is not None}
    if given and ground is GroundChoice.rigid:
        raise typer.BadParameter("--resistance, --porosity and --thickness-mm need --ground porous.")
    if measured_deflection_mm is None and (measured_load_kn, measured_pressure_kpa) != (None, None):
        raise typer.BadParameter("A measured load or pressure needs --measured-deflection-mm.")
    if against is not None and table is not TableChoice.levels:
        raise typer.BadParameter("--against compares levels: leave out --table.")
    materials = _materials(material or [])
    road = PorousRoad(**given) if ground is GroundChoice.porous else None
    shared = (road, materials, Resolution(panel_mm, shell_mm, step_hz, top_hz))
    cases = [tyre_case(size, dual, wheel_load_kn, pressure_kpa, spacing_mm, *shared)]
    if measured_deflection_mm is not None:
        cases[0] = _calibrated(cases[0], measured_load_kn, measured_deflection_mm, measured_pressure_kpa)
    if table is TableChoice.materials:
        emit(tyres.material_table(cases[0].materials), format)
        return
    if against is not None:
        cases.append(tyre_case(against, False, wheel_load_kn, pressure_kpa, None, *shared))
    for case in cases:
        require_affordable(case, memory_gb)
    say_flags(flag for case in cases for flag in case.flags)
    results = [_solved(case, memory_gb) for case in cases]
    tables = {
        TableChoice.levels: tyres.level_table,
        TableChoice.spectrum: tyres.spectrum_table,
        TableChoice.modes: tyres.mode_table,
        TableChoice.deflection: tyres.deflection_table,
        TableChoice.footprint: tyres.footprint_table,
        TableChoice.summary: tyres.summary_table,
    }
    notes = [tyres.CAVEAT]
    if road and table in (TableChoice.levels, TableChoice.spectrum):
        notes.append(f"A porous road can come out louder than a rigid one. {tyres.porous_note(road, top_hz)}")
    if against is None:
        emit(
            tables[table](results[0]),
            format,
            notes=[f"{cases[0].name} on {tyres.road_name(cases[0])}.", *notes],
        )
    else:
        verdict = f"{tyres.verdict(*results)} Both stand on {tyres.road_name(cases[0])}."
        emit(
            tyres.difference_table(*results),
            format,
            "microphone place difference_db",
            notes=[verdict, *notes],
        )


def _calibrated(case: Case, load_kn: float | None, deflection_mm: float, pressure_kpa: float | None) -> Case:
    from dataclasses import replace

    from pavenoise.lab.tyre.calibration import Measured, calibrate
    from pavenoise.services.tyre.results import calibration_note

    load_kn = case.load_kn if load_kn is None else load_kn
    pressure_kpa = case.pressure_kpa if pressure_kpa is None else pressure_kpa
    calibration = calibrate(case, Measured(load_kn, deflection_mm, pressure_kpa))
    say(calibration_note(case.name, calibration))
    return replace(case, materials=calibration.materials)


def _materials(settings: list[str]) -> Materials:
    from pavenoise.lab.tyre.materials import materials_from

    values = {}
    for setting in settings:
        name, _, value = setting.partition("=")
        try:
            values[name.strip()] = float(value)
        except ValueError:
            raise typer.BadParameter(
                f"--material takes NAME=VALUE, as in loss_factor=0.15, not “{setting[:40]}”."
            ) from None
    return materials_from(values)


def _solved(case: Case, memory_gb: float) -> Result:
    from rich.console import Console
    from rich.progress import Progress

    from pavenoise.services.tyre.results import solved

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(case.name, total=1)

        def show(share: float, stage: str) -> None:
            bar.update(task, completed=share, description=f"{case.name}: {stage.lower()}")

        return solved(case, show, memory_gb)
