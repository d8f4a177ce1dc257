"""Would another tyre be quieter? Solves, and the tables that the page and the command show of them."""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.mixes.spectrum import first_peak, mean_absorption
from pavenoise.lab.tyre.calibration import Calibration
from pavenoise.lab.tyre.case import MICROPHONE_PLACES, Case, PorousRoad, Resolution, tyre_case
from pavenoise.lab.tyre.cost import MEMORY_LIMIT_GB
from pavenoise.lab.tyre.materials import ASSUMPTIONS, Materials
from pavenoise.lab.tyre.result import Result
from pavenoise.lab.tyre.solve import Progress, solve
from pavenoise.services.tyre import cache as tyre_cache

PAPER_DUAL = tyre_case("275/80R22.5", dual=True, road=PorousRoad())
PAPER_WIDE = tyre_case("445/50R22.5", road=PorousRoad())
# Wang and Ding, Table 2, microphones 1 to 5.
PAPER_DUAL_DB = np.array([125.5, 125.1, 125.0, 126.4, 126.4])
PAPER_WIDE_DB = np.array([118.2, 117.5, 117.0, 116.7, 117.8])
PAPER_RIB_STRESS_RATIOS = (1.4, 1.6)
PAPER_MODES = 20
SPLIT_HZ = 200
# The paper calls levels "the same" without a figure. We take that as within a doubling of energy.
ALIKE_DB = 3
CAVEAT = (
    "Computed, not measured: the sound of a standing tyre shaken by 1\u00a0N at each frequency, with assumed "
    "materials. These are not roadside or CPX levels, and only their differences mean anything."
)


def solved(
    case: Case, progress: Progress = lambda share, stage: None, memory_limit_gb: float = MEMORY_LIMIT_GB
) -> Result:
    """From the cache, or solved in this process and kept."""
    result = tyre_cache.load(case)
    if result is None:
        result = solve(case, progress, memory_limit_gb)
        # A full disk is no reason to lose the answer.
        with contextlib.suppress(OSError):
            tyre_cache.save(result, tyre_cache.result_path(case))
    return result


def road_name(case: Case) -> str:
    road = case.road
    return (
        f"{road.thickness_mm:g} mm of porous asphalt, {100 * road.porosity:.3g} % voids, "
        f"{road.resistance_ns_m4 / 1000:.3g} kN·s/m⁴"
        if road
        else "a dense (rigid) road"
    )


def porous_note(road: PorousRoad, top_hz: float) -> str:
    """Why a porous road can come out louder than a dense one."""
    peak = first_peak([road.layer])
    best = f", and works best at {peak.frequency_hz:,.0f} Hz" if peak else ""
    absorbed = mean_absorption([road.layer], (top_hz / 2, top_hz))
    return (
        f"In the top octave computed, {top_hz / 2:g} to {top_hz:g} Hz, this layer absorbs "
        f"{100 * absorbed:.0f} % of the sound that meets it head on{best}. But it also lets air pass under "
        "the "
        "tread's edge, which changes how the sound from the tread and the sidewalls adds up: one microphone "
        "can gain while another loses. Real porous roads are quiet through their texture, less air pumping "
        "and absorption at higher frequencies, which this model leaves out. So do not choose a surface "
        "with it."
    )


def calibration_note(name: str, calibration: Calibration) -> str:
    measured = calibration.measured
    return (
        f"{name} is calibrated to {measured.deflection_mm:g} mm under {measured.load_kn:g} kN at "
        f"{measured.pressure_kpa:g} kPa. Its cords and tread are {calibration.factor:.2f} times as stiff as "
        f"the assumed ones, which gave {calibration.assumed_deflection_mm:.1f} mm."
    )


def names(first: Case, second: Case) -> tuple[str, str]:
    if first.name == second.name:
        return f"{first.name} (A)", f"{second.name} (B)"
    return first.name, second.name


def _microphones() -> pd.DataFrame:
    return pd.DataFrame({"microphone": range(1, 6), "place": MICROPHONE_PLACES})


def level_table(result: Result) -> pd.DataFrame:
    return _microphones().assign(level_db=result.spectra.total_db())


def spectrum_table(result: Result) -> pd.DataFrame:
    """Unweighted levels, and how far the tread moves under the load."""
    spectra = result.spectra
    levels = {f"mic{number}_db": level for number, level in enumerate(spectra.level_db.T, 1)}
    receptance = 1e6 * np.abs(spectra.receptance_m_n)
    return pd.DataFrame({"frequency_hz": spectra.frequency_hz, **levels, "receptance_um_n": receptance})


