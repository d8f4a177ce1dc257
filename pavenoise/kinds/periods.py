"""A traffic count's hourly flows by day, evening and night, which noise maps use."""

from dataclasses import replace

import numpy as np

from pavenoise.ingest.table import Checked
from pavenoise.kinds.common import number
from pavenoise.propagation.cnossos.bands import PERIOD_HOURS, PERIODS

_CLASSES = {"light": "Cars and vans", "medium": "Two-axle heavy vehicles", "heavy": "Larger heavy vehicles"}
_HOURS = ("07–19", "19–23", "23–07")
FIELDS = tuple(
    replace(number(f"{name}_{period}", "", 0, 30_000, f"{vehicles} an hour, {hours}"), usual=False)
    for period, hours in zip(PERIODS, _HOURS, strict=True)
    for name, vehicles in _CLASSES.items()
)
FLOWS = [field.name for field in FIELDS]
_AGREES_WITHIN = 0.25


def daily_totals(table: Checked) -> None:
    """The hourly flows give the day's flow and heavy share, where those are blank."""
    if any(name in table.frame for name in FLOWS):
        flows = np.column_stack([table.numbers(name) for name in FLOWS]).reshape(-1, 3, 3)
        given = np.asarray(~np.isnan(flows).all(axis=(1, 2)))
        for period in PERIODS:
            table.reject(
                given & ~table.has(f"light_{period}"),
                f"light_{period}",
                f"Other hourly flows are given, but not the {period}'s. Give every period, or none.",
            )
        table.note(given & np.isnan(flows).any(axis=(1, 2)), "blank flows of heavy vehicles count as none.")
        daily = np.where(given[:, None], PERIOD_HOURS @ np.nan_to_num(flows), np.nan)
        total, stated = daily.sum(axis=1), table.numbers("aadt")
        table.note(
            np.abs(total - stated) > _AGREES_WITHIN * stated + 1,
            "the hourly flows do not add up to the day's. Noise maps use them, as vehicles an hour.",
        )
        table.frame["aadt"] = np.where(table.has("aadt"), stated, total.round(6))
        share = (100 * daily[:, 1:].sum(axis=1) / np.maximum(total, 1e-9)).round(6)
        if "hgvs" not in table.frame:
            table.frame["heavy_pct"] = np.where(table.has("heavy_pct"), table.numbers("heavy_pct"), share)
    table.reject(~table.has("aadt"), "aadt", "The aadt is missing. Fill it in.")
