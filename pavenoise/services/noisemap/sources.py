"""What each section emits: its traffic, on its surface's state in a year."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.corrections.spectra import rolling_scale, shape_code
from pavenoise.conventions.writing import speed
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.dates import this_year, year_of
from pavenoise.core.levels import energy
from pavenoise.core.provenance import provenances
from pavenoise.core.text import counted
from pavenoise.kinds.periods import FLOWS
from pavenoise.propagation.cnossos import emission
from pavenoise.propagation.cnossos.bands import A_WEIGHTING_DB, LDEN_WEIGHTS, PERIOD_HOURS
from pavenoise.propagation.cnossos.settings import MapSettings
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.services.network import place
from pavenoise.services.noisemap.layout import SLOPES_PCT, Roads
from pavenoise.services.priorities.evidence import SectionEvidence, section_evidence
from pavenoise.services.priorities.exposure import traffic
from pavenoise.services.priorities.sections import SECTION
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace

LDEN, LNIGHT = 0, 1
# Of a carriageway's assumed flow, the part on a slip road or roundabout.
_SLIP_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Sources:
    """`sections` has `section_id`, `road`, `speed_kmh`, `one_way`, `roundabout`, the F-4 `code` and the
    `rsi_db` to match it to, which is NaN for the surface as tabled. `flows` is (section, period, category).
    """

    sections: pd.DataFrame
    flows: Floats
    slopes: Floats
    settings: MapSettings

    @cached_property
    def _speeds_kmh(self) -> Floats:
        most_kmh = np.where([0, 1, 1, 0, 0], self.settings.heavy_max_kmh, np.inf)
        return floats(np.minimum(floats(self.sections["speed_kmh"])[:, None], most_kmh))

    @cached_property
    def _climbing(self) -> Floats:
        """The mean factor on propulsion noise. On a two-way road, half of the traffic goes each way."""
        one_way = self.sections["one_way"].to_numpy(dtype=bool)[:, None]
        shares = np.where(one_way, self.slopes, (self.slopes + self.slopes[:, ::-1]) / 2)
        factor = np.zeros_like(self._speeds_kmh)
        for step in np.flatnonzero(shares.any(axis=0)):
            factor += shares[:, [step]] * energy(emission.gradient_db(SLOPES_PCT[step], self._speeds_kmh))
        return factor

    def parts(self, codes: ArrayLike) -> emission.Power:
        """(section, Lden or Lnight, terms) on these surfaces as tabled, weighted for the attenuation."""
        settings = self.settings
        road = emission.Road(
            codes,
            settings.air_c,
            junction=emission.ROUNDABOUT,
            junction_m=np.where(self.sections["roundabout"], 0, np.inf),
            studded_share=settings.studded_share,
            edition=int(settings.edition),
        )
        each = emission.vehicle_power(self._speeds_kmh, road)
        density = emission.vehicles_per_metre(self.flows, self._speeds_kmh[:, None])
        favourable = floats([settings.favourable_day, settings.favourable_evening, settings.favourable_night])
        # By indicator, condition and period.
        weights = floats([LDEN_WEIGHTS, [0, 0, 1]])[:, None] * floats([1 - favourable, favourable])
        rolling, propulsion = (
            (weights.reshape(4, 3) @ density @ power * energy(A_WEIGHTING_DB)).reshape(len(density), 2, 16)
            for power in (each.rolling, each.propulsion * self._climbing[:, :, None])
        )
        return emission.Power(rolling, propulsion)

    def power(self) -> Floats:
        codes, rsi_db = self.sections["code"].to_numpy(dtype=str), floats(self.sections["rsi_db"])
        rolling, propulsion = self.parts(codes)
        scale = np.nan_to_num(rolling_scale(codes, rsi_db, int(self.settings.edition)), nan=1)
        return floats(rolling * scale[:, None, None] + propulsion)

    def resurfaced(self, surfaces: pd.DataFrame) -> "Sources":
        """With another `surface`, `code` and `rsi_db` on the sections that index `surfaces`."""
        new = surfaces.reindex(self.sections["section_id"]).set_axis(self.sections.index)
        changes = {name: self.sections[name].mask(new["code"].notna(), new[name]) for name in new}
        return replace(self, sections=self.sections.assign(**changes))


def evidence_for(ws: Workspace, simulated: bool, year: int) -> SectionEvidence:
    """Later years are forecast from the present, or from the last surface that is on record as due."""
    laid = year_of(ws.distinct("surfaces", ["laid"], provenance=provenances(simulated))["laid"])
    return section_evidence(ws, simulated, min(year, int(np.nanmax([this_year(), *laid]))))


def shape_codes(ws: Workspace, surfaces: pd.Series) -> pd.Series:
    types = catalogue(ws)
    return surfaces.map({name: shape_code(types[name]) for name in surfaces.dropna().unique()}).astype("str")


def shared_out(aadt: Floats, heavy_pct: Floats, settings: MapSettings) -> Floats:
    """Hourly flows as (section, period, category), from the day's."""
    later = floats([settings.evening_pct, settings.night_pct]) / 100
    hourly = aadt[:, None] * np.append(1 - later.sum(), later) / PERIOD_HOURS
    heavy, two_axle = heavy_pct / 100, settings.two_axle_pct / 100
    mix = np.column_stack([1 - heavy, heavy * two_axle, heavy * (1 - two_axle), 0 * heavy, 0 * heavy])
    return floats(hourly[:, :, None] * mix[:, None])


