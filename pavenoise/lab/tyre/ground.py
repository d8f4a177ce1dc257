"""What a porous road adds to the Green's function, as a Sommerfeld integral over plane waves.

The road is a layer of the absorption model's equivalent fluid on a sealed base, and sound travels along it as
well as into it. A locally reacting road would not do: it traps a false resonance in the horn between tread
and road.

The reflected field is R∞·g + P. Here g is the field of the mirror image, R∞ the reflection factor of the
shortest waves, and P = 1/4π ∫ (R − R∞)·exp(−νZ)·J₀(κρ)·κ/ν dκ, which is finite everywhere. ρ is the
horizontal distance, Z the sum of the two heights, and ν² = κ² − k².
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.lab.mixes.absorption import PAPER_AIR, Layer, _wave

MAX_DISTANCE_M, MAX_HEIGHT_M = 2.5, 2.8
_TICKS = 256
# In rad/m. The path arches over the branch point and the poles of the layer's guided waves, and ends where
# waves are far shorter than any boundary element.
_ARCH_HEIGHT, _ARCH_END, _CUT_OFF = 1.0, 120.0, 450.0
_NODES_AT_ONCE = 200


@dataclass(frozen=True)
class Ground:
    """The layer at one frequency. ``lightness`` is the air's density over the layer's effective density."""

    wavenumber: complex
    lightness: complex
    thickness_m: float

    @property
    def image_strength(self) -> complex:
        return (1 - self.lightness) / (1 + self.lightness)

    def reflection(self, air_wavenumber: float, along: Complexes) -> Complexes:
        """The reflection factor of plane waves whose wavenumber along the road is ``along``."""
        above, within = np.sqrt(along**2 - air_wavenumber**2), np.sqrt(along**2 - self.wavenumber**2)
        give = self.lightness * within * np.tanh(within * self.thickness_m)
        return np.asarray((above - give) / (above + give))


def ground_at(layer: Layer, frequency_hz: float) -> Ground:
    omega = 2 * np.pi * frequency_hz
    impedance, propagation = _wave(np.array(omega), layer, PAPER_AIR)
    lightness = 1j * omega * PAPER_AIR.density_kg_m3 / (impedance * propagation)
    return Ground(complex(propagation / 1j), complex(lightness), layer.thickness_m)


@cache
def _path() -> tuple[Complexes, Complexes, NDArray[np.complex64]]:
    """κ, its weights, and J₀ and ∂J₀/∂ρ as (2, distance, κ): none depends on frequency."""
    rise = np.r_[0, np.geomspace(0.03, 1, 6)] * _ARCH_HEIGHT * (1 + 1j)
    arch = np.arange(3 * _ARCH_HEIGHT, _ARCH_END, 2 * _ARCH_HEIGHT) + 1j * _ARCH_HEIGHT
    edges = np.r_[rise, arch, np.arange(_ARCH_END + 1, 1.6 * _CUT_OFF, 2.5)]
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(edges)[:, None] / 2
    along = (edges[:-1, None] + half * (1 + nodes)).ravel()
    weight = (half * weights).ravel() * np.exp(-((along / _CUT_OFF) ** 4)) / (4 * np.pi)
    phase = np.outer(MAX_DISTANCE_M * np.linspace(0, 1, _TICKS) ** 2, along)
    bessel = np.array([special.j0(phase.real), special.j1(phase.real)], dtype=complex)
    lifted = along.imag > 0
    bessel[:, :, lifted] = special.jv(np.arange(2)[:, None, None], phase[:, lifted])
    bessel[1] *= -along
    return along, weight, bessel.astype(np.complex64)


@lru_cache(maxsize=8)
def table(air_wavenumber: float, ground: Ground) -> NDArray[np.float32]:
    """Six reals for each point of a grid of ρ and Z: the parts of P, ∂P/∂ρ and ∂P/∂Z."""
    along, weight, bessel = _path()
    decay = np.sqrt(along**2 - air_wavenumber**2)
    weight = weight * (ground.reflection(air_wavenumber, along) - ground.image_strength) * along / decay
    height_m = MAX_HEIGHT_M * np.linspace(0, 1, _TICKS) ** 2
    values = np.zeros((3, _TICKS, _TICKS), np.complex64)
    for start in range(0, len(along), _NODES_AT_ONCE):
        some = slice(start, start + _NODES_AT_ONCE)
        reached = int((height_m * decay[some].real.min() < 14).sum())
        exponent = -np.outer(decay[some], height_m[:reached])
        # Flushed to zero, because arithmetic on subnormal numbers is slow.
        waves = weight[some, None] * np.exp(exponent) * (exponent.real > -20)
        values[:2, :, :reached] += bessel[:, :, some] @ waves.astype(np.complex64)
        values[2, :, :reached] -= bessel[0, :, some] @ (decay[some, None] * waves).astype(np.complex64)
    return np.ascontiguousarray(values.reshape(3, -1).T).view(np.float32)


def interpolation(distance_m: Floats, height_m: Floats) -> sparse.csr_array:
    """The bilinear weights that take ``table`` to these pairs of points."""
    if distance_m.max() > 0.999 * MAX_DISTANCE_M or height_m.max() > 0.999 * MAX_HEIGHT_M:
        raise ValueError("a point lies beyond the porous road's table")
    row, column = (
        np.sqrt(np.maximum(value.ravel(), 0) / extent) * (_TICKS - 1)
        for value, extent in ((distance_m, MAX_DISTANCE_M), (height_m, MAX_HEIGHT_M))
    )
    u, v = row - np.floor(row), column - np.floor(column)
    weights = np.stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v], axis=-1)
    first = row.astype(np.int32) * _TICKS + column.astype(np.int32)
    cells = first[:, None] + np.array([0, 1, _TICKS, _TICKS + 1], np.int32)
    starts = np.arange(0, weights.size + 1, 4, dtype=np.int32)
    entries = (weights.astype(np.float32, copy=False).ravel(), cells.ravel(), starts)
    return sparse.csr_array(entries, shape=(row.size, _TICKS**2))
