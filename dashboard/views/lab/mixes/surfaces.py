"""The controls that describe porous surfaces, and the air in them."""

from dataclasses import dataclass

import streamlit as st

from parts import links
from parts.text import literal
from pavenoise.lab.mixes.absorption import PAPER_AIR, SHAPE_FACTOR_RANGE, THIRD_OCTAVES_HZ, Air, ThermalLosses
from pavenoise.lab.mixes.spectrum import DEFAULT_BAND_HZ
from pavenoise.services.mixes.porous import Band, LayerInput, PorousMix

# Letter, porosity in % and thickness in mm.
_STARTING_MIXES = (("a", 20.0, 40), ("b", 25.0, 50), ("c", 15.0, 30), ("d", 22.0, 70))


@dataclass(frozen=True)
class Surfaces:
    mixes: list[PorousMix]
    band_hz: Band
    air: Air

    @property
    def band_text(self) -> str:
        low, high = self.band_hz
        return f"at {low:,.0f} Hz" if low == high else f"from {low:,.0f} to {high:,.0f} Hz"


def surface_inputs() -> Surfaces:
    count = links.choice("Mixes compared", "mixes", range(1, len(_STARTING_MIXES) + 1), 2)
    mixes: list[PorousMix] = []
    for letter, porosity_pct, thickness_mm in _STARTING_MIXES[:count]:
        with st.expander(f"Mix {letter.upper()}", expanded=not mixes):
            mixes.append(_mix_input(letter, porosity_pct, thickness_mm, [mix.name for mix in mixes]))
    left, right = st.columns(2)
    with left:
        low = links.select("Average from (Hz)", "from-hz", THIRD_OCTAVES_HZ, int(DEFAULT_BAND_HZ[0]))
    with right:
        high = links.select("to (Hz)", "to-hz", THIRD_OCTAVES_HZ, int(DEFAULT_BAND_HZ[1]))
    return Surfaces(mixes, (min(low, high), max(low, high)), air_input())


def _mix_input(letter: str, porosity_pct: float, thickness_mm: int, taken: list[str]) -> PorousMix:
    prefix, fallback = f"mix-{letter}", f"Mix {letter.upper()}"
    name = links.text("Name", f"{prefix}-name", fallback, max_chars=40).strip()[:40] or fallback
    while name in taken:
        name += f" ({letter.upper()})"
    layers = [_layer_input(prefix, porosity_pct, thickness_mm)]
    if links.toggle("A second layer beneath", f"{prefix}-layered"):
        st.caption(f"Lower layer of {literal(name)}")
        layers.append(_layer_input(f"{prefix}-lower", 25.0, 45))
    return PorousMix(name, tuple(layers))


def _layer_input(prefix: str, porosity_pct: float, thickness_mm: int) -> LayerInput:
    sliders = st.container()
    measured = links.toggle("Measured resistance and shape factor", f"{prefix}-measured")
    with sliders:
        low, high = (5.0, 45.0) if measured else (10.0, 31.0)
        percent = links.slider(
            "Porosity (%)", f"{prefix}-porosity", porosity_pct, low, high, step=0.1, format="%.1f"
        )
        depth_mm = links.slider(
            "Thickness (mm)", f"{prefix}-thickness", float(thickness_mm), 10.0, 150.0, step=0.5, format="%.1f"
        )
    if not measured:
        return LayerInput(percent / 100, depth_mm)
    resistance = links.number(
        "Airflow resistance (N·s/m⁴)", f"{prefix}-resistance", 10_000, 100, 10**7, step=500
    )
    shape = links.number("Shape factor", f"{prefix}-shape", 3.5, *SHAPE_FACTOR_RANGE, step=0.1)
    return LayerInput(percent / 100, depth_mm, resistance, shape)


def air_input() -> Air:
    with st.expander("Air and thermal losses"):
        density = links.number(
            "Density of air (kg/m³)", "air-density", PAPER_AIR.density_kg_m3, 0.7, 1.6, format="%.3f"
        )
        speed = links.number(
            "Speed of sound (m/s)", "sound-speed", PAPER_AIR.sound_speed_m_s, 300.0, 380.0, step=1.0
        )
        if not links.toggle("Thermal losses (Hamet and Bérengier)", "thermal"):
            return Air(density, speed)
        usual = ThermalLosses()
        ratio = links.number(
            "Heat capacity ratio", "heat-capacity-ratio", usual.heat_capacity_ratio, 1.0, 1.7
        )
        prandtl = links.number("Prandtl number", "prandtl", usual.prandtl_number, 0.1, 2.0)
        st.caption("This form and its constants are known at second hand.")
        return Air(density, speed, ThermalLosses(ratio, prandtl))
