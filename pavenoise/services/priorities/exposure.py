"""The traffic on each section, and the people who hear it."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from pavenoise.conventions.countries import current
from pavenoise.core.arrays import Floats, Ints, Shapes
from pavenoise.core.provenance import provenances
from pavenoise.kinds.periods import FLOWS
from pavenoise.network.counts import counts_by_name, nearest_counts
from pavenoise.network.projection import Plane
from pavenoise.planning.priorities.harm import ReceivedNoise
from pavenoise.propagation import health
from pavenoise.propagation.crtn import screening
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.propagation.crtn.terms import slow_surface_db
from pavenoise.propagation.engine import CNOSSOS
from pavenoise.services.priorities.evidence import EVIDENCE_TABLES, SectionEvidence
from pavenoise.services.priorities.sections import SECTION
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace

if TYPE_CHECKING:
    from pavenoise.services.noisemap.hearing import Hearing

EXPOSURE_TABLES = (*EVIDENCE_TABLES, "receptors", "buildings", "barriers", "ground", "terrain")
# Where a map gives a street no speed limit.
_STREET_KMH = {"residential": 50.0, "living_street": 30.0, "local road": 50.0}
# A count point this much further from the year than its road's others has been given up.
_STALE_YEARS = 5
# A dwelling's level is put down to a section that makes at least this much of its noise.
_MAIN_SOURCE_SHARE = 0.2
# Without any counts all roads are given the same level. It cancels out of every figure that is shown.
_EQUAL_EMISSION_DB = 75.0


def is_motorway(road: str) -> bool:
    """By its number. Where traffic keeps right, as on the continent, A roads are motorways."""
    is_continental = current().traffic_side == "right" and re.match(r"(BAB ?|A[ -]?)\d", road)
    return bool(is_continental or re.search(r"^M\d|\(M\)|MOTORWAY|^I[ -]?\d", road))


def traffic(ws: Workspace, evidence: SectionEvidence) -> pd.DataFrame:
    """Each section's own `aadt`, `heavy_pct`, `traffic_year`, `speed_kmh` and `emission_db`.

    A count that names a section is the flow on that section. One at a position or on a line is for both
    directions unless it names one, and serves the main carriageways of its road that have none nearer.
    """

    def assign() -> pd.DataFrame:
        sections = evidence.sections
        counts = ws.read("traffic", provenance=provenances(evidence.simulated))
        counts = counts.assign(gap=(counts["year"] - evidence.year).abs()).sort_values(
            ["gap", "year"], kind="stable"
        )
        columns = ["aadt", "heavy_pct", "year", *FLOWS]
        own = counts_by_name(sections, counts[counts["section_id"] != ""], FLOWS)[columns].astype(float)
        ways = _carriageways(sections)
        nearest = _nearest_counts(
            sections, counts[(counts["section_id"] == "") & counts["lat"].notna()], ways
        )
        flows = own.where(own["aadt"].notna(), nearest[columns].astype(float), axis=0)
        classes = ws.read("network", ["section_id", "road_class"]).set_index("section_id")["road_class"]
        road_class = sections["section_id"].map(classes).astype("str").fillna("")
        motorway = sections["road"].isin([road for road in sections["road"].unique() if is_motorway(road)])
        motorway |= road_class.str.startswith("motorway")
        assumed_kmh = np.where(
            motorway,
            DEFAULT_EXPOSURE.motorway_kmh,
            road_class.map(_STREET_KMH).fillna(DEFAULT_EXPOSURE.other_road_kmh),
        )
        speed_kmh = sections["speed_kmh"].astype(float).where(sections["speed_kmh"].notna(), assumed_kmh)
        flow_18h = flows["aadt"].to_numpy() * DEFAULT_EXPOSURE.eighteen_hour_share
        return flows.rename(columns={"year": "traffic_year"}).assign(
            speed_kmh=speed_kmh,
            slow=evidence.engine.is_slow(speed_kmh.to_numpy()),
            motorway=motorway,
            road_flow_18h=np.where(flow_18h > 0, flow_18h * ways, np.nan),
            emission_db=screening.emission_db(flow_18h, flows["heavy_pct"].to_numpy(), speed_kmh.to_numpy()),
        )

    return ws.cached(
        ("section traffic", evidence.simulated, evidence.year, evidence.engine.name), EVIDENCE_TABLES, assign
    )


def _carriageways(sections: pd.DataFrame) -> Floats:
    """Between how many carriageways each section's road divides its traffic."""
    directed = sections["main"] & (sections["direction"] != "")
    directions = sections["direction"].where(directed).groupby(sections["road"]).transform("nunique")
    return np.where(directed & ((directions > 1) | (sections["kind"] != SECTION)), 2.0, 1.0)


