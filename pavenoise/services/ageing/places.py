"""Surveyed roads as a map and a card show them: few enough lengths to draw, and one length's history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.forecast import Z95
from pavenoise.acoustics.ageing.means import LANE, LENGTH_M
from pavenoise.acoustics.ageing.tree import wear_years
from pavenoise.services.ageing.condition import forecast_lengths, latest_cpx_year, lines_in
from pavenoise.services.ageing.monitoring import averaged, cpx_models
from pavenoise.services.network.lengths import MAX_LENGTHS, with_shapes
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NEARSIDE

YEARS_FORECAST = 5
_HEAT_MAP_COLUMNS = 600


def _cell_m(length_m: float, most: int) -> float:
    sizes_m = (size * 10.0**power for power in range(2, 9) for size in (1, 2, 5))
    return next(size_m for size_m in sizes_m if length_m / size_m <= most)


def surveyed_lengths(ws: Workspace, year: int, roads: tuple[str, ...], simulated: bool) -> pd.DataFrame:
    """Those with surveys of their own. ``shown_db`` is measured in the latest year, else modelled."""
    rows = forecast_lengths(ws, year, simulated)
    rows = rows[(rows["basis"] == "own surveys") & (rows["road"].isin(roads) if roads else True)]
    return rows.assign(shown_db=rows["last_db" if year == latest_cpx_year(ws, simulated) else "cpx_db"])


def lengths_on_map(ws: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """Of ``surveyed_lengths``, each carriageway's nearest lane, in cells of ``cell_m``, with ``geometry``."""
    rows = rows[
        rows["lane"].isin(NEARSIDE) | (rows["lane"] == rows.groupby(LANE[:3])["lane"].transform("min"))
    ]
    cell_m = _cell_m((rows["end_m"] - rows["start_m"]).sum(), MAX_LENGTHS)
    cell = rows.index if cell_m == LENGTH_M else rows["start_m"] // cell_m
    firsts = dict.fromkeys([*LANE, "surface", "provenance"], "first")
    cells = rows.groupby([*(rows[name] for name in LANE), cell]).agg(
        firsts | {"start_m": "min", "end_m": "max", "shown_db": "mean", "last_survey": "max"}
    )
    cells = cells.reset_index(drop=True).assign(cell_m=cell_m)
    return with_shapes(
        ws, cells.loc[(cells["end_m"] - cells["start_m"]).nlargest(2 * MAX_LENGTHS).index.sort_values()]
    )


@dataclass(frozen=True)
class LengthHistory:
    """``measured`` and ``forecast`` have ``when`` in years. ``road`` is its lane by year and chainage."""

    row: pd.Series
    measured: pd.DataFrame
    forecast: pd.DataFrame
    road: pd.DataFrame


def length_history(ws: Workspace, rows: pd.DataFrame, simulated: bool) -> LengthHistory:
    """Of the first of these rows of ``forecast_lengths``."""
    row = rows.iloc[0]
    model = list(cpx_models(ws, simulated).values())[row["model"]]
    lanes = model.layout.lane_and_job(model.means["length"].to_numpy())[0]
    lane = model.means[lanes == model.layout.lane_and_job(np.array([row["length"]]))[0][0]]
    middle_m = (lane["start_m"] + lane["end_m"]) / 2
    # With the surveys of any earlier surface there.
    here = lane[
        (lane["length"] == row["length"]) | middle_m.between(row["start_m"], row["end_m"])
    ].sort_values("when")
    dates = averaged(ws, simulated).surveys["date"].to_numpy()[here["survey"]]
    begins = model.lines["first"][row["line"]] if row["line"] >= 0 else row["origin"]
    when = np.arange(begins, max(row["year"], here["when"].max()) + YEARS_FORECAST + 1, 0.25)
    line, wear = lines_in(rows.iloc[:1]), wear_years(when - row["origin"], row["bend_years"])
    level_db, margin_db = line.level_db(wear), Z95 * np.sqrt(line.variance(wear) + row["survey_variance"])
    cell_m = _cell_m(middle_m.max() - middle_m.min(), _HEAT_MAP_COLUMNS)
    road = lane.groupby([lane["when"].astype(int), middle_m // cell_m])["cpx_db"].mean().unstack()
    road = road.reindex(columns=np.arange(road.columns.min(), road.columns.max() + 1))
    return LengthHistory(
        row,
        here[["when", "cpx_db", "astray"]].assign(date=dates, provenance=row["provenance"]),
        pd.DataFrame(
            {
                "when": when,
                "cpx_db": level_db,
                "low_db": level_db - margin_db,
                "high_db": level_db + margin_db,
            }
        ),
        road.set_axis((road.columns + 0.5) * cell_m, axis=1),
    )
