"""Seeded networks whose true CPX levels are known, to test the forecast and the watch list against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# Level when new at 80 km/h, and dB a year. They differ from their families' assumptions on purpose.
TRUE_PRODUCTS = {
    "SMA 8": (98.2, 0.28),
    "Thinpave 10": (95.6, 0.62),
    "PA 16": (96.0, 0.40),
    "HRA": (101.5, 0.12),
}
FAULTS = ("ageing fast", "sudden rise", "unrecorded resurfacing")


@dataclass(frozen=True)
class CpxWorld:
    """How a network behaves. The last five break the model's assumptions on purpose."""

    km: int = 40
    first_year: int = 2019
    surveys: int = 6
    campaign_sd_db: float = 0.2
    segment_sd_db: float = 0.3
    faults_of_each: int = 0
    flattening_years: float | None = None
    contractor_step_db: float = 0.0
    missing_share: float = 0.0
    offset_segments: int = 0
    heavy_tails: bool = False


@dataclass(frozen=True)
class SimulatedNetwork:
    """``cpx`` has one more year than is meant to be fitted, and each segment's ``true_db`` and ``fault``."""

    surfaces: pd.DataFrame
    cpx: pd.DataFrame


def simulated_network(seed: int, world: CpxWorld) -> SimulatedNetwork:
    """One lane, in jobs of 1 km laid in the four years before the first survey. A fault is 300 m long."""
    random, jobs, count = np.random.default_rng(seed), world.km, world.km * 50
    names = random.permutation(np.resize(list(TRUE_PRODUCTS), jobs))
    laid = world.first_year - random.integers(0, 4, jobs)
    place = {"road": "N1", "direction": "EB"}
    surfaces = pd.DataFrame(place | {"start_m": 1000.0 * np.arange(jobs), "surface": names})
    surfaces = surfaces.assign(end_m=surfaces["start_m"] + 1000, laid=[f"{year}-04" for year in laid])
    lines = np.array([TRUE_PRODUCTS[name] for name in names]) + random.normal(0, (0.5, 0.05), (jobs, 2))
    lines = np.repeat(np.repeat(lines, 10, axis=0) + random.normal(0, (0.3, 0.03), (jobs * 10, 2)), 5, axis=0)
    fault, begins = np.full(count, "", dtype=object), np.zeros(count)
    for number, job in enumerate(random.choice(jobs, len(FAULTS) * world.faults_of_each, replace=False)):
        first = job * 50 + 5 * random.integers(0, 8)
        fault[first : first + 15] = FAULTS[number % len(FAULTS)]
        begins[first : first + 15] = world.first_year + random.integers(1, world.surveys)

    def scatter(sd_db: float, size: int) -> np.ndarray:
        return sd_db * (
            random.standard_t(4, size) / np.sqrt(2) if world.heavy_tails else random.normal(size=size)
        )

    frames = []
    for step, year in enumerate(range(world.first_year, world.first_year + world.surveys + 1)):
        age, scale = np.repeat(year - laid, 50) + 5 / 12, world.flattening_years
        wear = age if scale is None else 1.5 * scale * (1 - np.exp(-age / scale))
        true_db = lines[:, 0] + lines[:, 1] * wear + 0.6 * age * (fault == FAULTS[0])
        true_db += 2.0 * ((fault == FAULTS[1]) & (year >= begins))
        true_db -= 3.5 * ((fault == FAULTS[2]) & (year >= begins))
        shared_db = scatter(world.campaign_sd_db, 1) + world.contractor_step_db * (step >= world.surveys / 2)
        offset = random.integers(-world.offset_segments, world.offset_segments + 1)
        level_db = (
            true_db[(np.arange(count) + offset).clip(0, count - 1)]
            + shared_db
            + scatter(world.segment_sd_db, count)
        )
        survey = place | {
            "date": f"{year}-09",
            "tyre": "P1",
            "ref_speed_kmh": 80.0,
            "start_m": 20.0 * np.arange(count),
        }
        rows = pd.DataFrame(survey).assign(cpx_db=level_db.round(1), true_db=true_db, fault=fault)
        missed = (random.random(jobs * 2) < world.missing_share) & (step < world.surveys)
        frames.append(rows[~np.repeat(missed, 25)])
    cpx = pd.concat(frames, ignore_index=True)
    return SimulatedNetwork(surfaces, cpx.assign(end_m=cpx["start_m"] + 20))
