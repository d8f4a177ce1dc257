"""The tables of a conformity report. A motorway has thousands of surveys, so they are worked out together."""

from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import (
    CLOSE,
    FAIL,
    INCOMPLETE,
    INVALID,
    MISSING,
    NO_LABEL,
    PASS,
    ConformitySettings,
)
from pavenoise.acoustics.measurement.cpx import CORRECTIONS, SEGMENT_M
from pavenoise.core.dates import spoken
from pavenoise.core.text import counted, listed
from pavenoise.network.names import road_order
from pavenoise.reports.paper.cells import cell_text
from pavenoise.services.conformity.verdicts import Route, Setup, by_survey, limits_along, road_assessment
from pavenoise.services.measurement import runs
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY, on_line_mm
from pavenoise.wording.columns import in_local_units, local_title

NOT_SURVEYED = "not surveyed"
_READINGS = {"speed_kmh": ("Speed", "km/h"), "air_c": ("Air", "°C"), "hardness": ("Tyre hardness", "Shore A")}


class Surveys:
    """A road's surveys, the latest first. Other rows name theirs by ``survey``, its position in ``table``."""

    def __init__(self, sections: pd.DataFrame, segments: pd.DataFrame) -> None:
        extents = segments.groupby(SURVEY_KEY, as_index=False).agg(
            start_m=("start_m", "min"), end_m=("end_m", "max")
        )
        rows = list(extents.itertuples())
        routes = [Route(row.road, row.direction, row.link, row.provenance == "simulated") for row in rows]
        setups = [Setup(row.lane, row.tyre, row.ref_speed_kmh) for row in rows]
        order = sorted(
            range(len(rows)),
            key=lambda n: (routes[n].link, road_order(str(routes[n])), -setups[n].ref_speed_kmh),
        )
        order.sort(key=lambda n: rows[n].date, reverse=True)
        self.routes, self.setups = [routes[n] for n in order], [setups[n] for n in order]
        self.table = (
            extents.iloc[order]
            .reset_index(drop=True)
            .assign(
                survey=range(len(order)),
                carriageway=list(map(str, self.routes)),
                test=list(map(str, self.setups)),
            )
        )
        self.sections, self.segments = self.numbered(sections), self.numbered(segments)

    def numbered(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows that belong to these surveys, in order."""
        rows = rows.astype(dict.fromkeys(rows.select_dtypes("category"), "str"))
        rows = rows.merge(self.table[[*SURVEY_KEY, "survey"]], on=SURVEY_KEY)
        return rows.sort_values(["survey", "start_m"], ignore_index=True)

    def named(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With their survey's names and, if they have chainages, marker posts."""
        survey = rows["survey"].to_numpy(dtype=int)
        rows = rows.assign(
            **{name: self.table[name].array[survey] for name in ("carriageway", "test", "date", "provenance")}
        )
        for post, end in (("from_post", "start_m"), ("to_post", "end_m")):
            if end in rows:
                words = np.empty(len(rows), dtype=object)
                on_link = (self.table["link"] != "").to_numpy()[survey]
                for own in (on_link, ~on_link):
                    if own.any():
                        place, (codes, metres) = (
                            self.routes[survey[own][0]].place,
                            pd.factorize(rows[end][own]),
                        )
                        words[own] = np.array([place(each) for each in metres], dtype=object)[codes]
                rows[post] = pd.array(words, dtype="str")
        return rows


def results(surveys: Surveys) -> pd.DataFrame:
    sections = surveys.sections
    counts = sections.groupby(["survey", "verdict"]).size().unstack(fill_value=0)
    counts = counts.reindex(
        index=surveys.table.index, columns=[PASS, FAIL, INVALID, INCOMPLETE, NO_LABEL], fill_value=0
    )
    return surveys.named(surveys.table.join(counts).join(sections.groupby("survey")["margin_db"].min()))


def promised(ws: Workspace, surveys: Surveys, settings: ConformitySettings) -> pd.DataFrame:
    """The jobs that each survey ran over, each with the label and the limits that apply to its test."""
    laid = surveys.numbered(limits_along(ws, surveys.routes[0].road, settings))
    first_m, last_m = (surveys.table[end].to_numpy()[laid["survey"]] for end in ("start_m", "end_m"))
    laid = laid[(laid["end_m"] > first_m) & (laid["start_m"] < last_m)]
    tolerance_db = [terms.tolerance_db for terms in laid["terms"]]
    return laid.assign(tolerance_db=np.where(laid["limit_db"].isna(), np.nan, tolerance_db))


def failed_lane_m(sections: pd.DataFrame) -> float:
    """Each lane's failing metres on its latest survey with each test. One failing twice counts once."""
    lane = ["direction", "link", "lane"]
    judged = sections[sections["verdict"].isin([PASS, FAIL])]
    latest = judged.groupby([*lane, "tyre", "ref_speed_kmh", "laid"])["date"].transform("max")
    rows = judged[(judged["date"] == latest) & (judged["verdict"] == FAIL)].sort_values("start_m")
    lanes = [rows[name] for name in lane]
    reach_m = rows["end_m"].groupby(lanes).cummax().groupby(lanes).shift()
    return float((rows["end_m"] - np.fmax(rows["start_m"], reach_m)).clip(lower=0).sum())


def stretches(sections: pd.DataFrame) -> pd.DataFrame:
    """Sections joined where they touch and are alike. One that is partly surveyed stays apart."""
    alike = sections[["survey", "verdict", "surface", "product", "laid", "note", "limit_db"]].fillna(
        {"limit_db": 0}
    )
    # Whether a whole failing length is close goes by its worst section.
    alike["note"] = alike["note"].str.replace(CLOSE, "").str.replace("; ; ", "; ").str.strip("; ")
    follows = (alike == alike.shift()).all(axis=1) & (sections["start_m"] - sections["end_m"].shift() < 0.01)
    follows &= (sections["verdict"] != INCOMPLETE) | (sections["note"] == NOT_SURVEYED)
    joined = (
        sections.assign(note=alike["note"])
        .groupby((~follows).cumsum())
        .agg(
            start_m=("start_m", "min"),
            end_m=("end_m", "max"),
            **{name: (name, "first") for name in alike},
            index_db=("index_db", "max"),
            margin_db=("margin_db", "min"),
            close=("close", "all"),
        )
    )
    said = joined["note"].mask(joined["close"], (joined["note"] + "; " + CLOSE).str.removeprefix("; "))
    return joined.assign(
        note=said,
        limit_db=joined["limit_db"].mask(joined["limit_db"] == 0),
        length_m=joined["end_m"] - joined["start_m"],
        over_db=-joined["margin_db"],
    )


def unjudged(surveys: Surveys) -> pd.DataFrame:
    """The sections that are invalid, have no label or are incomplete, the last with what each lacks."""
    rows, segments = (
        surveys.sections[surveys.sections["verdict"].isin([INVALID, INCOMPLETE, NO_LABEL])],
        surveys.segments,
    )
    middles_mm = on_line_mm(segments["survey"], (segments["start_m"] + segments["end_m"]) / 2)
    firsts, stops = (
        np.searchsorted(middles_mm, on_line_mm(rows["survey"], rows[end])) for end in ("start_m", "end_m")
    )
    faults = {
        each.Index: f"the segment from {surveys.routes[each.survey].place(each.start_m)} is {_fault(each)}"
        for each in segments[~segments["usable"]].itertuples()
    }

    driven_m = np.append(0, np.cumsum(segments["end_m"] - segments["start_m"]))

    def lacking(first: int, stop: int, length_m: float) -> str:
        whole = round(length_m / SEGMENT_M)
        missing = whole - max(stop - first, round((driven_m[stop] - driven_m[first]) / SEGMENT_M))
        said = [f"{counted(missing, 'segment')} of {whole} {NOT_SURVEYED}"] if missing > 0 else []
        said += [faults[number] for number in range(first, stop) if number in faults]
        return NOT_SURVEYED if first == stop else "; ".join(said)

    notes = [
        (lacking(first, stop, row.end_m - row.start_m) if row.note == MISSING else "") or row.note
        for row, first, stop in zip(rows.itertuples(), firsts, stops, strict=True)
    ]
    return rows.assign(note=pd.array(notes, dtype="str"))


def _fault(segment: Any) -> str:
    fault = "without a level" if np.isnan(segment.cpx_db) else "too short" if segment.valid else "not valid"
    return fault + f" ({segment.flag})" * bool(segment.flag)


def conditions(ws: Workspace, surveys: Surveys) -> pd.DataFrame:
    """What is on record of how each was measured. Only raw runs bring their speeds and temperatures."""
    segments, rows = surveys.segments, []
    counts = segments.groupby("survey").agg(
        whole=("usable", "size"), usable=("usable", "sum"), raw=("from_runs", "sum")
    )
    nights = segments.groupby("survey")["night"].unique()
    flags: dict[int, list[str]] = {}
    for (survey, flag), count in segments[segments["flag"] != ""].value_counts(["survey", "flag"]).items():
        flags.setdefault(survey, []).append(f"{flag}: {count:,}")
    raw = dict(iter(_raw_rows(ws, surveys).groupby("survey"))) if counts["raw"].any() else {}
    for survey, whole, usable, from_runs in counts.itertuples():
        facts = {"Segments": f"{whole:,}, of which {usable:,} valid and whole"}
        if len(nights[survey]) > 1:
            facts["Nights"] = listed([spoken(night) for night in sorted(nights[survey])])
        if survey in flags:
            facts["Flags"] = "; ".join(flags[survey][:8])
        if from_runs < whole:
            which = counted(whole - from_runs, "segment") if from_runs else "The levels"
            facts["Corrections"] = (
                f"{which} came already finished, and are used as given. No speed, temperature or tyre "
                "hardness is on record for them."
            )
        if from_runs and survey in raw:
            facts |= _raw_conditions(raw[survey])
        rows += [(survey, *fact) for fact in facts.items()]
    return pd.DataFrame(rows, columns=["survey", "condition", "recorded"])


def _raw_rows(ws: Workspace, surveys: Surveys) -> pd.DataFrame:
    raw = ws.read("cpx_runs", placed_road=surveys.routes[0].road, date=sorted(set(surveys.segments["night"])))
    placed = {name: raw[f"placed_{name}"] for name in ("road", "direction", "link", "start_m")}
    rows = surveys.numbered(by_survey(road_assessment(ws, surveys.routes[0].road), raw.assign(**placed)))
    first_m, last_m = (surveys.table[end].to_numpy()[rows["survey"]] for end in ("start_m", "end_m"))
    return rows[(rows["placed_end_m"] > first_m) & (rows["start_m"] < last_m)]


def _range(values: pd.Series, unit: str, decimals: int = 1) -> str:
    if values.isna().all():
        return "not recorded"
    low, mean, high = (cell_text(value, decimals) for value in values.agg(["min", "mean", "max"]))
    gaps = f"; not recorded in {counted(values.isna().sum(), 'row')}" * bool(values.isna().any())
    return (f"{low} {unit}" if low == high else f"{low} to {high} {unit}, mean {mean}") + gaps


def _raw_conditions(raw: pd.DataFrame) -> dict[str, str]:
    facts = {"Raw runs": f"{counted(raw['run'].nunique(), 'run')}, in {counted(len(raw), 'row')}"}
    facts |= {
        title: _range(in_local_units(raw[[name]])[name], local_title(name, unit))
        for name, (title, unit) in _READINGS.items()
    }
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
