"""How the paper's comparison moves with each assumption, changed one at a time.

Run with `python -m benchmarks.tyre_sensitivity`. It uses 70 mm boundary elements, and prints a Markdown
table.
"""

from dataclasses import replace

from benchmarks.tyre_convergence import spectra_of
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.case import Case, PorousRoad, Resolution
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.structure import Structure
from pavenoise.services.tyre.results import PAPER_DUAL, PAPER_WIDE, SPLIT_HZ

CHANGES = {
    "rubber_modulus_mpa": (4.5, 12),
    "density_kg_m3": (1000, 1400),
    "loss_factor": (0.05, 0.2),
    "carcass_mn_m": (20, 80),
    "belt_hoop_mn_m": (30, 120),
    "belt_cross_mn_m": (5, 20),
    "belt_shear_mn_m": (6, 24),
    "belt_thickness_mm": (3, 7),
    "tread_thickness_mm": (16, 30),
    "sidewall_thickness_mm": (8, 16),
    "tread_modulus_mpa": (6, 24),
    "land_ratio": (0.7, 0.9),
    "crown_drop_pct": (2, 5),
    "friction": (0, 1),
}


def report(title: str, *cases: Case) -> None:
    try:
        structures = [Structure(replace(case, resolution=Resolution(panel_mm=70))) for case in cases]
        dual, wide = (spectra_of(structure) for structure in structures)
    except InputError as error:
        print(f"| {title} | Refused: {error} |", flush=True)
        return
    peaks = (
        one.footprint().stress_pa.max() / one.case.materials.land_ratio / (1000 * one.case.pressure_kpa)
        for one in structures
    )
    low = dual.total_db(0, SPLIT_HZ) - wide.total_db(0, SPLIT_HZ)
    cells = [
        title,
        *(f"{difference:.1f}" for difference in (dual.total_db() - wide.total_db())[[0, 1, 3]]),
        f"{low.min():.1f} to {low.max():.1f}",
        ", ".join(f"{peak:.2f}" for peak in peaks),
        ", ".join(f"{one.first_excited_hz:.0f}" for one in structures),
        *("; ".join(f"{level:.1f}" for level in one.total_db()[[0, 1, 3]]) for one in (dual, wide)),
    ]
    print(f"| {' | '.join(cells).replace('-', '−')} |", flush=True)


def main() -> None:
    differences = "| Change | Mic 1 | 2, 3 | 4, 5 | Below 200 Hz"
    print(f"{differences} | Rib stress ÷ pressure | First excited mode, Hz | Dual, dB | Wide-base, dB |")
    print("|---" * 9 + "|")
    pair = (PAPER_DUAL, PAPER_WIDE)
    report("None", *pair)
    report("Rigid road", *(replace(case, road=None) for case in pair))
    for resistance in (3_000, 20_000, 60_000):
        road = PorousRoad(resistance_ns_m4=resistance)
        report(f"Road of {resistance // 1000} kN·s/m⁴", *(replace(case, road=road) for case in pair))
    for spacing_mm in (340, 620):
        report(f"{spacing_mm} mm between centres", replace(PAPER_DUAL, spacing_mm=spacing_mm), PAPER_WIDE)
    for name, values in CHANGES.items():
        for value in values:
            report(
                f"`{name}` {value}", *(replace(case, materials=Materials(**{name: value})) for case in pair)
            )


if __name__ == "__main__":
    main()
