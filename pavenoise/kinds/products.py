"""An agency's own products."""

from dataclasses import replace

from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import surfaces
from pavenoise.kinds.common import number
from pavenoise.surfaces.families import FAMILIES
from pavenoise.surfaces.names import family_name, recognise, surface_name


def family_from_name(table: Checked) -> None:
    given, names = table.texts("family").astype("str"), table.texts("product").astype("str")
    recognised = names.map(lambda name: recognise(name)[0] or "")
    table.frame["family"] = given.where(given != "", recognised).astype("category")
    table.reject(
        ~table.has("family"),
        "family",
        lambda at: f"The name “{names[at]}” does not say its family. Give one of {', '.join(FAMILIES)}.",
    )


def whole_life(table: Checked) -> None:
    table.reject(
        table.numbers("life_years") % 1 > 0, "life_years", "The life has a fraction. Give whole years."
    )


KIND = Kind(
    "products",
    "Products",
    (
        Field(
            "product",
            "text",
            "Your name for it",
            "SMA 8",
            "product name, name, surface, surfacing, material",
            True,
            tidy=surface_name,
        ),
        Field(
            "family",
            "text",
            f"{', '.join(FAMILIES)}; if blank, from the name",
            "sma",
            "type, surface family, surface type, category",
            tidy=family_name,
        ),
        Field(
            "aliases",
            "text",
            "Its other names in your records, parted by semicolons",
            "",
            "alias, other names, also known as, synonyms",
        ),
        number(
            "stone_mm",
            "mm",
            1,
            40,
            "The largest stone; if blank, from the name",
            "8",
            "stone size, aggregate size, nominal size, max aggregate size",
        ),
        number(
            "life_years",
            "",
            1,
            100,
            "Its life; if blank, its family's",
            "14",
            "life, service life, design life, lifespan, life (years)",
        ),
        number(
            "cost_per_lane_km",
            "",
            1,
            1e8,
            "The cost of laying it",
            "",
            "cost, cost per lane km, unit cost, price",
        ),
        *(replace(field, example="") for field in surfaces.KIND.fields if field.name.startswith("label_")),
    ),
    needs=("family",),
    rules=(family_from_name, whole_life, surfaces.label_has_speed),
    key="product",
    simulated_apart=False,
)
