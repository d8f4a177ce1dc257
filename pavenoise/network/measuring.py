"""Give one road and direction its chainage: from the network file, from posts, or by length."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pavenoise.core.arrays import Floats, Ints
from pavenoise.network import calibration
from pavenoise.network.calibration import Stretch
from pavenoise.network.chaining import JOIN_M, agreement, chain
from pavenoise.network.names import chainage_sign
from pavenoise.network.nearest import NONE, SegmentIndex
from pavenoise.network.segments import Segments

BY_NETWORK, BY_POSTS, BY_LENGTH = "network", "posts", "length"
# A post further than this from a carriageway says nothing about it.
POST_REACH_M = 100.0
# Numbers rise in the direction of travel on carriageway A or Re, and fall on B or Li.
LETTER_SIGNS = {"A": 1, "B": -1, "RE": 1, "LI": -1}
_NETWORK_AGREEMENT_M = 100.0


@dataclass(frozen=True)
class Measured:
    """A carriageway with chainage: one part, or more where its numbers repeat."""

    parts: list[Segments]
    basis: str
    # Each post beside the carriageway, by its label: its offset and the chainage at its foot.
    sightings: pd.DataFrame = field(default_factory=pd.DataFrame)
    # For each part, the ranges of chainage that lie between posts.
    posted_m: list[list[tuple[float, float]]] = field(default_factory=list)
    spurs: list[Segments] = field(default_factory=list)


def measure(lines: list[Segments], given_m: Floats, direction: str, posts: pd.DataFrame) -> Measured:
    """Measure a carriageway. One named by the chainage, such as Li, runs that way however it is drawn.

    Each line is measured from its section's first vertex. `given_m` has a row for every section of
    the network: its stated start and end chainage, and its length. `posts` are the main
    carriageway posts of the road, with x and y.
    """
    measured, sign = _measured(lines, given_m, direction, posts), chainage_sign(direction)
    if not sign or measured.basis == BY_LENGTH:
        return measured
    parts = [p.reversed() if sign * (p.head_m - p.tail_m).sum() < 0 else p for p in measured.parts]
    return replace(measured, parts=parts)


def _measured(lines: list[Segments], given_m: Floats, direction: str, posts: pd.DataFrame) -> Measured:
    sections = np.array([line.section[0] for line in lines])
    stated = np.isfinite(given_m[sections, 0])
    if stated.all():
        route = _as_stated(lines, given_m[sections], direction)
        seen = _sight(route, posts)
        seen["accepted"] = (seen["along_m"] - seen["chainage_m"]).abs() <= _NETWORK_AGREEMENT_M
        return Measured([route], BY_NETWORK, seen.assign(error_m=_errors(seen, seen["along_m"])))
    route, spurs = chain(lines, direction)
    seen = _sight(route, posts)
    if len(seen) or not stated.any():
        return replace(_calibrated(route, seen), spurs=spurs)
    marks = _stated_ends([line for line, known in zip(lines, stated, strict=True) if known], given_m)
    marked = _calibrated(route, _sight(route, marks))
    return Measured(marked.parts, BY_NETWORK if marked.basis == BY_POSTS else BY_LENGTH, spurs=spurs)


def _errors(seen: pd.DataFrame, found_m: "Floats | pd.Series[float]") -> Floats:
    return np.asarray(seen["chainage_m"].to_numpy() - np.asarray(found_m))


def _stated_scale(lines: list[Segments], given_m: Floats) -> Floats:
    """Chainage per metre of each line. Without an end, the next section shows which way it runs."""
    start_m, end_m, length_m = given_m.T
    gap_m, following = KDTree([line.tail[0] for line in lines]).query([ln.head[-1] for ln in lines])
    votes = np.sign(start_m[following] - start_m)[np.asarray(gap_m) <= JOIN_M]
    stated = np.isfinite(end_m) & (end_m != start_m)
    return np.where(stated, (end_m - start_m) / length_m, -1.0 if votes.sum() < 0 else 1.0)


def _restated(lines: list[Segments], given_m: Floats) -> list[Segments]:
    scales = _stated_scale(lines, given_m)
    return [
        line.measured(start_m + scale * line.tail_m, start_m + scale * line.head_m)
        for line, start_m, scale in zip(lines, given_m[:, 0], scales, strict=True)
    ]


def _as_stated(lines: list[Segments], given_m: Floats, direction: str) -> Segments:
    lines = _restated(lines, given_m)
    falling = [bool(line.head_m[-1] < line.tail_m[0]) for line in lines]
    rising = [line.reversed() if down else line for line, down in zip(lines, falling, strict=True)]
    rising.sort(key=lambda line: (line.tail_m[0], -line.head_m[-1]))
    reached_m = np.maximum.accumulate([-np.inf, *(line.head_m[-1] for line in rising)])
    cut = [line.cut(reached_m[i : i + 1]) for i, line in enumerate(rising)]
    route = Segments.joined(
        [replace(line, parallel=line.head_m <= reached_m[i]) for i, line in enumerate(cut)]
    )
    way = agreement(route, direction)
    against = way < 0 if abs(way) > 0.25 else sum(falling) > len(lines) / 2
    return route.reversed() if against else route


def _stated_ends(lines: list[Segments], given_m: Floats) -> pd.DataFrame:
    """The ends of the sections that state a chainage, to stand as posts for those that do not."""
    lines = _restated(lines, given_m[[line.section[0] for line in lines]])
    ends = [(*line.tail[0], line.tail_m[0]) for line in lines]
    ends += [(*line.head[-1], line.head_m[-1]) for line in lines]
    marks = pd.DataFrame(ends, columns=["x", "y", "chainage_m"]).assign(carriageway="")
    return marks.loc[~marks["chainage_m"].round(-1).duplicated()]


def _sight(route: Segments, posts: pd.DataFrame) -> pd.DataFrame:
    """The posts beside a route, in order along it."""
    if posts.empty:
        return pd.DataFrame(columns=["chainage_m", "along_m", "offset_m"], dtype=float)
    index = SegmentIndex(route)
    xy = posts[["x", "y"]].to_numpy(dtype=float)
    nearest = index.within_reach(xy)
    along_m, offset_m = index.foot(xy, nearest)
    # A post past the end of a line would be dragged back on to it.
    overshoot_m = np.abs(index.cosine(nearest, *(xy - route.point_at(nearest, along_m)).T))
    beside = (nearest != NONE) & (offset_m <= POST_REACH_M) & (overshoot_m <= JOIN_M)
    seen = posts[["chainage_m", "carriageway"]].assign(along_m=along_m, offset_m=offset_m)
    return seen.loc[beside].sort_values(["along_m", "chainage_m"])


def _gaps(route: Segments) -> tuple[Floats, Floats]:
    """The middle and the length of each break."""
    trunk = route.take(~route.parallel)
    gap_m = trunk.tail_m[1:] - trunk.head_m[:-1]
    broken = gap_m > 1e-6
    return (trunk.tail_m[1:] - gap_m / 2)[broken], gap_m[broken]


def _own_posts(seen: pd.DataFrame) -> pd.DataFrame:
    """Where both carriageways have a post of one number, keep this carriageway's."""
    rise = np.sign(seen["chainage_m"].diff()).sum()
    own = seen["carriageway"].map(LETTER_SIGNS) == (1 if rise >= 0 else -1)
    if not rise:
        own = seen["offset_m"] == seen.groupby("chainage_m")["offset_m"].transform("min")
    ranked = seen.assign(own=own).sort_values(["own", "offset_m"], ascending=[False, True])
    first_m = ranked.groupby("chainage_m")["along_m"].transform("first")
    twin = ranked["chainage_m"].duplicated() & ((ranked["along_m"] - first_m).abs() < POST_REACH_M)
    return ranked.loc[~twin].sort_values(["along_m", "chainage_m"])


