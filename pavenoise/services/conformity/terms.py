"""The limit on any length of lane at any age, for forecasts to be held against."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.acoustics.conformity.limits import job_stretches, with_works
from pavenoise.acoustics.conformity.sections import DEFAULTS, ConformitySettings
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.core.arrays import Floats, Ints, floats
from pavenoise.core.levels import round_tenth
from pavenoise.services.conformity.contracts import contracted_surfaces
from pavenoise.services.data.settings import settings_of
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import chainage_of, on_line_mm


@dataclass(frozen=True)
class Terms:
    """``jobs`` has each length's job: start_m, end_m, product, laid, ``contract`` and ``at_laying_db``."""

    jobs: pd.DataFrame
    contracts: Sequence[Contract]
    ageing_db_per_year: float

    def limit_db(self, age_years: ArrayLike) -> Floats:
        """What each length's mean may reach; NaN with no limit, or once its warranty has ended."""
        age, limit_db = floats(age_years), floats(self.jobs["at_laying_db"]).copy()
        number = self.jobs["contract"].to_numpy()
        for each in np.unique(number):
            own, contract = number == each, self.contracts[each]
            limit_db[own] += contract.rise_db(age[own]) + contract.tolerance_db
        return round_tenth(limit_db + self.ageing_db_per_year * age)


def terms_at(
    ws: Workspace,
    drives: pd.DataFrame,
    drive: Ints,
    chainage_m: ArrayLike,
    settings: ConformitySettings = DEFAULTS,
) -> Terms:
    """At places along surveys that might be made. ``drives`` has their keys, and ``drive`` each place's."""
    surfaces, contracts = contracted_surfaces(ws, None, settings.contract)
    contracts = [Contract(tolerance_db=settings.tolerance_db), *contracts]
    surfaces = with_works(surfaces, settings_of(ws, EvidenceSettings).laying_days)
    stretches = job_stretches(drives, surfaces)
    at = stretches.at(on_line_mm(drive, chainage_m))
    jobs = surfaces[["product", "laid", "contract"]].reindex(stretches.surface[at]).reset_index(drop=True)
    jobs["contract"] = jobs["contract"].fillna(0).astype(int)
    at_laying_db = np.full(len(jobs), np.nan)
    for number, own in jobs.groupby("contract").indices.items():
        test = (drives[name].to_numpy()[drive[own]] for name in ("tyre", "ref_speed_kmh"))
        at_laying_db[own] = contracts[number].at_laying_db(stretches.label_db[at[own]], *test)
    ends = {f"{end}_m": chainage_of(getattr(stretches, f"laid_{end}_mm")[at]) for end in ("start", "end")}
    return Terms(jobs.assign(**ends, at_laying_db=at_laying_db), contracts, settings.ageing_db_per_year)
