"""What CPX surveys say of a section's RSI, through the relation fitted on paired surveys."""

import numpy as np
import pandas as pd

from pavenoise.acoustics import lying
from pavenoise.acoustics.cpx import SEGMENT_M
from pavenoise.acoustics.dates import whole_months, year_of
from pavenoise.acoustics.relations import Relation, fit_relation
from pavenoise.acoustics.surfaces import pavement_class
from pavenoise.network.routes import KEY
from pavenoise.resources import published_table
from pavenoise.store.cpx import cpx_segments
from pavenoise.store.workspace import Workspace
from pavenoise.workspace.priorities_sections import LANES_HEARD, provenances
from pavenoise.workspace.surveys import surveys

# A survey speaks for a part if its valid segments cover this much of it.
ENOUGH_SURVEYED = 0.5
# With no surface on record, an older survey may well be of one that has gone.
_OLDEST_YEARS = 10


def _relations(ws: Workspace) -> list[tuple[str, float, Relation, set[str]]]:
    pairs = published_table("cpx-at-sites").merge(surveys(ws), on="site_id")
    pairs = pairs[pairs["date_x"].str[:4] == pairs["date_y"].str[:4]]
    fits = [
        ("", v, fit_relation(g.cpx_db, g.rsi_db, g.site_id), set(g.surface))
        for v, g in pairs.groupby("ref_speed_kmh")
    ]
    return [f for f in fits if f[2]]


def _is_dense(surface: str) -> bool:
    return surface == "HRA" or pavement_class(surface) == "concrete"


def cpx_evidence(
    ws: Workspace, pieces: pd.DataFrame, parts: pd.DataFrame, simulated: bool, year: int
) -> pd.DataFrame:
    """For each part, its latest usable survey's `date`, `cpx_db`, `rsi_db`, `margin_db` and `beyond_evidence`.

    A relation serves only its own tyre and speed. One fitted on thin surfacings alone is not used for hot rolled
    asphalt or concrete, nor the other way about.
    """
    columns = {"part": int, "date": "str", "cpx_db": float, "rsi_db": float, "margin_db": float}
    usable = [pd.DataFrame(columns=list(columns)).astype(columns).assign(beyond_evidence=False)]
    relations = [each for each in _relations(ws) if each[2].slope > 0]
    if relations and ws.holds("cpx", provenance=provenances(simulated)):
        means = _means(ws, pieces, parts, simulated, year)
        for tyre, speed_kmh, relation, surfaces in relations:
            families = set(map(_is_dense, surfaces))
            suited = [name for name in means["surface"].unique() if not name or _is_dense(name) in families]
            same_speed = (means["ref_speed_kmh"] - speed_kmh).abs() <= lying.SAME_SPEED_KMH
            rows = means[same_speed & (means["tyre"] == tyre) & means["surface"].isin(suited)]
            usable.append(
                rows[["part", "date", "cpx_db"]].assign(
                    rsi_db=relation.rsi_db(rows["cpx_db"]),
                    margin_db=relation.margin_db(rows["cpx_db"]),
                    beyond_evidence=~relation.within_evidence(rows["cpx_db"]),
                )
            )
    found = pd.concat(usable).sort_values(["date", "margin_db"], ascending=[True, False])
    found = found.drop_duplicates("part", keep="last").set_index("part").reindex(parts.index)
    return found.assign(beyond_evidence=found["beyond_evidence"].eq(True))


def _means(
    ws: Workspace, pieces: pd.DataFrame, parts: pd.DataFrame, simulated: bool, year: int
) -> pd.DataFrame:
    """The mean level of each survey over each part that it covers, on the surface that lies there now."""
    segments = cpx_segments(ws, provenance=provenances(simulated), lane=LANES_HEARD)
    driven = segments.surveys.reset_index(drop=True).reset_index(names="survey")
    driven = driven[year_of(driven["date"]) <= year].astype(dict.fromkeys([*KEY, "date", "tyre"], "str"))
    pieces = pieces.loc[pieces["start_m"].notna(), [*KEY, "start_m", "end_m", "part"]]
    pairs = pieces.merge(driven, on=["road", "link"], suffixes=("", "_driven"))
    ways = pairs[["direction", "direction_driven"]]
    pairs = pairs[(pairs["direction"] == pairs["direction_driven"]) | (ways == "").any(axis=1)]
    first, last = (
        segments.first_from(lying.on_line_mm(pairs["survey"], pairs[end])) for end in ("start_m", "end_m")
    )
    valid = ~np.isnan(segments.level_db)
    counts, sums = (
        np.append(0, np.cumsum(values)) for values in (valid, np.where(valid, segments.level_db, 0))
    )
    pairs = pairs.assign(segments=counts[last] - counts[first], sum_db=sums[last] - sums[first])
    means = pairs.groupby(["part", "survey"], as_index=False)[["segments", "sum_db"]].sum()
    means = means.merge(driven[["survey", "date", "tyre", "ref_speed_kmh"]], on="survey")
    means = means.join(parts[["surface", "laid", "length_m"]], on="part")
    current = np.where(
        means["laid"] == "",
        year - year_of(means["date"]) <= _OLDEST_YEARS,
        whole_months(means["laid"], means["date"]) >= 0,
    )
    means = means[current & (means["segments"] * SEGMENT_M >= ENOUGH_SURVEYED * means["length_m"])]
    return means.assign(cpx_db=means["sum_db"] / means["segments"])
