"""A plan's roads, and its sections forced in or kept out, on either basis."""

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags
from pavenoise.core.errors import InputError
from pavenoise.planning.priorities.options import Plan
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import on_roads
from pavenoise.services.priorities.evidence import SectionEvidence
from pavenoise.store.workspace import Workspace


def check(ws: Workspace, evidence: SectionEvidence, plan: Plan) -> None:
    within, ids = on_roads(evidence, plan.roads), pd.Index(evidence.sections["section_id"])
    for names, allowed in ((dict(plan.forced), ids[within]), (plan.excluded, ids)):
        if unknown := [name for name in names if name not in allowed]:
            raise InputError(
                f"There is no section {unknown[0]} on these roads. The ranking lists their names."
            )
    described = evidence.sections["known"] | ~np.isnan(ahead_of(ws, evidence).due_year)
    if not plan.forced and not described[within].any():
        raise InputError(
            f"No section has a known surface in {evidence.year}, so there is nothing to plan. Import the "
            "surfaces that lie there now, or start the programme nearer the surveys."
        )


def check_size(size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"So many sections, years and treatments would need {size / most:.1f} times the memory allowed. "
            "Plan fewer years, roads or treatments."
        )


def applied(
    ws: Workspace, evidence: SectionEvidence, plan: Plan, may: Flags, offered: Flags
) -> tuple[Flags, Flags]:
    """`may` (years, sections) says when a first work is allowed: that with the plan's rules, and what is
    forced. A section whose works are on record needs no forcing."""
    ids, years = pd.Index(evidence.sections["section_id"]), np.array(plan.years)
    committed_year = ahead_of(ws, evidence).committed_year
    may, forced = may & on_roads(evidence, plan.roads) & ~ids.isin(plan.excluded), np.zeros(len(ids), bool)
    for name, year in plan.forced:
        at = ids.get_loc(name)
        if committed_year[at] > 0 and year in (None, committed_year[at]):
            continue
        if year is not None and year < committed_year[at]:
            raise InputError(
                f"Section {name} is forced into {year}, but its renewal in {committed_year[at]:.0f} is on "
                "record. Change that record, or do not force it."
            )
        if not offered[:, at].any():
            raise InputError(f"Section {name} is forced, but every treatment is barred on it. Lift a bar.")
        may[:, at], forced[at] = year is None or years == year, True
    return may, forced
