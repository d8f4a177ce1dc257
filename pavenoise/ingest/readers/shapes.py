"""Shapes as well-known binary or text. Arcs become short straight lines, which the models need."""

import re
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from pavenoise.core.arrays import Floats, Shapes

# On a curve of 1 km radius, the chords then stray by 4 cm.
_STEP_RADIANS = np.radians(1.0)
_NAMES = {
    2: "LINESTRING",
    3: "POLYGON",
    5: "MULTILINESTRING",
    6: "MULTIPOLYGON",
    8: "CIRCULARSTRING",
    9: "COMPOUNDCURVE",
    10: "CURVEPOLYGON",
    11: "MULTICURVE",
    12: "MULTISURFACE",
}
# A type's name, with its points or its parts.
_Node = tuple[str, list[Any]]
_MALFORMED = (
    ValueError,
    IndexError,
    KeyError,
    TypeError,
    struct.error,
    RecursionError,
    shapely.errors.GEOSException,
)


def from_wkb(values: Sequence[Any]) -> Shapes:
    """None for what is missing or unreadable."""
    return _read(values, shapely.from_wkb, lambda data: _binary_node(data, 0)[0])


def from_wkt(texts: Sequence[str]) -> Shapes:
    """Well-known text, or binary in hexadecimal as databases export it. None for what is unreadable."""
    bare = np.array([re.sub(r"(?i)^SRID=\d+;", "", text) for text in texts], dtype=object)
    is_binary = np.array([text[:2] in ("00", "01") for text in bare], dtype=bool)
    shapes = np.full(len(bare), None, dtype=object)
    shapes[is_binary] = _read(
        bare[is_binary], shapely.from_wkb, lambda text: _binary_node(bytes.fromhex(text), 0)[0]
    )
    shapes[~is_binary] = _read(bare[~is_binary], shapely.from_wkt, _text_node)
    return shapes


def _read(values: Any, straight: Any, node_of: Any) -> Shapes:
    def one(value: Any) -> Any:
        try:
            shape = straight(value, on_invalid="ignore")
            if shape is None or shapely.get_type_id(shape) < 8:
                return shape
        except NotImplementedError:
            pass
        except TypeError:
            return None
        try:
            return _straightened(node_of(value))
        except _MALFORMED:
            return None

    try:
        shapes: Shapes = straight(np.array(values, dtype=object), on_invalid="ignore")
        if (shapely.get_type_id(shapes) < 8).all():
            return shapes
    except (NotImplementedError, TypeError):
        pass
    return np.fromiter(map(one, values), dtype=object, count=len(values))


def _binary_node(data: bytes, at: int) -> tuple[_Node, int]:
    order = "<" if data[at] else ">"
    [code] = struct.unpack_from(f"{order}I", data, at + 1)
    extra, number = divmod(code & 0xFFFF, 1000)
    width = 2 + (extra + 1) // 2 + (code >> 30).bit_count()
    at += 9 if code & 0x20000000 else 5

    def points(at: int) -> tuple[list[Any], int]:
        [count] = struct.unpack_from(f"{order}I", data, at)
        xy = np.frombuffer(data, f"{order}f8", count * width, at + 4).reshape(-1, width)
        return list(xy[:, :2]), at + 4 + 8 * count * width

    if number in (2, 8):
        own, at = points(at)
        return (_NAMES[number], own), at
    [count] = struct.unpack_from(f"{order}I", data, at)
    parts, at = [], at + 4
    for _ in range(count):
        part, at = points(at) if number == 3 else _binary_node(data, at)
        parts.append(("", part) if number == 3 else part)
    return (_NAMES[number], parts), at


def _text_node(text: str) -> _Node:
    open_nodes: list[_Node] = [("", [])]
    for name, close, point in re.findall(r"\s*([A-Z ]*)\(|(\))|([-+.\d][^,()]*)", text.upper()):
        if close:
            finished = open_nodes.pop()
            open_nodes[-1][1].append(finished)
        elif point:
            open_nodes[-1][1].append([float(figure) for figure in point.split()[:2]])
        else:
            open_nodes.append((re.sub(r"\s*Z?M?\s*$", "", name.strip()), []))
    node: _Node = open_nodes[0][1][0]
    return node


def _straightened(node: _Node) -> shapely.Geometry:
    name, parts = node
    if name in ("MULTICURVE", "MULTILINESTRING"):
        return shapely.MultiLineString([_vertices(part) for part in parts])
    if name in ("MULTISURFACE", "MULTIPOLYGON"):
        return shapely.MultiPolygon([_straightened(("POLYGON", rings)) for _, rings in parts])
    if name in ("CURVEPOLYGON", "POLYGON"):
        return shapely.Polygon(_vertices(parts[0]), [_vertices(ring) for ring in parts[1:]])
    return shapely.LineString(_vertices(node))


def _vertices(node: _Node) -> Floats:
    name, parts = node
    if name == "COMPOUNDCURVE":
        pieces = [_vertices(part) for part in parts]
    elif name == "CIRCULARSTRING":
        pieces = [_arc(*np.array(parts[at : at + 3], dtype=float)) for at in range(0, len(parts) - 2, 2)]
    else:
        return np.array(parts, dtype=float)
    return np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])])


def _arc(first: Floats, middle: Floats, last: Floats) -> Floats:
    """Points on the circle through three, from the first to the last."""
    to_middle, to_last = complex(*(middle - first)), complex(*(last - first))
    turn = (to_middle.conjugate() * to_last).imag
    if to_last and abs(turn) <= 1e-9 * abs(to_middle) * abs(to_last):
        return np.array([first, middle, last])
    centre, sweep = to_middle / 2, 2 * np.pi
    if to_last:
        centre = (abs(to_middle) ** 2 * to_last - abs(to_last) ** 2 * to_middle) / (2j * turn)
        sweep = np.angle((to_last - centre) / -centre) % (2 * np.pi) - 2 * np.pi * (turn < 0)
    angles = np.linspace(0, sweep, int(abs(sweep) / _STEP_RADIANS) + 3)[1:-1]
    between = centre - centre * np.exp(1j * angles)
    return np.vstack([first, first + np.column_stack([between.real, between.imag]), last])
