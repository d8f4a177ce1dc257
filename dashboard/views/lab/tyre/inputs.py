"""The Tyre tab's controls: two tyres, a road, the materials and the elements."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from parts import links
from parts.text import caption, literal
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.calibration import Measured, calibrate
from pavenoise.lab.tyre.case import DUAL_GAP_MM, RESISTANCE_RANGE, Case, PorousRoad, Resolution, tyre_case
from pavenoise.lab.tyre.materials import ASSUMPTIONS, Materials
from pavenoise.lab.tyre.size import parse_size
from pavenoise.services.tyre.results import PAPER_DUAL, PAPER_WIDE, calibration_note

_Tyre = Callable[[PorousRoad | None, Materials, Resolution], Case]


def tyre_inputs() -> Callable[[], tuple[Case, Case]]:
    """Draw the controls. What it returns checks them, so that an error shows beside the results."""
    first, second = _tyre("A", PAPER_DUAL), _tyre("B", PAPER_WIDE)
    road = _road()
    with st.expander("Calibrate to a measurement"):
        st.caption("Press one tyre on a flat floor, and give how far its hub sank.")
        measured = _measured("A", PAPER_DUAL, 20), _measured("B", PAPER_WIDE, 28)
    with st.expander("Assumed materials"):
        st.caption(
            "Both tyres start from them. They are assumptions for a steel radial lorry tyre, not "
            "measurements."
        )
        materials = {
            item.name: links.number(
                f"{item.title} ({item.unit})" if item.unit else item.title,
                f"tyre_{item.name}",
                item.default,
                item.low,
                item.high,
                step=0.01 if item.high <= 1 else 10.0 if item.low >= 100 else 1.0,
                format="%g",
            )
            for item in ASSUMPTIONS
        }
    with st.expander("Elements and frequencies"):
        usual = Resolution()
        resolution = (
            _number("Boundary element size (mm)", "tyre_panel_mm", usual.panel_mm, 1, 150, 5),
            _number("Shell element size (mm)", "tyre_shell_mm", usual.shell_mm, 1, 30, 1),
            _number("Frequency step (Hz)", "tyre_step_hz", usual.step_hz, 0.25, 10, 0.25),
            _number("Top frequency (Hz)", "tyre_top_hz", usual.top_hz, 100, 1250, 50),
        )

    def checked() -> tuple[Case, Case]:
        shared = (road, Materials(**materials), Resolution(*resolution))
        return _calibrated("A", first(*shared), measured[0]), _calibrated("B", second(*shared), measured[1])

    return checked


def _number(label: str, name: str, default: float, low: float, high: float, step: float) -> float:
    return links.number(label, name, float(default), float(low), float(high), step=float(step), format="%g")


def _tyre(letter: str, usual: Case) -> _Tyre:
    name = f"tyre_{letter.lower()}"
    size = links.text(
        f"Tyre {letter}", name, str(usual.size), max_chars=40, help="A size such as 315/70R22.5."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        dual = links.toggle(f"{letter} is a dual", f"{name}_dual", usual.dual)
        with st.popover("Load and pressure", type="tertiary", key=f"{name}-load"):
            wheel_kn = usual.load_kn * usual.tyres
            load_kn = _number(f"Load on wheel {letter} (kN)", f"{name}_load_kn", wheel_kn, 1, 100, 1)
            st.caption("A dual's two tyres share it. One tonne is 9.81 kN.")
            pressure = _number(
                f"Pressure in {letter} (kPa)", f"{name}_kpa", usual.pressure_kpa, 100, 1200, 25
            )
            gap_mm = DUAL_GAP_MM
            if dual:
                gap_mm = _number(
                    f"Gap between {letter}'s sidewalls (mm)", f"{name}_gap_mm", gap_mm, 10, 350, 5
                )
    return partial(_case, letter, size, load_kn, pressure, gap_mm if dual else None)


def _case(
    letter: str,
    size: str,
    load_kn: float,
    pressure_kpa: float,
    gap_mm: float | None,
    road: PorousRoad | None,
    materials: Materials,
    resolution: Resolution,
) -> Case:
    try:
        width_mm = parse_size(size).width_mm
    except InputError as error:
        raise InputError(f"Tyre {letter}: {error}") from None
    spacing_mm = None if gap_mm is None else width_mm + gap_mm
    return tyre_case(size, gap_mm is not None, load_kn, pressure_kpa, spacing_mm, road, materials, resolution)


def _measured(letter: str, usual: Case, deflection_mm: float) -> Measured | None:
    name = f"tyre_{letter.lower()}_measured"
    if not links.toggle(f"Calibrate tyre {letter}", name):
        return None
    load_kn = _number(f"Test load on one {letter} tyre (kN)", f"{name}_kn", usual.load_kn, 0.5, 100, 1)
    pressure_kpa = _number(
        f"Test pressure in {letter} (kPa)", f"{name}_kpa", usual.pressure_kpa, 100, 1200, 25
    )
    deflection_mm = _number(f"Deflection of {letter} (mm)", f"{name}_mm", deflection_mm, 1, 100, 0.5)
    return Measured(load_kn, deflection_mm, pressure_kpa)


def _calibrated(letter: str, case: Case, measured: Measured | None) -> Case:
    if measured is None:
        return case
    with st.spinner(f"Calibrating tyre {letter}…"):
        calibration = calibrate(case, measured)
    caption(literal(calibration_note(f"Tyre {letter}", calibration)))
    return replace(case, materials=calibration.materials)


def _road() -> PorousRoad | None:
    titles = {"porous": "Porous", "rigid": "Dense"}
    if links.choice("Road", "tyre_road", list(titles), format_func=titles.get) == "rigid":
        return None
    usual = PorousRoad()
    with st.expander("Porous layer"):
        voids_pct = _number("Voids (%)", "tyre_voids_pct", 100 * usual.porosity, 15, 31, 1)
        thickness_mm = _number("Thickness (mm)", "tyre_road_mm", usual.thickness_mm, 20, 150, 5)
        resistance = _number(
            "Airflow resistance (N·s/m⁴)", "tyre_resistance", usual.resistance_ns_m4, *RESISTANCE_RANGE, 5000
        )
        st.caption("A laid porous road usually has 20,000 to 60,000.")
    return PorousRoad(voids_pct / 100, thickness_mm, resistance)
