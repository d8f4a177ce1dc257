"""One rule for a contract's noise limit, and the practices that it can stand for."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.surfaces.stretches import SAME_SPEED_KMH

Pairs = tuple[tuple[float, float], ...]
SECTION_M = 100.0
TOLERANCE_DB = 1.5


@dataclass(frozen=True)
class Contract:
    """A mean passes at ``limit(age) + tolerance_db``, and each 20 m at ``limit(age) + segment_excess_db``.

    The limit at laying is that of ``limits_db``, which pairs km/h with dB, or else the label plus
    ``label_margin_db``. From each age in ``steps_db`` it is so many dB higher than at laying, and it rises by
    ``db_per_year`` besides. ``mean_length_m`` of None takes the mean of the whole lot.
    """

    name: str = ""
    tyre: str = ""
    limits_db: Pairs = ()
    label_margin_db: float = 0.0
    label_if_lower: bool = False
    steps_db: Pairs = ()
    db_per_year: float = 0.0
    warranty_years: float | None = None
    mean_length_m: float | None = SECTION_M
    tolerance_db: float = TOLERANCE_DB
    segment_excess_db: float | None = None
    first_test_from_weeks: float | None = None
    first_test_by_weeks: float | None = None
    longest_gap_months: float | None = None
    source: str = ""

    def __post_init__(self) -> None:
        for name in ("limits_db", "steps_db"):
            pairs = tuple(sorted((float(at), float(level_db)) for at, level_db in getattr(self, name)))
            object.__setattr__(self, name, pairs)
            if len(dict(pairs)) < len(pairs):
                raise InputError("Give one limit for each speed, and one step for each age.")
        object.__setattr__(self, "tyre", self.tyre.strip().upper())
        require("A limit's speed", [speed for speed, _ in self.limits_db], 20, 160, "km/h")
        require("A limit", [level for _, level in self.limits_db], 60, 125, "dB")
        require("A step's age", [age for age, _ in self.steps_db], 0, 50, "years")
        advice = "Give it as the rise over the limit at laying."
        require("A step", [rise for _, rise in self.steps_db], -10, 20, "dB", advice)
        require("The margin over the label", self.label_margin_db, -10, 10, "dB")
        require("The yearly rise", self.db_per_year, 0, 5, "dB")
        require("The warranty", self.warranty_years, 0, 50, "years")
        require("The length of a mean", self.mean_length_m, 20, 5000, "m")
        require("The tolerance", self.tolerance_db, 0, 10, "dB")
        require("The excess for 20 m", self.segment_excess_db, self.tolerance_db, 20, "dB")
        require("The first test's earliest week", self.first_test_from_weeks, 0, 520)
        require("Its latest week", self.first_test_by_weeks, self.first_test_from_weeks or 0, 520)
        require("The longest gap between tests", self.longest_gap_months, 1, 600, "months")

    @property
    def allows_for_age(self) -> bool:
        return bool(self.steps_db or self.db_per_year or self.warranty_years is not None)

    def at_laying_db(self, label_db: ArrayLike, tyre: ArrayLike, speed_kmh: ArrayLike) -> Floats:
        """NaN for a test that the contract does not cover. ``label_db`` is the label for that test."""
        from_label_db = floats(label_db) + self.label_margin_db
        limit_db = np.full_like(from_label_db, np.nan) if self.limits_db else from_label_db
        for speed, level_db in self.limits_db:
            own_db = np.fmin(level_db, from_label_db) if self.label_if_lower else level_db
            limit_db = np.where(np.abs(floats(speed_kmh) - speed) <= SAME_SPEED_KMH, own_db, limit_db)
        if not (self.tyre or self.limits_db):
            return limit_db
        car = ("P1", "P", "SRTT")
        tyres = ("", *car) if not self.tyre else car if self.tyre in car else (self.tyre,)
        return np.where(np.isin(np.asarray(tyre, dtype=object), tyres), limit_db, np.nan)

    def rise_db(self, age_years: ArrayLike) -> Floats:
        """How far the limit has risen since laying. NaN once the warranty has ended."""
        age = floats(age_years)
        ages, rises = floats([(-np.inf, 0), *self.steps_db]).T
        rise_db = rises[np.searchsorted(ages, age + 1e-9, side="right") - 1] + self.db_per_year * age
        end = np.inf if self.warranty_years is None else self.warranty_years
        return np.where(age <= end + 1e-9, rise_db, np.nan)

    def estimate_db(self, speed_kmh: float) -> float:
        """The limit at laying between two stated speeds, in lg speed. It is no term of the contract."""
        if not self.limits_db:
            return np.nan
        speeds, levels = floats(self.limits_db).T
        return float(np.interp(np.log10(speed_kmh), np.log10(speeds), levels, np.nan, np.nan))


_EU_CORE = Contract(
    "eu-core",
    "P1",
    ((50, 90), (70, 95), (90, 98)),
    label_if_lower=True,
    steps_db=((0.25, 3),),
    warranty_years=5,
    tolerance_db=1,
    segment_excess_db=2,
    first_test_from_weeks=4,
    first_test_by_weeks=12,
    longest_gap_months=30,
    source="EU Green Public Procurement criteria for roads (2016). All figures unverified.",
)
_FLANDERS = Contract(
    "flanders-sma-d",
    "P1",
    ((80, 96),),
    tolerance_db=0,
    segment_excess_db=2,
    source="Flemish road agency AWV, at provisional acceptance. The 100 m limit is second-hand; the tyre, "
    "the speed and the 20 m limit are unverified.",
)
PRESETS = {
    contract.name: contract
    for contract in (
        Contract("silvia", source="The SILVIA rule, as TRL report PPR485 gives it in section 5.4.2."),
        _EU_CORE,
        replace(_EU_CORE, name="eu-comprehensive", limits_db=((50, 87), (70, 92), (90, 95))),
        _FLANDERS,
        replace(_FLANDERS, name="flanders-concrete", limits_db=((80, 99),)),
    )
}
