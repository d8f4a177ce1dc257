"""Raw close-proximity runs to 20 m segments, after ISO 11819-2.

The coefficients are second-hand, and the signs, averaging and validity rules unverified, so all are settings.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags, Floats, Ints, floats, spread
from pavenoise.core.errors import InputError
from pavenoise.core.levels import decibels, energy
from pavenoise.core.ranges import require

SEGMENT_M = 20.0
# How far a segment's length may stray, as a distance wheel's rounding makes it.
SEGMENT_SLACK_M = 1.0
PAVEMENTS = ("porous", "dense", "concrete")
CORRECTIONS = (
    "device_correction_db",
    "speed_correction_db",
    "temperature_correction_db",
    "hardness_correction_db",
)
_SPEED_COEFFICIENT = {"porous": 25.0, "dense": 30.0, "concrete": 35.0}
_TEMPERATURE_AT_REST = {"porous": -0.08, "dense": -0.14, "concrete": -0.10}
_TEMPERATURE_PER_KMH = {"porous": 0.0004, "dense": 0.0006, "concrete": 0.0004}
_HARDNESS_COEFFICIENT = {"P1": 0.12, "H1": 0.20}
# A segment needs this share of its length measured to be valid, and the smaller share to exist at all.
VALID_COVER, LEAST_COVER = 0.75, 0.25
# A longer step between samples is a gap in the run.
LONGEST_STEP_M = 30.0
# How the flag of a segment begins when no run drove it near enough to the reference speed.
OFF_SPEED = "speed over"


@dataclass(frozen=True)
class CpxSettings:
    """A coefficient left as None follows the pavement or the tyre; the pavement, the surface records."""

    pavement: str | None = None
    device_db: float = 0.0
    speed_coefficient: float | None = None
    temperature_coefficient: float | None = None
    hardness_coefficient: float | None = None
    speed_tolerance_pct: float = 15.0
    run_agreement_db: float = 0.5
    microphone_mean: Literal["energy", "arithmetic"] = "energy"
    run_mean: Literal["energy", "arithmetic"] = "arithmetic"

    def __post_init__(self) -> None:
        means = ("energy", "arithmetic")
        allowed = {"pavement": PAVEMENTS, "microphone_mean": means, "run_mean": means}
        ranges = {
            "device_db": (-5, 5),
            "speed_coefficient": (0, 60),
            "temperature_coefficient": (-0.5, 0.5),
            "hardness_coefficient": (-1, 1),
            "speed_tolerance_pct": (0, 100),
            "run_agreement_db": (0, 10),
        }
        for name, value in ((item.name, getattr(self, item.name)) for item in fields(self)):
            if value is not None and name in allowed and value not in allowed[name]:
                raise InputError(f"{name} cannot be “{value}”. Choose from {', '.join(allowed[name])}.")
            if name in ranges:
                require(name, value, *ranges[name])


def corrections(runs: pd.DataFrame, settings: CpxSettings) -> pd.DataFrame:
    """Each row's four corrections in dB and ``corrected_db``. One whose reading is missing is zero.

    L = measured + device − B·lg(v/v_ref) − γ·(air °C − 20) − β·(Shore A hardness − 66), for v within 15 % of
    v_ref by default. ``runs`` has the columns of a raw run, and its ``pavement``.
    """

    def coefficient(stated: float | None, usual: pd.Series) -> Floats:
        return floats(usual if stated is None else stated)

    pavement, reference_kmh = runs["pavement"], runs["ref_speed_kmh"]
    speed_kmh = runs["speed_kmh"].where(runs["speed_kmh"] > 0)
    usual_gamma = pavement.map(_TEMPERATURE_AT_REST) + pavement.map(_TEMPERATURE_PER_KMH) * speed_kmh.fillna(
        reference_kmh
    )
    usual_beta = runs["tyre"].map(_HARDNESS_COEFFICIENT).fillna(_HARDNESS_COEFFICIENT["P1"])
    terms = (
        np.full(len(runs), settings.device_db),
        -coefficient(settings.speed_coefficient, pavement.map(_SPEED_COEFFICIENT))
        * np.log10(speed_kmh / reference_kmh),
        -coefficient(settings.temperature_coefficient, usual_gamma) * (runs["air_c"] - 20),
        -coefficient(settings.hardness_coefficient, usual_beta) * (runs["hardness"] - 66),
    )
    applied = np.where(runs["corrected"], 0.0, np.nan_to_num(floats(terms))) + 0.0
    microphones = floats(runs[["mic1_db", "mic2_db"]])
    by_energy = settings.microphone_mean == "energy"
    both = decibels(energy(microphones).mean(axis=1)) if by_energy else microphones.mean(axis=1)
    # A level that is corrected already is the contractor's result; otherwise the microphones come first.
    use_given = np.isnan(both) | (runs["corrected"] & runs["cpx_db"].notna())
    measured_db = np.where(use_given, runs["cpx_db"], both)
    table = pd.DataFrame(applied.T, columns=list(CORRECTIONS), index=runs.index)
    return table.assign(corrected_db=measured_db + applied.sum(axis=0))


def off_speed(runs: pd.DataFrame, settings: CpxSettings) -> Flags:
    deviation_pct = 100 * np.abs(floats(runs["speed_kmh"] / runs["ref_speed_kmh"]) - 1)
    return deviation_pct > settings.speed_tolerance_pct + 1e-9


def sample_extents(position_m: Floats, *, along_travel: bool) -> tuple[Floats, Floats]:
    """The length that each sample of one run stands for: from its position to the next sample's.

    The next is the one at higher chainage or, with ``along_travel``, the way that the run went.
    """
    sign = -1 if along_travel and len(position_m) > 1 and np.median(np.diff(position_m)) < 0 else 1
    distinct, which = np.unique(sign * position_m, return_inverse=True)
    steps = np.append(np.diff(distinct), np.inf)
    within_run = steps <= (LONGEST_STEP_M if along_travel else SEGMENT_M + SEGMENT_SLACK_M)
    usual_m = min(float(np.median(steps[within_run])), SEGMENT_M) if within_run.any() else SEGMENT_M
    far_end_m = position_m + sign * np.where(within_run, steps, usual_m)[which]
    return np.minimum(position_m, far_end_m), np.maximum(position_m, far_end_m)


def segments_from_samples(
    samples: pd.DataFrame, survey_key: Sequence[str], settings: CpxSettings
) -> pd.DataFrame:
    """20 m segments: by energy along each run, then the mean of the valid runs.

    ``samples`` has the survey's key, and run, start_m, end_m, level_db, valid and off_speed. Those marked
    ``uncut`` are means of longer lengths, and each stays a segment of its own length.
    """
    key = [*survey_key, "segment_m", "span_m"]
    pieces = _cut_at_segments(samples, survey_key)
    sound = pieces["valid"] & ~pieces["off_speed"] & pieces["level_db"].notna()
    heard_m = pieces["length_m"].where(pieces["level_db"].notna(), 0)
    weighted = (heard_m * energy(pieces["level_db"])).fillna(0)
    sums = {"heard_m": heard_m, "heard": weighted, "sound_m": heard_m * sound, "sound": weighted * sound}
    by_run = (
        pieces.assign(**sums).groupby([*key, "run"], as_index=False)[["length_m", "off_speed", *sums]].sum()
    )
    by_run = by_run[by_run["length_m"] >= LEAST_COVER * by_run["span_m"]]
    valid = by_run["sound_m"] >= VALID_COVER * by_run["span_m"] - 1e-6
    mean_energy = (by_run["sound"] / by_run["sound_m"]).where(valid, by_run["heard"] / by_run["heard_m"])
    by_run = by_run.assign(valid=valid, energy=mean_energy, level_db=decibels(mean_energy))
    # An invalid run counts only where no run is valid, so that the segment is flagged and not lost.
    counted = by_run[valid | ~by_run.groupby(key)["valid"].transform("any")]
    segments = counted.groupby(key, as_index=False).agg(
        arithmetic=("level_db", "mean"),
        energy=("energy", "mean"),
        low=("level_db", "min"),
        high=("level_db", "max"),
        valid=("valid", "any"),
        off_speed=("off_speed", "any"),
    )
    disagree = segments["high"] - segments["low"] > settings.run_agreement_db + 1e-9
    flag = np.select(
        [~segments["valid"] & segments["off_speed"], ~segments["valid"], disagree],
        [
            f"{OFF_SPEED} {settings.speed_tolerance_pct:g} % from the reference",
            "too little valid measurement",
            f"runs differ by over {settings.run_agreement_db:g} dB",
        ],
        "",
    )
    level_db = segments["arithmetic"] if settings.run_mean == "arithmetic" else decibels(segments["energy"])
    return segments[[*survey_key, "valid"]].assign(
        start_m=segments["segment_m"],
        end_m=(segments["segment_m"] + segments["span_m"]).round(6),
        cpx_db=np.round(level_db, 9),
        flag=flag,
    )


def _cut_at_segments(samples: pd.DataFrame, survey_key: Sequence[str]) -> pd.DataFrame:
    """Each sample once for every segment that it overlaps, with the ``length_m`` they share."""
    # Rows that are 20 m segments already keep their own grid; all others go on to multiples of 20 m.
    is_segment = (samples["end_m"] - samples["start_m"] - SEGMENT_M).abs() < 1e-6
    by_survey = samples.assign(
        phase_m=(samples["start_m"] % SEGMENT_M).round(6).where(is_segment), is_segment=is_segment
    ).groupby(list(survey_key))
    lowest, highest = (by_survey["phase_m"].transform(end) for end in ("min", "max"))
    phase_m = floats(lowest.where((lowest == highest) & (by_survey["is_segment"].transform("mean") > 0.5), 0))
    first = np.floor((floats(samples["start_m"]) - phase_m) / SEGMENT_M + 1e-9)
    counts = np.maximum(np.ceil((floats(samples["end_m"]) - phase_m) / SEGMENT_M - 1e-9) - first, 1).astype(
        int
    )
    uncut = np.broadcast_to(samples.get("uncut", False), len(samples))
    source, ordinal = spread(np.where(uncut, 1, counts))
    segment_m = (phase_m[source] + (first[source] + ordinal) * SEGMENT_M).round(6)
    pieces = samples.iloc[source].reset_index(drop=True)
    segment_m = np.where(uncut[source], pieces["start_m"], segment_m)
    span_m = np.where(uncut[source], (pieces["end_m"] - pieces["start_m"]).round(6), SEGMENT_M)
    length_m = np.minimum(pieces["end_m"], segment_m + span_m) - np.maximum(pieces["start_m"], segment_m)
    return pieces.assign(segment_m=segment_m, span_m=span_m, length_m=length_m)


def overlapping(survey: Ints, start_m: Floats, end_m: Floats) -> Flags:
    """Which segments share their start, or over a metre of road, with another of the same survey."""
    known = ~np.isnan(start_m)
    same_survey = survey[1:] == survey[:-1]
    # Files nearly always come in order, one survey after another, which saves sorting millions of rows.
    firsts = survey[np.append(True, ~same_survey)[: len(survey)]]
    in_order = known.all() and len(np.unique(firsts)) == len(firsts)
    order = None
    if not (in_order and ((start_m[1:] >= start_m[:-1]) | ~same_survey).all()):
        order = np.lexsort((start_m, survey))
        survey, start_m, end_m = survey[order], start_m[order], end_m[order]
        same_survey = survey[1:] == survey[:-1]
    touches = same_survey & ((start_m[1:] < end_m[:-1] - SEGMENT_SLACK_M) | (start_m[1:] == start_m[:-1]))
    overlaps = np.zeros(len(survey), dtype=bool)
    for side in (np.flatnonzero(touches), np.flatnonzero(touches) + 1):
        overlaps[side if order is None else order[side]] = True
    return overlaps
