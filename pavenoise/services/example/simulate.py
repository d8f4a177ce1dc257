"""Filling a network with simulated data, to try pavenoise at full size before any survey is in."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.cpx import SEGMENT_M
from pavenoise.core.dates import this_year
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.network.routes import MAIN_FUNCTIONS
from pavenoise.services.example import records as simulate_records
from pavenoise.services.network import place
from pavenoise.services.priorities.sections import ASSUMED_LANES
from pavenoise.store.change import Change, changing
from pavenoise.store.workspace import Workspace

MAX_SURVEYS = 20
MAX_SEGMENTS = 30_000_000
# About 500,000 on England's strategic network.
DWELLINGS_PER_KM = 32
_FILLED = ("surfaces", "cpx", "traffic", "receptors")


def last_full_year() -> int:
    return this_year() - 1


def simulate(ws: Workspace, surveys: int = 1, seed: int = 1) -> pd.DataFrame:
    """Fill the real network or, without one, the fictional roads. Gives the `records` of each `kind` added.

    The simulated data that were there, including any fictional roads beside a real network, are replaced.
    Real records are never touched, and undo reverses it all.
    """
    require("The number of surveys", surveys, 0, MAX_SURVEYS)
    require("The seed", seed, 0, 2**32)
    with changing(ws, "simulate", f"Simulated data with seed {seed}") as change:
        fictional = place.sections(ws).empty
        sections = pd.DataFrame(place.sections(ws, fictional))
        if fictional:
            # The short trial lengths keep their profiles, which follow printed levels.
            sections = sections[sections["road"].isin(ws.read("traffic", provenance="simulated")["road"])]
        if sections.empty:
            raise InputError("There is no network to fill. Import one as the kind network.")
        routes = place.routes(ws, fictional)
        ranges = pd.concat([routes.sections, routes.slip_roads.sections], ignore_index=True)
        _clear(change, sorted(set(sections["road"])), fictional)
        added = fill(change, np.random.default_rng(seed), sections, ranges, surveys)
    return pd.DataFrame({"kind": list(added), "records": list(added.values()), "provenance": "simulated"})


def _clear(change: Change, roads: list[str], fictional: bool) -> None:
    """The roads to be filled, and any that an earlier simulation filled."""
    roads = sorted({*roads, *change.read("traffic", ["road"], provenance="simulated")["road"]})
    for table in ("surfaces", "cpx", "cpx_spectra", "traffic", *(() if fictional else ("network", "posts"))):
        change.remove(table, provenance="simulated", road=roads)
    change.remove("receptors", provenance="simulated")


def fill(
    change: Change,
    random: np.random.Generator,
    sections: pd.DataFrame,
    ranges: pd.DataFrame,
    surveys: int,
    surveyed_roads: list[str] | None = None,
) -> dict[str, int]:
    """Add simulated records for `sections`, whose chainages are `ranges`, and count them."""
    main = sections["function"].isin(MAIN_FUNCTIONS)
    lanes = sections["lanes"].where(sections["lanes"] >= 1, np.where(main, ASSUMED_LANES, 1)).round()
    sections = sections.assign(main=main, lanes=lanes).sort_values("section_id", ignore_index=True)
    ranges = ranges.merge(sections[["section_id", "lanes"]], on="section_id")
    length_m = ranges["end_m"] - ranges["start_m"]
    if (segments := surveys * (length_m * ranges["lanes"]).sum() / SEGMENT_M) > MAX_SEGMENTS:
        raise InputError(
            f"That is {segments:,.0f} CPX segments, and the limit is {MAX_SEGMENTS:,}. Ask for fewer surveys."
        )
    year = last_full_year()
    laid = simulate_records.surfaces(random, ranges, year, surveys)
    if laid.empty:
        raise InputError("The network has no section of a metre or more. Check its coordinate system.")
    homes = max(round(length_m.sum() / 1000 * DWELLINGS_PER_KM), 10)
    records = {
        "surfaces": laid,
        "traffic": simulate_records.traffic(random, sections, year),
        "receptors": simulate_records.receptors(random, sections["geometry"].to_numpy(dtype=object), homes),
    }
    added = dict.fromkeys(_FILLED, 0)
    for table, rows in records.items():
        change.add(table, rows, "simulated")
        added[table] = len(rows)
    driven = ranges if surveyed_roads is None else ranges[ranges["road"].isin(surveyed_roads)]
    for survey in simulate_records.cpx_surveys(random, driven, laid, range(year - surveys + 1, year + 1)):
        change.add("cpx", survey, "simulated")
        added["cpx"] += len(survey)
    return added
