"""Workspaces of national size, filled by `simulate`."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.place_data import NETWORK_FILE
from pavenoise.services.data.opening import create_workspace
from pavenoise.services.example.roads import Road, drawn_sections
from pavenoise.services.example.simulate import simulate
from pavenoise.services.importing.files import import_files
from pavenoise.store.change import changing
from pavenoise.store.workspace import Workspace

SURVEYS = 5
# This many roads of 50 km have about the sections and lane-km of England's strategic network.
NATIONAL_ROADS = 170


def generated_sections(roads: int) -> pd.DataFrame:
    random, drawn = np.random.default_rng(1), []
    for number in range(roads):
        column, row = divmod(number, 34)
        east_km, north_km = (
            300 + 52 * column + np.linspace(0, 48, 9),
            120 + 12 * row + random.uniform(-2, 2, 9),
        )
        name, lanes = (f"M{1000 + number}", 3) if number % 10 == 0 else (f"A{1000 + number}", 2)
        drawn.append(Road(name, name, ("EB", "WB"), lanes, list(zip(east_km, north_km, strict=True))))
    # Without chainages, as real files come, so that the routes must be chained.
    return drawn_sections(random, drawn).drop(columns=["start_m", "end_m"])


def add_generated_network(ws: Workspace, roads: int) -> None:
    sections = generated_sections(roads)
    with changing(ws, "import", "A generated network") as change:
        change.add("network", sections.assign(geometry=shapely.to_wkb(sections["geometry"])))


def national(path: Path) -> tuple[Workspace, str]:
    """England's network if its file is there, else a generated one of that size; and which it was."""
    ws = create_workspace(path)
    if NETWORK_FILE.exists():
        import_files(ws, "network", [NETWORK_FILE])
    else:
        add_generated_network(ws, NATIONAL_ROADS)
    simulate(ws, SURVEYS)
    return ws, "England's strategic network" if NETWORK_FILE.exists() else "a generated network"
