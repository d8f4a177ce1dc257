"""Laid surfaces and their labels."""

from dataclasses import replace

from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import cpx_level, needed, number, passby_level
from pavenoise.kinds.rules import IN_KILOMETRES

SHORTEST_SURFACE_M = 10


def surface_lengths(table: Checked) -> None:
    length_m = table.numbers("end_m") - table.numbers("start_m")
    table.reject(
        length_m < SHORTEST_SURFACE_M,
        "end_m",
        lambda at: f"The surface is only {length_m[at]:.3g} m long. {IN_KILOMETRES}",
    )


def label_has_speed(table: Checked) -> None:
    table.reject(
        table.has("label_cpx_db") & ~table.has("label_speed_kmh"),
        "label_speed_kmh",
        "A CPX label means nothing without its reference speed. Add label_speed_kmh, or set it for the file.",
    )


KIND = Kind(
    "surfaces",
    "Laid surfaces and their labels",
    (
        needed(common.ROAD),
        common.DIRECTION,
        common.LINK,
        common.LANE,
        needed(common.START),
        needed(replace(common.END, example="1500")),
        common.SURFACE,
        common.LAID,
        Field("product", "text", "The product's name", synonyms="product name, brand"),
        cpx_level("label_cpx_db", "CPX label", "98.6", "label, cpx label, label level"),
        number(
            "label_speed_kmh",
            "km/h",
            20,
            160,
            "The label's reference speed",
            "80",
            "ref speed, reference speed, label reference speed, speed",
        ),
        Field(
            "label_tyre",
            "text",
            "The label's tyre; blank means any",
            synonyms="tyre, tire, label tire",
            tidy=str.upper,
        ),
        passby_level("label_light_db", "Pass-by label, light vehicles"),
        passby_level("label_heavy2_db", "Pass-by label, two-axle heavies"),
        passby_level("label_heavy3_db", "Pass-by label, multi-axle heavies"),
        replace(
            common.SPEED_CLASS,
            name="label_speed_class",
            help="The pass-by label's speed class; blank means high",
            synonyms="speed class, label speed category",
        ),
    ),
    ("direction",),
    (rules.ends_in_order, surface_lengths, label_has_speed),
    key="road direction link lane start_m laid label_speed_kmh label_tyre",
)
