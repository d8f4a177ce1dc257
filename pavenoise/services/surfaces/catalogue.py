"""What each of a workspace's surfaces is."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.families import UNKNOWN
from pavenoise.surfaces.names import LOW_NOISE, surface_order
from pavenoise.surfaces.types import Catalogue

LAID_TABLES = ("surfaces", "products")


def catalogue(ws: Workspace) -> Catalogue:
    def read() -> Catalogue:
        in_use = [
            name for table in ("surfaces", "sites") for name in ws.distinct(table, ["surface"])["surface"]
        ]
        return Catalogue(ws.read("products"), in_use)

    return ws.cached("catalogue", [*LAID_TABLES, "sites"], read)


def laid_surfaces(ws: Workspace, **equals: Any) -> pd.DataFrame:
    """``surfaces`` records, each under the name of the product that describes it, and with its labels."""
    return catalogue(ws).described(ws.read("surfaces", **equals))


def named_sites(ws: Workspace) -> pd.DataFrame:
    """``sites`` records, likewise named."""
    sites = ws.read("sites")
    return sites.assign(surface=catalogue(ws).names_of(sites["surface"]))


def surface_table(ws: Workspace) -> pd.DataFrame:
    """Every product, and every other name in use, with what it is taken to be and how that is known."""

    def listed() -> pd.DataFrame:
        known, laid = catalogue(ws), laid_surfaces(ws)
        records = pd.concat(
            [ws.read("products").rename(columns={"product": "surface"}), laid, named_sites(ws)]
        )
        simulated = (records["provenance"] == "simulated").groupby(records["surface"]).all()
        rows = [
            (name, each.family.name, each.stone_mm, each.life_years, each.cost_per_lane_km, each.source)
            for name in sorted(simulated.index, key=surface_order)
            for each in [known[name]]
        ]
        numbers = ["stone_mm", "life_years", "cost_per_lane_km"]
        table = pd.DataFrame(rows, columns=["surface", "family", *numbers, "source"])
        return table.astype(dict.fromkeys(numbers, float)).assign(
            provenance=table["surface"].map(simulated).map({True: "simulated", False: "real"})
        )

    return ws.cached("surface table", [*LAID_TABLES, "sites"], listed)


def match_notes(ws: Workspace, names: Iterable[str]) -> list[str]:
    """What an import says of its surfaces, so that a wrong match is seen."""
    types = [catalogue(ws)[name] for name in sorted(set(names) - set(LOW_NOISE), key=surface_order)]
    matches = [str(each) for each in types if each.family is not UNKNOWN]
    unknown = [each.name for each in types if each.family is UNKNOWN]
    notes = []
    if matches:
        notes.append(f"Surfaces were taken as: {_first_few(matches)}. A products record corrects a match.")
    if unknown:
        notes.append(
            f"Surfaces of unknown family: {_first_few(unknown)}. Their measurements are used. "
            "A products record gives each its family and life."
        )
    return notes


def _first_few(items: list[str]) -> str:
    return "; ".join(items[:30]) + f"; and {len(items) - 30:,} more" * (len(items) > 30)
