"""A scheme's corrections and facade levels in each year from opening to the 15th."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.corrections.methods import (
    ASSESSMENT_YEARS,
    METHODS,
    CorrectionCase,
    CorrectionEvidence,
    YearlyCorrection,
    correction_by_year,
)
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.errors import InputError
from pavenoise.core.levels import decibels, energy
from pavenoise.planning.schemes.file import refuse
from pavenoise.planning.schemes.tables import BOTH, DO_MINIMUM, SCENARIOS, Scheme
from pavenoise.propagation.crtn.levels import Roadside, crtn_levels, running_speed_kmh
from pavenoise.propagation.engine import CNOSSOS, Crtn, Engine
from pavenoise.surfaces.surfacing import Surfacing

_PROGRESS = np.linspace(0, 1, ASSESSMENT_YEARS + 1)
_GEOMETRY = (
    *("distance_m", "angle_deg", "soft_ground_share"),
    *("barrier_height_m", "barrier_distance_m", "opposite_deg"),
)


@dataclass(frozen=True)
class Scenario:
    """One scenario before its surfaces are counted. Arrays have a row a link or view, and a column a year."""

    links: pd.DataFrame
    histories: list[list[Surfacing]]
    speed_kmh: Floats
    views: pd.DataFrame
    bare_db: Floats
    # CRTN's terms: a row a view for the opening year, then the same for the 15th.
    terms: pd.DataFrame


class SchemeModel:
    """CRTN is run once, since a surface only adds its correction. Methods and lives then cost little."""

    def __init__(self, scheme: Scheme, evidence: CorrectionEvidence) -> None:
        self.scheme, self._evidence = scheme, evidence
        self.years = np.arange(scheme.opening, scheme.opening + ASSESSMENT_YEARS + 1)
        self._engine: Engine = Crtn(scheme.settings.crtn)
        surfacings = _surfacings(scheme, evidence)
        self.scenarios = {name: _scenario(scheme, name, surfacings) for name in SCENARIOS}
        self.in_queensland = surfacings[0].in_queensland
        self._by_year: dict[tuple[Surfacing, str, float | None], YearlyCorrection] = {}

    @property
    def methods(self) -> list[str]:
        return [method for method in METHODS if (method == "queensland") == self.in_queensland]

    def checked_method(self, method: str | None) -> str:
        if method is None:
            return "queensland" if self.in_queensland else self.checked_method(self.scheme.method)
        if method not in self.methods:
            raise InputError(
                f"The method {method} does not fit this scheme's surfaces. Choose from: "
                f"{', '.join(self.methods)}."
            )
        return method

    def forecasts(self, scenario: str, life_years: int | None = None) -> list[dict[str, Any]]:
        """As `corrections`, but each surface's forecast RSI, whatever the speed."""
        return self.corrections(
            scenario, "queensland" if self.in_queensland else "forecast", life_years, CNOSSOS
        )

    def corrections(
        self, scenario: str, method: str, life_years: int | None = None, engine: Engine | None = None
    ) -> list[dict[str, Any]]:
        """For each link, yearly arrays. `life_years` replaces the life of every low-noise surface."""
        parts = self.scenarios[scenario]
        return [
            self._link_corrections(history, speed_kmh, method, life_years, engine or self._engine)
            for history, speed_kmh in zip(parts.histories, parts.speed_kmh, strict=True)
        ]

    def levels_db(self, scenario: str, correction_db: Floats, *, unaltered: bool = False) -> Floats:
        """LA10,18h, a row a receiver, from every link or only from those that the scheme leaves alone."""
        parts = self.scenarios[scenario]
        heard = energy(parts.bare_db + correction_db[parts.views["link_row"]])
        heard[parts.views["altered"].to_numpy() & unaltered] = 0
        total = np.zeros((len(self.scheme.receivers), len(self.years)))
        np.add.at(total, parts.views["receiver_row"].to_numpy(), heard)
        with np.errstate(divide="ignore"):
            return decibels(total)

    def _link_corrections(
        self, history: list[Surfacing], speed_kmh: Floats, method: str, life_years: int | None, engine: Engine
    ) -> dict[str, Any]:
        yearly: dict[str, Any] = {}
        slow = engine.is_slow(speed_kmh)
        for surfacing in history:
            if life_years and surfacing.is_low_noise and surfacing.renew and not surfacing.renewed:
                surfacing = replace(surfacing, life_years=life_years)
            there = self.years >= surfacing.laid
            facts: dict[str, Any] = {
                "surface": surfacing.surface,
                "age_years": surfacing.age_years(self.years),
                "assumed_renewal": ~surfacing.is_original(self.years),
                "overdue": surfacing.renew & (surfacing.age_years(self.years) >= surfacing.life),
            }
            for rows, speed in ((there & ~slow, None), (there & slow, float(speed_kmh.min()))):
                if rows.any():
                    for name, value in (
                        facts | vars(self._correction_by_year(surfacing, method, speed))
                    ).items():
                        yearly[name] = np.where(rows, value, yearly.get(name, value))
        return yearly

    def _correction_by_year(
        self, surfacing: Surfacing, method: str, speed_kmh: float | None
    ) -> YearlyCorrection:
        key, settings = (surfacing, method, speed_kmh), self.scheme.settings
        if key not in self._by_year:
            case = CorrectionCase(
                surfacing, self.scheme.opening, self._evidence, speed_kmh, settings.corrections, settings.crtn
            )
            self._by_year[key] = correction_by_year(case, method)
        return self._by_year[key]


