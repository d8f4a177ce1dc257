"""What a surface is: by the agency's own product record or, without one, by its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from pavenoise.surfaces.families import FAMILIES, UNKNOWN, Family
from pavenoise.surfaces.names import name_key, recognise, stone_mm_in

_CPX_LABEL = ["label_cpx_db", "label_speed_kmh", "label_tyre"]
_PASSBY_LABEL = ["label_light_db", "label_heavy2_db", "label_heavy3_db", "label_speed_class"]


@dataclass(frozen=True)
class SurfaceType:
    """``source`` is "product", "name" or "unknown"."""

    name: str
    family: Family
    stone_mm: float | None
    life_years: int
    source: str
    cost_per_lane_km: float | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.family.name}{f', {self.stone_mm:g} mm' if self.stone_mm else ''})"

    @property
    def pavement(self) -> str:
        return self.family.pavement

    @property
    def is_low_noise(self) -> bool:
        return self.family.low_noise

    @property
    def is_hra(self) -> bool:
        return self.family.name == "hra"


@lru_cache(maxsize=4096)
def _from_name(name: str) -> SurfaceType:
    family, stone_mm = recognise(name)
    known = FAMILIES[family] if family else UNKNOWN
    return SurfaceType(name, known, stone_mm, known.life_years, "name" if family else "unknown")


def _from_product(row: Any) -> SurfaceType:
    stone_mm, life_years, cost = (
        None if pd.isna(value) else value for value in (row.stone_mm, row.life_years, row.cost_per_lane_km)
    )
    family = FAMILIES[row.family]
    stone_mm = stone_mm or stone_mm_in(row.product)
    return SurfaceType(row.product, family, stone_mm, int(life_years or family.life_years), "product", cost)


def alias_keys(aliases: str) -> set[str]:
    """A comma between two digits is a decimal mark."""
    return {name_key(alias) for alias in re.split(r"[;|\n]|(?<!\d),|,(?!\d)", aliases)} - {""}


class Catalogue:
    """``catalogue[name]`` is that surface's type. ``products`` are records of that kind.

    Any other spelling of a name ``in_use`` takes the first that is.
    """

    def __init__(self, products: pd.DataFrame | None = None, in_use: Sequence[str] = ()) -> None:
        self._products = products
        rows = [] if products is None else list(products.itertuples())
        self.products = [_from_product(row) for row in rows]
        pairs = zip(rows, self.products, strict=True)
        self._by_key = {name_key(name): _from_name(name) for name in reversed(in_use)}
        self._by_key |= {key: each for row, each in pairs for key in alias_keys(row.aliases)}
        self._by_key |= {name_key(each.name): each for each in self.products}

    def __getitem__(self, name: str) -> SurfaceType:
        return (self._by_key and self._by_key.get(name_key(name))) or _from_name(name)

    def each(self, names: pd.Series, fact: str) -> pd.Series:
        """One attribute of each name's type."""
        return names.map({name: getattr(self[name], fact) for name in names.unique()})

    def names_of(self, names: pd.Series) -> pd.Series:
        return self.each(names, "name").astype("str")

    def described(self, surfaces: pd.DataFrame) -> pd.DataFrame:
        """The product named by a record's ``product``, else by its ``surface``, gives its name and labels."""
        if self._products is None or self._products.empty or surfaces.empty:
            return surfaces.assign(surface=self.names_of(surfaces["surface"]))
        is_product = self.each(surfaces["product"], "source") == "product"
        names = self.names_of(surfaces["product"].where(is_product, surfaces["surface"]))
        labels = self._products.set_index("product").reindex(names).set_axis(surfaces.index)
        surfaces = surfaces.assign(surface=names)
        for columns in (_CPX_LABEL, _PASSBY_LABEL):
            levels = [name for name in columns if name.endswith("_db")]
            inherits = surfaces[levels].isna().all(axis=1) & labels[levels].notna().any(axis=1)
            surfaces = surfaces.assign(
                **{name: surfaces[name].mask(inherits, labels[name]) for name in columns}
            )
        return surfaces


BY_NAME = Catalogue()
