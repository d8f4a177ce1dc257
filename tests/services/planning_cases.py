"""A straight dual carriageway whose surfaces, traffic and dwellings are set by each test."""

import numpy as np
import pandas as pd

from pavenoise.planning.priorities.options import Treatment, Valuation
from pavenoise.store.change import changing
from tests.network import roads

# Its level never changes, so that benefit has a closed form.
STEADY = Valuation((Treatment("Steady", "10mm", 50_000, 10, -5.0, 0.0),))


def add(ws, provenance="imported", **tables):
    with changing(ws, "import", "For a test") as change:
        for table, rows in tables.items():
            change.add(table, pd.DataFrame(rows), provenance)
    return ws


def network(km=3, ways=("EB", "WB")):
    """Sections E0, E1, … and W0, W1, …, of 1 km and two lanes, with chainage rising eastwards."""
    rows = [row for row in roads.dual(km) if row["direction"] in ways]
    for row in rows:
        start_m = int(row["section_id"][1:]) * 1000.0
        row["start_m"], row["end_m"] = (start_m, start_m + 1000)[:: 1 if row["direction"] == "EB" else -1]
        row["geometry"] = row["geometry"].wkb
    return rows


def surface(start_m, end_m, name, laid, direction="EB", **more):
    return {"road": "A1", "direction": direction, "start_m": start_m, "end_m": end_m} | {
        "surface": name,
        "laid": laid,
        **more,
    }


def at(x, y, **more):
    lat, lon = roads.degrees(x, y)
    return {"lat": lat[0], "lon": lon[0], **more}


def count(x=1500, aadt=40_000, year=2020, **more):
    return at(x, 0, road="A1", year=year, aadt=aadt, heavy_pct=15.0, **more)


def cpx(start_m, end_m, level_db, date, **more):
    starts_m = np.arange(start_m, end_m, 20.0)
    columns = {"start_m": starts_m, "end_m": starts_m + 20, "cpx_db": level_db, "ref_speed_kmh": 80.0}
    return pd.DataFrame({"road": "A1", "direction": "EB", "date": date, **columns, **more})
