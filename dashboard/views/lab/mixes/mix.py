"""A mix design: its volumetrics, and the pulse velocity that they predict."""

import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.text import caption, guarded, heading, headline
from pavenoise.figures.mixes.ultrasonic import sensitivity_chart
from pavenoise.lab.mixes import volumetrics
from pavenoise.lab.mixes.transit import PAPER_SETTINGS, TransitSettings
from pavenoise.lab.mixes.volumetrics import (
    BINDER_GRAVITY_RANGE,
    MIX_GRAVITY_RANGE,
    STONE_GRAVITY_RANGE,
    MixDesign,
)
from pavenoise.services.mixes import ultrasonic as pulse
from pavenoise.services.mixes.uploads import parse_area_factors
from views.lab.mixes.shared import controls_and_results, grading_input, lab_table, show_flags, show_metrics

_INGREDIENTS = {
    "coarse_gravity": ("Coarse aggregate", STONE_GRAVITY_RANGE),
    "fine_gravity": ("Fine aggregate", STONE_GRAVITY_RANGE),
    "filler_gravity": ("Filler", STONE_GRAVITY_RANGE),
    "bitumen_gravity": ("Bitumen", BINDER_GRAVITY_RANGE),
    "rubber_gravity": ("Rubber", BINDER_GRAVITY_RANGE),
}
_MEASURES = {"velocity": ("velocity_m_s", "Velocity (m/s)"), "efr": ("efr_cgs_rayls", "EFR (cgs rayls)")}


def render() -> None:
    controls, results = controls_and_results()
    with controls:
        recipe = _recipe()
        with st.expander("Grading"):
            entered = grading_input("design-sieves", pulse.EXAMPLE_DENSE_GRADING)
        with st.expander("Surface areas"):
            usual = ", ".join(map(str, volumetrics.AREA_FACTORS_M2_KG))
            factors = links.text("Surface area factors (m²/kg)", "area-factors", usual)
            caption("For coarse stone, then passing 4.75, 2.36, 1.18, 0.6, 0.3, 0.15 and 0.075 mm.")
            ratio = links.number(
                "Rubber's area over the aggregate's",
                "rubber-area-ratio",
                PAPER_SETTINGS.rubber_area_ratio,
                0.01,
                10.0,
            )
    with results, guarded():
        settings = TransitSettings(rubber_area_ratio=ratio, area_factors_m2_kg=parse_area_factors(factors))
        _results(MixDesign(entered(), **recipe), settings)


def _gravity(label: str, field: str, default: float, span: tuple[float, float]) -> float:
    return links.number(label, field.replace("_", "-"), default, *span, step=0.005, format="%.3f")


def _recipe() -> dict[str, float]:
    low, high = volumetrics.BINDER_RANGE_PCT
    recipe = {
        "binder_pct": links.slider(
            "Binder (% of mix, rubber included)", "binder-pct", 5.4, low, high, step=0.1, format="%.1f"
        ),
        "rubber_pct": links.slider(
            "Rubber (% of binder)", "rubber-pct", 0.0, *volumetrics.RUBBER_RANGE_PCT, step=0.5, format="%.1f"
        ),
        "bulk_gravity": _gravity(
            "Bulk specific gravity of the mix", "bulk_gravity", 2.302, MIX_GRAVITY_RANGE
        ),
        "maximum_gravity": _gravity("Maximum specific gravity", "maximum_gravity", 2.475, MIX_GRAVITY_RANGE),
    }
    caption("Both gravities belong to one recipe. To vary the binder alone, read the chart.")
    with st.expander("Specific gravities of the ingredients"):
        for field, (label, span) in _INGREDIENTS.items():
            recipe[field] = _gravity(label, field, getattr(MixDesign, field), span)
    return recipe


def _results(mix: MixDesign, settings: TransitSettings) -> None:
    table = pulse.mix_table(mix, settings)
    row = table.iloc[0]
    headline(
        f"Expect a pulse velocity of {row.calibrated_velocity_m_s:,.0f} m/s (nine in ten between "
        f"{row.calibrated_low_m_s:,.0f} and {row.calibrated_high_m_s:,.0f}) and an EFR of "
        f"{row.calibrated_efr_cgs_rayls:,.0f} cgs rayls."
    )
    caption(
        "That is by the calibrated predictor, a line through the published specimens. The paper's own "
        "transit "
        f"model gives {row.transit_velocity_m_s:,.0f} m/s and {row.transit_efr_cgs_rayls:,.0f} cgs rayls."
    )
    show_flags(pulse.mix_flags(mix))
    show_metrics(
        {
            "Air voids": f"{row.air_voids_pct:.1f} %",
            "Voids in the aggregate (VMA)": f"{row.vma_pct:.1f} %",
            "Filled with binder (VFA)": f"{row.vfa_pct:.0f} %",
            "Aggregate area": f"{row.aggregate_area_m2_kg:.2f} m²/kg",
            "Binder film": f"{row.film_thickness_um:.1f} µm",
        }
    )
    heading("What moves it")
    measure = links.choice("Show", "sensitivity", list(_MEASURES), format_func=lambda key: _MEASURES[key][1])
    sensitivity = pulse.sensitivity_table(mix, settings)
    show_chart(
        sensitivity_chart(sensitivity, *_MEASURES[measure]),
        "lab-sensitivity",
        alt="The prediction against voids, binder and rubber",
    )
    caption(
        "Each changes with the other two held. Open markers lie beyond the published specimens. The transit "
        "model gives air almost no time, so it misses the slowing that voids cause in the specimens."
    )
    heading("Transit time by component")
    lab_table(pulse.component_table(mix, settings), "mix-components")
    with st.expander("Results and sensitivity as tables"):
        lab_table(table, "mix-design")
        lab_table(sensitivity, "mix-sensitivity", list(sensitivity.columns))
