"""From a level at the tyre to RSI, and what is assumed of each family of surface."""

from collections.abc import Iterator
from math import hypot, log10, sqrt

import numpy as np

from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.setups import (
    OBSI,
    TyreSetup,
    default_relation,
    fitted_relation,
    within_relation,
)
from pavenoise.core.resources import published_table
from pavenoise.surfaces.families import FAMILIES
from pavenoise.validation.check import Check

_DERIVED = "The derivation in docs/methods/monitoring.md, by hand"
_SD_DB = hypot(1.8, 0.9)
# Each family's RSI when new and ten years on.
_FAMILIES = {
    "dense": (-4, -1.5),
    "sma": (-4.5, -1),
    "thin": (-5.5, -1),
    "quiet thin": (-8, -3),
    "hra": (-0.7, 1.3),
    "porous": (-7.5, -3.5),
    "two-layer porous": (-10, -5),
    "rubber": (-7.5, -2.5),
    "concrete": (0, 2),
    "exposed aggregate": (-2.5, -0.8),
    "ground concrete": (-3, 0),
    "dressing": (0, 0),
}


def checks() -> Iterator[Check]:
    settings = MonitoringSettings()
    for setup, level_db, rsi_db, sd_db in (
        (TyreSetup("P1", 80), 94, -8.1, _SD_DB),
        (TyreSetup("P1", 80), 100, -3.0, _SD_DB),
        (TyreSetup("P1", 80), 103, -0.45, _SD_DB),
        (TyreSetup("P1", 50), 93, -3 + 0.85 * (93 + 30 * log10(80 / 50) - 100), hypot(_SD_DB, 0.408)),
        (TyreSetup(OBSI, 96.56), 104, -1.5, _SD_DB),
    ):
        relation = default_relation(setup, settings)
        got_db, doubt = (
            (relation.at(level_db), relation.variance(level_db, 0)) if relation else (np.nan, np.nan)
        )
        yield Check(f"RSI from {level_db} dB, {setup}", rsi_db, float(got_db), 0.001, _DERIVED)
        yield Check(f"Its SD, from {level_db} dB", sd_db, sqrt(doubt), 0.001, _DERIVED)
    if usual := default_relation(TyreSetup("P1", 80), settings):
        yield Check(
            "That SD on a porous surface", hypot(_SD_DB, 1), sqrt(usual.variance(100, 1)), 0.001, _DERIVED
        )
        inside = within_relation(usual.at([92.9, 93.1, 105.9, 106.1]), usual)
        yield Check("Within the evidence, of 92.9, 93.1, 105.9 and 106.1 dB", 2, inside.sum(), 0, _DERIVED)
    obsi_db = float(TyreSetup(OBSI, 80).assumed_db(-3, settings))
    yield Check("OBSI assumed at 80 km/h for an RSI of −3 (dB)", 102, obsi_db, 0.001, _DERIVED)
    pairs = published_table("cpx-at-sites").query("ref_speed_kmh == 80")
    passed = published_table("spb")
    pairs = pairs.assign(year=pairs["date"].str[:4]).merge(
        passed.assign(year=passed["date"].str[:4]), on=["site_id", "year"]
    )
    fitted = fitted_relation(
        pairs["cpx_db"].to_numpy(), pairs["reported_rsi_db"].to_numpy(), pairs["site_id"], usual
    )
    yield Check(
        "RSI at 100 dB, fitted on the published pairs",
        -4.93,
        fitted.rsi_db if fitted else np.nan,
        0.02,
        "PPR485",
    )
    for name, (new_db, aged_db) in _FAMILIES.items():
        family, source = FAMILIES[name], "The priors of docs/methods/products.md"
        yield Check(f"Assumed RSI of {name}, new", new_db, family.new_db(None), 1e-6, source)
        yield Check(
            f"Assumed RSI of {name} at 10 years",
            aged_db,
            family.new_db(None) + 10 * family.db_per_year,
            1e-6,
            source,
        )
