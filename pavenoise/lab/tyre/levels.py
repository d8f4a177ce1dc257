"""From pressure amplitudes to levels."""

import numpy as np

from pavenoise.core.arrays import Complexes, Floats

REFERENCE_PA = 20e-6
_A_POLES_HZ = (20.598997, 107.65265, 737.86223, 12194.217)


def level_db(amplitude_pa: Complexes) -> Floats:
    return np.asarray(20 * np.log10(np.abs(amplitude_pa) / np.sqrt(2) / REFERENCE_PA))


def a_weighting_db(frequency_hz: Floats) -> Floats:
    """The analytic curve of IEC 61672-1, zero at 1 kHz."""

    def gain(f: Floats) -> Floats:
        low, second, third, high = (f**2 + pole**2 for pole in _A_POLES_HZ)
        return np.asarray(f**4 / (low * np.sqrt(second * third) * high))

    return np.asarray(20 * np.log10(gain(frequency_hz) / gain(np.array(1000.0))))


def a_weighted_total_db(
    frequency_hz: Floats, spectrum_db: Floats, low_hz: float = 0, high_hz: float = np.inf
) -> Floats:
    """The energy sum of one line in every hertz, so that the total does not depend on the step."""
    energy = 10 ** ((spectrum_db + a_weighting_db(frequency_hz)[:, None]) / 10)
    within = np.unique(frequency_hz.clip(low_hz, high_hz))
    return np.array(
        [10 * np.log10(np.trapezoid(np.interp(within, frequency_hz, one), within)) for one in energy.T]
    )
