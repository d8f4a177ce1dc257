"""A file as it was understood: its places on a map, and a survey as a profile."""

import numpy as np
import plotly.graph_objects as go
import shapely

from pavenoise.figures import layers
from pavenoise.figures.layers import Key, Scene
from pavenoise.figures.style import GREY, PALE, SERIES, chart_text, styled
from pavenoise.services.importing.understood import Understood
from pavenoise.wording.columns import column_title

_MOST_GROUPS = 10


def places_scene(seen: Understood) -> Scene:
    places = seen.places
    groups = sorted(set(places["group"]), key=lambda name: (name == "on no route", name))
    colours = {
        name: GREY if name == "on no route" else SERIES[at % len(SERIES)] for at, name in enumerate(groups)
    }
    places = places.assign(colour=places["group"].map(colours))
    dimensions = shapely.get_dimensions(places["shape"].to_numpy())
    spots, drawn = places[dimensions == 0], places[dimensions > 0]
    shapes = drawn["shape"].to_numpy()
    legend = [
        Key(name, colours[name], "line" if len(drawn) else "point") for name in groups[:_MOST_GROUPS] if name
    ]
    own = [
        layers.lines(
            np.where(dimensions[dimensions > 0] == 2, shapely.boundary(shapes), shapes),
            colour=drawn["colour"],
            label=drawn["label"],
            size_px=3,
            legend=legend,
        ),
        layers.points(
            shapely.get_y(spots["shape"].to_numpy()),
            shapely.get_x(spots["shape"].to_numpy()),
            colour=spots["colour"],
            label=spots["label"],
            size_px=4,
        ),
    ]
    network = layers.lines(
        seen.network,
        colour=PALE,
        size_px=7,
        legend=[Key("Stored network", PALE, "line")] * bool(len(seen.network)),
    )
    return Scene([network, *own], focus=layers.around(layer.bounds for layer in own))


def profile_figure(seen: Understood) -> go.Figure:
    """Each row is drawn over its own length, so a wrong unit or a missing stretch is plain."""
    figure = go.Figure()
    for name, rows in seen.profile.groupby("survey", sort=False):
        start_m, end_m = (
            rows["start_m"].to_numpy(),
            rows["end_m"].fillna(rows["start_m"].shift(-1)).fillna(rows["start_m"]).to_numpy(),
        )
        joined = np.append(start_m[1:] <= end_m[:-1] + 1, True)
        value = rows["value"].to_numpy()
        figure.add_scatter(
            x=np.column_stack([start_m, end_m, end_m]).ravel(),
            y=np.column_stack([value, value, np.where(joined, value, np.nan)]).ravel(),
            name=chart_text(name),
            mode="lines",
            showlegend=True,
            hovertemplate="%{x:,.0f} m: %{y:.1f}",
        )
    figure.update_xaxes(tickformat=",d")
    return styled(figure, x="Chainage (m)", y=column_title(seen.measure), height=340)
