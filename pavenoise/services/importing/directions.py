"""One carriageway has one name, though files may call it NB, Increasing, R or Re."""

from collections.abc import Collection

import pandas as pd

from pavenoise.core.provenance import REAL
from pavenoise.core.text import listed
from pavenoise.ingest.table import Checked
from pavenoise.network.names import DIRECTIONS, chainage_sign
from pavenoise.services.network.place import routes
from pavenoise.store.change import Change
from pavenoise.store.workspace import Workspace

_TABLES = ("sites", "surfaces", "cpx", "cpx_runs", "cpx_spectra", "texture", "traffic")
# A road, and what a file calls one of its directions.
_Way = tuple[str, str]


def _renamings(ws: Workspace, ways: Collection[_Way], *, by_records: bool) -> dict[_Way, str]:
    """The network's own name for each way that has another. Off the network, that of the stored records."""
    networked = ws.distinct("network", ["road", "direction"], provenance=REAL)
    own = set(zip(networked["road"], networked["direction"], strict=True))
    renamed = {}
    for road, direction in set(ways) - own:
        theirs = {name for other, name in own if other == road and name}
        if theirs and (chainage_sign(direction) or any(map(chainage_sign, theirs))):
            found = routes(ws).direction_like(road, direction)
        elif by_records and not theirs and chainage_sign(direction):
            held = (
                name
                for table in ("surfaces", "cpx")
                for name in ws.distinct(table, ["direction"], road=road)["direction"]
            )
            found = next(
                (name for name in held if chainage_sign(name) == chainage_sign(direction)), direction
            )
        else:
            continue
        if found and found != direction:
            renamed[road, direction] = found
    return renamed


def _ways_in(frame: pd.DataFrame) -> list[_Way]:
    pairs = frame[["road", "direction"]].drop_duplicates()
    return [(road, direction) for road, direction in pairs.itertuples(index=False) if road and direction]


def _renamed(frame: pd.DataFrame, renamings: dict[_Way, str]) -> pd.Series:
    before = frame["direction"].astype("category")
    after = before.cat.add_categories(sorted(set(renamings.values()) - set(before.cat.categories)))
    for (road, direction), name in renamings.items():
        after = after.mask((frame["road"] == road) & (before == direction), name)
    return after.cat.remove_unused_categories()


def _told(renamings: dict[_Way, str]) -> str:
    told = [f"{direction} is {name} on the {road}" for (road, direction), name in sorted(renamings.items())]
    return listed(told[:6] + ["so on"] * (len(told) > 6))


def use_stored_directions(ws: Workspace, table: Checked) -> None:
    if not {"road", "direction"} <= set(table.frame):
        return
    by_chainage = [name for name in DIRECTIONS if chainage_sign(name)]
    used = [name for name in table.frame["direction"].cat.categories if name in by_chainage]
    if not used and not ws.holds("network", direction=by_chainage):
        return
    if used:
        runs = [f"{name} {'with' if chainage_sign(name) > 0 else 'against'}" for name in used]
        table.notes.append(f"Directions were read as {listed(runs)} the chainage.")
    ways = _ways_in(table.frame)
    if renamings := _renamings(ws, ways, by_records=True):
        table.frame["direction"] = _renamed(table.frame, renamings)
        table.notes.append(f"Directions were stored under the workspace's own names: {_told(renamings)}.")
    known = routes(ws).table
    uncalibrated = set(known.loc[~known["calibrated"] & (known["direction"] != ""), "road"])
    waiting = {road for road, name in ways if chainage_sign(name) and (road, name) not in renamings}
    if waiting := (waiting & uncalibrated) - set(known.loc[known["direction"].isin(used), "road"]):
        table.notes.append(
            f"The network does not show which way the chainage of the {listed(sorted(waiting)[:5])} runs. "
            "Import its marker posts, and these records will be put on their carriageways."
        )


def rename_stored_directions(change: Change) -> list[str]:
    """Records that came before the network, or before its posts, take its names."""
    done: dict[_Way, str] = {}
    for name in _TABLES:
        ways = _ways_in(change.distinct(name, ["road", "direction"], provenance="imported"))
        for (road, direction), new in _renamings(change, ways, by_records=False).items():
            records = change.read(name, road=road, direction=direction, provenance="imported").assign(
                direction=new
            )
            # Where a record is there under both names, the user must choose between them.
            if name == "sites" or not change.compare(name, records, []).is_stored.any():
                change.remove(name, road=road, direction=direction, provenance="imported")
                change.add(name, records)
                done[road, direction] = new
    return [f"Stored records now use the network's names for directions: {_told(done)}."] if done else []