def sources(
    ws: Workspace, evidence: SectionEvidence, roads: Roads, settings: MapSettings, year: int
) -> Sources:
    """In the order of `roads`. `row` is each one's in the evidence, or −1 for one that is left silent."""
    known = evidence.sections.assign(stated_kmh=evidence.sections["speed_kmh"].astype(float))
    known = known.drop(columns="speed_kmh").join(traffic(ws, evidence))
    known = known.assign(row=np.arange(len(known)), rsi_db=evidence.corrections_db(year))
    known["present_db"] = evidence.corrections_db(evidence.year)
    table = known[known["kind"] == SECTION].set_index("section_id").reindex(roads.ids)
    table = table.rename_axis("section_id").reset_index().fillna({"row": -1, "road": "", "surface": ""})
    present, main, motorway = table["row"] >= 0, table["main"].eq(True), table["motorway"].eq(True)
    one_way = table["direction"].fillna("") != ""
    numbered = table["road"].str.match(r"[A-Z]{1,3}[ -]?\d", flags=re.ASCII)
    usual = [settings.assumed_aadt_motorway, settings.assumed_aadt_numbered]
    assumed = np.select([motorway, numbered], usual, settings.assumed_aadt_other)
    assumed = assumed * np.where(one_way, 0.5, 1) * np.where(main, 1, _SLIP_SHARE)
    aadt = table["aadt"].fillna(pd.Series(assumed).where(present & (table["function"] != "lay-by"), 0.0))
    heavy_pct = table["heavy_pct"].fillna(settings.assumed_heavy_pct)
    flows, hourly = (
        shared_out(floats(aadt), floats(heavy_pct), settings),
        table["light_day"].notna().to_numpy(),
    )
    flows[hourly, :, :3] = np.nan_to_num(floats(table[FLOWS])[hourly]).reshape(-1, 3, 3)
    is_fast = main & (motorway | (one_way & (table["lanes"] >= 2) & table["lanes_assumed"].eq(False)))
    by_class = table["speed_kmh"] < DEFAULT_EXPOSURE.other_road_kmh
    speed_kmh = table["stated_kmh"].fillna(
        table["speed_kmh"].where(is_fast | by_class, settings.assumed_speed_kmh)
    )
    tabled = place.sections(ws, evidence.simulated).set_index("section_id")["cnossos_surface"]
    tabled = table["section_id"].map(tabled).fillna("")
    laid = shape_codes(ws, table["surface"]).where(table["rsi_db"].notna())
    sections = table.assign(
        row=table["row"].astype(int),
        near=roads.near & present,
        aadt=aadt,
        heavy_pct=heavy_pct,
        speed_kmh=speed_kmh,
        one_way=one_way,
        roundabout=table["function"] == "roundabout",
        code=laid.fillna(tabled.replace("", emission.REFERENCE)),
        flow_assumed=table["aadt"].isna(),
        profile_assumed=~hourly,
        speed_assumed=table["stated_kmh"].isna(),
        surface_assumed=laid.isna() & (tabled == ""),
    )
    return Sources(sections, flows, roads.slopes, settings)


def source_notes(heard: Sources, year: int, counted_in: int) -> list[str]:
    """What was assumed of the sections within reach."""
    settings, near = heard.settings, heard.sections[heard.sections["near"]]
    stated = emission.surface_table(int(settings.edition)).reindex(near["code"]).set_axis(near.index)
    scale = rolling_scale(near["code"].to_numpy(dtype=str), floats(near["rsi_db"]), int(settings.edition))
    said = {
        "Traffic is assumed on {}, for want of a count: "
        f"{settings.assumed_aadt_motorway:,.0f} vehicles a day on a motorway, "
        f"{settings.assumed_aadt_numbered:,.0f} on another numbered road and "
        f"{settings.assumed_aadt_other:,.0f} elsewhere.": near["flow_assumed"],
        f"The day's flow on {{}} is shared out by an assumed profile: {settings.evening_pct:g}% in the "
        f"evening and {settings.night_pct:g}% at night.": near["profile_assumed"],
        f"The speed is assumed on {{}}: {speed(DEFAULT_EXPOSURE.motorway_kmh)} on a motorway, "
        f"{speed(DEFAULT_EXPOSURE.other_road_kmh)} on another dual carriageway, a street's by its class and "
        f"{speed(settings.assumed_speed_kmh)} elsewhere.": near["speed_assumed"],
        f"Heavy vehicles are held to {speed(settings.heavy_max_kmh)} on {{}}.": near["speed_kmh"]
        > settings.heavy_max_kmh,
        "The reference surface is assumed, unaged, on {} with no known surface.": near["surface_assumed"],
        "Several surfaces lie on {}, and each section takes their mean.": near["surfaces"] > 1,
        "The surface of {} is older than any surveyed, so its level is extrapolated.": near[
            "beyond_evidence"
        ].eq(True),
        "The speed on {} is outside the range for which table F-4 states its surface.": (
            near["speed_kmh"] < stated["v_min_kmh"]
        )
        | (near["speed_kmh"] > stated["v_max_kmh"]),
        "The RSI of {} is below what engines alone give, so its tyres are taken as silent.": scale == 0,
    }
    notes = [text.format(counted(rows.sum(), "section")) for text, rows in said.items() if rows.any()]
    if year > counted_in:
        notes.append(f"Surfaces age to {year} unless works renew them, and traffic stays as last counted.")
    return notes
