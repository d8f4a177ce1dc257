"""What the forecast of each 100 m says of the parts that are ranked."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.means import LENGTH_M
from pavenoise.core.arrays import Floats, floats, spread
from pavenoise.core.levels import decibels, energy
from pavenoise.core.provenance import provenances
from pavenoise.services.ageing.condition import forecast_lengths, lines_in, wear_in
from pavenoise.services.ageing.monitoring import relation_notes
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NEARSIDE

# CPX speaks for a part if surveys of it, or of its job, cover this much of it.
ENOUGH_SURVEYED = 0.5
# With no surface on record, an older survey may well be of one that has gone.
_OLDEST_YEARS = 10


class PartsByCpx:
    """Each result has a row for every part, and is blank where CPX says nothing."""

    def __init__(
        self, ws: Workspace, pieces: pd.DataFrame, parts: pd.DataFrame, simulated: bool, year: int
    ) -> None:
        self._count, self.notes = len(parts), relation_notes(ws, simulated)
        driven = ws.distinct("cpx", ["road"], provenance=provenances(False))["road"] if not simulated else ()
        if apart := sorted(set(driven) - set(pieces.loc[pieces["start_m"].notna(), "road"])):
            self.notes.append(
                f"CPX on the {', '.join(apart[:5])} is not ranked: import a network or surfaces for it."
            )
        lengths = forecast_lengths(ws, year, simulated)
        self._rows = _on_parts(lengths, pieces, parts, year) if len(lengths) else pd.DataFrame()
        self.speaks = self._total(1.0) > 0 if len(self._rows) else np.zeros(len(parts), dtype=bool)

    def _total(self, values: Floats | pd.Series | float) -> Floats:
        return floats(np.bincount(self._rows["part"], values * self._rows["shared_m"], self._count))

    def _mean(self, values: Floats | pd.Series) -> Floats:
        known = np.where(np.isnan(values), 0.0, 1.0)
        metres = self._total(known)
        return self._total(np.nan_to_num(values)) / np.where(metres > 0, metres, np.nan)

    def facts(self) -> pd.DataFrame:
        """The ``date`` and mean ``last_db`` of its latest surveys; the year that its lines begin, as
        ``origin``; and whether it is mostly ``renewed``, or ``beyond_evidence``."""
        rows, index = self._rows, pd.RangeIndex(self._count)
        if rows.empty:
            blank = {"last_db": np.nan, "origin": np.nan, "renewed": False, "beyond_evidence": False}
            return pd.DataFrame({"date": "", **blank}, index)
        latest = rows.sort_values("last", na_position="first").drop_duplicates("part", keep="last")
        beyond = (rows["beyond_evidence"] | rows["beyond_relation"]).astype(float)
        return pd.DataFrame(
            {
                "date": latest.set_index("part")["last_survey"].reindex(index, fill_value=""),
                "last_db": self._mean(rows["last_db"]),
                "origin": rows.groupby("part")["origin"].max().reindex(index),
                "renewed": self._mean(rows["renewed"].astype(float)) > 0.5,
                "beyond_evidence": self._mean(beyond) > 0.5,
            }
        )

    def rsi(self, years: Floats) -> tuple[Floats, Floats, Floats]:
        """Each part's energy mean in its own year; the variance of that; and the variance of its rate."""
        if self._rows.empty:
            nothing = np.full(self._count, np.nan)
            return nothing, nothing, nothing
        rows, lines = self._rows, lines_in(self._rows)
        wear, scale = wear_in(rows, years[rows["part"]]), floats(rows["rsi_per_db"])
        rsi_db = rows["rsi_db"] + scale * (lines.level_db(wear) - rows["cpx_db"])
        # Its lengths share their job, their campaigns and the relation, so their doubts do not average out.
        variance = self._mean(scale**2 * lines.variance(wear) + rows["rsi_variance"])
        return decibels(self._mean(energy(rsi_db))), variance, self._mean(scale**2 * lines.cov[:, 1, 1])


def _on_parts(lengths: pd.DataFrame, pieces: pd.DataFrame, parts: pd.DataFrame, year: int) -> pd.DataFrame:
    """Each surveyed length with each ``part`` that it lies on, and the ``shared_m``."""
    current = (lengths["laid"] != "") | (year - lengths["last"] <= _OLDEST_YEARS)
    surveyed = lengths["basis"].isin(["own surveys", "same job"]) & lengths["rsi_db"].notna()
    lengths = lengths[lengths["lane"].isin(NEARSIDE) & surveyed & current]
    pieces = pieces[pieces["start_m"].notna()]
    first = floats(pieces["start_m"] // LENGTH_M)
    owner, rank = spread((np.ceil(floats(pieces["end_m"]) / LENGTH_M) - first).astype(np.int64))
    cells = pieces.iloc[owner][["road", "link", "direction", "start_m", "end_m", "part"]].assign(
        cell=first[owner] + rank
    )
    lengths = lengths.assign(cell=(lengths["start_m"] + lengths["end_m"]) / 2 // LENGTH_M)
    rows = lengths.merge(cells, on=["road", "link", "cell"], suffixes=("", "_piece"))
    ways = rows[["direction", "direction_piece"]]
    rows["shared_m"] = np.minimum(rows["end_m"], rows["end_m_piece"]) - np.maximum(
        rows["start_m"], rows["start_m_piece"]
    )
    rows = rows[
        ((rows["direction"] == rows["direction_piece"]) | (ways == "").any(axis=1)) & (rows["shared_m"] > 0)
    ]
    # A site may say that its part has been relaid since the records.
    rows = rows[
        (rows["laid"] == "")
        | (rows["laid"].str[:4] >= parts["laid"].str[:4].array.take(rows["part"].to_numpy()))
    ]
    covered_m = np.bincount(rows["part"], rows["shared_m"], len(parts))
    return rows[(covered_m >= ENOUGH_SURVEYED * floats(parts["length_m"]))[rows["part"]]]
