"""``whatif``, ``crtn`` and ``scheme``: corrections, and the levels that follow from them."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, Engine, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    from pavenoise.planning.schemes.settings import Settings

SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a setting; may be repeated.")
]
LifeOption = Annotated[int | None, typer.Option(help="Years between renewals; 10 for a low-noise surface.")]


class Show(StrEnum):
    receivers = "receivers"
    bands = "bands"
    corrections = "corrections"
    terms = "terms"
    methods = "methods"
    lives = "lives"


_TOTALS = (
    "short_term_mean_db long_term_quieter+long_term_louder insulation_dwellings "
    "short_term_quieter+short_term_louder dwellings"
)
# The columns that always show, and those that follow as there is room.
_SCHEME_COLUMNS = {
    Show.receivers: (
        "receiver dwellings short_term_db long_term_db insulation",
        "lden_short_term_db+lden_long_term_db long_term_band do_minimum_opening_db+do_something_opening_db "
        "short_term_band effect_level do_minimum_year15_db+do_something_year15_db method",
    ),
    Show.bands: ("band short_term_dwellings long_term_dwellings", "method"),
    Show.corrections: ("link scenario year correction_db", "surface age_years low_db+high_db *"),
    Show.terms: ("receiver link scenario year la10_db", "*"),
    Show.methods: ("method long_term_mean_db", _TOTALS),
    Show.lives: ("life_years long_term_mean_db", f"{_TOTALS} method"),
}


def register(app: typer.Typer) -> None:
    for command in (whatif, crtn, scheme, schemes):
        app.command()(command)


def _settings(pairs: list[str] | None) -> Settings:
    from pavenoise.planning.schemes.settings import settings_of

    try:
        changes = {name.strip(): float(value) for name, _, value in (p.partition("=") for p in pairs or ())}
    except ValueError:
        raise typer.BadParameter("Write a setting as NAME=NUMBER.", param_hint="--set") from None
    return settings_of(changes)


def whatif(
    opening: Annotated[int, typer.Option(help="The scheme's opening year.")],
    surface: Annotated[
        str | None, typer.Option(help="generic, 6mm, 10mm, 14mm, HRA, EAC, a surveyed type, or Queensland's.")
    ] = None,
    laid: Annotated[int | None, typer.Option(help="The year it was laid.")] = None,
    site: Annotated[str | None, typer.Option(help="Take the surface and its RSI from this site.")] = None,
    life: LifeOption = None,
    renew: Annotated[bool, typer.Option(help="Renew the surface at the end of each life.")] = True,
    renewed: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="When it was or will be renewed. By default, not before opening."),
    ] = None,
    rsi: Annotated[float | None, typer.Option(help="A measured RSI in dB; needs --measured.")] = None,
    measured: Annotated[int | None, typer.Option(help="The year of that RSI.")] = None,
    speed: Annotated[float | None, typer.Option(help="Mean speed in km/h; by default 75 or more.")] = None,
    low_noise: Annotated[bool, typer.Option("--low-noise", help="Declare another type low-noise.")] = False,
    texture_mm: Annotated[float | None, typer.Option(help="For a surface that a method lacks.")] = None,
    yearly: Annotated[bool, typer.Option("--yearly", help="One row for each year too.")] = False,
    paragraph: Annotated[
        bool, typer.Option("--paragraph", help="Print only a paragraph for an assessment, with its source.")
    ] = False,
    changes: SetOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give the surface correction for a scheme's opening and 15th years, by each method."""
    from dataclasses import replace

    from pavenoise.acoustics.corrections.methods import RENEWAL_NOTE
    from pavenoise.core.errors import InputError
    from pavenoise.services.corrections import whatif as whatifs
    from pavenoise.surfaces.surfacing import Surfacing
    from pavenoise.wording.corrections import assessment_paragraph, correction_sentence, surface_subject

    settings = _settings(changes)
    if site is None and surface is not None and laid is not None:
        ws = workspace_at(db)
        evidence = whatifs.evidence(ws)
        surfacing = evidence.described(Surfacing(evidence.resolve(surface, low_noise=low_noise), laid))
    elif site is not None and surface is None and laid is None:
        ws = workspace_at(db)
        surfacing = whatifs.site_surfacing(ws, site)
    else:
        raise typer.BadParameter("Give --surface and --laid, or else --site.")
    if rsi is not None or measured is not None:
        surfacing = replace(surfacing, rsi_db=rsi, measured=measured, site_id=None)
    surfacing = replace(
        surfacing, life_years=life, renew=renew, renewed=renewed, low_noise=low_noise, texture_mm=texture_mm
    )
    if paragraph:
        case = whatifs.correction_case(ws, surfacing, opening, speed, settings)
        subject = surface_subject(case.surfacing)
        if not (words := assessment_paragraph(case, subject)):
            raise InputError(f"A paragraph needs a value in both years. {correction_sentence(case, subject)}")
        typer.echo(words)
        return
    summary, years = whatifs.corrections(ws, {whatifs.KEEP: surfacing}, opening, speed, settings)
    rows = (years if yearly else summary).drop(columns="option")
    notes = [f"Use {row.method}. {row.advice}" for row in summary[summary["advised"]].itertuples()]
    notes += [whatifs.overdue_note(surfacing, opening) or ""]
    notes += [RENEWAL_NOTE] * (renew and not surfacing.in_queensland)
    if yearly:
        emit(rows, format, "method year advised correction_db", "low_db+high_db age_years renewed", notes)
    else:
        ranges = "opening_low_db+opening_high_db+year15_low_db+year15_high_db"
        emit(rows, format, "method opening_db year15_db advised", f"reference {ranges}", notes)


