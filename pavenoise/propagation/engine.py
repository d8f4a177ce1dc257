"""What priorities and schemes ask of a noise method. One result uses one method throughout."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Flags, Floats, floats
from pavenoise.core.errors import InputError
from pavenoise.propagation import health
from pavenoise.propagation.crtn.terms import DEFAULT_CRTN, CrtnSettings


class Engine(Protocol):
    """Each gives the energy that every receptor gets from every section, as a `ReceivedNoise`."""

    @property
    def name(self) -> str: ...

    @property
    def title(self) -> str: ...

    def is_slow(self, speed_kmh: Floats) -> Flags:
        """Where the method gives every surface one correction."""

    def lden_db(self, level_db: ArrayLike, motorway: ArrayLike) -> Floats:
        """From the level that the method itself calculates."""


@dataclass(frozen=True)
class Crtn:
    settings: CrtnSettings = DEFAULT_CRTN
    name, title = "crtn", "CRTN"

    def is_slow(self, speed_kmh: Floats) -> Flags:
        return speed_kmh < self.settings.high_speed_kmh

    def lden_db(self, level_db: ArrayLike, motorway: ArrayLike) -> Floats:
        return health.lden_db(level_db, motorway)


@dataclass(frozen=True)
class Cnossos:
    name, title = "cnossos", "CNOSSOS-EU"

    def is_slow(self, speed_kmh: Floats) -> Flags:
        return np.zeros(np.shape(speed_kmh), dtype=bool)

    def lden_db(self, level_db: ArrayLike, motorway: ArrayLike) -> Floats:
        return floats(level_db)


CRTN: Engine = Crtn()
CNOSSOS: Engine = Cnossos()
ENGINES = {engine.name: engine for engine in (CRTN, CNOSSOS)}


def engine_named(name: str) -> Engine:
    if name not in ENGINES:
        raise InputError(f"“{name}” is not an engine. Choose from {', '.join(ENGINES)}.")
    return ENGINES[name]
