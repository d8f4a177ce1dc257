"""Which job each survey drove over, and the limit that it is held to on that date."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.acoustics.conformity.segments import day_of
from pavenoise.conventions.writing import speed
from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.core.dates import whole_months
from pavenoise.core.levels import round_tenth
from pavenoise.core.text import tenths
from pavenoise.surfaces.stretches import CAR_TYRES, NO_SURFACE, Stretches, surface_stretches

EARLIEST_MONTHS = 2
NOT_NEW = "the surface is no longer new, but is held to its limit as new"
_WORK = ["surface", "product", "laid", "contract"]


def with_works(surfaces: pd.DataFrame, laying_days: int = 0) -> pd.DataFrame:
    """Add ``work``, a number that the rows of one job share, and ``contract`` if it is missing.

    Rows of one product laid within ``laying_days`` of one another all take the last of their dates.
    """
    surfaces = surfaces.reset_index(drop=True).assign(contract=np.asarray(surfaces.get("contract", 0)))
    if laying_days:
        same = ["road", "direction", "link", "surface", "product"]
        dated = surfaces.assign(day=day_of(surfaces["laid"])).dropna(subset="day").sort_values([*same, "day"])
        spell = (~(dated.groupby(same)["day"].diff() <= laying_days)).cumsum()
        surfaces.loc[dated.index, "laid"] = dated.groupby(spell)["laid"].transform("last")
    spelt = surfaces.assign(product=surfaces["product"].str.casefold().str.replace(" ", ""))
    return surfaces.assign(work=spelt.groupby(_WORK, sort=False).ngroup())


def job_stretches(surveys: pd.DataFrame, surfaces: pd.DataFrame) -> Stretches:
    """From surfaces ``with_works``. A survey that names no lane is taken as lane 1."""
    in_lane = surveys.assign(lane=surveys["lane"].astype("str").replace("", "1"))
    return surface_stretches(in_lane, surfaces, surfaces["work"].to_numpy(dtype=np.int64))


def differs_across(
    name: str, surveys: pd.DataFrame, surfaces: pd.DataFrame, own: Stretches, places_mm: Sequence[Ints]
) -> Flags:
    """Where a survey names no ``lane``, or no ``direction``, and another has a different job or label."""
    differs = np.zeros(len(places_mm[0]), dtype=bool)
    blank = (surveys[name] == "").to_numpy()
    if not blank.any():
        return differs
    named = set(surfaces.loc[surfaces["road"].isin(surveys.loc[blank, "road"]), name]) - {""}
    work = np.append(surfaces["work"], -1)
    for value in (named | {"2"}) - {"1"} if named and name == "lane" else named:
        other = job_stretches(
            surveys.assign(**{name: surveys[name].astype("str").mask(blank, value)}), surfaces
        )
        for line_mm in places_mm:
            here, there = own.at(line_mm), other.at(line_mm)
            differs |= (other.surface[there] != NO_SURFACE) & (
                (work[own.surface[here]] != work[other.surface[there]])
                | (np.nan_to_num(own.label_db[here]) != np.nan_to_num(other.label_db[there]))
            )
    return differs


def days_between(laid: pd.Series, date: pd.Series) -> tuple[Floats, Floats]:
    """The least and the most that they can be, since a date may be only a month."""

    def bounds(dates: pd.Series) -> tuple[Floats, Floats]:
        codes, distinct = pd.factorize(dates)
        periods = [np.datetime64(text or "NaT") for text in distinct]
        days = np.array([(each, each + 1) for each in periods], dtype="datetime64[D]").reshape(-1, 2)
        numbers = np.where(np.isnat(days), np.nan, days.astype(float))
        return numbers[codes, 0], numbers[codes, 1] - 1

    (laid_first, laid_last), (first, last) = bounds(laid), bounds(date)
    return first - laid_last, last - laid_first


def limits(
    held: pd.DataFrame, contracts: Sequence[Contract], ageing_db_per_year: float, new_months: int
) -> pd.DataFrame:
    """Add ``age_years``, ``limit_db``, ``segment_limit_db``, ``too_early``, ``no_limit`` and ``remark``.

    ``held`` has each stretch's laid, label_db and contract, and its survey's date, tyre and ref_speed_kmh.
    ``no_limit`` says why it has none, and ``remark`` is what a verdict on it should be read with.
    """
    months = whole_months(held["laid"], held["date"])
    age_years = months / 12
    limit_db, segment_limit_db = np.full((2, len(held)), np.nan)
    too_early = np.zeros(len(held), dtype=bool)
    no_limit, remark = np.full((2, len(held)), "", dtype=object)
    for number, at in held.groupby("contract").indices.items():
        contract, rows = contracts[number], held.iloc[at]
        rise_db = contract.rise_db(age_years[at]) + ageing_db_per_year * age_years[at]
        bare_db = contract.at_laying_db(rows["label_db"], rows["tyre"], rows["ref_speed_kmh"]) + rise_db
        limit_db[at] = round_tenth(bare_db + contract.tolerance_db)
        if contract.segment_excess_db is not None:
            segment_limit_db[at] = round_tenth(bare_db + contract.segment_excess_db)
        unlimited = np.isnan(bare_db)
        tests = rows[unlimited].groupby(["tyre", "ref_speed_kmh"], observed=True).indices
        for (tyre, speed_kmh), own in tests.items():
            no_limit[at[unlimited][own]] = _why_no_limit(contract, tyre, speed_kmh)
        if contract.warranty_years is not None:
            no_limit[at[np.isnan(rise_db)]] = (
                f"the warranty of {contract.warranty_years:g} years has ended, and with it the limit"
            )
        if contract.first_test_from_weeks is None:
            remark[at[months[at] < EARLIEST_MONTHS]] = f"surveyed under {EARLIEST_MONTHS} months after laying"
        else:
            too_early[at] = days_between(rows["laid"], rows["date"])[1] < 7 * contract.first_test_from_weeks
        if not (contract.allows_for_age or ageing_db_per_year):
            remark[at[months[at] > new_months]] = NOT_NEW
    no_limit[np.isnan(months)] = "no surface is recorded here on this date"
    return held.assign(
        age_years=age_years,
        limit_db=limit_db,
        segment_limit_db=segment_limit_db,
        too_early=too_early,
        no_limit=pd.Categorical(no_limit),
        remark=pd.Categorical(remark),
    )


def _why_no_limit(contract: Contract, tyre: str, speed_kmh: float) -> str:
    if np.isnan(contract.at_laying_db([100.0], [tyre], [speed_kmh])[0]):
        estimate_db = contract.estimate_db(speed_kmh)
        if contract.limits_db and np.isnan(
            contract.at_laying_db([100.0], [tyre], [contract.limits_db[0][0]])[0]
        ):
            estimate_db = np.nan
        test = f"at {speed(speed_kmh)} with {f'tyre {tyre}' if tyre else 'no tyre named'}"
        estimate = (
            "" if np.isnan(estimate_db) else f"; about {tenths(estimate_db)} dB at laying is an estimate"
        )
        return f"the contract sets no limit {test}{estimate}"
    if tyre not in CAR_TYRES:
        return f"no label at this reference speed for tyre {tyre}; a label that names no tyre is for P1"
    return "no label at this reference speed and tyre"
