"""One look for every chart and map. The colours are Okabe and Ito's, safe for colour-blind readers."""

import html
import zlib

import plotly.graph_objects as go

from pavenoise.surfaces.types import BY_NAME

BLUE, SKY, GREEN, ORANGE = "#0072B2", "#56B4E9", "#009E73", "#E69F00"
VERMILION, PURPLE, YELLOW = "#D55E00", "#CC79A7", "#F0E442"
INK, GREY, PALE = "#1F2A33", "#66727C", "#C5CCD2"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY, INK)
STAMP = "SIMULATED, NOT MEASURED"

_SURFACE_COLOURS = {
    "6mm": GREEN,
    "10mm": BLUE,
    "14mm": ORANGE,
    "HRA": VERMILION,
    "EAC": PURPLE,
    "generic": GREY,
    "OGA": SKY,
    "SMA": "#332288",
    "DGA": INK,
    "CS": "#999933",
    "PCC": "#882255",
}
# None is a family's, so that a name which shows no family is not taken for one.
_OTHER_SURFACES = ("#EE7733", "#0099BB", "#997700", "#EE3377", "#225555", "#994455", "#77AA33", "#004488")

_FAMILY_COLOURS = {
    "dense": "#555555",
    "sma": "#5D3A9B",
    "thin": "#2A6FB0",
    "quiet thin": "#117733",
    "porous": "#44AA99",
    "two-layer porous": "#6699CC",
    "rubber": "#661100",
    "concrete": "#AA4499",
    "dressing": "#8C6D31",
    "hra": "#CC6677",
}
_SHADES = (0.0, 0.3, -0.35)
VERDICT_COLOURS = {
    "pass": BLUE,
    "fail": VERMILION,
    "incomplete": ORANGE,
    "invalid": INK,
    "no label": PURPLE,
    "not assessed": "#9AA5AE",
}


def surface_colour(surface: str) -> str:
    """The same colour for a surface everywhere, whichever others are in view."""
    if surface in _SURFACE_COLOURS:
        return _SURFACE_COLOURS[surface]
    # A family that its name shows gives the hue, and its stone size or its name the shade.
    known, (turn, hue) = BY_NAME[surface], divmod(zlib.crc32(surface.encode()), len(_OTHER_SURFACES))
    colour = _FAMILY_COLOURS.get(known.family.name, _OTHER_SURFACES[hue])
    shade = _SHADES[(round(known.stone_mm / 2) if known.stone_mm else turn) % len(_SHADES)]
    parts = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return "#" + "".join(f"{round(part + shade * (255 - part if shade > 0 else part)):02X}" for part in parts)


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def chart_text(text: object) -> str:
    """Users' text made safe for plotly, which reads tags, ``%{...}`` and ``$...$``."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def tick_text(text: object) -> str:
    """As ``chart_text``, but short enough to leave room for the plot. A cut is marked."""
    name = str(text)
    return chart_text(name if len(name) <= 40 else f"{name[:39]}…")


def styled(
    figure: go.Figure,
    *,
    x: str | None = None,
    y: str | None = None,
    height: int = 420,
    simulated: bool = False,
) -> go.Figure:
    """Apply the house style and the axis titles. ``simulated`` stamps the chart."""
    figure.update_layout(
        template="none",
        height=height,
        margin={"l": 60, "r": 20, "t": 30, "b": 50},
        font={"family": "Source Sans, Segoe UI, Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        legend={"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        colorway=list(SERIES),
        paper_bgcolor="white",
        plot_bgcolor="white",
        hoverlabel={"namelength": -1},
    )
    figure.update_xaxes(gridcolor="#EDF0F2", zeroline=False, showline=True, linecolor=PALE, automargin=True)
    figure.update_yaxes(gridcolor="#EDF0F2", zeroline=False, showline=True, linecolor=PALE, automargin=True)
    if x is not None:
        figure.update_layout(xaxis_title=x)
    if y is not None:
        figure.update_layout(yaxis_title=y)
    if simulated:
        figure.add_annotation(
            text=STAMP,
            xref="paper",
            yref="paper",
            x=1,
            y=1,
            showarrow=False,
            font={"size": 11, "color": "#7A4B00"},
            bgcolor="#FFF3D6",
            borderpad=3,
        )
    return figure