def crtn(
    heavy_pct: Annotated[float, typer.Option(help="Heavy vehicles, as a percentage.")],
    speed: Annotated[float, typer.Option(help="Mean speed in km/h.")],
    distance: Annotated[float, typer.Option(help="Metres from the carriageway's edge; 4 at least.")],
    height: Annotated[float, typer.Option(help="The receiver's height above the ground, in metres.")],
    flow_1h: Annotated[float | None, typer.Option("--flow-1h", help="Vehicles in the hour.")] = None,
    flow_18h: Annotated[
        float | None, typer.Option("--flow-18h", help="Vehicles from 06:00 to 24:00.")
    ] = None,
    surface_db: Annotated[float | None, typer.Option(help="An RSI or a correction; otherwise 0.")] = None,
    texture_mm: Annotated[float | None, typer.Option(help="Work the correction out from texture.")] = None,
    concrete: Annotated[bool, typer.Option("--concrete", help="That texture is of concrete.")] = False,
    gradient_pct: Annotated[float, typer.Option(help="The gradient, as a percentage.")] = 0.0,
    speed_estimated: Annotated[
        bool, typer.Option("--speed-estimated", help="It falls on a gradient.")
    ] = False,
    soft_ground: Annotated[float, typer.Option(help="The soft share of the path, 0 to 1.")] = 0.0,
    angle: Annotated[float, typer.Option(help="The angle of view, in degrees.")] = 180.0,
    facade: Annotated[bool, typer.Option("--facade", help="The receiver is 1 m from a facade.")] = False,
    opposite_angle: Annotated[float, typer.Option(help="Degrees that facades across the road fill.")] = 0.0,
    barrier_height: Annotated[float | None, typer.Option(help="In metres; needs --barrier-distance.")] = None,
    barrier_distance: Annotated[float | None, typer.Option(help="Metres from the edge.")] = None,
    changes: SetOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give LA10 beside a road by CRTN, term by term. Your workspace is not used."""
    from pavenoise.propagation.crtn.levels import Roadside, crtn_levels, with_texture
    from pavenoise.wording.schemes import low_speed_note

    flow = flow_18h if flow_1h is None else flow_1h
    if flow is None or None not in (flow_1h, flow_18h):
        raise typer.BadParameter("Give either --flow-1h or --flow-18h.")
    if None not in (surface_db, texture_mm) or (concrete and texture_mm is None):
        raise typer.BadParameter("Give either --surface-db or --texture-mm; --concrete goes with the second.")
    if (barrier_height is None) != (barrier_distance is None):
        raise typer.BadParameter("Give --barrier-height and --barrier-distance together.")
    roadside = Roadside(
        *(flow, heavy_pct, speed, distance, height),
        surface_db=surface_db or 0.0,
        gradient_pct=gradient_pct,
        speed_estimated=speed_estimated,
        soft_ground_share=soft_ground,
        angle_deg=angle,
        facade=facade,
        opposite_deg=opposite_angle,
        barrier_height_m=barrier_height or 0.0,
        barrier_distance_m=barrier_distance or 0.0,
    )
    settings, hours = _settings(changes).crtn, 18 if flow_1h is None else 1
    if texture_mm is not None:
        roadside = with_texture(roadside, texture_mm, concrete, settings)
    levels = crtn_levels(roadside, hours, settings).assign(hours=hours)
    emit(levels, format, "la10_db")
    if texture_mm is None and (slow := low_speed_note(speed, surface_db or 0.0, settings)):
        say(slow)
    if flags := levels["flags"].iloc[0]:
        say(f"Treat with care: {flags}.")


def scheme(
    file: Annotated[str, typer.Argument(help="A TOML file, a saved scheme's name, or “example”.")],
    show: Annotated[Show, typer.Option(help="Which table to print.")] = Show.receivers,
    method: Annotated[str | None, typer.Option(help="A method of whatif, not the scheme's own.")] = None,
    life: Annotated[int | None, typer.Option(help="Give every low-noise surface this life.", min=1)] = None,
    engine: Annotated[Engine, typer.Option(help="cnossos adds Lden. LA10 stays CRTN's.")] = Engine.crtn,
    barriers: Annotated[
        Path | None,
        typer.Option(help="Also build the barriers of this file, in a scheme from the workspace."),
    ] = None,
    save: Annotated[bool, typer.Option("--save", help="Also save it in the workspace.")] = False,
    toml: Annotated[bool, typer.Option("--toml", help="Print the scheme itself, not its results.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Assess a scheme: levels, changes, dwellings per band and the insulation criteria."""
    from pavenoise.planning.schemes import assessment
    from pavenoise.planning.schemes.file import scheme_text
    from pavenoise.services.schemes import placing, schemes

    ws = workspace_at(db)
    chosen = schemes.find_scheme(ws, file)
    if barriers:
        chosen = placing.with_barriers(chosen, barriers)
    if toml:
        print(scheme_text(chosen), end="")
    else:
        model = schemes.scheme_model(ws, chosen)
        result = schemes.assess_scheme(ws, chosen, method, life, engine=engine)
        if show is Show.methods:
            table = assessment.by_method(model, life)
        elif show is Show.lives:
            table = assessment.by_life(model, method or assessment.ageing_method(result.method))
        else:
            table = getattr(result, show.value).assign(method=result.method)
        notes = [f"{chosen.name}: {assessment.conclusion(result)}", *result.notes]
        emit(table.assign(scheme=chosen.name), format, *_SCHEME_COLUMNS[show], notes)
    if save:
        schemes.save_scheme(ws, chosen)
        say(f"Saved {chosen.name}.")


def schemes(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="SCHEME...", help="Files, saved names or “example”. Otherwise all saved."),
    ] = None,
    method: Annotated[str | None, typer.Option(help="One method of whatif for them all.")] = None,
    bands: Annotated[bool, typer.Option("--bands", help="Print the dwellings in each band instead.")] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Compare two schemes or more: who is quieter or louder, and who qualifies for insulation."""
    from pavenoise.services.schemes.schemes import compare_schemes, schemes_by_title
    from pavenoise.wording.schemes import comparison_cautions, comparison_finding

    ws = workspace_at(db)
    summary, by_band = compare_schemes(ws, schemes_by_title(ws, names or ()), method)
    notes = [comparison_finding(summary), *comparison_cautions(summary)]
    if len(summary) < 2:
        notes = ["To compare, name two schemes, or keep them with `pavenoise scheme FILE --save`."]
    if bands:
        emit(by_band, format, "scheme band short_term_dwellings long_term_dwellings", notes=notes)
    else:
        emit(summary, format, "scheme long_term_mean_db", f"{_TOTALS} method opening", notes)
