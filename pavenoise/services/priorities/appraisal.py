"""The cost and benefit of each treatment on each section. The ranking and the programme both start here."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags, Floats
from pavenoise.core.dates import latest_year, this_year
from pavenoise.core.errors import InputError
from pavenoise.core.provenance import provenances
from pavenoise.network.names import road_name
from pavenoise.planning.priorities import benefit
from pavenoise.planning.priorities.harm import (
    Harm,
    PeopleHarm,
    RoadHarm,
    annoyed_curve,
    decibel_curve,
    money_curve,
)
from pavenoise.planning.priorities.options import ANNOYED, DWELLING_DB, KM_DB, MEASURES, MONEY, Valuation
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.priorities.evidence import SectionEvidence, treatment_curve
from pavenoise.services.priorities.exposure import EXPOSURE_TABLES, exposure, has_traffic, received_noise
from pavenoise.store.workspace import Workspace


@dataclass(frozen=True)
class Appraisal:
    """`cost` is (sections, treatments). A section's benefit can be worked out only if it is `valued`."""

    evidence: SectionEvidence
    valuation: Valuation
    measure: str
    harm: Harm
    baseline_db: Floats
    curves: list[Floats]
    relief: benefit.Relief
    cost: Floats
    valued: Flags

    def benefits(self, years: int) -> Floats:
        """(sections, years, treatments), discounted to the first year; 0 where it cannot be worked out."""
        values = benefit.benefits(self.relief, self.curves, years, self.valuation.discount_pct)
        values[~self.valued] = 0.0
        return values


def has_simulated_network(ws: Workspace) -> bool:
    return ws.holds("traffic", provenance="simulated") and ws.holds("network")


def simulated_by_default(ws: Workspace) -> bool:
    """Only while the user has no evidence of their own, and no network that simulated data leave empty."""
    if not has_simulated_network(ws) or any(
        ws.holds(table, provenance="imported") for table in ("surfaces", "sites", "spb", "cpx")
    ):
        return False
    own = ws.distinct("network", ["road"], provenance=provenances(False))["road"]
    return own.empty or bool(own.isin(ws.distinct("traffic", ["road"], provenance="simulated")["road"]).any())


def latest_evidence_year(ws: Workspace, simulated: bool) -> int:
    """The year of the latest survey or surface in view; without any, this year."""
    dated = {"spb": "date", "cpx": "date", "surfaces": "laid", "sites": "laid"}
    dates = pd.concat(
        [ws.distinct(table, [name], provenance=provenances(simulated))[name] for table, name in dated.items()]
    )
    # A surface may be on record before it is laid.
    return min(latest_year(dates), this_year())


def available_measures(ws: Workspace, evidence: SectionEvidence) -> list[str]:
    """Those that the data allow, the best first."""
    if not len(received_noise(ws, evidence).dwellings):
        return [KM_DB]
    return list(MEASURES) if has_traffic(ws, evidence) else [DWELLING_DB, KM_DB]


def on_roads(evidence: SectionEvidence, roads: Collection[str]) -> Flags:
    names = {road_name(road) for road in roads}
    if missing := sorted(names - set(evidence.sections["road"].unique())):
        data = "simulated" if evidence.simulated else "real"
        raise InputError(f"The {data} data have no section on the {missing[0]}. Check the road's number.")
    return np.asarray(evidence.sections["road"].isin(names) | (not names))


def appraise(ws: Workspace, evidence: SectionEvidence, valuation: Valuation, start: int) -> Appraisal:
    possible = available_measures(ws, evidence)
    measure = valuation.measure or possible[0]
    if measure not in possible:
        lacking = "traffic counts" if DWELLING_DB in possible else "a network with receptors near it"
        raise InputError(
            f"Benefit cannot be measured as {measure} without {lacking}. "
            f"Import them, or measure it as {possible[0]}."
        )
    harm, baseline_db = harm_of(ws, evidence, measure, valuation), evidence.baseline_db(start)
    curves = [
        treatment_curve(surface_forecast(ws, evidence.simulated), treatment)
        for treatment in valuation.treatments
    ]
    levels_db = benefit.levels_to_try(curves, harm.size * baseline_db.shape[1])
    counting = (measure, valuation.area_weight, valuation.money if measure == MONEY else ())
    relief = ws.cached(
        ("relief", evidence.simulated, evidence.year, start, counting, levels_db),
        EXPOSURE_TABLES,
        lambda: benefit.relief_by_year(harm, baseline_db, levels_db),
    )
    rates = [treatment.cost_per_lane_km for treatment in valuation.treatments]
    cost = np.maximum(np.round(np.outer(evidence.sections["lane_km"], rates)), 1.0)
    valued = evidence.sections["known"] & (exposure(ws, evidence)["dwellings"].notna() | (measure == KM_DB))
    return Appraisal(evidence, valuation, measure, harm, baseline_db, curves, relief, cost, valued.to_numpy())


def harm_of(
    ws: Workspace, evidence: SectionEvidence, measure: str, valuation: Valuation, near: Flags | None = None
) -> Harm:
    """With `near`, only for the dwellings that get most of their noise from those sections."""
    if measure == KM_DB:
        return RoadHarm(evidence.sections["length_m"].to_numpy(dtype=float) / 1000)
    heard = received_noise(ws, evidence)
    weight = heard.dwellings * np.where(heard.important, valuation.area_weight, 1.0)
    if near is not None:
        weight *= heard.heard @ near.astype(float) > heard.heard.sum(axis=1) / 2
    if measure == ANNOYED:
        return PeopleHarm(heard, weight, annoyed_curve(DEFAULT_EXPOSURE.people_per_dwelling))
    return PeopleHarm(heard, weight, money_curve(valuation.money) if measure == MONEY else decibel_curve)
