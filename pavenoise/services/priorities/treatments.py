"""Which treatments there are, where each may be laid, and what renews a surface like for like."""

import logging
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags
from pavenoise.core.provenance import provenances
from pavenoise.planning.priorities.options import (
    FAMILY_PLACEHOLDERS,
    MAX_TREATMENTS,
    PLACEHOLDERS,
    Treatment,
    Valuation,
    has_placeholders,
)
from pavenoise.services.priorities.evidence import SectionEvidence
from pavenoise.services.priorities.exposure import traffic
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.types import SurfaceType

PLACEHOLDER_MARK = " (placeholder cost)"


def as_treatment(surface: SurfaceType) -> Treatment:
    """At its own cost, or else marked, at its family's placeholder."""
    name, cost = surface.name or "Unknown surface", surface.cost_per_lane_km
    return Treatment(
        name if cost else name + PLACEHOLDER_MARK,
        name,
        cost or FAMILY_PLACEHOLDERS[surface.family.name],
        surface.life_years,
    )


def any_placeholder(treatments: tuple[Treatment, ...]) -> bool:
    marked = (each for each in treatments if each.name.endswith(PLACEHOLDER_MARK))
    return has_placeholders(treatments) or any(
        each.cost_per_lane_km in FAMILY_PLACEHOLDERS.values() for each in marked
    )


def usual_treatments(ws: Workspace, simulated: bool) -> tuple[Treatment, ...]:
    """The products that have a cost; if none has, every product; without products, the placeholders."""
    names = ws.distinct("products", ["product"], provenance=provenances(simulated))["product"]
    products = [catalogue(ws)[name] for name in sorted(names)]
    products = [each for each in products if each.cost_per_lane_km] or products
    if len(products) > MAX_TREATMENTS:
        # The others stay on offer like for like.
        laid = ws.read("surfaces", ["surface", "product", "laid"], provenance=provenances(simulated))
        dates = pd.concat(
            laid["laid"].set_axis(catalogue(ws).names_of(laid[column])) for column in ("surface", "product")
        )
        latest = dates.groupby(level=0).max()
        products = sorted(products, key=lambda each: latest.get(each.name, "9999"))[-MAX_TREATMENTS:]
    return tuple(map(as_treatment, products)) or PLACEHOLDERS


def settled(ws: Workspace, valuation: Valuation, simulated: bool) -> Valuation:
    """With the workspace's products in place of the placeholder treatments."""
    if valuation.basis is None:
        _mention_whole_life()
    usual = valuation.treatments == PLACEHOLDERS
    treatments = usual_treatments(ws, simulated) if usual else valuation.treatments
    return replace(valuation, treatments=treatments)


@cache
def _mention_whole_life() -> None:
    logging.getLogger("pavenoise").warning(
        'Benefit is counted against a road that is never renewed. Give Valuation(basis="whole-life") to '
        'count it against renewing like for like, or basis="quiet" to keep this without the message.'
    )


def like_for_like(ws: Workspace, treatments: tuple[Treatment, ...], surface: str) -> Treatment:
    """The first treatment of that surface, or else the surface itself."""
    known = catalogue(ws)
    for treatment in treatments:
        if known[treatment.surface].name == known[surface].name:
            return treatment
    own = as_treatment(known[surface])
    taken = any(each.name == own.name for each in treatments)
    return replace(own, name=f"{own.name}, like for like") if taken else own


def allowed(ws: Workspace, evidence: SectionEvidence, treatments: tuple[Treatment, ...]) -> Flags:
    """(treatments, sections). A class is "motorway", the letters of a road's number, a function or a road."""
    flows, rows = traffic(ws, evidence), []
    for treatment in treatments:
        may = flows["speed_kmh"].between(treatment.min_speed_kmh or 0, treatment.max_speed_kmh or np.inf)
        for name in treatment.barred_classes:
            may &= ~_of_class(evidence.sections, flows, name)
        rows.append(may.to_numpy())
    return np.array(rows)


def _of_class(sections: pd.DataFrame, flows: pd.DataFrame, name: str) -> pd.Series:
    def key(text: str) -> str:
        return re.sub(r"[\s-]|roads?$|(?<=[a-z]{3})s$", "", text.casefold())

    roads = sections["road"].unique()
    named = [road for road in roads if key(name) in (key(road), key(re.split(r"\d", road)[0]))]
    functions = [each for each in sections["function"].unique() if each and key(each) == key(name)]
    motorway = flows["motorway"] & (key(name) == "motorway")
    return sections["road"].isin(named) | sections["function"].isin(functions) | motorway


def idle_bars(ws: Workspace, evidence: SectionEvidence, treatments: tuple[Treatment, ...]) -> list[str]:
    """A note for each bar that fits no section, since it may be a slip."""
    return [
        f"{each.name} is barred on “{name}”, but no section is of that class. A class is motorway, the "
        "letters of a road's number, a function such as slip road, or one road."
        for each in treatments
        for name in each.barred_classes
        if not _of_class(evidence.sections, traffic(ws, evidence), name).any()
    ]