def _signs(own: pd.DataFrame, gaps_m: Floats, seen: pd.DataFrame) -> Ints:
    if own["chainage_m"].nunique() == 1:
        # One number cannot show which way the numbers run; only its letter can.
        nearest = seen.sort_values("offset_m").iloc[0]
        sign = LETTER_SIGNS.get(nearest["carriageway"], 0) if nearest["offset_m"] < JOIN_M else 0
        return np.where(np.arange(len(own)) == own["offset_m"].argmin(), sign, 0)
    signs = calibration.consistent_posts(own["along_m"].to_numpy(), own["chainage_m"].to_numpy(), gaps_m)
    return signs if np.count_nonzero(signs) > 1 else np.zeros_like(signs)


def _calibrated(route: Segments, seen: pd.DataFrame) -> Measured:
    if seen.empty:
        return Measured([route], BY_LENGTH)
    own = _own_posts(seen)
    along_m, chainage_m = own["along_m"].to_numpy(), own["chainage_m"].to_numpy()
    gap_at_m, gap_m = _gaps(route)
    gaps_m = np.r_[0.0, np.cumsum(gap_m)][np.searchsorted(gap_at_m, along_m)]
    signs = _signs(own, gaps_m, seen)
    kept = signs != 0
    if not kept.any():
        disputed = seen.assign(accepted=own["chainage_m"].nunique() == 1, error_m=np.nan)
        return Measured([route], BY_LENGTH, disputed)
    stretches = calibration.stretches(along_m[kept], chainage_m[kept], gaps_m[kept], signs[kept])
    borders_m = _borders(stretches, gap_at_m, gap_m)
    found_m = np.zeros(len(seen))
    route = route.cut(np.union1d(along_m[kept], borders_m))
    holder = np.searchsorted(borders_m, (route.tail_m + route.head_m) / 2)
    pieces = []
    for number, stretch in enumerate(stretches):
        part = route.take(holder == number)
        pieces.append(part.measured(*map(stretch.chainage_at, (part.tail_m, part.head_m))))
        here = np.searchsorted(borders_m, seen["along_m"]) == number
        found_m[here] = stretch.chainage_at(seen["along_m"].to_numpy()[here])
    seen = seen.assign(error_m=_errors(seen, found_m))
    # A post passed over for its twin is judged by the result.
    accepted = pd.Series(kept, index=own.index).reindex(seen.index)
    seen["accepted"] = accepted.fillna(seen["error_m"].abs() <= POST_REACH_M).astype(bool)
    parts, posted_m = _without_repeats(pieces, stretches)
    return Measured(parts, BY_POSTS, seen, posted_m)


