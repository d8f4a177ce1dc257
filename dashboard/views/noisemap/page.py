"""Who hears the roads, and how loud, now and after the works."""

from dataclasses import replace
from functools import partial

import streamlit as st

from hosting.session import workspace
from parts import links, report, transcript
from parts.mapview import show_map
from parts.start import nothing_yet
from parts.tables import show_table
from parts.text import caption, heading, headline, literal, paragraph, simulated_notice
from pavenoise.core.dates import this_year
from pavenoise.core.extras import INSTALL_MAPS, has_maps
from pavenoise.core.text import amount
from pavenoise.figures.noisemap import map_scene
from pavenoise.propagation.cnossos.scene import Box
from pavenoise.reports.document import Map
from pavenoise.services.noisemap import exporting, viewing, works
from pavenoise.services.noisemap.maps import INDICATORS, NoiseMap, noise_map
from pavenoise.services.noisemap.surroundings import LAYERS, layer_provenance
from pavenoise.services.noisemap.viewing import Case
from pavenoise.wording import noisemap as words
from views.noisemap import building
from views.noisemap.computing import is_ready

_YEARS_BACK, _YEARS_AHEAD = 5, 20
_NOTHING, _WHOLE = "none", "whole"


@report.reported("Noise map", (*LAYERS, "network", "traffic", "surfaces", "cpx", "spb"))
def render() -> None:
    if not has_maps():
        st.info(literal(f"The noise map needs packages that are not installed. {INSTALL_MAPS}"))
        return
    noise = noise_map(workspace())
    held = layer_provenance(noise.ws, noise.simulated)
    if not all(noise.ws.holds(kind, provenance=held) for kind in ("buildings", "network")):
        nothing_yet(
            "A noise map needs your road network and buildings. Import them, with traffic counts and any "
            "barriers, ground cover and terrain. An OpenStreetMap extract will do for a start."
        )
        return
    if is_ready(noise):
        _explore(noise)


def _explore(noise: NoiseMap) -> None:
    answer, controls = (
        st.container(),
        st.container(horizontal=True, vertical_alignment="bottom", gap="medium"),
    )
    offered = {_NOTHING: "Nothing renewed", **works.offered(noise)}
    with controls:
        indicator = links.choice("Indicator", "indicator", list(INDICATORS), format_func=INDICATORS.get)
        help = "Save a programme on Priorities, or a scheme that uses the workspace's roads on What-if."
        chosen = links.select("Works", "works", list(offered), format_func=offered.get, width=270, help=help)
        cases, years, usual = (
            [viewing.nothing_renewed(noise)],
            range(this_year(), this_year() + _YEARS_AHEAD + 1),
            this_year(),
        )
        if chosen != _NOTHING:
            cases, years, usual = works.compared(noise, chosen)
        first = years[0] - _YEARS_BACK * (chosen == _NOTHING)
        year = links.slider("Year", "year", usual, first, years[-1], width=330)
        views = {"change": "Difference", "level": "Levels"}
        as_change = (
            len(cases) > 1 and links.choice("Show", "show", list(views), format_func=views.get) == "change"
        )
    case, base = cases[-1], cases[0] if as_change else None
    with answer:
        if not all(is_ready(each.noise) for each in cases):
            return
        levels = case.levels(year)
        if len(cases) > 1:
            headline(
                words.difference_headline(
                    cases[0].levels(year), levels, indicator, case.title, cases[0].title
                )
            )
        else:
            headline(words.headline(levels, indicator))
        if noise.simulated:
            simulated_notice("The traffic and surfaces are made up, so these levels describe no real place.")
    with controls:
        box = _square(case, year)
    left, right = st.columns([2, 1], gap="medium")
    with right:
        number = building.choose(case, viewing.buildings_in(noise, box).tolist(), year, indicator)
        building.show(cases, number, indicator, year, range(min(year, years[0]), years.stop))
    with left:
        key = ("scene", as_change, year, indicator, box)
        scene = case.kept(key, lambda: map_scene(case, base, year, indicator, box))
        transcript.add(Map(f"{case.title} in {year}", scene))
        show_map(replace(scene, selected=[f"building:{number + 1}"]), "noise-map", _clicked, height=540)
        caption(f"{words.TERMS} Buildings have the colour of their loudest façade.")
    _people(cases, indicator, year)


def _clicked(id: str) -> None:
    what, _, name = id.partition(":")
    links.put(what, [name])
    if what == "square":
        links.put(building.BUILDING, None)


def _square(case: Case, year: int) -> Box | None:
    if len(case.noise.buildings) <= viewing.MOST_BUILDINGS_SHOWN:
        return None
    squares = viewing.squares(case, year)
    titles = {
        name: f"Square {name}: {amount(annoyed)} annoyed"
        for name, annoyed in squares["highly_annoyed"].items()
    }
    titles = {_WHOLE: "The whole map", **titles}
    chosen = links.select("Area", "square", list(titles), format_func=titles.get, width=290)
    return None if chosen == _WHOLE else squares.loc[chosen, "box"]


def _people(cases: list[Case], indicator: str, year: int) -> None:
    noise, levels = cases[-1].noise, cases[-1].levels(year)
    left, right = st.columns(2, gap="large")
    with left:
        heading("People in each band")
        table = levels.exposure(indicator).assign(provenance=noise.provenance)
        counts = ["people", "dwellings", "schools", "hospitals"]
        if len(cases) > 1:
            table["people_in_do_minimum"] = cases[0].levels(year).exposure(indicator)["people"]
            counts.insert(1, "people_in_do_minimum")
        whole = {
            name: st.column_config.NumberColumn(name.replace("_", " ").capitalize(), format="%.0f")
            for name in counts
        }
        show_table(table, "exposure", columns=["from_db", "to_db", *counts], column_config=whole)
        effects = levels.health().iloc[0]
        cases_a_year = (
            f", or {amount(effects['heart_cases'])} cases a year" if effects["heart_cases"] > 0 else ""
        )
        paragraph(
            f"By Annex III, {amount(effects['highly_annoyed'])} people are highly annoyed and "
            f"{amount(effects['sleep_disturbed'])} highly sleep-disturbed. Road noise accounts for "
            f"{effects['heart_disease_pct']:.1f} % of the residents' ischaemic heart disease{cases_a_year}."
        )
        with st.container(horizontal=True):
            for label, format, make in (
                ("GeoPackage", "gpkg", exporting.map_gpkg),
                ("Exposure tables for the Directive", "xlsx", exporting.exposure_xlsx),
            ):
                content = partial(make, noise, levels)
                st.download_button(
                    label,
                    content,
                    f"noise-map-{year}.{format}",
                    on_click="ignore",
                    icon=":material/download:",
                )
    with right:
        heading("What was assumed")
        paragraph("\n".join(f"- {literal(note)}" for note in noise.notes(levels)))
        caption(words.settings_text(noise.settings))