def _surfacings(scheme: Scheme, evidence: CorrectionEvidence) -> dict[int, Surfacing]:
    surfacings, problems = {}, []
    for index, row in scheme.surfaces.drop(columns=["link", "scenario"]).to_dict("index").items():
        given: dict[str, Any] = {key: value for key, value in row.items() if not pd.isna(value)}
        try:
            name = evidence.resolve(given.pop("surface"), low_noise=given["low_noise"])
            surfacings[index] = surfacing = evidence.described(Surfacing(name, **given))
            if surfacing.site_id and not evidence.model.site_line(surfacing.site_id, name, surfacing.laid):
                raise InputError(
                    f"The workspace has no real surveys of {name} laid in {surfacing.laid} at the site "
                    f"{surfacing.site_id}. Import them, or leave site_id out."
                )
        except InputError as error:
            problems.append(f"surfaces row {index + 1}: {error}")
    if len({surfacing.in_queensland for surfacing in surfacings.values()}) > 1:
        problems.append(
            "surfaces: Queensland's corrections are against dense graded asphalt and the others against hot "
            "rolled asphalt, so one scheme cannot hold both."
        )
    refuse(problems, scheme.name)
    return surfacings


def _scenario(scheme: Scheme, scenario: str, surfacings: dict[int, Surfacing]) -> Scenario:
    links = scheme.rows("links", scenario).reset_index(drop=True)
    is_new = (links["scenario"] != BOTH) & ~links["link"].isin(scheme.rows("links", DO_MINIMUM)["link"])
    links["altered"] |= is_new
    surfaces = scheme.rows("surfaces", scenario).sort_values("laid")
    histories = []
    for link in links["link"]:
        laid = [
            surfacings[index].at_opening(scheme.opening) for index in surfaces.index[surfaces["link"] == link]
        ]
        # A listed successor says when a surface goes, so only the last is renewed by assumption.
        earlier = [
            replace(each, renewed=max(successor.laid, (each.measured or each.laid) + 1))
            for each, successor in pairwise(laid)
        ]
        histories.append([*earlier, laid[-1]])

    views = scheme.rows("views", scenario).reset_index(drop=True)
    link_row = pd.Index(links["link"]).get_indexer(views["link"])
    receiver_row = pd.Index(scheme.receivers["receiver"]).get_indexer(views["receiver"])
    views = views.assign(
        link_row=link_row, receiver_row=receiver_row, altered=links["altered"].to_numpy()[link_row]
    )
    flow, heavy_pct, speed_kmh = (_yearly(links, name) for name in ("flow_18h", "heavy_pct", "speed_kmh"))
    gradient_pct, estimated = (links[[name]].to_numpy() for name in ("gradient_pct", "speed_estimated"))
    roadside = Roadside(
        flow=flow[link_row],
        heavy_pct=heavy_pct[link_row],
        speed_kmh=speed_kmh[link_row],
        gradient_pct=gradient_pct[link_row],
        speed_estimated=estimated[link_row],
        # A view that was measured off a map has the receiver's height above its own length of road.
        height_m=floats(views.get("height_m", scheme.receivers["height_m"].iloc[receiver_row]))[:, None],
        facade=True,
        **{name: views[[name]].to_numpy() for name in _GEOMETRY},
    )
    levels = crtn_levels(roadside, 18, scheme.settings.crtn)
    first = np.arange(len(views)) * len(_PROGRESS)
    return Scenario(
        links,
        histories,
        running_speed_kmh(speed_kmh, heavy_pct, gradient_pct, estimated),
        views,
        levels["la10_db"].to_numpy().reshape(len(views), -1),
        levels.iloc[np.concatenate((first, first + ASSESSMENT_YEARS))].reset_index(drop=True),
    )


def _yearly(links: pd.DataFrame, name: str) -> Floats:
    """Traffic changes in a straight line from the opening year to the 15th."""
    opening, year15 = links[name].to_numpy(), links[f"year15_{name}"].fillna(links[name]).to_numpy()
    return np.asarray(opening[:, None] + (year15 - opening)[:, None] * _PROGRESS)