def _borders(stretches: list[Stretch], gap_at_m: Floats, gap_m: Floats) -> Floats:
    """Where one numbering hands over to the next: in the longest break between, else half way."""
    borders = []
    for before, after in pairwise(stretches):
        low_m, high_m = before.along_m[-1], after.along_m[0]
        between = (gap_at_m > low_m) & (gap_at_m < high_m)
        widest = gap_at_m[between][gap_m[between].argmax()] if between.any() else None
        borders.append((low_m + high_m) / 2 if widest is None else widest)
    return np.array(borders, dtype=float)


def _without_repeats(
    pieces: list[Segments], stretches: list[Stretch]
) -> tuple[list[Segments], list[list[tuple[float, float]]]]:
    """Gather stretches into as few parts as keep each chainage to one place, best posted first."""
    groups: list[list[int]] = []
    filled = [number for number, piece in enumerate(pieces) if len(piece)]
    spans = {number: (pieces[number].low_m.min(), pieces[number].high_m.max()) for number in filled}

    def repeats(one: int, other: int) -> bool:
        (low, high), (other_low, other_high) = spans[one], spans[other]
        return bool(min(high, other_high) - max(low, other_low) > POST_REACH_M)

    for number in sorted(filled, key=lambda number: -len(stretches[number].along_m)):
        home = next((g for g in groups if not any(repeats(number, other) for other in g)), None)
        if home is None:
            groups.append([number])
        else:
            home.append(number)
    posted = [(float(s.chainage_m.min()), float(s.chainage_m.max())) for s in stretches]
    parts = [Segments.joined([pieces[number] for number in sorted(group)]) for group in groups]
    return parts, [[posted[number] for number in group] for group in groups]
