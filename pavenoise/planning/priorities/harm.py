"""The harm that a year's noise does, and how much less it would be with one section resurfaced."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from pavenoise.core.arrays import Flags, Floats, Ints, Singles
from pavenoise.core.levels import decibels, energy
from pavenoise.propagation import health
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.propagation.engine import CRTN, Engine

# Harm for one dwelling, from its engine's level and whether it mostly hears a motorway.
Curve = Callable[[Floats, bool], Floats]


# A curve is read from a table, in single precision: several times quicker, and good to 0.0001 dB.
_STEP_DB, _LOWEST_DB, _STEPS = 0.02, -20.0, 8000
_PAIRS_PER_BATCH = 60_000


class Harm(Protocol):
    @property
    def size(self) -> int:
        """The work of trying one new level on every section."""

    def total(self, correction_db: Floats) -> float: ...

    def relief(self, correction_db: Floats, new_db: Floats) -> Floats:
        """(sections, new levels): the fall in `total` if that section alone took that correction."""


@dataclass(frozen=True)
class RoadHarm:
    """Decibels times kilometres, for when nothing is known of who lives by the road."""

    length_km: Floats

    @property
    def size(self) -> int:
        return len(self.length_km)

    def total(self, correction_db: Floats) -> float:
        return float(self.length_km @ correction_db)

    def relief(self, correction_db: Floats, new_db: Floats) -> Floats:
        return self.length_km[:, None] * (correction_db[:, None] - new_db)


@dataclass(frozen=True)
class ReceivedNoise:
    """The receptors within reach. `heard` is their energy from each section at a correction of 0 dB.

    The level is the engine's own: LA10,18h or Lden. A map adds the `steady` energy that no surface changes,
    and gives the `residents`, and the `present` energy from each section and level at night.
    """

    heard: sparse.csc_array
    dwellings: Floats
    important: Flags
    motorway: Flags
    engine: Engine = CRTN
    steady: Floats | float = 0.0
    residents: Floats | None = None
    present: sparse.csc_array | None = None
    night_db: Floats | None = None

    @property
    def nbytes(self) -> int:
        matrices = 1 if self.present is None else 2
        return int(matrices * (self.heard.data.nbytes + self.heard.indices.nbytes) + 10 * len(self.dwellings))

    @property
    def people(self) -> Floats:
        return (
            self.dwellings * DEFAULT_EXPOSURE.people_per_dwelling
            if self.residents is None
            else self.residents
        )

    def energy(self, correction_db: Floats) -> Floats:
        return np.asarray(np.maximum(self.heard @ energy(correction_db) + self.steady, 1e-6))

    def level_db(self, correction_db: Floats) -> Floats:
        return decibels(self.energy(correction_db))

    def indicators_db(self, correction_db: Floats) -> tuple[Floats, Floats]:
        """Lden and Lnight, at the present corrections."""
        level_db = self.level_db(correction_db)
        night_db = health.lnight_db(level_db, self.motorway) if self.night_db is None else self.night_db
        return self.engine.lden_db(level_db, self.motorway), night_db

    def shares(self, correction_db: Floats) -> sparse.csc_array:
        """The part of each receptor's noise that comes from each section, at the present corrections."""
        shares = (self.heard if self.present is None else self.present).copy()
        if self.present is None:
            shares.data *= np.repeat(energy(correction_db), np.diff(shares.indptr))
        shares.data /= shares.sum(axis=1)[shares.indices]
        return shares

    def mainly_from(self, sections: Flags) -> Flags:
        heard = self.heard if self.present is None else self.present
        return np.asarray(heard @ sections.astype(float) > heard.sum(axis=1) / 2)


def annoyed_curve(people_per_dwelling: float, engine: Engine = CRTN) -> Curve:
    return lambda level_db, motorway: (
        health.highly_annoyed_pct(engine.lden_db(level_db, motorway)) * people_per_dwelling / 100
    )


def decibel_curve(level_db: Floats, motorway: bool) -> Floats:
    return level_db


def money_curve(bands: tuple[tuple[float, float], ...], engine: Engine = CRTN) -> Curve:
    """Each band's pounds for each decibel of Lden within it, summed. Nothing counts below the first."""
    from_db, pounds = np.array(bands).T
    edges_db = np.append(from_db, 200.0)
    reached = np.append(0.0, np.cumsum(pounds * np.diff(edges_db)))
    return lambda level_db, motorway: np.interp(engine.lden_db(level_db, motorway), edges_db, reached)


@dataclass(frozen=True)
class PeopleHarm:
    """A curve summed over the receptors, each with its `weight`."""

    received: ReceivedNoise
    weight: Floats
    curve: Curve

    @property
    def size(self) -> int:
        return int(self.received.heard.nnz)

    @cached_property
    def _table(self) -> tuple[Singles, Singles]:
        """The curve and its rise to the next step; for other roads, then for motorways."""
        levels_db = _LOWEST_DB + _STEP_DB * np.arange(_STEPS)
        harm = np.concatenate([self.curve(levels_db, False), self.curve(levels_db, True)])
        return harm.astype(np.float32), np.append(np.diff(harm), 0.0).astype(np.float32)

    def _places(self, received: Floats) -> Singles:
        steps = (np.log10(received.astype(np.float32)) - _LOWEST_DB / 10) * (10 / _STEP_DB)
        # The margins keep a change of surface within its own table.
        return np.asarray(steps.clip(500, _STEPS - 1500) + np.float32(_STEPS) * self.received.motorway)

    def _read(self, places: Singles) -> Singles:
        harm, rise = self._table
        whole = np.floor(places)
        step = whole.astype(np.intp)
        harm_now: Singles = rise.take(step, mode="clip")
        harm_now *= places - whole
        harm_now += harm.take(step, mode="clip")
        return harm_now

    def total(self, correction_db: Floats) -> float:
        places = self._places(self.received.energy(correction_db))
        return float((self.weight * self._read(places)).sum())

    def relief(self, correction_db: Floats, new_db: Floats) -> Floats:
        heard, emitted = self.received.heard, energy(correction_db)
        received = self.received.energy(correction_db)
        places = self._places(received)
        by_receptor = np.stack(
            [1 / received, places, self._read(places), self.weight], axis=1, dtype=np.float32
        )
        relief = np.zeros((len(emitted), len(new_db)))
        for sections, counts, pairs in self._batches():
            part, place, was, weight = by_receptor.take(heard.indices[pairs], axis=0).T.copy()
            part *= heard.data[pairs]
            own = np.repeat(emitted[sections].astype(np.float32), counts)
            starts = np.cumsum(counts) - counts
            for column, new in enumerate(energy(new_db).astype(np.float32)):
                left = np.maximum(1 + part * (new - own), np.float32(1e-4))
                change = np.log(left) * np.float32(10 / np.log(10) / _STEP_DB)
                fall = weight * (was - self._read(place + change))
                relief[sections, column] = np.add.reduceat(fall, starts)
        return relief

    def _batches(self) -> Iterator[tuple[Ints, Ints, slice]]:
        """Sections that someone hears, how many receptors each has, and where their pairs lie."""
        ends = self.received.heard.indptr
        audible = np.flatnonzero(np.diff(ends))
        for sections in np.split(audible, np.flatnonzero(np.diff(ends[audible] // _PAIRS_PER_BATCH)) + 1):
            if len(sections):
                yield (
                    sections,
                    ends[sections + 1] - ends[sections],
                    slice(ends[sections[0]], ends[sections[-1] + 1]),
                )
