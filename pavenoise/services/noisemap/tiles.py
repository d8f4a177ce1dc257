"""The attenuation from each section to each receiver: computed once, a tile at a time, and kept on disk.

A receiver is known by a fingerprint of all that is within its reach, so a change recomputes only the
receivers that it can affect, and a calculation that was stopped goes on where it left off.
"""

import os
import queue
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse

from pavenoise.core.arrays import Floats, Ints, ordinals
from pavenoise.core.errors import WorkspaceError
from pavenoise.core.extras import from_maps_extra
from pavenoise.core.threads import side_by_side
from pavenoise.propagation.cnossos import prints
from pavenoise.propagation.cnossos.bands import BANDS
from pavenoise.propagation.cnossos.paths import METHOD_VERSION
from pavenoise.propagation.cnossos.scene import Lines, around
from pavenoise.propagation.cnossos.settings import Outdoors
from pavenoise.services.noisemap.surroundings import Surroundings
from pavenoise.store.maps import MapFolder
from pavenoise.store.workspace import Workspace

TILE_M = 250
# Homogeneous, then favourable.
TERMS = 2 * BANDS
_RECEIVERS_AT_ONCE = 16
_VERSIONS_KEPT = 3
# A transfer is kept in two bytes, as steps of 0.005 dB down from +20 dB. The last step is silence.
_STEP_DB, _TOP_DB, _SILENT = 0.005, 20.0, 2**16 - 1
_ENERGY = np.append(10 ** ((_TOP_DB - _STEP_DB * np.arange(_SILENT)) / 10), 0).astype(np.float32)


class Tile(NamedTuple):
    """Its file's name, and its receivers' row numbers and fingerprints."""

    name: str
    rows: Ints
    prints: Ints


class _Pairs(NamedTuple):
    """Each receiver has `counts` pairs in turn. A pair's `column` is a place in `sections`."""

    prints: Ints
    counts: Ints
    sections: Ints
    column: NDArray[np.int32]
    steps: NDArray[np.uint16]

    def of(self, rows: Ints) -> "_Pairs":
        counts = self.counts[rows]
        pairs = np.repeat((np.cumsum(self.counts) - self.counts)[rows], counts) + ordinals(counts)
        return _Pairs(self.prints[rows], counts, self.sections, self.column[pairs], self.steps[pairs])


@dataclass
class Work:
    """A calculation's progress, in receivers. Another thread may read it, or set `stop`."""

    total: int = 0
    done: int = 0
    computed: int = 0
    paths: int = 0
    threads: int = field(default_factory=lambda: _cores())
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[["Work"], None] = lambda _: None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _stamp(*parts: bytes) -> str:
    return f"{prints.of_bytes([b''.join(parts)])[0] & (2**63 - 1):016x}"


def _name(place: str, fingerprints: Ints) -> str:
    return f"{place}.{_stamp(fingerprints.tobytes())}"


def folder_for(ws: Workspace, settings: Outdoors) -> MapFolder:
    """The other settings act through the scene, and so through the fingerprints."""
    choices = [METHOD_VERSION, *vars(settings.paths).values()]
    return MapFolder(ws, _stamp(np.array(choices, dtype="<f8").tobytes()))


