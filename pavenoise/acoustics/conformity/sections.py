"""Conformity of production: CPX sections against their job's limit (PPR485 section 5.4.2, or a contract).

A pass needs valid evidence, of the right surface, against the right limit. Anything less gets another word.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.conformity.contracts import TOLERANCE_DB, Contract
from pavenoise.acoustics.conformity.layout import LOT, Layout, Rows, lay_out, measure
from pavenoise.acoustics.conformity.limits import differs_across, job_stretches, limits, with_works
from pavenoise.acoustics.conformity.segments import SEGMENT_MM, join_nights
from pavenoise.acoustics.conformity.segments import CpxSegments as CpxSegments
from pavenoise.acoustics.conformity.validity import EVIDENCE, EvidenceSettings, faults
from pavenoise.core.arrays import Flags, Floats, Ints, floats
from pavenoise.core.levels import round_tenth
from pavenoise.core.ranges import require
from pavenoise.surfaces.stretches import SURVEY_KEY, Stretches, chainage_of, on_line_mm

SECTION_SEGMENTS = 5
VERDICTS = PASS, FAIL, INCOMPLETE, NO_LABEL, NOT_ASSESSED, INVALID = (
    "pass",
    "fail",
    "incomplete",
    "no label",
    "not assessed",
    "invalid",
)
CLOSE = "close: the margin is within the survey's uncertainty"
MISSING = "a segment is missing or invalid"
_PASS, _FAIL, _INCOMPLETE, _NO_LABEL, _NOT_ASSESSED, _INVALID = np.arange(len(VERDICTS), dtype=np.int8)
_NO_LANE = "the survey names no lane, so lane 1 is taken"


@dataclass(frozen=True)
class ConformitySettings:
    """``tolerance_db`` is for jobs with no contract. ``contract`` names one to hold every job to."""

    tolerance_db: float = TOLERANCE_DB
    end_zone_m: float = 50.0
    ageing_db_per_year: float = 0.0
    contract: str | None = None

    def __post_init__(self) -> None:
        require("The tolerance", self.tolerance_db, 0, 10, "dB")
        require("The end zone", self.end_zone_m, 0, 1000, "m")
        require("The ageing allowance", self.ageing_db_per_year, 0, 5, "dB a year")


DEFAULTS = ConformitySettings()


@dataclass(frozen=True)
class Evidence:
    """What is known of how the surveys were made. Both number them as the segments do.

    ``runs`` is as ``validity.faults`` wants it, with each line's ``night`` and ``middle_m``. ``accepted``
    has the words with which an editor accepted a survey.
    """

    settings: EvidenceSettings = EVIDENCE
    runs: pd.DataFrame | None = None
    accepted: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Assessment:
    """``sections``, and what they were worked out from. ``owner`` is each one's row of ``held``.

    ``particular`` has what the notes say of single sections, by position. ``out_of_range`` lists
    the rows, sections or not, whose conditions make them invalid.
    """

    sections: pd.DataFrame
    particular: pd.Series
    out_of_range: Ints
    uncertainty_db: float
    owner: Ints
    held: pd.DataFrame
    layout: Layout
    stretches: Stretches
    segments: CpxSegments
    nights: pd.DataFrame
    surfaces: pd.DataFrame
    contracts: Sequence[Contract]


def margin_db(level_db: ArrayLike, label_db: ArrayLike, tolerance_db: float) -> Floats:
    """How far a level is under its limit, both rounded to 0.1 dB. Zero passes; below it fails."""
    return np.round(round_tenth(floats(label_db) + tolerance_db) - round_tenth(level_db), 1) + 0.0


def assess(
    segments: CpxSegments, surfaces: pd.DataFrame, settings: ConformitySettings = DEFAULTS
) -> pd.DataFrame:
    """The sections of ``judge``, for finished segments and no contract."""
    return judge(segments, surfaces, settings).sections


def judge(
    segments: CpxSegments,
    surfaces: pd.DataFrame,
    settings: ConformitySettings = DEFAULTS,
    contracts: Sequence[Contract] = (),
    evidence: Evidence | None = None,
) -> Assessment:
    """One row for each section, and for each surveyed length that is not assessed.

    ``cpx_db`` is the mean of a section's segments, ``index_db`` the same to 0.1 dB, and ``margin_db`` the
    limit less the index or, if that is less, the same for its loudest 20 m. Text columns are categories.
    The surfaces' ``contract`` counts ``contracts`` from 1; 0 is the label plus the tolerance.
    """
    evidence = evidence or Evidence()
    contracts = [Contract(tolerance_db=settings.tolerance_db), *contracts]
    surfaces = with_works(surfaces, evidence.settings.laying_days)
    segments, nights = join_nights(segments, surfaces, evidence.settings.survey_days)
    stretches = job_stretches(segments.surveys, surfaces)
    contract = np.append(surfaces["contract"], 0).astype(np.int64)[stretches.surface]
    section_mm = np.array([round(1000 * (each.mean_length_m or LOT)) for each in contracts])
    layout = lay_out(stretches, segments, section_mm[contract], round(settings.end_zone_m * 1000))
    survey, surface = stretches.survey[layout.stretch], stretches.surface[layout.stretch]
    held = pd.DataFrame(
        {name: _taken(segments.surveys[name], survey) for name in SURVEY_KEY}
        | {name: _taken(surfaces[name], surface) for name in ("surface", "product", "laid")}
        | {"survey": survey, "record": surface, "label_db": stretches.label_db[layout.stretch]}
        | {
            "contract": contract[layout.stretch],
            "own_lane": np.append(surfaces["lane"] != "", False)[surface],
        }
    )
    held = limits(held, contracts, settings.ageing_db_per_year, evidence.settings.new_months)
    wants_worst = held["segment_limit_db"].notna().to_numpy()
    rows = measure(layout, segments, wants_worst, segments.surveys.index.to_numpy()[survey])
    # Spreading each stretch's facts over millions of rows can go on beside judging them.
    with ThreadPoolExecutor(1) as beside:
        facts = (*SURVEY_KEY, "label_db", "surface", "product", "laid", "age_years")
        spread = {name: beside.submit(_taken, held[name], rows.owner) for name in facts}
        ends_m = {end: beside.submit(chainage_of, getattr(rows, f"{end}m")) for end in ("start_m", "end_m")}
        verdicts = _Verdicts(rows, held, layout, evidence.settings.uncertainty_db)
        verdicts.doubt_the_place(segments.surveys, surfaces, stretches)
        verdicts.weigh(evidence, nights["survey"].to_numpy(), contracts)
        notes = verdicts.notes()

    def each(name: str) -> pd.Categorical | Floats:
        return spread[name].result()

    *key, provenance = SURVEY_KEY
    names = pd.Series([contract.name for contract in contracts])
    sections = pd.DataFrame(
        {
            **{name: each(name) for name in key},
            **{end: metres.result() for end, metres in ends_m.items()},
            "cpx_db": rows.mean_db,
            "index_db": verdicts.index_db,
            "label_db": np.where(rows.is_section, each("label_db"), np.nan),
            "limit_db": verdicts.limit_db,
            "margin_db": verdicts.margin_db,
            "verdict": pd.Categorical.from_codes(verdicts.code, VERDICTS, validate=False),
            "note": notes,
            **{name: each(name) for name in ("surface", "product", "laid", "age_years")},
            "contract": _taken(pd.Series(_taken(names, held["contract"].to_numpy())), rows.owner),
            "close": verdicts.close,
            provenance: each(provenance),
        },
        copy=False,
    )
    return Assessment(
        sections,
        verdicts.particular,
        verdicts.out_of_range,
        verdicts.uncertainty_db,
        *(rows.owner, held, layout, stretches, segments, nights, surfaces, contracts),
    )


class _Verdicts:
    """Each row's verdict. Most notes follow from it and its stretch; ``_said`` has the few that do not."""

    def __init__(self, rows: Rows, held: pd.DataFrame, layout: Layout, uncertainty_db: float) -> None:
        self.rows, self.held, self.layout, self.uncertainty_db = rows, held, layout, uncertainty_db
        self._said: list[pd.Series] = []
        self.out_of_range = np.zeros(0, dtype=np.int64)
        self.index_db = round_tenth(rows.mean_db)
        self.limit_db = np.where(rows.is_section, floats(held["limit_db"])[rows.owner], np.nan)
        self.margin_db = np.round(self.limit_db - self.index_db, 1) + 0.0
        self.code = np.select(
            [~rows.is_section, np.isnan(self.limit_db), np.isnan(rows.mean_db), self.margin_db < 0],
            [_NOT_ASSESSED, _NO_LABEL, _INCOMPLETE, _FAIL],
            _PASS,
        )
        self.explained = np.zeros(len(self.code), dtype=bool)
        if held["segment_limit_db"].notna().any():
            self._hold_each_segment()

    def _say(self, at: Ints, words: str | Sequence[str] | np.ndarray) -> None:
        self._said.append(pd.Series(words, index=at, dtype=object))

    def _withhold(self, at: Ints, code: np.int8) -> None:
        self.code[at], self.margin_db[at], self.explained[at] = code, np.nan, True

    def _hold_each_segment(self) -> None:
        limit_db = floats(self.held["segment_limit_db"])[self.rows.owner]
        worst_db = round_tenth(self.rows.worst_db)
        margin = np.round(limit_db - worst_db, 1) + 0.0
        over = np.flatnonzero(margin < 0)
        self.code[over] = _FAIL
        self.margin_db = np.where(self.code <= _FAIL, np.fmin(self.margin_db, margin), np.nan)
        pairs = zip(worst_db[over], limit_db[over], strict=True)
        self._say(
            over, [f"a 20 m segment is {worst:.1f} dB, over its limit of {most:.1f}" for worst, most in pairs]
        )
        coarse = (self.layout.row_mm > SEGMENT_MM)[self.rows.owner] | np.isnan(worst_db)
        unseen = np.flatnonzero((self.code == _PASS) & ~np.isnan(limit_db) & coarse)
        self._withhold(unseen, _INCOMPLETE)
        self._say(
            unseen, "the mean is within its limit, but the contract limits each 20 m too: ask for those"
        )

    def doubt_the_place(self, surveys: pd.DataFrame, surfaces: pd.DataFrame, stretches: Stretches) -> None:
        """A survey that does not say where it drove cannot pass where that matters."""
        rows = self.rows
        for name in ("direction", "lane"):
            blank = (self.held[name] == "").to_numpy()
            if not blank.any() or not (surfaces[name] != "").any():
                continue
            at = np.flatnonzero(blank[rows.owner] & (self.code <= _FAIL))
            places_mm = (rows.start_mm[at], (rows.start_mm[at] + rows.end_mm[at]) // 2, rows.end_mm[at] - 1)
            differs = differs_across(name, surveys, surfaces, stretches, places_mm)
            # The nearside lane is the one usually driven, so a failure there stands. No direction is usual.
            withheld = differs & ((self.code[at] == _PASS) | (name == "direction"))
            self._withhold(at[withheld], _INCOMPLETE)
            self._say(at[withheld], f"the {name}s differ here and the survey names none: give its {name}")
            if name == "lane":
                taken = differs | self.held["own_lane"].to_numpy()[rows.owner[at]]
                self._say(at[taken & ~withheld], _NO_LANE)

    def weigh(self, evidence: Evidence, survey_of_night: Ints, contracts: Sequence[Contract]) -> None:
        """Evidence that is not valid neither passes nor fails, unless an editor has accepted it."""
        found = [self._too_early(contracts)]
        if evidence.runs is not None and len(evidence.runs) and len(self.code):
            runs, order = evidence.runs, np.argsort(self.rows.start_mm, kind="stable")
            line_mm = on_line_mm(survey_of_night[runs["night"]], runs["middle_m"])
            row = order[np.maximum(np.searchsorted(self.rows.start_mm[order], line_mm, side="right") - 1, 0)]
            inside = (line_mm >= self.rows.start_mm[row]) & (line_mm < self.rows.end_mm[row])
            found.append(faults(runs.assign(segment=line_mm)[inside], row[inside], evidence.settings))
        accepted = {survey_of_night[night]: words for night, words in evidence.accepted.items()}
        for each in found:
            survey = self.held["survey"].to_numpy()[self.rows.owner[each.index]]
            fault = each.assign(
                excuse=np.array([accepted.get(number, "") for number in survey], dtype=object)
            )
            unexcused = fault.index[fault["invalid"] & (fault["excuse"] == "")]
            self.out_of_range = np.append(self.out_of_range, unexcused)
            fault = fault[self.code[fault.index] != _NOT_ASSESSED]
            at, excuse = fault.index.to_numpy(), fault["excuse"].to_numpy(dtype=object)
            serious = fault["invalid"].to_numpy() & (self.code[at] != _NO_LABEL)
            invalid = serious & (excuse == "")
            self._withhold(at[invalid], _INVALID)
            remedy = ": measure again " + fault["remedy"].to_numpy(dtype=object)
            ending = np.where(invalid, remedy, np.where(serious, ": " + excuse, ""))
            self._say(at, fault["words"].to_numpy(dtype=object) + ending)

    def _too_early(self, contracts: Sequence[Contract]) -> pd.DataFrame:
        early = self.held["too_early"].to_numpy()
        at = np.flatnonzero(early[self.rows.owner] & (self.code != _NOT_ASSESSED) if early.any() else [])
        weeks = [
            contracts[n].first_test_from_weeks for n in self.held["contract"].to_numpy()[self.rows.owner[at]]
        ]
        words = [
            f"surveyed before the contract's test window opens, {each:g} weeks after laying" for each in weeks
        ]
        return pd.DataFrame(
            {"words": words, "remedy": "inside it", "invalid": np.ones(len(at), bool)}, index=at
        )

    @cached_property
    def particular(self) -> pd.Series:
        said = pd.concat([pd.Series(index=np.arange(0), dtype=object), *filter(len, self._said)])
        return (said + "; ").groupby(level=0).sum().astype("str").str.removesuffix("; ")

    @cached_property
    def close(self) -> Flags:
        return np.asarray(np.abs(self.margin_db) < self.uncertainty_db - 1e-9)

    def notes(self) -> pd.Categorical:
        layout, held = self.layout, self.held
        about = held[["no_limit", "remark"]].assign(
            row_m=np.where(layout.rows_fit, 0, layout.row_mm // 1000),
            section_m=np.where(
                held["contract"] == 0, 100, np.where(layout.rows_fit, 0, layout.section_mm // 1000)
            ),
        )
        kinds = about.groupby(list(about), observed=True, sort=False)
        texts = [
            _note(verdict, close, *kind)
            for kind in about.drop_duplicates().itertuples(index=False)
            for verdict in VERDICTS
            for close in (False, True)
        ]
        # A row that has its own reason takes the blank note of an invalid one.
        case = np.where(self.explained, _INVALID, self.code) * np.int8(2) + self.close
        number, distinct = pd.factorize(np.array([*texts, ""], dtype=object))
        first = kinds.ngroup().to_numpy(dtype=np.int32) * 2 * len(VERDICTS)
        codes = number.astype(np.int32)[first[self.rows.owner] + case]
        if len(at := self.particular.index.to_numpy()):
            words = (
                (self.particular + "; " + distinct[codes[at]]).str.removesuffix("; ").to_numpy(dtype=object)
            )
            renumbered, distinct = pd.factorize(np.append(distinct, words))
            codes[at] = renumbered[-len(at) :]
        return pd.Categorical.from_codes(codes, distinct, validate=False)


def _note(verdict: str, close: bool, no_limit: str, remark: str, row_m: int, section_m: int) -> str:
    if verdict in (PASS, FAIL):
        return "; ".join(filter(None, (CLOSE * close, remark)))
    misfit = (
        f"the survey's rows are {row_m} m long, which make no {section_m} m section: ask for shorter rows"
    )
    return {
        NOT_ASSESSED: f"end zone, or a remainder{' under 100 m' * (section_m == 100)}",
        NO_LABEL: no_limit,
        INCOMPLETE: misfit if row_m else MISSING,
    }.get(verdict, "")


def _taken(column: pd.Series, rows: Ints) -> pd.Categorical | Floats:
    """A column's values at these rows, with '' for NO_SURFACE."""
    if column.dtype == float:
        return floats(column)[rows]
    is_coded = column.dtype == "category"
    coded = column.array if is_coded else pd.Categorical(pd.concat([column.astype("str"), pd.Series([""])]))
    return pd.Categorical.from_codes(coded.codes[rows], dtype=coded.dtype, validate=False)
