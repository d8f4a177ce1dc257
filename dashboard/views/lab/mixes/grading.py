"""A sieve analysis, and what its particle distribution index predicts."""

from parts import links
from parts.charts import show_chart
from parts.text import caption, guarded, headline
from pavenoise.figures.mixes.porous import grading_chart
from pavenoise.lab.mixes.absorption import resistance_from_porosity
from pavenoise.lab.mixes.gradation import COARSE_FROM_MM, GradingEstimate, estimate_from_grading
from pavenoise.services.mixes.porous import EXAMPLE_POROUS_GRADING, gradation_table
from views.lab.mixes.shared import controls_and_results, grading_input, lab_table, show_flags, show_metrics

_AUTOMATIC = "The largest that holds stone"


def render() -> None:
    controls, results = controls_and_results()
    with controls:
        entered = grading_input("sieves", EXAMPLE_POROUS_GRADING)
    with results, guarded():
        grading = entered()
        with controls:
            coarse = [f"{size:g}" for size in grading.sieves_mm if size > COARSE_FROM_MM]
            top = links.select("Top sieve of the index (mm)", "top-sieve", [_AUTOMATIC, *coarse])
        estimate = estimate_from_grading(grading, None if top == _AUTOMATIC else float(top))
        _answer(estimate, "This example grading" if grading == EXAMPLE_POROUS_GRADING else "This grading")
        show_chart(grading_chart(grading, estimate.top_sieve_mm), "lab-grading", alt="The grading curve")
        lab_table(gradation_table(estimate), "gradation")
        _method(estimate)


def _answer(estimate: GradingEstimate, subject: str) -> None:
    interval = estimate.mean_alpha_interval
    if estimate.porosity is None or interval is None:
        headline(f"{subject}'s index is {estimate.pdi:.2f}, outside the range that the model covers.")
        show_flags(estimate.flags)
        return
    headline(
        f"{subject} should give {100 * estimate.porosity:.1f} % porosity and a mean absorption of "
        f"{estimate.mean_alpha:.2f} ({interval[0]:.2f} to {interval[1]:.2f})."
    )
    show_flags(estimate.flags)
    show_metrics(
        {
            "Particle distribution index (PDI)": f"{estimate.pdi:.3f}",
            "Porosity": f"{100 * estimate.porosity:.1f} %",
            "Airflow resistance": f"{estimate.resistance_ns_m4:,.0f} N·s/m⁴",
            "Mean absorption": f"{estimate.mean_alpha:.2f} ± 15 %",
        }
    )


def _method(estimate: GradingEstimate) -> None:
    caption(
        "Park and Iwai's index weighs the fine stone against the coarse: the higher it is, the denser the "
        "mix. They fitted this mean absorption to measurements without stating the thickness or the "
        "frequencies, so compare it between gradings, not with the means under Compare mixes."
    )
    if estimate.porosity is not None:
        other = resistance_from_porosity(estimate.porosity)
        caption(f"Their other regression, from this porosity, puts the resistance at {other:,.0f} N·s/m⁴.")