def tiled(site: Surroundings, xy: Floats, settings: Outdoors, group: str, tile_m: int = TILE_M) -> list[Tile]:
    """`group` names their purpose. A group's tiles replace only its own, but borrow from any."""
    influences = prints.Influences(
        site.scene, shapely.bounds(site.lines), site.line_prints, reflections=bool(settings.reflections)
    )
    squares, which = np.unique((xy // tile_m).astype(np.int64), axis=0, return_inverse=True)
    members = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
    ground_g = site.scene.ground_factor(xy)

    def tile(number: int) -> Tile:
        rows, (east, north) = members[number], squares[number]
        own = influences.at(xy[rows], ground_g[rows], settings.radius_m)
        return Tile(_name(f"{east}_{north}_{tile_m}.{group}", own), rows, own)

    return side_by_side(tile, range(len(squares)))


def missing(folder: MapFolder, tiles: Sequence[Tile]) -> list[Tile]:
    kept = folder.names()
    return [tile for tile in tiles if tile.name not in kept]


def compute(
    folder: MapFolder, site: Surroundings, xy: Floats, tiles: Sequence[Tile], settings: Outdoors, work: Work
) -> None:
    """Those of the tiles that are not kept, on every core, until done or stopped."""
    waiting, failures = queue.SimpleQueue[Tile](), list[BaseException]()
    for tile in sorted(missing(folder, tiles), key=lambda tile: -len(tile.rows)):
        waiting.put(tile)
        work.total += len(tile.rows)
    if waiting.empty():
        return
    maker = _Maker(folder, site, xy, settings, work)

    def take_turns(finished: threading.Event) -> None:
        try:
            while not work.stop.is_set():
                maker.make(waiting.get_nowait())
        except queue.Empty:
            pass
        except BaseException as error:
            failures.append(error)
            work.stop.set()
        finally:
            finished.set()

    endings = [threading.Event() for _ in range(min(work.threads, waiting.qsize()))]
    try:
        for finished in endings:
            # Daemons, so that a server can shut down meanwhile.
            threading.Thread(target=take_turns, args=(finished,), daemon=True).start()
        for finished in endings:
            while not finished.wait(0.2):
                work.on_progress(work)
    except BaseException:
        work.stop.set()
        for finished in endings:
            finished.wait(60)
        raise
    work.on_progress(work)
    if failures:
        raise failures[0]


class _Maker:
    def __init__(
        self, folder: MapFolder, site: Surroundings, xy: Floats, settings: Outdoors, work: Work
    ) -> None:
        with from_maps_extra():
            from pavenoise.propagation.cnossos.tracing import transfer

        self._folder, self._site, self._xy, self._settings, self._work = folder, site, xy, settings, work
        self._transfer, self._lock = transfer, threading.Lock()
        self._earlier: dict[str, list[str]] = {}
        for name in sorted(folder.names()):
            self._earlier.setdefault(name.partition(".")[0], []).append(name)

    def _count(self, done: int, computed: int = 0, paths: int = 0) -> None:
        with self._lock:
            self._work.done += done
            self._work.computed += computed
            self._work.paths += paths

    def make(self, tile: Tile) -> None:
        parts, wanted = [], np.unique(tile.prints)
        for name in self._earlier.get(tile.name.partition(".")[0], []):
            held = self._folder.read(name, first=1)
            if held and (useful := np.isin(held[0], wanted)).any() and (arrays := self._folder.read(name)):
                parts.append(_Pairs(*arrays).of(np.flatnonzero(useful)))
                wanted = np.setdiff1d(wanted, held[0])
        new = np.isin(tile.prints, wanted)
        self._count(int((~new).sum()))
        if new.any():
            parts += self._traced(self._xy[tile.rows[new]], tile.prints[new])
        if parts:
            pairs = _joined(parts)
            known, first = np.unique(pairs.prints, return_index=True)
            # A tile that was stopped part way is kept too, under another name, to be borrowed from.
            pairs = pairs.of(first[np.searchsorted(known, tile.prints[np.isin(tile.prints, known)])])
            self._folder.write(_name(tile.name.rpartition(".")[0], pairs.prints), pairs, _VERSIONS_KEPT)

    def _traced(self, xy: Floats, fingerprints: Ints) -> list[_Pairs]:
        site, parts = self._site, []
        box = around(xy, self._settings.radius_m + 1)
        with self._lock:
            # Shapely prepares its shapes as it goes, which two threads must not do at once.
            near, ground_g = np.sort(site.line_tree.query(shapely.box(*box))), site.scene.ground_factor(xy)
            lines = Lines.of(site.lines[near])
        window = site.scene.window(box)
        for first in range(0, len(xy), _RECEIVERS_AT_ONCE):
            if self._work.stop.is_set():
                break
            some = slice(first, first + _RECEIVERS_AT_ONCE)
            sums, paths = self._transfer(window, lines, xy[some], ground_g[some], self._settings.paths)
            heard = sums[:, :, 0, 0] + sums[:, :, 1, 0] > 0
            level_db = 10 * np.log10(np.maximum(sums[heard].reshape(-1, TERMS).astype(np.float32), 1e-37))
            steps = np.rint((_TOP_DB - level_db) / _STEP_DB).clip(0, _SILENT).astype(np.uint16)
            column = np.nonzero(heard)[1].astype(np.int32)
            parts.append(_Pairs(fingerprints[some], heard.sum(axis=1), site.line_prints[near], column, steps))
            self._count(len(sums), len(sums), paths)
        return parts


def _joined(parts: Sequence[_Pairs]) -> _Pairs:
    sections = np.unique(np.concatenate([part.sections for part in parts]))
    return _Pairs(
        np.concatenate([part.prints for part in parts]),
        np.concatenate([part.counts for part in parts]),
        sections,
        np.concatenate(
            [np.searchsorted(sections, part.sections).astype(np.int32)[part.column] for part in parts]
        ),
        np.concatenate([part.steps for part in parts]),
    )


@dataclass(frozen=True, eq=False)
class Attenuation:
    """Computed tiles, for `size` receivers. `power` is always by section, in the order of `line_prints`."""

    folder: MapFolder
    tiles: Sequence[Tile]
    size: int
    line_prints: Ints

    def _read(self, tile: Tile, power: Floats) -> tuple[_Pairs, Ints, Any]:
        if not (arrays := self.folder.read(tile.name)):
            raise WorkspaceError("Part of the noise map was damaged or removed. Compute it again.")
        pairs, order = _Pairs(*arrays), np.argsort(self.line_prints)
        # A section that has gone may still be listed, but no receiver that heard it is.
        section = order[np.searchsorted(self.line_prints[order], pairs.sections).clip(max=len(order) - 1)]
        return pairs, section, power[section].astype(np.float32)

    def received(self, power: Floats) -> Floats:
        """(receiver, n) from (section, n, terms)."""
        heard = np.zeros((self.size, power.shape[1]))

        def add(tile: Tile) -> None:
            pairs, _, sent = self._read(tile, power)
            starts = np.append(0, np.cumsum(pairs.counts)).astype(np.int32)
            for first in range(0, len(tile.rows), 64):
                ends = starts[first : first + 65]
                if ends[-1] > ends[0]:
                    some = slice(ends[0], ends[-1])
                    blocks = (_ENERGY.take(pairs.steps[some])[:, None], pairs.column[some], ends - ends[0])
                    matrix = sparse.bsr_array(blocks, shape=(len(ends) - 1, TERMS * len(sent)))
                    for n in range(power.shape[1]):
                        heard[tile.rows[first : first + 64], n] = matrix @ sent[:, n].ravel()

        side_by_side(add, self.tiles)
        return heard

    def by_section(self, power: Floats, rows: Ints) -> tuple[Ints, Ints, Any]:
        """For each of the `rows` and each section heard: its place in `rows`, the section, n energies."""
        place = np.full(self.size, -1)
        place[rows] = np.arange(len(rows))

        def pairs_of(tile: Tile) -> tuple[Ints, Ints, Any]:
            pairs, section, sent = self._read(tile, power)
            own = np.flatnonzero(place[tile.rows] >= 0)
            pairs = pairs.of(own)
            passes = _ENERGY.take(pairs.steps)
            heard = [np.einsum("pt,pt->p", passes, sent[:, n][pairs.column]) for n in range(power.shape[1])]
            return (
                np.repeat(place[tile.rows[own]], pairs.counts),
                section[pairs.column],
                np.column_stack(heard),
            )

        none = np.empty(0, dtype=np.int64)
        found = side_by_side(pairs_of, [tile for tile in self.tiles if (place[tile.rows] >= 0).any()])
        receiver, section, heard = zip(
            (none, none, np.empty((0, power.shape[1]), np.float32)), *found, strict=True
        )
        return np.concatenate(receiver), np.concatenate(section), np.concatenate(heard)
