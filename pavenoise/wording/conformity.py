"""Sentences on contracts, jobs and validity."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.contracts import PRESETS, Contract
from pavenoise.acoustics.conformity.jobs import NOT_SURVEYED
from pavenoise.acoustics.conformity.sections import FAIL, INCOMPLETE, INVALID, NO_LABEL, PASS
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.conventions.writing import speed
from pavenoise.core.dates import spoken
from pavenoise.core.text import counted, listed, tenths
from pavenoise.services.conformity.contracts import Use
from pavenoise.services.conformity.jobs import job_title
from pavenoise.services.conformity.warranty import FAILS, NO_FORECAST, PROBABLY


def rule(contract: Contract, ageing_db_per_year: float = 0.0) -> str:
    """A contract's terms, as plain sentences."""
    margin = f" {'plus' if contract.label_margin_db > 0 else 'less'} {abs(contract.label_margin_db):g} dB"
    label = f"the surface's label{margin * bool(contract.label_margin_db)}"
    levels = listed([f"{level:g} dB at {speed(kmh)}" for kmh, level in contract.limits_db] or [label])
    lower = f", or {label} if that is lower" * bool(contract.limits_db and contract.label_if_lower)
    said = [f"At laying the limit is {levels}{f' with tyre {contract.tyre}' * bool(contract.tyre)}{lower}."]
    said += [f"From {_age(age)} it is {rise:+g} dB on that." for age, rise in contract.steps_db]
    said += [f"It rises by {contract.db_per_year:g} dB a year."] * bool(contract.db_per_year)
    said += [f"An ageing allowance of {ageing_db_per_year:g} dB a year is added."] * bool(ageing_db_per_year)
    if contract.warranty_years is not None:
        said.append(f"It holds until the warranty ends, at {_age(contract.warranty_years)}.")
    mean = "the whole lot" if contract.mean_length_m is None else f"each {contract.mean_length_m:g} m"
    segment = (
        "" if contract.segment_excess_db is None else f", and any 20 m by {contract.segment_excess_db:g} dB"
    )
    said.append(f"The mean of {mean} may exceed it by {contract.tolerance_db:g} dB{segment}.")
    weeks = {"no sooner than": contract.first_test_from_weeks, "within": contract.first_test_by_weeks}
    if window := [f"{word} {number:g} weeks" for word, number in weeks.items() if number is not None]:
        said.append(f"The first test is due {' and '.join(window)} after laying.")
    if contract.longest_gap_months is not None:
        said.append(f"Tests are at most {contract.longest_gap_months:g} months apart.")
    return " ".join(said)


def _age(years: float) -> str:
    months = years * 12
    return counted(round(months), "month") if years < 1 else f"{years:g} year{'s' * (years != 1)}"


def validity(settings: EvidenceSettings) -> str:
    return (
        "Where raw runs are on record, a section is invalid if its runs' means differ by over "
        f"{settings.run_slack_db:g} dB more than the agreement asked of them (0.5 dB unless reprocessed), "
        f"the air was over {settings.air_slack_c:g} °C outside {settings.air_low_c:g} to "
        f"{settings.air_high_c:g} °C, the tyre's hardness was over {settings.hardness_slack:g} outside "
        f"{settings.hardness_low:g} to {settings.hardness_high:g} Shore A (from "
        f"{settings.hardness_low_h1:g} for H1), a run's mean speed was over "
        f"{settings.run_speed_pct + settings.run_speed_slack_pct:g} % off the reference, or no run drove "
        "one of its segments within the speed tolerance. A smaller excess is a note. These ranges are "
        f"unverified against ISO 11819-2. A margin under {settings.uncertainty_db:g} dB is marked as close, "
        "which does not change the verdict."
    )


def job_finding(job: Any) -> str:
    """One job, lane and survey, in a sentence."""
    # On a Series, ``product`` is a method.
    product = job["product"] if isinstance(job, pd.Series) else job.product
    start = f"{job_title(job)} ({product or job.surface}, laid {spoken(job.laid)})"
    if job.verdict == NOT_SURVEYED:
        return f"{start} has not been surveyed."
    when = f"on the survey of {spoken(job.date)} at {speed(job.ref_speed_kmh)}"
    margin, close = f"{tenths(abs(np.nan_to_num(job.margin_db)))} dB", ", which is close" * bool(job.close)
    if job.verdict == FAIL:
        return f"{start} fails {when}: {job.failed_m:,.0f} m is over its limit, by up to {margin}{close}."
    if job.verdict == PASS:
        return f"{start} passes {when}, with {margin} to spare{close}."
    words = {INVALID: "is invalid", INCOMPLETE: "is incomplete", NO_LABEL: "has no limit to meet"}
    return f"{start} {words[job.verdict]} {when}: {job.note}."


def contracts_table(known: Mapping[str, Contract], attached: Mapping[Use, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": name,
            "preset": name in PRESETS,
            "rule": rule(contract),
            "source": contract.source,
            "attached_to": "; ".join(str(use) for use, held in attached.items() if held == name),
        }
        for name, contract in known.items()
    )


def warranty_finding(rows: pd.DataFrame) -> str:
    """Of ``warranty_outlook``, which has a row for each lane of a job."""
    start = f"Of {counted(len(rows), 'job lane')} under warranty, "
    failing, probable = (int((rows["outlook"] == outlook).sum()) for outlook in (FAILS, PROBABLY))
    if not failing + probable:
        unknown = int((rows["outlook"] == NO_FORECAST).sum())
        return (
            f"{start}none is expected to fail in time{f'; {unknown:,} cannot be forecast' * bool(unknown)}."
        )
    first = rows.head(failing + probable).sort_values("warranty_ends").iloc[0]
    said = [f"{failing:,} already {'fails' if failing == 1 else 'fail'}"] * bool(failing)
    said += [f"{probable:,} will probably fail before it ends"] * bool(probable)
    return f"{start}{listed(said)}. The first of those warranties ends in {spoken(first.warranty_ends)}."
