"""The Lab's commands for the ultrasonic pulse."""

from pathlib import Path
from typing import Annotated

import typer

from pavenoise.cli.lab.options import GradingFile, Sieves, at_most_one, grading_from, say_flags
from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

CoresFile = Annotated[
    Path | None,
    typer.Argument(
        help="Cores: height_mm, pulse_time_us, density_kg_m3 [sample, mix, air_voids_pct, binder_pct]."
    ),
]
Gravity = Annotated[float, typer.Option(help="Specific gravity.")]


def register(lab: typer.Typer) -> None:
    for command in (ultrasonic, mix, specimens, noise):
        lab.command()(command)


def ultrasonic(
    file: CoresFile = None,
    height_mm: Annotated[float | None, typer.Option(help="The pulse's path.")] = None,
    pulse_time_us: Annotated[float | None, typer.Option(help="Its time in microseconds.")] = None,
    density_kg_m3: Annotated[float | None, typer.Option(help="The core's bulk density.")] = None,
    air_voids_pct: Annotated[float | None, typer.Option(help="With --binder-pct, adds a prediction.")] = None,
    binder_pct: Annotated[float | None, typer.Option(help="By mass of mix.")] = None,
    poisson: Annotated[float, typer.Option(help="Poisson's ratio, for the confined modulus.")] = 0.35,
    format: FormatOption = Format.table,
) -> None:
    """Velocity, modulus, impedance and effective flow resistivity of measured cores."""
    from pavenoise.lab.mixes.ultrasonic import Core
    from pavenoise.services.mixes.ultrasonic import Specimen, core_table
    from pavenoise.services.mixes.uploads import read_specimens

    typed = (height_mm, pulse_time_us, density_kg_m3, air_voids_pct, binder_pct)
    if file and all(value is None for value in typed):
        cores = read_specimens(file, say, poisson)
    elif file or height_mm is None or pulse_time_us is None or density_kg_m3 is None:
        raise typer.BadParameter("Give either a file, or --height-mm, --pulse-time-us and --density-kg-m3.")
    else:
        core = Core(height_mm, pulse_time_us, density_kg_m3, poisson)
        cores = [Specimen(core, air_voids_pct=air_voids_pct, binder_pct=binder_pct)]
    say_flags(flag for specimen in cores for flag in specimen.flags)
    emit(core_table(cores), format, "sample velocity_m_s efr_cgs_rayls", "modulus_unconfined_gpa mix *")


def mix(
    binder_pct: Annotated[float, typer.Option(help="By mass of mix, rubber included.")],
    bulk_gravity: Annotated[float, typer.Option(help="Of the compacted mix, Gmb.")],
    maximum_gravity: Annotated[float, typer.Option(help="Of the mix without air, Gmm.")],
    file: GradingFile = None,
    sieve: Sieves = None,
    rubber_pct: Annotated[float, typer.Option(help="By mass of binder.")] = 0.0,
    coarse_gravity: Gravity = 2.65,
    fine_gravity: Gravity = 2.65,
    filler_gravity: Gravity = 2.65,
    bitumen_gravity: Gravity = 1.03,
    rubber_gravity: Gravity = 1.15,
    area_factors: Annotated[
        str | None, typer.Option(help="Eight surface area factors in m²/kg, coarsest first, between commas.")
    ] = None,
    rubber_area_ratio: Annotated[float, typer.Option(help="The rubber's area over the aggregate's.")] = 0.2,
    components: Annotated[bool, typer.Option("--components", help="Print each component's time.")] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Vary voids, binder and rubber.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Volumetrics, film thickness and predicted pulse velocity of a mix design."""
    from pavenoise.lab.mixes.transit import TransitSettings
    from pavenoise.lab.mixes.volumetrics import AREA_FACTORS_M2_KG, MixDesign
    from pavenoise.services.mixes.ultrasonic import component_table, mix_flags, mix_table, sensitivity_table
    from pavenoise.services.mixes.uploads import parse_area_factors

    at_most_one({"--components": components, "--sensitivity": sensitivity})
    gravities = (coarse_gravity, fine_gravity, filler_gravity, bitumen_gravity, rubber_gravity)
    design = MixDesign(
        grading_from(file, sieve), binder_pct, bulk_gravity, maximum_gravity, rubber_pct, *gravities
    )
    factors = AREA_FACTORS_M2_KG if area_factors is None else parse_area_factors(area_factors)
    settings = TransitSettings(rubber_area_ratio=rubber_area_ratio, area_factors_m2_kg=factors)
    table = (component_table if components else sensitivity_table if sensitivity else mix_table)(
        design, settings
    )
    say_flags(mix_flags(design))
    emit(table, format)


def specimens(
    file: CoresFile = None,
    accuracy: Annotated[
        bool, typer.Option("--accuracy", help="Print each predictor's error instead.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """The 55 published specimens, predicted against measured, with yours beside them."""
    from pavenoise.services.mixes.ultrasonic import accuracy_table, beside_published
    from pavenoise.services.mixes.uploads import read_specimens

    at_most_one({"a file": file, "--accuracy": accuracy})
    if accuracy:
        emit(accuracy_table(), format)
    else:
        table = beside_published(read_specimens(file, say) if file else [])
        emit(
            table,
            format,
            "sample velocity_m_s calibrated_velocity_m_s",
            "provenance mix paper_velocity_m_s *",
        )


def noise(
    file: Annotated[
        Path,
        typer.Argument(help="Cores, with cpx_db or obsi_db, or else road, direction, chainage_m and date."),
    ],
    places: Annotated[bool, typer.Option("--places", help="Print the points behind the lines.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Relate cores' effective flow resistivity to the CPX or OBSI levels measured where they were cut."""
    from pavenoise.services.mixes.noise import fit_table, fit_verdict, read_pairs

    pairs = read_pairs(file, lambda: workspace_at(db), say)
    fits = fit_table(pairs)
    notes = [fit_verdict(fit) for _, fit in fits.iterrows()]
    if places:
        emit(pairs, format, "measure place efr_cgs_rayls level_db", "cores mix", notes)
    else:
        emit(fits, format, "measure places db_per_1000_rayls", "slope_low+slope_high r_squared cores", notes)
