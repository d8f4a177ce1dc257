"""The cost and benefit of each treatment on each section. The ranking and the programme both start here."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags, Floats, Ints, floats
from pavenoise.core.dates import latest_year, today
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
from pavenoise.planning.priorities.options import (
    ANNOYED,
    DWELLING_DB,
    KM_DB,
    MEASURES,
    MONEY,
    Valuation,
)
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.conformity.verdicts import CPX_TABLES
from pavenoise.services.priorities.ahead import unplanned_db
from pavenoise.services.priorities.evidence import SectionEvidence, treatment_curve
from pavenoise.services.priorities.exposure import (
    EXPOSURE_TABLES,
    exposure,
    group_curves,
    has_traffic,
    received_noise,
    section_groups,
)
from pavenoise.store.workspace import Workspace

# Verdicts say which young surfaces may go early.
PLANNING_TABLES = tuple(dict.fromkeys((*EXPOSURE_TABLES, *CPX_TABLES)))


@dataclass(frozen=True)
class Counting:
    """How benefit is counted, on either basis. A section's can be worked out only if it is `valued`."""

    evidence: SectionEvidence
    valuation: Valuation
    measure: str
    harm: Harm
    valued: Flags

    @property
    def key(self) -> tuple[object, ...]:
        """What the harm depends on, besides the evidence."""
        money = self.valuation.money if self.measure == MONEY else ()
        return self.measure, self.valuation.area_weight, money, self.valuation.engine


@dataclass(frozen=True)
class Appraisal(Counting):
    """On the quiet basis. `cost` is (sections, treatments). `curves` has each treatment's, as it is
    heard in each `group` of sections in turn."""

    baseline_db: Floats
    curves: list[Floats]
    group: Ints
    relief: benefit.Relief
    cost: Floats

    def curve(self, section: Ints, treatment: Ints) -> Ints:
        return np.asarray(treatment + self.cost.shape[1] * self.group[section])

    def benefits(self, years: int) -> Floats:
        """(sections, years, treatments), discounted to the first year; 0 where it cannot be worked out."""
        count, discount_pct = self.cost.shape[1], self.valuation.discount_pct
        values = benefit.benefits(self.relief, self.curves[:count], years, discount_pct)
        for group in np.unique(self.group[self.group > 0]):
            rows, curves = self.group == group, self.curves[group * count : (group + 1) * count]
            relief = replace(self.relief, values=self.relief.values[:, rows])
            # Interpolation would find a trace of benefit where nothing changes.
            same = self.baseline_db[rows, -1:] == [curve[0] for curve in curves]
            values[rows] = benefit.benefits(relief, curves, years, discount_pct) * ~same[:, None]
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
    # A surface may be on record before it is laid, and committing one must not move a programme's start.
    return latest_year(dates[dates <= today()])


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


def counting_of(ws: Workspace, evidence: SectionEvidence, valuation: Valuation) -> Counting:
    evidence = evidence.heard_by(valuation.engine)
    possible = available_measures(ws, evidence)
    measure = valuation.measure or possible[0]
    if measure not in possible:
        lacking = "traffic counts" if DWELLING_DB in possible else "a network with receptors near it"
        raise InputError(
            f"Benefit cannot be measured as {measure} without {lacking}. "
            f"Import them, or measure it as {possible[0]}."
        )
    valued = evidence.sections["known"] & (exposure(ws, evidence)["dwellings"].notna() | (measure == KM_DB))
    return Counting(
        evidence, valuation, measure, harm_of(ws, evidence, measure, valuation), valued.to_numpy()
    )


def appraise(ws: Workspace, counting: Counting, start: int) -> Appraisal:
    evidence, treatments = counting.evidence, counting.valuation.treatments
    baseline_db, group = unplanned_db(ws, evidence, start), section_groups(ws, evidence)
    curves = [treatment_curve(surface_forecast(ws, evidence.simulated), each) for each in treatments]
    curves = group_curves(ws, evidence, [each.surface for each in treatments], curves)
    levels_db = benefit.levels_to_try(curves, counting.harm.size * baseline_db.shape[1])
    relief = ws.cached(
        ("relief", evidence.simulated, evidence.year, start, counting.key, levels_db),
        EXPOSURE_TABLES,
        lambda: benefit.relief_by_year(counting.harm, baseline_db, levels_db),
    )
    cost = costs(evidence, np.array([[each.cost_per_lane_km] for each in treatments])).T
    return Appraisal(
        **vars(counting), baseline_db=baseline_db, curves=curves, group=group, relief=relief, cost=cost
    )


def costs(evidence: SectionEvidence, per_lane_km: Floats) -> Floats:
    """(treatments, sections), in whole pounds above 0."""
    return np.asarray(np.maximum(np.round(per_lane_km * floats(evidence.sections["lane_km"])), 1.0))


def harm_of(
    ws: Workspace, evidence: SectionEvidence, measure: str, valuation: Valuation, near: Flags | None = None
) -> Harm:
    """With `near`, only for the dwellings that get most of their noise from those sections."""
    if measure == KM_DB:
        return RoadHarm(evidence.sections["length_m"].to_numpy(dtype=float) / 1000)
    heard = received_noise(ws, evidence)
    weight = (heard.people if measure == ANNOYED else heard.dwellings) * np.where(
        heard.important, valuation.area_weight, 1.0
    )
    if near is not None:
        weight *= heard.mainly_from(near)
    if measure == ANNOYED:
        return PeopleHarm(heard, weight, annoyed_curve(1, heard.engine))
    return PeopleHarm(
        heard, weight, money_curve(valuation.money, heard.engine) if measure == MONEY else decibel_curve
    )
