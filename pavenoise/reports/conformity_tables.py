"""The tables of a conformity report, from a road's verdicts and its 20 m segments."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity import FAIL, INCOMPLETE, NO_LABEL, PASS, SECTION_SEGMENTS
from pavenoise.acoustics.cpx import CORRECTIONS
from pavenoise.acoustics.levels import round_tenth
from pavenoise.figures.conformity import Span, within
from pavenoise.figures.wording import counted, listed
from pavenoise.reports.cells import cell_text
from pavenoise.store.workspace import Workspace
from pavenoise.workspace import runs
from pavenoise.workspace.conformity import Route, Setup, surfaces_lying, with_posts

_KEY = ["road", "direction", "link", "simulated", "lane", "tyre", "ref_speed_kmh", "date"]
_READINGS = {"speed_kmh": ("Speed", "km/h"), "air_c": ("Air", "°C"), "hardness": ("Tyre hardness", "Shore A")}


@dataclass(frozen=True, eq=False)
class Survey:
    """One lane on one date, with one tyre and speed."""

    route: Route
    setup: Setup
    date: str
    sections: pd.DataFrame
    segments: pd.DataFrame

    @property
    def span(self) -> Span:
        return float(self.segments["start_m"].min()), float(self.segments["end_m"].max())

    @property
    def names(self) -> dict[str, str]:
        made = " and ".join(sorted(set(self.segments["provenance"].unique())))
        return {
            "carriageway": str(self.route),
            "test": str(self.setup),
            "date": self.date,
            "provenance": made,
        }

    def marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        return with_posts(self.route, rows).assign(**self.names)


def by_survey(rows: pd.DataFrame) -> Iterator[tuple[tuple[Route, Setup, str], pd.DataFrame]]:
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("category"), "str"))
    for key, own in rows.assign(simulated=rows["provenance"] == "simulated").groupby(_KEY, sort=False):
        road, direction, link, simulated, lane, tyre, speed_kmh, date = key
        route, setup = Route(road, direction, link, bool(simulated)), Setup(lane, tyre, speed_kmh)
        yield (route, setup, date), own.sort_values("start_m")


def results(survey: Survey) -> pd.DataFrame:
    counts = survey.sections["verdict"].value_counts()
    totals = {name: int(counts.get(name, 0)) for name in (PASS, FAIL, INCOMPLETE, NO_LABEL)}
    row = dict(zip(("start_m", "end_m"), survey.span, strict=True)) | totals
    return survey.marked(pd.DataFrame([row | {"margin_db": survey.sections["margin_db"].min()}]))


def promised(ws: Workspace, survey: Survey, tolerance_db: float) -> pd.DataFrame:
    """The surfaces that the survey ran over, each with the label that applies to its test."""
    laid = within(surfaces_lying(ws, survey.sections), survey.span)
    limit_db = round_tenth(laid["label_db"] + tolerance_db)
    return survey.marked(
        laid.assign(tolerance_db=np.where(np.isnan(limit_db), np.nan, tolerance_db), limit_db=limit_db)
    )


def stretches(survey: Survey, verdict: str) -> pd.DataFrame:
    """Sections with this verdict, joined where they touch and have the same surface, limit and note."""
    rows = survey.sections[survey.sections["verdict"] == verdict]
    alike = rows[["surface", "product", "laid", "note", "limit_db"]].fillna({"limit_db": 0})
    follows = np.isclose(rows["start_m"], rows["end_m"].shift(), rtol=0) & (alike == alike.shift()).all(
        axis=1
    )
    joined = rows.groupby((~follows).cumsum()).agg(
        start_m=("start_m", "min"),
        end_m=("end_m", "max"),
        **{name: (name, "first") for name in alike},
        index_db=("index_db", "max"),
        margin_db=("margin_db", "min"),
    )
    return survey.marked(
        joined.assign(length_m=joined["end_m"] - joined["start_m"], over_db=-joined["margin_db"])
    )


def incomplete(survey: Survey) -> pd.DataFrame:
    """Each incomplete section, with what it lacks."""
    rows, segments = survey.sections[survey.sections["verdict"] == INCOMPLETE], survey.segments
    middle_m = ((segments["start_m"] + segments["end_m"]) / 2).to_numpy()
    reasons = []
    for row in rows.itertuples():
        first, stop = np.searchsorted(middle_m, [row.start_m, row.end_m])
        missing = SECTION_SEGMENTS - (stop - first)
        said = [f"{counted(missing, 'segment')} of {SECTION_SEGMENTS} not surveyed"] * bool(missing > 0)
        said += [
            f"the segment from {survey.route.place(each.start_m)} is {_fault(each)}"
            for each in segments.iloc[first:stop].itertuples()
            if not each.usable
        ]
        reasons.append("; ".join(said) or row.note)
    return survey.marked(
        rows.assign(note=pd.array(reasons, dtype="str"), length_m=rows["end_m"] - rows["start_m"])
    )


def _fault(segment: Any) -> str:
    fault = "without a level" if np.isnan(segment.cpx_db) else "too short" if segment.valid else "not valid"
    return fault + f" ({segment.flag})" * bool(segment.flag)


def conditions(ws: Workspace, survey: Survey) -> pd.DataFrame:
    """What is on record of how it was measured. Only raw runs bring their speeds and temperatures."""
    segments, facts = survey.segments, {}
    usable = int(segments["usable"].sum())
    facts["Segments of 20 m"] = f"{len(segments):,}, of which {usable:,} valid and whole"
    if len(flags := segments.loc[segments["flag"] != "", "flag"].value_counts()):
        facts["Flags"] = "; ".join(f"{flag}: {count:,}" for flag, count in flags.head(8).items())
    if finished := int((~segments["from_runs"]).sum()):
        which = "The levels" if finished == len(segments) else f"{counted(finished, 'segment')}"
        facts["Corrections"] = (
            f"{which} came already finished, and are used as given. No speed, temperature or tyre hardness "
            "is on record for them."
        )
    if finished < len(segments):
        facts |= _raw_conditions(_raw_rows(ws, survey))
    return pd.DataFrame(facts.items(), columns=["condition", "recorded"]).assign(**survey.names)


def _raw_rows(ws: Workspace, survey: Survey) -> pd.DataFrame:
    route, raw = survey.route, runs.raw_rows(ws, survey.route.road, survey.date)
    wanted = {"placed_direction": route.direction, "placed_link": route.link, **vars(survey.setup)}
    same = (raw[list(wanted)] == pd.Series(wanted, dtype=object)).all(axis=1)
    return raw[same & ((raw["provenance"] == "simulated") == route.simulated)]


def _range(values: pd.Series, unit: str, decimals: int = 1) -> str:
    if values.isna().all():
        return "not recorded"
    low, mean, high = (cell_text(value, decimals) for value in values.agg(["min", "mean", "max"]))
    gaps = f"; not recorded in {counted(values.isna().sum(), 'row')}" * bool(values.isna().any())
    return (f"{low} {unit}" if low == high else f"{low} to {high} {unit}, mean {mean}") + gaps


def _raw_conditions(raw: pd.DataFrame) -> dict[str, str]:
    facts = {"Raw runs": f"{counted(raw['run'].nunique(), 'run')}, in {counted(len(raw), 'row')}"}
    facts |= {title: _range(raw[name], unit) for name, (title, unit) in _READINGS.items()}
    facts["Pavement class"] = listed(sorted(set(raw["pavement"])) or ["not recorded"])
    for name in CORRECTIONS:
        facts[name.removesuffix("_db").replace("_", " ").capitalize()] = _range(raw[name], "dB", 2)
    settings = runs.settings_from(max(raw["settings"], default=""))
    stated = [
        f"{name.replace('_', ' ')} {value:g}"
        for name, value in vars(settings).items()
        if name.endswith("coefficient") and value is not None
    ]
    facts["Coefficients"] = "; ".join([*stated, "otherwise the usual" if stated else "the usual"])
    facts["Averaging"] = f"microphones: {settings.microphone_mean}; runs: {settings.run_mean}"
    facts["Validity"] = (
        f"a row over {settings.speed_tolerance_pct:g} % off speed is not valid; runs over "
        f"{settings.run_agreement_db:g} dB apart are flagged"
    )
    return facts
