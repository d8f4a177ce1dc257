"""Park and Iwai's absorption and gradation, and Biligiri and Kaloush's ultrasonic pulse."""

import numpy as np

from pavenoise.lab.mixes import absorption as porous
from pavenoise.lab.mixes import calibration, transit
from pavenoise.lab.mixes.gradation import estimate_from_grading, grading_of
from pavenoise.lab.mixes.spectrum import first_peak
from pavenoise.lab.mixes.transit import Component
from pavenoise.lab.mixes.tube import fit_tube_spectrum
from pavenoise.lab.mixes.ultrasonic import effective_flow_resistivity
from pavenoise.services.mixes.porous import simulated_tube_spectrum
from pavenoise.services.mixes.ultrasonic import accuracy_table, specimen_table, voids_fit
from pavenoise.validation.check import Check

_PARK, _BILIGIRI = "Park and Iwai", "Biligiri and Kaloush"
DENSE_MIX = {
    "air": Component(6.86, 2500, 340),
    "rubber": Component(0, 0, 2115),
    "bitumen": Component(11.29, 5.8744, 1800),
    "aggregate": Component(91.74, 5.8744, 5000),
}
RUBBER_MIX = {
    "air": Component(17.89, 2500, 340),
    "rubber": Component(3.29, 2.1551, 2115),
    "bitumen": Component(17.91, 10.7757, 1800),
    "aggregate": Component(77.49, 10.7757, 5000),
}


def checks() -> list[Check]:
    return [*_regressions(), *_spectra(), *_tube(), *_gradation(), *_transit(), *_specimens(), *_predictors()]


def _regressions() -> list[Check]:
    source, checked = f"{_PARK}, Table 1", []
    table = ((0.121, 25.68, 7.57), (0.169, 9.60, 4.04), (0.219, 4.48, 3.23), (0.311, 1.59, 2.73))
    for porosity, resistance, shape in table:
        layer, at = porous.porous_layer(porosity, 0.05), f"at porosity {porosity}"
        checked += [
            Check(
                f"Airflow resistance {at}, kN·s/m⁴", resistance, layer.resistance_ns_m4 / 1000, 0.005, source
            ),
            Check(f"Shape factor {at}", shape, layer.shape_factor, 0.005, source),
        ]
    return checked


def _spectra() -> list[Check]:
    plain, source = [porous.porous_layer(0.169, 0.05)], f"{_PARK}, equations 1 to 7, computed separately"
    warm, thermal = porous.Air(1.204, 343.2, porous.ThermalLosses()), [porous.Layer(0.2, 0.04, 20_000, 3.5)]
    peak = first_peak(plain)
    return [
        *(
            Check(
                f"Absorption at {hz} Hz, porosity 0.169, 50 mm",
                alpha,
                float(porous.absorption(hz, plain)),
                5e-5,
                source,
            )
            for hz, alpha in {250: 0.0028, 500: 0.0215, 800: 0.6396, 1000: 0.1897, 2000: 0.0200}.items()
        ),
        Check(
            "First peak at porosity 0.169, 50 mm, Hz", 847, peak.frequency_hz if peak else np.nan, 0.5, source
        ),
        *(
            Check(
                f"Absorption at {hz} Hz with thermal losses",
                alpha,
                float(porous.absorption(hz, thermal, warm)),
                5e-5,
                "Hamet and Bérengier's form (second-hand), computed separately",
            )
            for hz, alpha in {500: 0.0702, 800: 0.4739, 1000: 0.9598, 1250: 0.3880, 2000: 0.1401}.items()
        ),
    ]


def _tube() -> list[Check]:
    noisy, source = simulated_tube_spectrum(), "The values behind a simulated spectrum with noise of 0.02"
    layer = fit_tube_spectrum(noisy["frequency_hz"], noisy["alpha"], 0.2, 0.05).layer
    return [
        Check("Tube fit: airflow resistance, N·s/m⁴", 12_000, layer.resistance_ns_m4, 600, source),
        Check("Tube fit: shape factor", 4.5, layer.shape_factor, 0.045, source),
    ]


