"""What a porous road adds to the rigid road's Green's function.

The road is taken to react locally: ∂p/∂z = ikβp on z = 0, with β = ρc/Z. For such a plane the addition is
exactly a line of images at complex depths, P = −2ikβ ∫ exp(−ikβt)·g(ρ, Z + t) dt, in the near field as in
the far. Here g is the free-field function, ρ the horizontal distance and Z the sum of the two heights.
"""

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline

from pavenoise.lab.absorption import Complexes
from pavenoise.lab.ranges import Floats

_COARSE, _FINE = 44, 192
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
# P is logarithmic where both distances vanish; this keeps the grid off that one point.
_NEAREST_M = 2e-4


def porous_term(wavenumber: float, admittance: complex, distance_m: Floats, height_m: Floats) -> Complexes:
    """P and ∂P/∂ρ, stacked on a last axis."""
    # Along this ray both the images' strength and their field die away, and none meets the receiver.
    ray = np.exp(-1j * (np.pi / 2 + np.angle(1 + admittance)) / 2)
    decay = -(wavenumber * (1 + admittance) * ray).imag
    end = 12 / decay + distance_m.max()
    edges = np.r_[0, np.geomspace(_NEAREST_M, end, int(1.5 * np.log(end / _NEAREST_M)) + 2)]
    half = np.diff(edges)[:, None] / 2
    depth = ray * (edges[:-1, None] + half * (1 + _NODES)).ravel()
    weight = -2j * wavenumber * admittance * ray * (half * _WEIGHTS).ravel() / (4 * np.pi)
    reach = np.sqrt(distance_m[..., None] ** 2 + (height_m[..., None] + depth) ** 2)
    field = np.exp(-1j * wavenumber * (reach + admittance * depth)) / reach
    slope = field * (1 + 1j * wavenumber * reach) / reach**2
    return np.stack([field @ weight, -distance_m * (slope @ weight)], axis=-1)


class GroundGrid:
    """P depends on two distances only, so it is integrated on a grid and interpolated to each pair of points."""

    def __init__(self, distance_m: float, height_m: float) -> None:
        self._extent = (distance_m, height_m)
        ticks = np.linspace(0, 1, _COARSE)
        self._distance_m = (distance_m * ticks**2)[:, None]
        self._height_m = np.maximum(height_m * ticks**2, _NEAREST_M)[None, :]
        self._refine = CubicSpline(ticks, np.eye(_COARSE))(np.linspace(0, 1, _FINE))

    def values(self, wavenumber: float, admittance: complex) -> np.typing.NDArray[np.float32]:
        """Four reals for each fine grid point: the parts of P and of ∂P/∂ρ."""
        coarse = porous_term(wavenumber, admittance, self._distance_m, self._height_m)
        fine = (self._refine @ coarse.transpose(2, 0, 1) @ self._refine.T).reshape(2, -1)
        return np.ascontiguousarray(fine.T, dtype=np.complex64).view(np.float32)

    def interpolation(self, distance_m: Floats, height_m: Floats, scale: Floats) -> sparse.csr_array:
        """The bilinear weights that take ``values`` to these pairs, times ``scale``."""
        (row, u), (column, v) = (
            np.divmod(np.sqrt(np.maximum(value, 0) / extent) * (_FINE - 1), 1)
            for value, extent in zip((distance_m, height_m), self._extent, strict=True)
        )
        weights = np.stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v], axis=-1) * scale[..., None]
        cells = (row * _FINE + column).astype(np.int32)[..., None] + np.array(
            [0, 1, _FINE, _FINE + 1], np.int32
        )
        starts = np.arange(0, weights.size + 1, 4, dtype=np.int32)
        entries = (weights.astype(np.float32).ravel(), cells.ravel(), starts)
        return sparse.csr_array(entries, shape=(row.size, _FINE**2))
