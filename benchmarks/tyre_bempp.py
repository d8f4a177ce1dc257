"""Our boundary elements beside bempp-cl's, on an oscillating sphere at equal accuracy.

Run with `python -m benchmarks.tyre_bempp`, after `pip install -e ".[benchmark]"`. bempp-cl uses OpenCL if a
driver such as PoCL is installed, and Numba if not.

Each takes the coarsest mesh that meets the error against the closed form, and is timed from mesh to
listeners, as the best of three after warming up. bempp-cl gets cheap settings: single precision, the
better of two spaces, second-order quadrature, which is as accurate here as its default fourth, and no cure
for irregular frequencies, which ka = 2 does not need. Ours keeps its CHIEF points.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import solve

from pavenoise.lab.mixes.absorption import PAPER_AIR
from pavenoise.lab.tyre.bem import Radiator, wavenumber_at
from pavenoise.lab.tyre.influence import Mirrors
from pavenoise.validation.tyre import ball, heard_pa, sphere_pressure_pa, within_ball

KA = 2.0
ERRORS = (0.01, 0.003)
POINTS = np.array([[0.6, 0.4, 1.4], [2.0, 1.0, 4.0], [0.5, 3.0, -2.0]])


def ours(symmetric: bool, divisions: int) -> tuple[np.ndarray, int]:
    panels = ball(1, divisions) if symmetric else ball(1, divisions).mirrored(0).mirrored(1)
    radiator = Radiator(panels, within_ball(1), Mirrors(x=symmetric, y=symmetric))
    return heard_pa(radiator, KA / wavenumber_at(1), panels.normals[:, 2], POINTS), len(panels)


def theirs(api, kind: str, degree: int, divisions: int) -> tuple[np.ndarray, int]:
    corners = ball(1, divisions).mirrored(0).mirrored(1).corners
    vertices, index = np.unique(corners.reshape(-1, 3).round(9) + 0.0, axis=0, return_inverse=True)
    grid = api.Grid(vertices.T, index.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3).T)
    space, constant = api.function_space(grid, kind, degree), api.function_space(grid, "DP", 0)
    boundary, potential = api.operators.boundary, api.operators.potential.helmholtz
    # bempp-cl's time runs as exp(−iωt), so its answer is the conjugate of ours.
    slope = 1j * KA * PAPER_AIR.impedance_pa_s_m * grid.normals[:, 2]
    double = boundary.helmholtz.double_layer(space, space, space, KA, precision="single").weak_form()
    single = boundary.helmholtz.single_layer(constant, space, space, KA, precision="single").weak_form()
    identity = boundary.sparse.identity(space, space, space).weak_form()
    system = (double.to_dense() - 0.5 * identity.to_sparse().toarray()).astype(np.complex64)
    pressure = solve(system, single.to_dense() @ slope.astype(np.complex64))
    heard = potential.double_layer(space, POINTS.T, KA) * api.GridFunction(space, coefficients=pressure)
    heard -= potential.single_layer(constant, POINTS.T, KA) * api.GridFunction(constant, coefficients=slope)
    return heard.ravel().conj(), space.global_dof_count


def timed(name: str, method: Callable[[int], tuple[np.ndarray, int]], allowed: float) -> float:
    exact = sphere_pressure_pa(1, KA, 1, POINTS)
    for divisions in range(2, 20):
        pressure, unknowns = method(divisions)
        error = np.abs(pressure / exact - 1).max()
        if error <= allowed:
            break
    else:
        sys.exit(f"{name} did not reach an error of {allowed:.1%}.")
    times = []
    for _ in range(3):
        start, start_cpu = time.perf_counter(), time.process_time()
        method(divisions)
        times.append((time.perf_counter() - start, time.process_time() - start_cpu))
    seconds, cpu_seconds = min(times)
    print(
        f"  {name:<28}{unknowns:>6} unknowns, error {error:.2%}, {seconds:.3f} s "
        f"({cpu_seconds:.3f} s of processor)",
        flush=True,
    )
    return seconds


def main() -> None:
    try:
        import bempp_cl.api as api
    except ImportError:
        print('Skipped: bempp-cl is not installed. Use pip install -e ".[benchmark]".')
        return
    api.GLOBAL_PARAMETERS.quadrature.regular = api.GLOBAL_PARAMETERS.quadrature.singular = 2
    print(f"bempp-cl runs on {api.DEFAULT_DEVICE_INTERFACE}.")
    for allowed in ERRORS:
        print(f"Error in complex pressure under {allowed:.1%}")
        baseline = min(
            timed(f"bempp-cl, {kind}{degree}", partial(theirs, api, kind, degree), allowed)
            for kind, degree in (("P", 1), ("DP", 0))
        )
        whole = timed("ours, whole sphere", partial(ours, False), allowed)
        quarter = timed("ours, two mirror planes", partial(ours, True), allowed)
        print(f"  bempp-cl's time over ours: {baseline / whole:.1f}; with symmetry {baseline / quarter:.1f}")
    print("Target: at least 1.")


if __name__ == "__main__":
    main()
