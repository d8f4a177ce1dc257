"""A fictional road with invented products and six yearly CPX surveys, in which a few lengths go wrong."""

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.ageing.cpx_simulation import CpxWorld, simulated_network
from pavenoise.acoustics.ageing.setups import THIRD_OCTAVES_HZ
from pavenoise.core.levels import decibels, energy
from pavenoise.kinds.cpx import BANDS
from pavenoise.services.example import records
from pavenoise.services.example.roads import Road, drawn_sections
from pavenoise.services.example.simulate import DWELLINGS_PER_KM, last_full_year
from pavenoise.store.change import Change

SEED, KM, SURVEYS = 12, 12, 6
ROAD = Road(
    "FICTIONAL PARKWAY", "FPW", ("EB", "WB"), 2, [(498, 373), (502, 374.6), (506, 374), (509.6, 375.6)]
)
# By the simulation's own names: the invented name, family, life and cost.
_PRODUCTS = {
    "SMA 8": ("Madeumastic 8", "sma", 14, 65_000),
    "Thinpave 10": ("Madeuthin 10", "thin", 10, 68_000),
    "PA 16": ("Madeuporous 16", "porous", 11, 85_000),
    "HRA": ("Madeurolled 14", "hra", 20, 75_000),
}


def add_parkway(change: Change) -> None:
    random = np.random.default_rng(SEED)
    sections = drawn_sections(random, [ROAD]).query("start_m <= @KM * 1000 and end_m <= @KM * 1000")
    change.add("network", sections.assign(geometry=shapely.to_wkb(sections["geometry"])), "simulated")
    change.add("traffic", records.traffic(random, sections.assign(main=True), last_full_year()), "simulated")
    homes = records.receptors(random, sections["geometry"].to_numpy(dtype=object), KM * DWELLINGS_PER_KM)
    change.add("receptors", homes.assign(important_area=""), "simulated")
    columns = ["product", "family", "life_years", "cost_per_lane_km"]
    change.add("products", pd.DataFrame(_PRODUCTS.values(), columns=columns), "simulated")

    world = CpxWorld(KM, last_full_year() - SURVEYS + 1, SURVEYS, faults_of_each=1)
    network, end_m = simulated_network(SEED, world), sections["end_m"].max()
    laid = network.surfaces[network.surfaces["start_m"] < end_m]
    laid = laid.assign(road=ROAD.name, surface=[_PRODUCTS[name][0] for name in laid["surface"]])
    change.add("surfaces", laid.assign(direction="", end_m=laid["end_m"].clip(upper=end_m)), "simulated")
    cpx = network.cpx[(network.cpx["date"] < str(last_full_year() + 1)) & (network.cpx["end_m"] <= end_m)]
    # The last kilometre was left out of the three latest campaigns.
    cpx = cpx[(cpx["date"] < str(last_full_year() - 2)) | (cpx["start_m"] < end_m - 1000)].assign(
        road=ROAD.name, lane="1"
    )
    change.add("cpx", cpx, "simulated")
    change.add("cpx_spectra", _spectra(cpx[cpx["start_m"] % 200 == 40], world.first_year), "simulated")


def _spectra(cpx: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """A hump at 900 Hz that gains at high frequencies as the years pass, summing to each level."""
    octaves = np.log2(np.array(THIRD_OCTAVES_HZ) / 900)
    years = cpx["date"].str[:4].astype(int).to_numpy()[:, None] - first_year
    shape_db = -9 * np.abs(octaves) ** 1.2 + 0.3 * years * np.tanh(octaves)
    level_db = shape_db + (cpx["cpx_db"].to_numpy() - decibels(energy(shape_db).sum(axis=1)))[:, None]
    return cpx.assign(**dict(zip(BANDS, level_db.round(1).T, strict=True)))
