"""The whole chain for one case."""

from collections.abc import Callable

import numpy as np

from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.cost import MEMORY_LIMIT_GB, require_affordable
from pavenoise.lab.tyre.result import Result, Spectra
from pavenoise.lab.tyre.sound import Sound
from pavenoise.lab.tyre.structure import Structure

Progress = Callable[[float, str], None]


def solve(
    case: Case, progress: Progress = lambda share, stage: None, memory_limit_gb: float = MEMORY_LIMIT_GB
) -> Result:
    """``progress`` is told the share done and the stage in hand."""
    require_affordable(case, memory_limit_gb)
    progress(0.02, "Inflating and loading the tyre")
    structure = Structure(case)
    progress(0.06, "Finding its response to the load")
    response = structure.respond()
    progress(0.12, "Meshing the air's boundary")
    sound = Sound(case, structure.shape, response)
    progress(0.18, "Finding its modes")
    modes = structure.modes()
    pressure_pa, solves = sound.at_microphones(
        lambda share: progress(0.25 + 0.55 * share, "Solving for the sound")
    )
    progress(0.82, "Mapping the sound field")
    spectra = Spectra(
        case.resolution.frequencies_hz,
        pressure_pa,
        np.asarray(response.receptance_m_n),
        panels=len(sound.radiator.panels),
        solves=solves,
    )
    return Result(case, structure.footprint(), modes, spectra, sound.field())
