"""What CPX surveys say of a section's RSI, through the relation fitted on paired surveys."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.relations import Relation
from pavenoise.acoustics.measurement.cpx import SEGMENT_M
from pavenoise.core.dates import whole_months, year_of
from pavenoise.core.provenance import provenances
from pavenoise.network.routes import KEY
from pavenoise.services.ageing.relations import paired_surveys, relation_of
from pavenoise.store.cpx import cpx_segments
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NEARSIDE, SAME_SPEED_KMH, on_line_mm
from pavenoise.surfaces.types import BY_NAME

# A survey speaks for a part if its valid segments cover this much of it.
ENOUGH_SURVEYED = 0.5
# With no surface on record, an older survey may well be of one that has gone.
_OLDEST_YEARS = 10


_CPX_MEASURE = re.compile(
    r"(?P<published>PPR485's )?CPX at (?P<speed>[\d.]+) km/h(?:, tyre (?P<tyre>.*))? \(dB\)"
)


class _Conversion(NamedTuple):
    published: bool
    tyre: str
    speed_kmh: float
    relation: Relation
    surfaces: set[str]


def _conversions(ws: Workspace) -> list[_Conversion]:
    """Those in which a louder tyre means a louder road; the workspace's own before the published."""
    usable = []
    for measure, pairs in paired_surveys(ws).groupby("measure"):
        named, relation = _CPX_MEASURE.fullmatch(str(measure)), relation_of(pairs)
        if named and relation and relation.slope > 0:
            setup = bool(named["published"]), named["tyre"] or "", float(named["speed"])
            usable.append(_Conversion(*setup, relation, set(pairs["surface"])))
    return sorted(usable, key=lambda each: each.published)


def _caution(setup: str, conversion: _Conversion | None) -> str:
    if conversion is None:
        return f"{setup} is not used: turning it into RSI takes pass-by surveys at three of its sites."
    relation = conversion.relation
    whose = "the published sites, whose trailer may not be yours" if conversion.published else "your sites"
    weak = "" if relation.slope_low > 0 else " That is too few to be sure of its slope: add paired surveys."
    return f"{setup} becomes RSI by a line through {relation.sites} of {whose}.{weak}"


def _is_hard(surface: str) -> bool:
    return BY_NAME[surface].is_hra or BY_NAME[surface].pavement == "concrete"


def cpx_evidence(
    ws: Workspace, pieces: pd.DataFrame, parts: pd.DataFrame, simulated: bool, year: int
) -> tuple[pd.DataFrame, list[str]]:
    """Each part's latest usable survey: `date`, `cpx_db`, `rsi_db`, `margin_db` and `beyond_evidence`.

    A relation serves only its own tyre and speed. One fitted on thin surfacings alone is not used for hot
    rolled asphalt or concrete, nor the other way about. The notes say how each kind of survey was treated.
    """
    columns = {"part": int, "date": "str", "cpx_db": float, "rsi_db": float, "margin_db": float}
    usable = [pd.DataFrame(columns=list(columns)).astype(columns).assign(beyond_evidence=False)]
    notes = []
    if ws.holds("cpx", provenance=provenances(simulated)):
        conversions = _conversions(ws)
        driven = set(
            ws.distinct("cpx", ["road"], provenance=provenances(False))["road"] if not simulated else ()
        )
        if apart := sorted(driven - set(pieces.loc[pieces["start_m"].notna(), "road"])):
            notes.append(
                f"CPX on the {', '.join(apart[:5])} is not ranked: import a network or surfaces for it."
            )
        for (tyre, speed_kmh), rows in _means(ws, pieces, parts, simulated, year).groupby(
            ["tyre", "ref_speed_kmh"]
        ):
            fitting = (
                c for c in conversions if c.tyre == tyre and abs(c.speed_kmh - speed_kmh) <= SAME_SPEED_KMH
            )
            conversion = next(fitting, None)
            notes.append(_caution(f"CPX at {speed_kmh:g} km/h{tyre and f' with tyre {tyre}'}", conversion))
            if conversion:
                usable.append(_converted(rows, conversion))
    latest = pd.concat(usable).sort_values(["date", "margin_db"], ascending=[True, False])
    latest = latest.drop_duplicates("part", keep="last").set_index("part").reindex(parts.index)
    return latest.assign(beyond_evidence=latest["beyond_evidence"].eq(True)), notes


def _converted(means: pd.DataFrame, conversion: _Conversion) -> pd.DataFrame:
    relation, families = conversion.relation, set(map(_is_hard, conversion.surfaces))
    suited = [name for name in means["surface"].unique() if not name or _is_hard(name) in families]
    rows = means.loc[means["surface"].isin(suited), ["part", "date", "cpx_db"]]
    return rows.assign(
        rsi_db=relation.rsi_db(rows["cpx_db"]),
        margin_db=relation.margin_db(rows["cpx_db"]),
        beyond_evidence=~relation.within_evidence(rows["cpx_db"]),
    )


def _means(
    ws: Workspace, pieces: pd.DataFrame, parts: pd.DataFrame, simulated: bool, year: int
) -> pd.DataFrame:
    """The mean level of each survey over each part that it covers, on the surface that lies there now."""
    segments = cpx_segments(ws, provenance=provenances(simulated), lane=NEARSIDE)
    driven = segments.surveys.reset_index(drop=True).reset_index(names="survey")
    driven = driven[year_of(driven["date"]) <= year].astype(dict.fromkeys([*KEY, "date", "tyre"], "str"))
    pieces = pieces.loc[pieces["start_m"].notna(), [*KEY, "start_m", "end_m", "part"]]
    pairs = pieces.merge(driven, on=["road", "link"], suffixes=("", "_driven"))
    ways = pairs[["direction", "direction_driven"]]
    pairs = pairs[(pairs["direction"] == pairs["direction_driven"]) | (ways == "").any(axis=1)]
    first, last = (
        segments.first_from(on_line_mm(pairs["survey"], pairs[end])) for end in ("start_m", "end_m")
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
