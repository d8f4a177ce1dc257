"""The real files that the place benchmarks read. They are not ours to ship."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

OUTSIDE = Path(__file__).resolve().parents[2] / "shared" / "outside"
NETWORK_FILE = OUTSIDE / "hapms.zip"
POSTS_FILE = OUTSIDE / "hampshire-marker-posts.json"


def skip_without(*files: Path) -> None:
    """End the benchmark, saying why, unless all the files are there."""
    for file in files:
        if not file.exists():
            print(f"Skipped: this benchmark needs {file}, which is not shipped with pavenoise.")
            sys.exit(0)


def england() -> gpd.GeoDataFrame:
    """The Highways England pavement network, in the columns that `build_routes` takes."""
    raw = gpd.read_file(NETWORK_FILE).set_crs(27700).to_crs(4326)
    columns = {
        "section_id": raw["sect_label"],
        "road": raw["roa_number"],
        "direction": raw["direc_code"].replace("ND", ""),
        "function": raw["funct_name"].str.lower(),
        "link": "",
        "lanes": raw["perm_lanes"],
        "start_m": np.nan,
        "end_m": np.nan,
    }
    return gpd.GeoDataFrame(columns, geometry=raw.geometry)


def hampshire_posts() -> pd.DataFrame:
    """The Hampshire marker posts, in the columns that `build_routes` takes."""
    raw = pd.read_json(POSTS_FILE)
    names = {"ref": "marker_post", "direction": "carriageway", "lng": "lon"}
    return raw.rename(columns=names).assign(chainage_m=(raw["distance"] * 1000).round())
