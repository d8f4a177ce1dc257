"""A Scene as a folium map that needs nothing from the internet.

Folium runs what it is given through Jinja and into JavaScript, so layers travel as base64, and
data/map/pavenoise.js draws them.
"""

import base64
import functools
import hashlib
import html
import json
import logging
import os
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any
from urllib.parse import parse_qsl, urlencode
from weakref import WeakKeyDictionary

import folium
from branca.element import MacroElement
from folium.template import Template

from pavenoise.conventions.writing import distance_unit
from pavenoise.figures.layers import Key, MapLayer, Mark, Scene
from pavenoise.figures.style import INK

STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors'
_SCRIPTS = ("leaflet", "backdrop", "names", "pavenoise")
# Leaflet sets these itself.
_WMS_OWN = ("layers", "service", "request", "version", "format")
_encoded_layers: WeakKeyDictionary[MapLayer, tuple[str, str]] = WeakKeyDictionary()


def tile_layer(
    settings: Mapping[str, str], *, private: bool
) -> folium.TileLayer | folium.WmsTileLayer | None:
    """What PAVENOISE_TILES asks for. Tiles show their server where a viewer looks, so a private dashboard
    has none unless told. An address that cannot be used gives none, and never someone else's."""
    address = settings.get("PAVENOISE_TILES", "").strip() or ("off" if private else "osm")
    if address.lower() in ("off", "osm"):
        street = folium.TileLayer(STREET_TILES, attr=_CREDIT, max_zoom=19, referrerPolicy="origin")
        return street if address.lower() == "osm" else None
    # Folium would run any other character as a template, or as HTML.
    credit = re.sub(r"[^\w ]", lambda mark: f"&#{ord(mark[0])};", settings.get("PAVENOISE_TILES_CREDIT", ""))
    if credit and re.fullmatch(r"(https?:/)?/([^\s\"'<>`{}\\]|\{-?[xyzsr]\})+", address):
        if "{z}" in address:
            return folium.TileLayer(address, attr=credit, max_zoom=19, referrerPolicy="origin")
        service, _, query = address.partition("?")
        given = parse_qsl(query)
        if layers := next((value for name, value in given if name.lower() == "layers"), ""):
            rest = urlencode([pair for pair in given if pair[0].lower() not in _WMS_OWN])
            return folium.WmsTileLayer(f"{service}?{rest}".rstrip("?"), layers, fmt="image/png", attr=credit)
    _warn_once(
        "No map tiles are shown. PAVENOISE_TILES must be off, osm, an address with {z}, {x} and {y}, or a "
        "WMS address with layers=. "
        "An address needs PAVENOISE_TILES_CREDIT too."
    )
    return None


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("pavenoise").warning("%s", message)


def base_map(assets_url: str, *, private: bool = False) -> folium.Map:
    """The same on every run, so the browser keeps it and its zoom. ``assets_url`` serves data/map."""
    base = folium.Map([53, -2], tiles=None, zoom_start=6, maxZoom=19, zoomSnap=0.25, prefer_canvas=True)
    base.default_js = [(name, f"{assets_url}/{name}.js") for name in _SCRIPTS]
    base.default_css = [(name, f"{assets_url}/{name}.css") for name in ("leaflet", "pavenoise")]
    if tiles := tile_layer(os.environ, private=private):
        tiles.add_to(base)
    return base


class _Drawing(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}"
        'pavenoiseMap.show({ {{ this.layers }} }, "{{ this.view }}");'
        "{% endmacro %}"
    )

    def __init__(self, scene: Scene) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.layers = ", ".join('"L{}": "{}"'.format(*_encoded(layer)) for layer in scene.layers)
        self.view = _base64(
            {"focus": scene.view, "selected": list(scene.selected), "miles": distance_unit() == "miles"}
        )

    def render(self, **kwargs: Any) -> str:
        # streamlit-folium takes the script itself, and folium would compile all of it as a template.
        return ""


def scene_group(scene: Scene) -> folium.FeatureGroup:
    group = folium.FeatureGroup()
    group.add_child(_Drawing(scene))
    return group


def _base64(value: Any) -> str:
    return base64.b64encode(json.dumps(value, separators=(",", ":")).encode()).decode()


def _compact(mark: Mark) -> Mark:
    """A line as steps in hundred-thousandths of a degree, which halves its size."""
    if mark.style in ("area", "block", "frame") or not isinstance(mark.where[0], list):
        return mark
    paths = ([(0, 0), *((round(lat * 1e5), round(lon * 1e5)) for lat, lon in path)] for path in mark.where)
    steps = [[step for a, b in pairwise(path) for step in (b[0] - a[0], b[1] - a[1])] for path in paths]
    return mark._replace(where=steps)


def _encoded(layer: MapLayer) -> tuple[str, str]:
    if layer not in _encoded_layers:
        text = _base64([list(map(_compact, layer.marks)), list(layer.signs)])
        _encoded_layers[layer] = hashlib.sha256(text.encode()).hexdigest()[:16], text
    return _encoded_layers[layer]


def legend_html(scene: Scene) -> str:
    rows = [
        (f"<b>{html.escape(layer.title)}</b>" if layer.title else "") + "".join(map(_key_html, layer.legend))
        for layer in reversed(scene.layers)
        if layer.legend
    ]
    row = '<div style="display:flex;flex-wrap:wrap;gap:0 0.8rem;font-size:0.85rem">{}</div>'
    return "".join(map(row.format, rows))


def _key_html(key: Key) -> str:
    if key.shape == "line":
        look = (
            f"width:22px;border-top:{key.size_px}px {'dotted' if key.style == 'dashed' else 'solid'} "
            f"{key.colour}"
        )
    elif key.shape == "area":
        look = f"width:16px;height:12px;border:1px solid {INK};background:{key.colour}"
    else:
        edge = (
            f"2px solid {key.colour}" if key.style == "hollow" else f"1px solid {INK};background:{key.colour}"
        )
        look = f"width:{2 * key.size_px + 3}px;aspect-ratio:1;border-radius:50%;border:{edge}"
    swatch = f'<span style="display:inline-block;vertical-align:middle;margin-right:4px;{look}"></span>'
    return f"<span>{swatch}{html.escape(key.label)}</span>"
