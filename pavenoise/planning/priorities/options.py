"""What the user decides: the treatments, how benefit is counted, and the budgets."""

from dataclasses import dataclass
from itertools import pairwise

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.core.settings import setting
from pavenoise.propagation.engine import CRTN, engine_named
from pavenoise.surfaces.surfacing import LONGEST_LIFE_YEARS

MAX_TREATMENTS = 20
MAX_LIFE_YEARS = LONGEST_LIFE_YEARS
MAX_YEARS = 30
MAX_BANDS = 100
MAX_POUNDS = 1e12
FIRST_YEAR, LAST_YEAR = 1950, 2100
MAX_PERIOD_YEARS = 60

QUIET, WHOLE_LIFE = "quiet", "whole-life"
BASES = {WHOLE_LIFE: "Whole life", QUIET: "Quiet alone"}
DUE, EARLY, FORCED, COMMITTED = "due", "early", "forced", "committed"

ANNOYED, DWELLING_DB, MONEY, KM_DB = "annoyed", "dwelling-db", "money", "km-db"
# What each measure counts, and the unit of its sum over the years.
MEASURES = {
    ANNOYED: ("People highly annoyed", "person-years of high annoyance"),
    DWELLING_DB: ("Dwelling-decibels", "dwelling-decibel-years"),
    MONEY: ("Money, from your table", "pounds"),
    KM_DB: ("Decibels along the road", "kilometre-decibel-years"),
}


@dataclass(frozen=True)
class ProgrammeSettings:
    """No published figure stands behind the prices or the mobilisation."""

    price_per_annoyed_year: float = setting(
        1000.0, "The price of quiet: one person highly annoyed for a year", (0.01, 1e9), unverified=True
    )
    price_per_dwelling_db_year: float = setting(
        30.0, "The price of quiet: one decibel at one dwelling for a year", (0.01, 1e9), unverified=True
    )
    price_per_km_db_year: float = setting(
        1000.0, "The price of quiet: one decibel along a kilometre for a year", (0.01, 1e9), unverified=True
    )
    appraisal_years: int = setting(30, "The period of a whole-life appraisal", (1, MAX_PERIOD_YEARS))
    overdue_weight: float = setting(
        5.0, "A year overdue counts as this many times the cost of the dearest treatment", (1, 100)
    )
    mobilisation_cost: float = setting(
        20_000.0, "The fixed cost of a scheme that the Priorities page starts with", (0, 1e9), unverified=True
    )

    def price(self, measure: str) -> float:
        return {
            ANNOYED: self.price_per_annoyed_year,
            DWELLING_DB: self.price_per_dwelling_db_year,
            KM_DB: self.price_per_km_db_year,
            MONEY: 1.0,
        }[measure]


@dataclass(frozen=True)
class Treatment:
    """A way of resurfacing. Without `rsi_db` (when new) or `ageing_db_per_year`, the surveys supply them.

    It is barred outside its speeds, and on the classes of road in `barred_on`, such as "motorway; B".
    """

    name: str
    surface: str
    cost_per_lane_km: float
    life_years: int
    rsi_db: float | None = None
    ageing_db_per_year: float | None = None
    min_speed_kmh: float | None = None
    max_speed_kmh: float | None = None
    barred_on: str = ""

    def __post_init__(self) -> None:
        if not self.name.strip() or not self.surface.strip():
            raise InputError("Every treatment needs a name and a surface.")
        require(f"The cost per lane-km of {self.name}", self.cost_per_lane_km, 1, 1e8)
        require(f"The life of {self.name}", self.life_years, 1, MAX_LIFE_YEARS)
        if self.life_years % 1:
            raise InputError(f"The life of {self.name} cannot be {self.life_years:g}. Give whole years.")
        object.__setattr__(self, "life_years", int(self.life_years))
        require(f"The RSI of {self.name}", self.rsi_db or 0, -15, 10)
        require(f"The ageing of {self.name}", self.ageing_db_per_year or 0, 0, 2)
        require(f"The least speed for {self.name}", self.min_speed_kmh, 0, 200)
        require(f"The greatest speed for {self.name}", self.max_speed_kmh, self.min_speed_kmh or 0, 200)

    @property
    def barred_classes(self) -> list[str]:
        return [word for each in self.barred_on.replace(",", ";").split(";") if (word := each.strip())]


# Round figures to be replaced: no price list stands behind them.
PLACEHOLDERS = (
    Treatment("6 mm thin surfacing", "6mm", 80_000, 8),
    Treatment("10 mm thin surfacing", "10mm", 70_000, 10),
    Treatment("14 mm thin surfacing", "14mm", 60_000, 12),
)
# Likewise, for a surface whose cost nobody has given.
FAMILY_PLACEHOLDERS = {
    **dict.fromkeys(("thin", "dense", "unknown"), 70_000.0),
    **dict.fromkeys(("sma", "quiet thin", "hra", "ground concrete"), 85_000.0),
    **dict.fromkeys(("porous", "rubber"), 100_000.0),
    **dict.fromkeys(("exposed aggregate", "concrete", "blocks"), 300_000.0),
    "two-layer porous": 150_000.0,
    "dressing": 20_000.0,
}


