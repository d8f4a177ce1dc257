"""An agency's own products."""

import re
from dataclasses import replace

from pavenoise.conventions.countries import METRES_PER_MILE
from pavenoise.core.errors import InputError
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import surfaces
from pavenoise.kinds.common import number
from pavenoise.surfaces.families import FAMILIES
from pavenoise.surfaces.names import family_name, recognise, surface_name

_CURRENCY = r"[A-Z]{0,2}[£€$¥]|\b(?:[A-Z]{3}|[Ee]uros?|[Pp]ounds?|[Dd]ollars?|kr|zł)\b\.?"
# What a header may say in brackets, less any currency, and the factor to our unit.
_UNITS = {
    "cost_per_lane_km": {"": 1.0, "(per)?(lane|l)km": 1.0, "(per)?lanemi(le)?": 1000 / METRES_PER_MILE},
    "life_years": {"": 1.0, "(in)?(years?|yrs?|y|a|jaar|jaren|jahre?|ans|år)": 1.0},
}


def _factor(table: Checked, name: str) -> float:
    header = table.columns.get(name, "")
    said = re.sub(r"[\W_]", "", re.sub(_CURRENCY, "", "".join(re.findall(r"[(\[].*", header)))).lower()
    for pattern, factor in _UNITS[name].items():
        if re.fullmatch(pattern, said):
            return factor
    raise InputError(
        f"{table.sheet.title}: the header “{header}” names a unit that cannot be converted to {name}. "
        "Give whole years, and the cost of one lane for one kilometre or mile."
    )


def bare_figures(table: Checked) -> None:
    """A spreadsheet saves a cost with its currency. A unit that is not understood stops the import here."""
    table.rewrite("cost_per_lane_km", lambda text: re.sub(_CURRENCY, "", text).strip())
    for name in _UNITS:
        _factor(table, name)


def in_our_units(table: Checked) -> None:
    for name in _UNITS:
        if (factor := _factor(table, name)) != 1:
            table.frame[name] = (table.numbers(name) * factor).round(2)
            table.note_conversion(f"“{table.columns[name]}” was converted to {name}.")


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
            # Less is a price by the square metre or by the tonne.
            500,
            1e8,
            "The cost of laying it",
            "",
            "cost, cost per lane km, unit cost, price",
        ),
        *(replace(field, example="") for field in surfaces.KIND.fields if field.name.startswith("label_")),
    ),
    needs=("family",),
    preparations=(bare_figures,),
    rules=(in_our_units, family_from_name, whole_life, surfaces.label_has_speed),
    key="product",
    simulated_apart=False,
)
