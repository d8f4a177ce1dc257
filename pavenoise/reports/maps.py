"""What the reports' maps share."""

from dataclasses import replace

import pandas as pd

from pavenoise.figures.layers import MapLayer
from pavenoise.figures.network import roads_layer
from pavenoise.reports.document import Name
from pavenoise.store.workspace import Workspace


def site_names(sites: pd.DataFrame) -> list[Name]:
    return [Name(site.lat, site.lon, site.name, f"site:{site.site_id}") for site in sites.itertuples()]


def roads_under(ws: Workspace, roads: tuple[str, ...], simulated: bool) -> list[MapLayer]:
    """The background. Under real results it has only real roads, or the whole report would need a warning."""
    layer = roads_layer(ws, roads)
    if simulated:
        return [layer]
    real = [mark for mark in layer.marks if not mark.label.endswith(" (simulated)")]
    legend = [key._replace(label="road network") for key in layer.legend]
    return [replace(layer, marks=real, legend=legend)] if real else []
