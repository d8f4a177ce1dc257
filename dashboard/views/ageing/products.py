"""Products compared by their CPX surveys."""

import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.sites import choose_level, has_cpx, titled_table
from parts.text import caption, explain, guarded, heading, headline, literal, simulated_notice
from pavenoise.acoustics.ageing.cpx_model import CpxModel
from pavenoise.acoustics.ageing.setups import TyreSetup
from pavenoise.figures.ageing import monitoring as figures
from pavenoise.services.ageing import cpx_trend
from pavenoise.services.ageing.monitoring import cpx_is_simulated, cpx_models, relation_notes
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import surface_order
from pavenoise.wording import monitoring as words
from pavenoise.wording.columns import Titles

_TITLES: Titles = {
    "group": "Product",
    "family": "Family",
    "sites": "Jobs",
    "intercept_db": "New (dB)",
    "slope_db_per_year": ("dB a year", 2),
    "slope_low_db_per_year": ("From", 2),
    "slope_high_db_per_year": ("To", 2),
    "shape": "Shape",
    "quiet": "Years of quiet",
    "oldest_years": "Oldest surveyed",
    "warnings": "Cautions",
}
_SCORES: Titles = {
    "method": "Method",
    "n": "Lengths",
    "rmse_db": ("RMS error (dB)", 2),
    "bias_db": ("Bias (dB)", 2),
    "coverage": ("Share in interval", 2),
    "resurveyed_n": "Surveyed before",
    "resurveyed_rmse_db": ("Their RMS error (dB)", 2),
}
_METHODS = {
    "site": "This forecast",
    "last_survey": "The last survey, aged",
    "group_line": "The product's plain line",
}


def render() -> None:
    ws = workspace()
    simulated = cpx_is_simulated(ws)
    with st.spinner("Fitting the surveys"):
        models = {str(setup): model for setup, model in cpx_models(ws, simulated).items()}
    if not has_cpx(ws):
        return
    top = st.container()
    with st.container(horizontal=True):
        # Only a length that was surveyed again says how fast it ages.
        usual = max(models, key=lambda name: len(models[name].means) - len(models[name].lines))
        model = models[links.select("Measured by", "setup", list(models), usual, width=280)]
        with st.container(width=170):
            quiet_db = choose_level()
    products = cpx_trend.cpx_trend(ws, quiet_db=quiet_db, simulated=simulated)
    products = products[
        (products["tyre"] == model.setup.tyre) & (products["ref_speed_kmh"] == model.setup.ref_speed_kmh)
    ]
    with top:
        headline(words.products_sentence(products))
        if simulated:
            simulated_notice("These surveys and products are made up.")
    if products.empty:
        return
    show_chart(
        figures.comparison_chart(products),
        "products",
        alt="Each product's level when new, rate and years of quiet",
    )
    caption(
        "Bars are 95 % intervals. Years of quiet rest on the conversion to RSI, and stop at 30. "
        "Past the oldest age surveyed they are an extrapolation."
    )
    show_chart(
        figures.curves_chart(*cpx_trend.product_curves(model), simulated=simulated),
        "curves",
        alt="Each product's CPX level against age, with a point for each job and campaign",
    )
    titled_table(
        products.assign(quiet=[words.quiet_years(row) for row in products.itertuples()]), "products", _TITLES
    )
    _spectra(ws, model.setup, simulated)
    _backtest(ws, model, simulated)
    caption(f"{words.METHOD} {literal(' '.join(relation_notes(ws, simulated)))}")
    explain("CPX", "RSI")


def _spectra(ws: Workspace, setup: TyreSetup, simulated: bool) -> None:
    spectra = cpx_trend.spectra_by_age(ws, simulated)
    spectra = spectra[(spectra["tyre"] == setup.tyre) & (spectra["ref_speed_kmh"] == setup.ref_speed_kmh)]
    if len(spectra):
        heading("How the spectrum changes with age")
        surface = links.select(
            "Product", "spectrum-of", sorted(set(spectra["surface"]), key=surface_order), width=280
        )
        chart = figures.spectra_chart(spectra[spectra["surface"] == surface], simulated=simulated)
        show_chart(chart, "spectra", alt="The product's mean third-octave levels at each age")
        caption("Means of the levels as imported. Each age may take in different jobs.")


def _backtest(ws: Workspace, model: CpxModel, simulated: bool) -> None:
    first, last = (int(year) for year in model.means["when"].agg(["min", "max"]))
    if last > first:
        with (
            st.expander(
                f"How well would it have forecast {last}?", key="cpx-backtest", on_change="rerun"
            ) as panel,
            guarded(),
        ):
            if panel.open:
                scores = cpx_trend.cpx_backtest(ws, last, simulated=simulated)
                titled_table(scores.assign(method=scores["method"].map(_METHODS)), "cpx-backtest", _SCORES)
