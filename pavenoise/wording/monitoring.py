"""What pages and reports say of ageing by CPX."""

from typing import Any

import pandas as pd

from pavenoise.acoustics.ageing.advice import HORIZON_YEARS
from pavenoise.conventions.writing import distance, lane_distance
from pavenoise.core.text import listed, signed_db, tenths
from pavenoise.services.ageing import watch
from pavenoise.services.conformity.verdicts import Route

METHOD = (
    "One model is fitted to every 100 m, for each tyre and speed. A length borrows from its job, a job from "
    "its product, and a product from its family. The error that a whole campaign shares is allowed for. "
    "Its accuracy has been tested only on simulated roads."
)
SOON_YEARS = 5
_DOING = {
    watch.RISE: "rose suddenly",
    watch.FAST: "is ageing fast",
    watch.RENEWED: "looks resurfaced with no record",
    watch.NEAR_LIMIT: "will pass its limit within two years",
    watch.DUE: "is due a survey",
}


def _route(row: Any) -> Route:
    return Route(row.road, row.direction, row.link, row.provenance == "simulated")


def place_id(row: Any) -> str:
    """Names a length in a link or on a map, by its middle."""
    return f"{(row.start_m + row.end_m) / 2:.0f}|{row.lane}|{row.direction}|{row.link}|{row.road}"


def rows_at(lengths: pd.DataFrame, place: str) -> pd.DataFrame:
    """The lengths of the lane that ``place_id`` names, the nearest first."""
    middle, *key = place.split("|", 4)
    if len(key) < 4 or not middle.removeprefix("-").isdecimal():
        return lengths.iloc[:0]
    rows = lengths[(lengths[["lane", "direction", "link", "road"]] == key).all(axis=1)]
    return rows.iloc[
        ((rows["start_m"] + rows["end_m"]) / 2 - float(middle[:12])).abs().argsort(kind="stable")
    ]


def place_title(row: Any) -> str:
    route = _route(row)
    lane = f", lane {row.lane}" * bool(row.lane)
    return f"{route}{lane}, {route.place(row.start_m)} to {route.place(row.end_m)}"


def watch_sentence(runs: pd.DataFrame, surveyed_km: float, year: int) -> str:
    start = f"In {year}, of {lane_distance(surveyed_km)} surveyed,"
    km = ((runs["end_m"] - runs["start_m"]) / 1000).groupby(runs["reason"], sort=False).sum()
    if km.empty:
        return f"{start} none needs attention."
    parts = [f"{distance(max(length, 0.1))} {_DOING[str(reason)]}" for reason, length in km.items()]
    return f"{start} {listed(parts)}."


def length_sentence(row: Any) -> str:
    what = (
        f"{row.surface}, laid in {row.laid[:4]},"
        if row.surface and not row.renewed
        else "A surface not on record"
    )
    rsi = (
        f" That is an RSI of about {signed_db(row.rsi_db)} (± {row.rsi_margin_db:.1f})."
        if pd.notna(row.rsi_db)
        else ""
    )
    beyond = ", at an age beyond any surveyed on its product" * bool(row.beyond_evidence)
    interval = f"{tenths(row.low_db)} to {tenths(row.high_db)}{beyond}"
    return f"{what} is at {tenths(row.cpx_db)} dB in {row.year} ({interval}).{rsi}"


def quiet_years(row: Any) -> str:
    """Of a row of ``cpx_trend``, such as "7 (2 to 12)"."""
    if pd.isna(row.new_rsi_db):
        return "no RSI"
    expected, low, high = (
        f"over {HORIZON_YEARS}" if pd.isna(age) else f"{age:.0f}"
        for age in (row.quiet_years, row.quiet_low_years, row.quiet_high_years)
    )
    return expected if low == high else f"{expected} ({low} to {high})"


def products_sentence(products: pd.DataFrame) -> str:
    """For one tyre and speed."""
    if products.empty:
        return "No product can be compared yet: import the surfaces that lie under these surveys."
    quietest = products.loc[products["intercept_db"].idxmin()]
    start = "In simulation, " * (quietest["provenance"] == "simulated") + str(quietest["group"])
    clear = products[products["slope_low_db_per_year"] > 0].sort_values("slope_db_per_year")
    verb = "is quietest when new, at" if len(products) > 1 else "starts at"
    new = f"{start} {verb} {tenths(quietest['intercept_db'])} dB"
    if clear.empty or products["warnings"].str.contains("surveyed twice").all():
        return f"{new}. It is too soon to say how fast any ages."
    rates = [f"{row.slope_db_per_year:.2f}" for row in clear.itertuples()]
    if len(clear) == 1:
        return f"{new}; {clear['group'].iloc[0]} gets louder by {rates[0]} dB a year."
    slowest, fastest = clear["group"].iloc[[0, -1]]
    fastest = "it" if fastest == quietest["group"] else fastest
    return f"{new}; {fastest} ages fastest, at {rates[-1]} dB a year, against {rates[0]} for {slowest}."


def quiet_sentence(runs: pd.DataFrame, level_db: float) -> str:
    """Of the rows of ``quiet_outlook`` with an RSI."""
    year, km = int(runs["year"].iloc[0]), runs["lane_km"]
    quiet = runs["rsi_db"] <= level_db
    start = f"In {year} an estimated {lane_distance(km[quiet].sum())} of {lane_distance(km.sum())} is quiet"
    if not quiet.any():
        return (
            f"In {year} none of {lane_distance(km.sum())} is estimated to be quiet, at "
            f"{signed_db(level_db)} RSI or less."
        )
    soon = km[quiet & (runs["crossing_year"] <= year + SOON_YEARS).fillna(False)].sum()
    stops = lane_distance(soon) if soon else "none"
    return (
        f"{start}, at {signed_db(level_db)} RSI or less; {stops} of that should stop being so by "
        f"{year + SOON_YEARS}."
    )


def due_sentence(due: pd.DataFrame, least_sure: Any) -> str:
    """From the watched lengths that need one, and the widest row of ``quiet_outlook``."""
    km = (due["end_m"] - due["start_m"]).sum() / 1000
    start = (
        f"The watch list calls for a survey of {lane_distance(max(km, 0.1))}"
        if km
        else "No length is due a survey"
    )
    return (
        f"{start}. The least certain is {place_title(least_sure)}, at ± {least_sure.survey_margin_db:.1f} dB."
    )