def _nearest_counts(sections: pd.DataFrame, counts: pd.DataFrame, ways: Floats) -> pd.DataFrame:
    place = counts["lat"].astype("str") + " " + counts["lon"].astype("str")
    counts = counts.assign(point=counts["count_point_id"].where(counts["count_point_id"] != "", place))
    counts = counts[counts["year"] == counts.groupby(["road", "point"])["year"].transform("first")]
    counts = counts.drop_duplicates(["road", "point", "direction"])
    counts = counts[counts["gap"] <= counts.groupby("road")["gap"].transform("min") + _STALE_YEARS]
    on_route = sections.assign(geometry=sections["geometry"].where(sections["main"], None))
    return nearest_counts(on_route, counts, ways, FLOWS)


def on_the_map(ws: Workspace, evidence: SectionEvidence) -> "Hearing | None":
    """What CNOSSOS-EU hears, if that is the engine."""
    if evidence.engine != CNOSSOS:
        return None
    # The map takes its traffic from this module.
    from pavenoise.services.noisemap.hearing import hearing

    return hearing(ws, evidence)


def received_noise(ws: Workspace, evidence: SectionEvidence) -> ReceivedNoise:
    """The receptors within reach of the sections. Where only some have traffic, the others are silent."""
    if mapped := on_the_map(ws, evidence):
        return mapped.received

    def listen() -> ReceivedNoise:
        flows = traffic(ws, evidence)
        receptors = ws.read(
            "receptors",
            ["lat", "lon", "dwellings", "important_area"],
            provenance=provenances(evidence.simulated),
        )
        lines: Shapes = (
            evidence.sections["geometry"].where(evidence.sections["kind"] == SECTION, None).to_numpy()
        )
        plane = Plane.around_shapes(lines)
        xy = plane.xy(receptors["lat"], receptors["lon"])
        on_plane = np.isfinite(xy).all(axis=1)
        emitted_db = flows["emission_db"].to_numpy()
        if not has_traffic(ws, evidence):
            emitted_db = np.full(len(lines), _EQUAL_EMISSION_DB)
        heard = screening.heard_energy(
            plane.project(lines), emitted_db, flows["road_flow_18h"].to_numpy(), xy[on_plane]
        )
        total = heard.sum(axis=1)
        near = np.flatnonzero(total > 0)
        receptors = receptors[on_plane].iloc[near]
        return ReceivedNoise(
            sparse.csc_array(heard[near]),
            receptors["dwellings"].fillna(1).to_numpy(dtype=float),
            (receptors["important_area"] != "").to_numpy(),
            (heard @ flows["motorway"].to_numpy(dtype=float) > total / 2)[near],
        )

    return ws.cached(("hearing", evidence.simulated, evidence.year), EXPOSURE_TABLES, listen)


def heard_db(ws: Workspace, evidence: SectionEvidence, rsi_db: Floats, surfaces: pd.Series) -> Floats:
    """The corrections that count, for a row of `rsi_db` on each of `surfaces`, whose index is its section's.

    On a slow road that is the method's own, whatever the surface's RSI. An unknown level stays unknown.
    """
    return _in_groups(ws, evidence, rsi_db, section_groups(ws, evidence)[surfaces.index], surfaces)


def section_groups(ws: Workspace, evidence: SectionEvidence) -> Ints:
    """A surface is heard alike on all the sections of a group. In group 0 it is heard as its RSI."""
    mapped = on_the_map(ws, evidence)
    return mapped.group if mapped else traffic(ws, evidence)["slow"].to_numpy(dtype=np.int64)