def mode_table(result: Result) -> pd.DataFrame:
    modes = result.modes
    along, across = modes.even.T
    kind = np.select([~across, ~along & (modes.waves == 0)], ["lateral", "torsional"], "radial")
    return pd.DataFrame(
        {
            "mode": np.arange(1, len(kind) + 1),
            "frequency_hz": modes.frequency_hz,
            "kind": kind,
            "waves": modes.waves,
            "excited": along & across,
        }
    )


def first_excited_hz(result: Result) -> float:
    return float(result.modes.frequency_hz[result.modes.even.all(axis=1)].min())


def deflection_table(result: Result) -> pd.DataFrame:
    footprint = result.footprint
    return pd.DataFrame(
        {"tyre_load_kn": footprint.loads_n / 1000, "deflection_mm": 1000 * footprint.deflections_m}
    )


def footprint_table(result: Result) -> pd.DataFrame:
    footprint = result.footprint
    row, column = np.nonzero(footprint.stress_pa)
    return pd.DataFrame(
        {
            "along_mm": 1000 * footprint.x_m[column],
            "across_mm": 1000 * footprint.y_m[row],
            "stress_kpa": footprint.stress_pa[row, column] / 1000,
        }
    )


def field_table(result: Result, line: int) -> pd.DataFrame:
    """Both planes of the sound field at one of its frequencies, without the points inside a tyre."""
    field, case = result.field, result.case
    planes: dict[str, tuple[Floats | float, ...]] = {
        "plan": (field.y_m[:, None], case.microphones_m[0, 2], field.plan_db[line]),
        "side": (case.centre_plane_m, field.z_m[:, None], field.side_db[line]),
    }
    frames = []
    for plane, values in planes.items():
        x, y, z, level = (grid.ravel() for grid in np.broadcast_arrays(field.x_m, *values))
        frames.append(pd.DataFrame({"plane": plane, "x_m": x, "y_m": y, "z_m": z, "level_db": level}))
    return pd.concat(frames, ignore_index=True).dropna().assign(frequency_hz=field.frequency_hz[line])


def peak_stress_ratio(result: Result) -> float:
    """Over ribs and grooves alike, as a multiple of the inflation pressure."""
    return float(result.footprint.stress_pa.max() / (1000 * result.case.pressure_kpa))


def summary_table(result: Result) -> pd.DataFrame:
    case, footprint = result.case, result.footprint
    row = {
        "tyre": case.name,
        "tyre_load_kn": case.load_kn,
        "deflection_mm": 1000 * footprint.deflections_m[-1],
        "footprint_length_mm": 1000 * footprint.length_m,
        "footprint_width_mm": 1000 * footprint.width_m,
        "footprint_area_cm2": 1e4 * footprint.area_m2,
        "peak_stress_ratio": peak_stress_ratio(result),
        "peak_rib_stress_ratio": peak_stress_ratio(result) / case.materials.land_ratio,
        "first_mode_hz": result.modes.frequency_hz[0],
        "modes": result.modes.count,
        "excited_modes": result.modes.excited_count,
        "panels": result.spectra.panels,
        "solves": result.spectra.solves,
    }
    return pd.DataFrame([row])


def material_table(materials: Materials) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": item.name,
            "value": getattr(materials, item.name),
            "unit": item.unit,
            "low": item.low,
            "high": item.high,
            "meaning": item.title,
        }
        for item in ASSUMPTIONS
    )


def is_papers_pair(first: Case, second: Case) -> bool:
    """Whether the paper reports on these, whatever the materials and elements."""
    plain = [replace(case, materials=Materials(), resolution=Resolution()) for case in (first, second)]
    return plain == [PAPER_DUAL, PAPER_WIDE] and first.resolution.top_hz == Resolution().top_hz


def difference_table(first: Result, second: Result) -> pd.DataFrame:
    """First less second. ``difference_db`` has 1 N on each tyre; ``same_force_db`` has 1 N on each wheel."""
    top_hz = first.case.resolution.top_hz
    if top_hz != second.case.resolution.top_hz:
        raise InputError("Totals to different top frequencies cannot be compared.")

    def difference(low_hz: float, high_hz: float) -> Floats:
        if low_hz >= min(high_hz, top_hz):
            return np.full(len(MICROPHONE_PLACES), np.nan)
        return first.spectra.total_db(low_hz, high_hz) - second.spectra.total_db(low_hz, high_hz)

    table = level_table(first).assign(
        against_db=second.spectra.total_db(),
        difference_db=difference(0, top_hz),
        same_force_db=difference(0, top_hz) - 20 * np.log10(first.case.tyres / second.case.tyres),
        below_200_hz_db=difference(0, SPLIT_HZ),
        above_200_hz_db=difference(SPLIT_HZ, top_hz),
    )
    if is_papers_pair(first.case, second.case):
        table["paper_difference_db"] = (PAPER_DUAL_DB - PAPER_WIDE_DB).round(1)
    return table


