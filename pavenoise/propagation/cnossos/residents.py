"""Who lives in a building, where nobody has counted: section 2.8 of Annex II."""

import re

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags, Floats
from pavenoise.propagation.cnossos.settings import MapSettings

FLOOR_M = 3.0
HOUSE, FLATS, SCHOOL, HOSPITAL, SHED, OTHER, UNKNOWN = [
    "house",
    "flats",
    "school",
    "hospital",
    "shed",
    "other",
    "unknown",
]
_LIVING_SHARE = 0.8
_SMALLEST_HOME_M2 = 20.0
# The first that fits a use decides it. The words are OpenStreetMap's, and those of common registers.
_USES = {
    UNKNOWN: r"^(yes|true|unknown|building|n/?a|indiff[eé]renci[eé]|)$",
    SCHOOL: r"school|college|universit|kindergarten|nursery|educat|[eé]cole|schule|onderwijs",
    HOSPITAL: r"hospital\b|h[oô]pital|krankenhaus|ziekenhuis",
    SHED: r"garage|shed|\bhut\b|kiosk|greenhouse|glasshouse|outbuilding|annexe",
    OTHER: r"non.?(resid|domestic)|nichtwohn|(ware|club|boat|light|pump|court|public|power).?house|farm_aux",
    FLATS: r"flat|apartment|dormitor|r[eé]sid|dwelling|domestic|mixed|housing|home|wohn|woon|vivienda",
    HOUSE: r"house|detached|terrace|bungalow|cottage|^farm$|caravan|maison",
}


def use_classes(uses: pd.Series) -> pd.Series:
    def class_of(use: str) -> str:
        return next((name for name, words in _USES.items() if re.search(words, use)), OTHER)

    return uses.map({use: class_of(use) for use in uses.unique()}).astype("str")


def is_shed(uses: pd.Series, area_m2: Floats) -> Flags:
    return np.asarray((use_classes(uses) == SHED) | (area_m2 < _SMALLEST_HOME_M2))


def residents(buildings: pd.DataFrame, people_per_dwelling: float, settings: MapSettings) -> pd.DataFrame:
    """From `use`, `area_m2`, `height_m` and any `floors`, `dwellings` and `people`.

    It gives every building's `people` and `dwellings`, their `basis`, its `kind`, and whether each dwelling
    `faces_all_ways`. Uncounted residents are footprint × 0.8 × floors / the floor area for each.
    """
    kind, area_m2 = use_classes(buildings["use"]), buildings["area_m2"]
    floors = buildings["floors"].fillna((buildings["height_m"] / FLOOR_M).clip(lower=1))
    could_be_home = (kind == UNKNOWN) & area_m2.between(_SMALLEST_HOME_M2, settings.largest_home_m2)
    is_home = kind.isin([HOUSE, FLATS]) | could_be_home
    by_area = (area_m2 * _LIVING_SHARE * floors / settings.floor_area_m2).where(is_home, 0.0)
    people = buildings["people"].fillna(buildings["dwellings"] * people_per_dwelling).fillna(by_area)
    known = [buildings["people"].notna(), buildings["dwellings"].notna(), is_home]
    one_each = buildings["dwellings"] <= np.fmax(buildings["floors"], 1)
    return pd.DataFrame(
        {
            "kind": kind,
            "people": people,
            "dwellings": buildings["dwellings"].fillna(people / people_per_dwelling),
            "basis": np.select(known, ["counted", "dwellings", "floor area"], "not a home"),
            "faces_all_ways": one_each | (buildings["dwellings"].isna() & (kind == HOUSE)),
        }
    )
