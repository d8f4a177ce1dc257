"""How far the totals move when both element sizes and the frequency step are halved.

Run with `python -m benchmarks.tyre_convergence [dual|wide] [porous|rigid]`. The halved dual on a porous road
needs about 6 GB.
"""

import sys
from dataclasses import replace

import numpy as np

from pavenoise.lab.mixes.absorption import resistance_from_porosity
from pavenoise.lab.tyre.case import Case, PorousRoad, Resolution
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.result import Spectra
from pavenoise.lab.tyre.sound import Sound
from pavenoise.lab.tyre.structure import Structure
from pavenoise.services.tyre.results import PAPER_DUAL, PAPER_WIDE


def spectra_of(structure: Structure) -> Spectra:
    response = structure.respond()
    sound = Sound(structure.case, structure.shape, response)
    pressure_pa, solves = sound.at_microphones()
    frequency_hz = structure.case.resolution.frequencies_hz
    return Spectra(frequency_hz, pressure_pa, response.receptance_m_n, len(sound.radiator.panels), solves)


def halved(case: Case) -> Case:
    usual = case.resolution
    return replace(case, resolution=Resolution(usual.panel_mm / 2, usual.shell_mm / 2, usual.step_hz / 2))


def main(words: set[str]) -> None:
    for tyre, paper in (("wide", PAPER_WIDE), ("dual", PAPER_DUAL)):
        # A nearly lossless layer, which damps no resonance.
        lossless = PorousRoad(resistance_ns_m4=resistance_from_porosity(PorousRoad.porosity))
        porous = replace(paper, road=lossless, materials=Materials(friction=0))
        for road, case in (("rigid", replace(porous, road=None)), ("porous", porous)):
            if words <= {tyre, road}:
                usual, fine = (spectra_of(Structure(one)) for one in (case, halved(case)))
                moved = fine.total_db() - usual.total_db()
                print(
                    f"{case.name}, {road}: {usual.panels} to {fine.panels} panels; totals "
                    f"{usual.total_db().round(2)} move by {moved.round(2)}, "
                    f"at most {np.abs(moved).max():.2f} dB",
                    flush=True,
                )
    print("Target: under 0.5 dB.")


if __name__ == "__main__":
    main(set(sys.argv[1:]))