def _gradation() -> list[Check]:
    estimate = estimate_from_grading(grading_of([(19, 100), (13.2, 95), (5, 15), (0.075, 3)]))
    source = f"{_PARK}, equations 10, 11 and 17, computed separately"
    return [
        Check("Particle distribution index", 0.9734, estimate.pdi, 5e-5, source),
        Check("Porosity from the index, %", 18.71, 100 * (estimate.porosity or np.nan), 0.005, source),
        Check("Mean absorption from the index", 0.4054, estimate.mean_alpha or np.nan, 5e-5, source),
    ]


def _transit() -> list[Check]:
    dense_us, rubber_us = (1e6 * sum(part.time_s for part in mix.values()) for mix in (DENSE_MIX, RUBBER_MIX))
    slower = transit.velocity_m_s(DENSE_MIX) / transit.velocity_m_s(RUBBER_MIX)
    source = f"{_BILIGIRI}, Table 1"
    return [
        Check("Transit time of the dense mix, µs", 41.99, dense_us, 0.005, source),
        Check("Transit time of the rubber mix, µs", 31.04, rubber_us, 0.01, source),
        Check("Rubber mix's time per metre over the dense mix's", 1.356, slower, 0.0005, f"From {source}"),
    ]


def _specimens() -> list[Check]:
    specimens, fit = specimen_table(), voids_fit()
    computed = effective_flow_resistivity(specimens["density_kg_m3"], specimens["velocity_m_s"])
    within = np.sum(np.abs(computed / specimens["efr_cgs_rayls"] - 1) <= 0.01)
    source = f"{_BILIGIRI}, Tables 3 and 4"
    return [
        Check("Specimens whose printed EFR is reproduced within 1 %", 55, float(within), 0, source),
        Check(
            "EFR against voids: value at no voids, cgs rayls",
            9349,
            fit.scale_cgs_rayls,
            0.5,
            f"From {source}",
        ),
        Check(
            "EFR against voids: exponent for 1 % of voids", -0.0209, fit.rate_per_pct, 5e-5, f"From {source}"
        ),
        Check("EFR against voids: R²", 0.62, fit.r_squared, 0.005, f"{_BILIGIRI}, section 7"),
    ]


def _predictors() -> list[Check]:
    specimens, scores = specimen_table(), accuracy_table().set_index("predictor")
    height_m, time_us = specimens["height_mm"] / 1000, specimens["pulse_time_us"]
    # Five rows print a velocity that is not their height over their time, so these checks say which they use.
    velocity = 1e6 * height_m / time_us
    by_height = calibration.mean_error_pct(1e6 * height_m / velocity.mean(), time_us)
    velocity_r2 = calibration.r_squared(specimens["paper_velocity_m_s"], velocity)
    terms = (*calibration.TERMS, "density_kg_m3")
    with_density = height_m * calibration.left_out_predictions(specimens, time_us / height_m, terms)
    rows = (
        ("Paper's predicted times: R²", 0.97, scores.loc["paper", "time_r2"], 0.005),
        ("Paper's predicted times: mean error, %", 10.1, scores.loc["paper", "time_error_pct"], 0.05),
        ("Time from height alone: R²", 0.93, scores.loc["height alone", "time_r2"], 0.005),
        ("Time from height alone, at the mean of height over time: mean error, %", 12.0, by_height, 0.05),
        ("Paper's predicted velocity against height over time: R²", 0.52, velocity_r2, 0.005),
        (
            "Time over height from voids, binder and density, each mix left out: mean error, %",
            9.3,
            calibration.mean_error_pct(with_density, time_us),
            0.05,
        ),
        (
            "Calibrated times, each mix left out: mean error, %",
            8.7,
            scores.loc["calibrated", "time_error_pct"],
            0.05,
        ),
    )
    source = f"Computed separately from {_BILIGIRI}, Tables 3 to 6"
    return [Check(name, expected, got, tolerance, source) for name, expected, got, tolerance in rows]
