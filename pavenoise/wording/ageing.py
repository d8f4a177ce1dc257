"""The answers on ageing and corrections, each in one plain sentence, for pages and reports."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pavenoise.acoustics.ageing.advice import HORIZON_YEARS
from pavenoise.core.text import counted, listed, signed
from pavenoise.services.ageing.forecast import FORECAST
from pavenoise.services.ageing.trend import Trend
from pavenoise.services.measurement.surveys import NOT_YET_LAID


def yes_no(flags: Sequence[bool]) -> list[str]:
    return ["✓ yes" if flag else "✗ no" for flag in flags]


def trend_sentence(trend: Trend) -> str:
    fits = trend.fits.dropna(subset="slope_db_per_year")
    if fits.empty:
        return "No ageing rate can be fitted here: that takes surveys at two or more ages."
    names = trend.points.groupby("group")["name"].agg(["first", "nunique"])
    clear = fits[(fits["slope_low_db_per_year"] > 0) | (fits["slope_high_db_per_year"] < 0)]
    if len(fits) == 1:
        fit = next(fits.itertuples())
        site, sites = names.loc[fit.group]
        subject = f"{site} has" if sites == 1 else f"The {fit.group} surfaces have"
        if fit.provenance == "simulated":
            subject += ", in simulation,"
        way = "louder" if fit.slope_db_per_year >= 0 else "quieter"
        doubt = "" if len(clear) else f", but with {counted(fit.n, 'survey')} that could be chance"
        return f"{subject} grown {way} by {abs(fit.slope_db_per_year):.2f} dB a year{doubt}."
    if clear.empty:
        return f"None of these {len(fits):,} ageing rates can yet be told from zero."
    ranked = list(clear.sort_values("slope_db_per_year", ascending=False).itertuples())

    def rate(fit: Any, unit: str = "") -> str:
        slope = f"{fit.slope_db_per_year:.2f}".replace("-", "−")
        return f"{slope}{unit} for {fit.group}" + (" (one site)" if fit.sites == 1 else "")

    first = rate(ranked[0], " dB a year")
    if len(ranked) > 4:
        said = f"The rise in RSI runs from {first} down to {rate(ranked[-1])}"
    else:
        said = f"RSI rises by {listed([first, *map(rate, ranked[1:])])}"
    unclear = list(fits.loc[~fits["group"].isin(clear["group"]), "group"])
    if not unclear:
        return f"{said}."
    return (
        f"{said}; for {listed(unclear) if len(unclear) < 4 else f'{len(unclear):,} others'} it is too soon "
        "to say."
    )


def crossing_range(row: Any) -> str:
    """When a row of `outlook` passes its level, such as "2017 (2014 to 2024)"."""
    if pd.isna(row.crossing_earliest):
        return f"not within {HORIZON_YEARS} years"
    if pd.isna(row.crossing_year):
        return f"unlikely within {HORIZON_YEARS} years ({row.crossing_earliest} at the earliest)"
    expected = "from new" if row.crossing_age_years == 0 else str(row.crossing_year)
    if pd.isna(row.crossing_latest):
        return f"{expected} ({row.crossing_earliest} at the earliest)"
    if row.crossing_earliest == row.crossing_latest:
        return expected
    return f"{expected} ({row.crossing_earliest} to {row.crossing_latest})"


def crossing_sentence(row: Any, name: str) -> str:
    level = f"{signed(row.level_db)} dB"
    if pd.isna(row.crossing_year):
        return f"{name} is not expected to pass {level} within {HORIZON_YEARS} years of laying."
    if row.crossing_age_years == 0:
        return f"{name} is estimated to be louder than {level} from new."
    verb = "is estimated to have passed" if row.crossing_year < row.year else "is expected to pass"
    beyond = ", at an age beyond any surveyed on its type" if row.crossing_beyond_evidence else ""
    return f"{name} {verb} {level} in {crossing_range(row)}{beyond}."


def outlook_sentence(rows: pd.DataFrame) -> str:
    """For the rows of `outlook`."""
    first = next(rows.itertuples())
    there = rows[rows["status"] == FORECAST]
    if len(rows) == 1:
        if first.status == FORECAST:
            beyond = ", beyond the evidence" if first.beyond_evidence else ""
            state = (
                f"In {first.year} {first.name} has an expected RSI of {signed(first.rsi_db)} dB "
                f"({signed(first.low_db)} to {signed(first.high_db)}{beyond})."
            )
        else:
            fate = "was not yet laid" if first.status == NOT_YET_LAID else "has probably been resurfaced"
            state = f"In {first.year} {first.name} {fate}."
        return f"{state} {crossing_sentence(first, 'It')}"
    if there.empty:
        return f"In {first.year} each of these sites was not yet laid or has probably been resurfaced."
    louder = int((there["rsi_db"] > first.level_db).sum())
    others = len(rows) - len(there)
    rest = f"; not yet laid or probably resurfaced: {others:,} more" if others else ""
    coming = there[(there["rsi_db"] <= first.level_db) & (there["crossing_year"] >= first.year).fillna(False)]
    coming = coming[coming["crossing_age_years"] > 0]
    soonest = [
        f" The next to pass it is {row.name}, in {crossing_range(row)}"
        + (", beyond the evidence." if row.crossing_beyond_evidence else ".")
        for row in coming.sort_values(["crossing_year", "rsi_db"], ascending=[True, False])
        .head(1)
        .itertuples()
    ]
    return (
        f"In {first.year}, {f'{louder:,}' if louder else 'none'} of {counted(len(there), 'site')} "
        f"{'are' if louder > 1 else 'is'} expected to be louder than {signed(first.level_db)} dB{rest}."
    ) + "".join(soonest)


def backtest_sentence(scores: pd.DataFrame, from_year: int) -> str:
    own, fixed = (scores.set_index("method").loc[name] for name in ("site", "fixed"))
    return (
        f"Knowing nothing from {from_year} on, the forecast misses {counted(own['n'], 'later survey')} by "
        f"{own['rmse_db']:.2f} dB (RMS), against {fixed['rmse_db']:.2f} dB for a fixed −3.5; its 95 % "
        f"intervals hold {100 * own['coverage']:.0f} % of them."
    )
