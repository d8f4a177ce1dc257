"""Texture depth."""

from dataclasses import replace

from pavenoise.ingest import places
from pavenoise.ingest.fields import Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import needed, number


def texture_rows(table: Checked) -> None:
    table.reject(
        ~table.has("mtd_mm") & ~table.has("mpd_mm"), "mtd_mm", "The depth is missing. Give mtd_mm or mpd_mm."
    )


KIND = Kind(
    "texture",
    "Texture depth",
    (
        needed(common.ROAD),
        common.DIRECTION,
        common.LINK,
        common.LANE,
        common.DATE,
        needed(common.START),
        common.END,
        number(
            "mtd_mm",
            "mm",
            0,
            10,
            "Mean texture depth",
            "1.2",
            "mean texture depth, texture depth, texture",
        ),
        number("mpd_mm", "mm", 0, 10, "Mean profile depth", "", "mean profile depth, profile depth"),
        *(replace(field, example="") for field in common.POSITION),
    ),
    ("direction", "mtd_mm | mpd_mm"),
    (rules.not_in_the_future, places.optional_position, rules.ends_in_order, texture_rows),
    key="road direction link lane date start_m",
)
