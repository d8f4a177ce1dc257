"""Lines against scipy's regression; the rest worked by hand."""

import numpy as np
import pytest
from scipy import stats

from pavenoise.acoustics.ageing.lines import fit_line, rsi_at_certification, thin_evidence

AGES, LEVELS = np.array([0.5, 2, 3.25, 6, 9.5]), np.array([-6.1, -5.9, -4.4, -3.9, -1.7])


def test_the_line_and_its_bands_agree_with_the_matrix_form():
    line, oracle = fit_line(AGES, LEVELS), stats.linregress(AGES, LEVELS)
    assert (line.intercept, line.slope, line.slope_se) == pytest.approx(
        (oracle.intercept, oracle.slope, oracle.stderr)
    )
    design = np.column_stack((np.ones(5), AGES))
    variance = np.linalg.lstsq(design, LEVELS)[1][0] / 3
    leverage = np.array([1, 12]) @ np.linalg.inv(design.T @ design) @ np.array([1, 12])
    assert line.half_band(12) == pytest.approx(stats.t.ppf(0.975, 3) * np.sqrt(variance * leverage))
    assert line.half_band(12, prediction=True) == pytest.approx(
        stats.t.ppf(0.975, 3) * np.sqrt(variance * (1 + leverage))
    )


def test_thin_evidence_is_named():
    assert fit_line([2, 2, 2], [-5, -4, -6]) is None
    assert thin_evidence(fit_line(AGES, LEVELS), sites=3) == []
    assert thin_evidence(fit_line([1, 3.2], [-5, -4]), sites=1) == [
        "one site only",
        "two surveys only, so the uncertainty is unknown",
        "no data past 4 years",
    ]
    assert thin_evidence(fit_line([1, 5, 10], [-5, -6, -4.9]), sites=2) == [
        "the slope cannot be told from zero"
    ]


@pytest.mark.parametrize(
    ("ages", "levels", "expected"),
    [
        ([3, 1.25], [-4, -5], (-5, "measured")),
        ([0, 4], [-6, -4], (-5.5, "interpolated")),
        ([3, 5], [-4, -3], (-4.9, "estimated")),
    ],
)
def test_the_rsi_at_twelve_months_says_how_it_was_had(ages, levels, expected):
    assert rsi_at_certification(ages, levels) == pytest.approx(expected)