def has_placeholders(treatments: tuple[Treatment, ...]) -> bool:
    """Whether any still has its surface's placeholder cost, whatever it is called now."""
    costs = {(each.surface, each.cost_per_lane_km) for each in PLACEHOLDERS}
    return any((each.surface, each.cost_per_lane_km) in costs for each in treatments)


@dataclass(frozen=True)
class Valuation:
    """How resurfacing is costed and its benefit counted.

    No `measure` means the best that the data allow. Each of `money` is an Lden and what one decibel is worth
    to one dwelling for a year, from there up to the next. No `basis` means quiet. On a whole-life basis,
    no `price` of a unit of benefit or `period_years` means the workspace's setting, and the placeholder
    treatments give way, as on any basis, to the workspace's products.
    """

    treatments: tuple[Treatment, ...] = PLACEHOLDERS
    measure: str | None = None
    discount_pct: float = 3.5
    area_weight: float = 1.0
    money: tuple[tuple[float, float], ...] = ()
    basis: str | None = None
    price: float | None = None
    period_years: int | None = None
    engine: str = CRTN.name

    def __post_init__(self) -> None:
        require("The number of treatments", len(self.treatments), 1, MAX_TREATMENTS)
        names = [treatment.name for treatment in self.treatments]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two treatments are named {twice[0]}. Rename one.")
        if self.measure is not None and self.measure not in MEASURES:
            raise InputError(f"“{self.measure}” is not a measure. Choose from {', '.join(MEASURES)}.")
        require("The discount rate", self.discount_pct, 0, 20)
        require("The weight of important areas", self.area_weight, 1, 100)
        self._check_money()
        engine_named(self.engine)
        if self.basis is not None and self.basis not in BASES:
            raise InputError(f"“{self.basis}” is not a basis. Choose from {', '.join(BASES)}.")
        require("The price of quiet", self.price, 0.01, 1e9)
        require("The appraisal period", self.period_years, 1, MAX_PERIOD_YEARS)
        if not self.is_whole_life and (self.price or self.period_years):
            raise InputError("A price of quiet and an appraisal period need the whole-life basis.")
        if self.measure == MONEY and self.price not in (None, 1):
            raise InputError("Benefit in money needs no price of quiet. Leave it out.")

    @property
    def basis_name(self) -> str:
        return self.basis or QUIET

    @property
    def is_whole_life(self) -> bool:
        return self.basis == WHOLE_LIFE

    def _check_money(self) -> None:
        if self.measure == MONEY and not self.money:
            raise InputError(
                "Benefit in money needs your own table of what a decibel is worth. None is built in."
            )
        require("The number of money bands", len(self.money), 0, MAX_BANDS)
        for from_db, pounds in self.money:
            require("A money band's Lden", from_db, 0, 120)
            require(f"The value of a decibel from {from_db:g} dB", pounds, 0, 1e6)
        object.__setattr__(self, "money", tuple(sorted(self.money)))
        if twice := [one for (one, _), (other, _) in pairwise(self.money) if one == other]:
            raise InputError(f"Two money bands start at {twice[0]:g} dB. Keep one.")


@dataclass(frozen=True)
class Plan:
    """A budget for each year from `start`. Each of `forced` is a section and its year, or None for any."""

    start: int
    budgets: tuple[float, ...]
    forced: tuple[tuple[str, int | None], ...] = ()
    excluded: tuple[str, ...] = ()
    roads: tuple[str, ...] = ()
    # A younger surface is left alone unless it is forced.
    min_age_years: int = 0
    # On a whole-life basis: the fixed cost of a scheme, and the least length of one that holds early work.
    mobilisation: float = 0.0
    least_scheme_m: float = 0.0

    def __post_init__(self) -> None:
        check_year(self.start)
        require("The least age", self.min_age_years, 0, MAX_LIFE_YEARS)
        require("The mobilisation", self.mobilisation, 0, MAX_POUNDS)
        require("The least scheme length", self.least_scheme_m, 0, 100_000)
        require("The number of years", len(self.budgets), 1, MAX_YEARS)
        for year, budget in zip(self.years, self.budgets, strict=True):
            require(f"The budget for {year}", budget, 0, MAX_POUNDS)
        object.__setattr__(self, "forced", tuple(dict.fromkeys(self.forced)))
        seen, excluded = set(), set(self.excluded)
        for section, when in self.forced:
            if section in seen:
                raise InputError(
                    f"Section {section} is forced twice, but can be forced at most once. Keep one."
                )
            if section in excluded:
                raise InputError(f"Section {section} is both forced in and kept out. Choose one.")
            if when is not None and when not in self.years:
                raise InputError(
                    f"Section {section} is forced into {when}, outside the programme. "
                    f"Give a year from {self.start} to {self.years[-1]}."
                )
            seen.add(section)

    @property
    def years(self) -> range:
        return range(self.start, self.start + len(self.budgets))


def forced_from(text: str) -> tuple[str, int | None]:
    """A section and its year from ``SECTION=2030``, or from the section's name alone."""
    section, _, year = text.rpartition("=")
    return (section, int(year)) if section and year.isdecimal() and len(year) == 4 else (text, None)


def check_year(year: int) -> None:
    require("The year", year, FIRST_YEAR, LAST_YEAR)