def _in_groups(
    ws: Workspace, evidence: SectionEvidence, rsi_db: Floats, groups: Ints, surfaces: pd.Series
) -> Floats:
    if mapped := on_the_map(ws, evidence):
        return mapped.equivalent_db(ws, rsi_db, groups, surfaces)
    fixed_db = slow_surface_db(catalogue(ws).each(surfaces, "pavement") == "porous")
    return np.where((groups > 0) & ~np.isnan(rsi_db.T), fixed_db, rsi_db.T).T


def group_curves(
    ws: Workspace, evidence: SectionEvidence, surfaces: Sequence[str], curves: Sequence[Floats]
) -> list[Floats]:
    """Each surface's curve of RSI as it is heard in group 0, then the same in group 1, and so on."""
    groups = np.arange(section_groups(ws, evidence).max(initial=0) + 1)
    heard = [
        _in_groups(ws, evidence, np.tile(curve, (len(groups), 1)), groups, pd.Series([surface] * len(groups)))
        for surface, curve in zip(surfaces, curves, strict=True)
    ]
    return [each[group] for group in groups for each in heard]


def corrections_db(ws: Workspace, evidence: SectionEvidence, year: int) -> Floats:
    return heard_db(ws, evidence, evidence.corrections_db(year), evidence.sections["surface"])


def has_traffic(ws: Workspace, evidence: SectionEvidence) -> bool:
    """A map assumes traffic where none was counted."""
    return evidence.engine == CNOSSOS or bool(traffic(ws, evidence)["emission_db"].notna().any())


def exposure(ws: Workspace, evidence: SectionEvidence) -> pd.DataFrame:
    """Each section's share of the dwellings and people that hear it, and the levels at its loudest dwelling.

    A receptor is shared out between sections by the noise that it gets from each, so the columns add up.
    """

    def share_out() -> pd.DataFrame:
        flows, heard = traffic(ws, evidence), received_noise(ws, evidence)
        correction_db = corrections_db(ws, evidence, evidence.year)
        shares, people = heard.shares(np.nan_to_num(correction_db)), heard.people
        lden_db, lnight_db = heard.indicators_db(np.nan_to_num(correction_db))
        homes = {
            "dwellings": heard.dwellings @ shares,
            "important_dwellings": (heard.dwellings * heard.important) @ shares,
        }
        effects = {
            "highly_annoyed": (people * health.highly_annoyed_pct(lden_db) / 100) @ shares,
            "sleep_disturbed": (people * health.highly_sleep_disturbed_pct(lnight_db) / 100) @ shares,
            "lden_db": _loudest(shares, np.where(people > 0, lden_db, np.nan)),
            "lnight_db": _loudest(shares, np.where(people > 0, lnight_db, np.nan)),
        }
        counted = flows["emission_db"].notna()
        heard_by_some = (evidence.sections["kind"] == SECTION) & bool(len(people))
        table = flows.assign(roadside_la10_db=flows["emission_db"] + correction_db, **homes, **effects)
        if mapped := on_the_map(ws, evidence):
            counted = heard_by_some = pd.Series(mapped.mapped)
            table["roadside_la10_db"] = np.nan
        table.loc[~(heard_by_some & (counted | ~counted.any())), list(homes)] = np.nan
        table.loc[~(heard_by_some & counted), list(effects)] = np.nan
        return table

    return ws.cached(
        ("section exposure", evidence.simulated, evidence.year, evidence.engine.name),
        EXPOSURE_TABLES,
        share_out,
    )


def _loudest(shares: sparse.csc_array, level_db: Floats) -> Floats:
    loudest = np.full(shares.shape[1], np.nan)
    audible = np.flatnonzero(np.diff(shares.indptr))
    levels_db = np.where(shares.data >= _MAIN_SOURCE_SHARE, level_db[shares.indices], np.nan)
    loudest[audible] = np.fmax.reduceat(levels_db, shares.indptr[audible])
    return loudest