def _span(values: Floats | pd.Series) -> str:
    ends = dict.fromkeys(f"{round(end, 1) + 0:.1f}".replace("-", "−") for end in (min(values), max(values)))
    return " to ".join(ends)


def _comparison(differences_db: pd.Series) -> str:
    rounded = differences_db.round(1)
    if (rounded == 0).all():
        return "as loud"
    if (rounded >= 0).all() or (rounded <= 0).all():
        return f"{_span(rounded.abs())} dB {'louder' if rounded.max() > 0 else 'quieter'}"
    return f"from {-rounded.min():.1f} dB quieter to {rounded.max():.1f} dB louder"


def _than(comparison: str) -> str:
    return f"{comparison} {'as' if comparison == 'as loud' else 'than'}"


def verdict(first: Result, second: Result) -> str:
    table, (one, other) = difference_table(first, second), names(first.case, second.case)
    comparison = _than(_comparison(table["difference_db"]))
    sentence = f"In this model, {one} is {comparison} {other} at the five microphones"
    if first.case.tyres == second.case.tyres:
        return f"{sentence}."
    shared = _comparison(table["same_force_db"])
    return f"{sentence} with the same force on each tyre, and {shared} if the dual's tyres share that force."


def field_verdict(first: Result, second: Result, line: int, plan: bool) -> str:
    levels = np.array([(one.field.plan_db if plan else one.field.side_db)[line] for one in (first, second)])
    energy = (10 ** (levels[:, np.isfinite(levels).all(axis=0)] / 10)).mean(axis=1)
    comparison = _comparison(pd.Series([10 * np.log10(energy[0] / energy[1])]))
    one, other = names(first.case, second.case)
    return (
        f"At {first.field.frequency_hz[line]:.0f} Hz, with the same force on each tyre, {one} is "
        f"{_than(comparison)} {other}, averaged over the air in this view."
    )


def paper_table(dual: Result, wide: Result) -> pd.DataFrame:
    """Wang and Ding's findings beside this model's."""
    if not is_papers_pair(dual.case, wide.case):
        raise InputError("The paper reports only on its own two tyres and road.")
    table, summary = difference_table(dual, wide), pd.concat(map(summary_table, (dual, wide)))
    total, paper = table["difference_db"], table["paper_difference_db"]
    below, above = table["below_200_hz_db"], table["above_200_hz_db"]
    lowest, (low, high) = mode_table(dual).iloc[0], PAPER_RIB_STRESS_RATIOS

    def both(name: str, form: str) -> str:
        return " and ".join(f"{value:{form}}" for value in summary[name])

    def agrees(everywhere: pd.Series) -> str:
        return "agrees" if everywhere.all() else "differs"

    rows = [
        (
            "Dual less wide-base, dB",
            _span(paper),
            _span(total),
            f"{agrees(total > 0)} in sign; up to {(total - paper).abs().max():.1f} dB apart",
        ),
        ("The same below 200 Hz, dB", "dual louder", _span(below), agrees(below > 0)),
        ("The same above 200 Hz, dB", "alike", _span(above), agrees(above.abs() <= ALIKE_DB)),
        (
            "Peak stress over pressure, on the ribs",
            f"{low} to {high}",
            both("peak_rib_stress_ratio", ".2f"),
            agrees(summary["peak_rib_stress_ratio"].between(low, high)),
        ),
        ("The same over ribs and grooves", "not given", both("peak_stress_ratio", ".2f"), ""),
        ("Modes below 800 Hz", str(PAPER_MODES), both("modes", ","), agrees(summary["modes"] == PAPER_MODES)),
        (
            "Lowest mode of the 275, Hz",
            "a response shown at 37.24",
            f"{lowest['frequency_hz']:.1f}, {lowest['kind']}",
            "perhaps chance",
        ),
        ("Its lowest that the load excites, Hz", "not given", f"{first_excited_hz(dual):.1f}", ""),
    ]
    return pd.DataFrame(rows, columns=["finding", "paper", "this_model", "agreement"])
