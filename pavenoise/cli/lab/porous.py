"""The Lab's commands for porous asphalt."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.lab.options import GradingFile, Sieves, at_most_one, grading_from, say_flags
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    from pavenoise.lab.mixes.absorption import Air
    from pavenoise.services.mixes.porous import Band, PorousMix

Porosities = Annotated[
    list[float], typer.Option("--porosity", help="A fraction, 0.10 to 0.31. Repeat for a layer beneath.")
]
Thicknesses = Annotated[list[float], typer.Option("--thickness-mm", help="One for each layer, top first.")]
Resistances = Annotated[
    list[float] | None,
    typer.Option("--resistance", help="Measured airflow resistance of each layer, N·s/m⁴."),
]
ShapeFactors = Annotated[
    list[float] | None, typer.Option("--shape-factor", help="Measured shape factor of each layer.")
]
FromHz = Annotated[float | None, typer.Option(help="Start of the range averaged.  [default: 500]")]
ToHz = Annotated[float | None, typer.Option(help="End of the range averaged.  [default: 2000]")]
Thermal = Annotated[bool, typer.Option("--thermal", help="Add Hamet and Bérengier's thermal losses.")]
HeatRatio = Annotated[float | None, typer.Option(help="With --thermal.  [default: 1.4]")]
Prandtl = Annotated[float | None, typer.Option(help="With --thermal.  [default: 0.71]")]
AirDensity = Annotated[float | None, typer.Option(help="In kg/m³.  [default: 1.222]")]
SoundSpeed = Annotated[float | None, typer.Option(help="In m/s.  [default: 340]")]


def register(lab: typer.Typer) -> None:
    lab.command()(absorption)
    lab.command("map")(absorption_map)
    lab.command()(tube)
    lab.command()(gradation)
    lab.command()(agreement)


def _given(**values: float | None) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None}


def _air(
    thermal: bool,
    ratio: float | None = None,
    prandtl: float | None = None,
    density: float | None = None,
    speed: float | None = None,
) -> Air:
    from pavenoise.lab.mixes.absorption import Air, ThermalLosses

    constants = _given(heat_capacity_ratio=ratio, prandtl_number=prandtl)
    if constants and not thermal:
        raise typer.BadParameter("--heat-capacity-ratio and --prandtl need --thermal.")
    losses = ThermalLosses(**constants) if thermal else None
    return Air(**_given(density_kg_m3=density, sound_speed_m_s=speed), thermal=losses)


def _band(from_hz: float | None, to_hz: float | None) -> Band:
    from pavenoise.lab.mixes.spectrum import DEFAULT_BAND_HZ

    low, high = DEFAULT_BAND_HZ
    return low if from_hz is None else from_hz, high if to_hz is None else to_hz


def _mix(
    porosity: list[float],
    thickness_mm: list[float],
    resistance: list[float] | None,
    shape_factor: list[float] | None,
) -> PorousMix:
    from pavenoise.services.mixes.porous import LayerInput, PorousMix

    if any(len(values) != len(porosity) for values in (thickness_mm, resistance, shape_factor) if values):
        raise typer.BadParameter("Give each layer's options as many times as --porosity, top layer first.")
    unmeasured = [None] * len(porosity)
    layers = map(LayerInput, porosity, thickness_mm, resistance or unmeasured, shape_factor or unmeasured)
    return PorousMix("", tuple(layers))


def absorption(
    porosity: Porosities,
    thickness_mm: Thicknesses,
    frequency: Annotated[
        list[float] | None, typer.Option(help="In Hz; repeat. Otherwise third octaves, 100 to 5000 Hz.")
    ] = None,
    resistance: Resistances = None,
    shape_factor: ShapeFactors = None,
    measured_peak_hz: Annotated[
        float | None, typer.Option(help="Take one layer's shape factor from this measured peak.")
    ] = None,
    peak_order: Annotated[int, typer.Option(min=0, max=20, help="Which peak that is; the lowest is 0.")] = 0,
    summary: Annotated[bool, typer.Option("--summary", help="Print the peak and the mean instead.")] = False,
    tune_to_hz: Annotated[
        float | None, typer.Option(help="Print the summary at the thickness that puts the peak here.")
    ] = None,
    clogging: Annotated[bool, typer.Option("--clogging", help="Print them as the voids fill.")] = False,
    from_hz: FromHz = None,
    to_hz: ToHz = None,
    thermal: Thermal = False,
    heat_capacity_ratio: HeatRatio = None,
    prandtl: Prandtl = None,
    air_density: AirDensity = None,
    sound_speed: SoundSpeed = None,
    format: FormatOption = Format.table,
) -> None:
    """The absorption spectrum of a porous surface of one or more layers."""
    from pavenoise.lab.mixes.absorption import THIRD_OCTAVES_HZ, shape_factor_from_peak
    from pavenoise.services.mixes import porous

    at_most_one({"--frequency": frequency, "--summary": summary or tune_to_hz, "--clogging": clogging})
    at_most_one({"--shape-factor": shape_factor, "--measured-peak-hz": measured_peak_hz})
    summary = summary or tune_to_hz is not None
    if _given(low=from_hz, high=to_hz) and not (summary or clogging):
        raise typer.BadParameter(
            "--from-hz and --to-hz set the mean's range, so need --summary or --clogging."
        )
    air = _air(thermal, heat_capacity_ratio, prandtl, air_density, sound_speed)
    if measured_peak_hz is not None:
        if len(porosity) > 1:
            raise typer.BadParameter("--measured-peak-hz is for a single layer.")
        at_most_one({"--thermal": thermal, "--measured-peak-hz (which ignores thermal losses)": True})
        shape_factor = [shape_factor_from_peak(measured_peak_hz, thickness_mm[0] / 1000, peak_order, air)]
    mix = _mix(porosity, thickness_mm, resistance, shape_factor)
    if tune_to_hz is not None:
        mix = porous.tuned(mix, tune_to_hz, air)
    if summary:
        table = porous.summary_table([mix], _band(from_hz, to_hz), air).drop(columns="mix")
    elif clogging:
        table = porous.clogging_table(mix, _band(from_hz, to_hz), air)
        say("Scenarios, not measurements. Even clogging is followed only from 31 % down to 10 % porosity.")
    else:
        table = porous.spectrum_table(mix, frequency or THIRD_OCTAVES_HZ, air)
    say_flags(mix.flags(air))
    emit(table, format)


def absorption_map(from_hz: FromHz = None, to_hz: ToHz = None, format: FormatOption = Format.table) -> None:
    """Mean absorption of one layer over porosity and thickness."""
    from pavenoise.services.mixes.porous import map_table

    table = map_table(_band(from_hz, to_hz))
    if format in (Format.table, Format.full):
        # Its steps of 0.005 would be lost in two decimals.
        table.insert(0, "porosity_pct", 100 * table.pop("porosity"))
    emit(table, format)


def tube(
    file: Annotated[Path, typer.Argument(help="A measured spectrum: frequency_hz, alpha.")],
    porosity: Annotated[float, typer.Option(help="The specimen's, as a fraction.")],
    thickness_mm: Annotated[float, typer.Option(help="The specimen's.")],
    thermal: Thermal = False,
    heat_capacity_ratio: HeatRatio = None,
    prandtl: Prandtl = None,
    air_density: AirDensity = None,
    sound_speed: SoundSpeed = None,
    format: FormatOption = Format.table,
) -> None:
    """Fit airflow resistance and shape factor to an impedance-tube spectrum."""
    from pavenoise.lab.mixes.tube import fit_tube_spectrum
    from pavenoise.services.mixes.porous import tube_table
    from pavenoise.services.mixes.uploads import read_spectrum

    air = _air(thermal, heat_capacity_ratio, prandtl, air_density, sound_speed)
    measured = read_spectrum(file, say)
    fit = fit_tube_spectrum(measured["frequency_hz"], measured["alpha"], porosity, thickness_mm / 1000, air)
    say_flags(fit.flags)
    emit(tube_table(fit, measured), format)


def gradation(
    file: GradingFile = None,
    sieve: Sieves = None,
    top_sieve_mm: Annotated[
        float | None, typer.Option(help="The index's top sieve. Otherwise the largest that holds stone.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Porosity, airflow resistance and mean absorption from a sieve analysis."""
    from pavenoise.lab.mixes.gradation import estimate_from_grading
    from pavenoise.services.mixes.porous import gradation_table

    estimate = estimate_from_grading(grading_from(file, sieve), top_sieve_mm)
    say_flags(estimate.flags)
    emit(gradation_table(estimate), format)


def agreement(
    file: Annotated[
        Path, typer.Argument(help="Specimens: sample, mean_alpha, and each sieve's passing or pdi.")
    ],
    format: FormatOption = Format.table,
) -> None:
    """Mean absorption estimated from each specimen's grading, against that measured, with the ±15 % band."""
    from pavenoise.services.mixes import agreement as specimens

    absorbers = specimens.read_absorbers(file, say)
    table = specimens.agreement_table(absorbers)
    say_flags(specimens.flagged_samples(absorbers))
    keep = "sample measured_alpha estimated_alpha error_pct within_15_pct"
    emit(table, format, keep, notes=[specimens.agreement_verdict(table)])
