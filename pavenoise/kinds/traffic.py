"""Traffic counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, periods
from pavenoise.kinds.common import needed, number


def counted_lines(table: Checked) -> None:
    """A count on a line serves the road along it, and stands at its middle."""
    lines = places.in_degrees(table, places.of_dimension(table, 1))
    places.optional_position(table)
    if not shapely.is_missing(lines).all():
        places.position_along(table, lines, 0.5)
    if "geometry" in table.frame or not shapely.is_missing(lines).all():
        places.keep_shapes(table, lines)


def _count_directions(texts: pd.Index) -> pd.Index:
    """The Department for Transport writes C for both directions combined."""
    return words.directions_in_pairs(texts.where(texts.str.upper() != "C", "both"))


def traffic_rows(table: Checked) -> None:
    if "heavy_pct" in table.frame:
        shares = table.numbers("heavy_pct")[table.has("heavy_pct")]
        header = table.columns.get("heavy_pct")
        is_bare = header and "provenance" not in table.frame and "fraction" not in header.lower()
        if is_bare and 0 < shares.max(initial=0) < 1:
            table.reject(
                ~table.sheet.cells[header].str.contains("%"),
                "heavy_pct",
                "Every share is under 1, as when a spreadsheet holds 18 % as 0.18. "
                "Write 18, put (fraction) in the header, or write 0.18% if that is meant.",
            )
    if "hgvs" in table.frame:
        heavies = table.numbers("hgvs") + np.nan_to_num(table.numbers("buses"))
        table.reject(
            heavies > table.numbers("aadt"),
            "hgvs",
            "There are more heavy vehicles than vehicles. Check both.",
        )
        counted = (100 * heavies / np.maximum(table.numbers("aadt"), 1)).round(6)
        table.frame["heavy_pct"] = np.where(table.has("heavy_pct"), table.numbers("heavy_pct"), counted)
        table.notes.append(
            f"The heavy share is HGVs{' and buses' * ('buses' in table.frame)} over all vehicles."
        )
    table.reject(~table.has("heavy_pct"), "heavy_pct", "The share of heavy vehicles is missing. Fill it in.")
    if table.has("direction").any():
        table.notes.append("A count with a direction was taken as the flow in that direction alone.")
    table.reject(table.numbers("year") % 1 > 0, "year", "The year is not a whole number. Write it like 2023.")
    table.reject(
        ~table.has("section_id") & ~table.has("lat", "lon"),
        "lat",
        "The count has no place. Give a position or a section_id.",
    )


KIND = Kind(
    "traffic",
    "Traffic counts",
    (
        needed(common.ROAD),
        replace(
            number("year", "", 1950, 2100, "The year counted", "2023", "count year, aadf year"),
            required=True,
            whole=True,
        ),
        number(
            "aadt",
            "a day",
            0,
            500_000,
            "Annual average daily flow",
            "45000",
            "aadf, all motor vehicles, daily flow, flow, total vehicles",
        ),
        number(
            "heavy_pct",
            "%",
            0,
            100,
            "Share of heavy vehicles",
            "18",
            "hgv pct, pct hgv, pct heavy, percent heavy, percent hgv, hgv percent, hgv percentage, "
            "heavy percentage, hgv share, hdv pct",
        ),
        *common.unstored(
            number(
                "hgvs",
                "a day",
                0,
                500_000,
                "Heavy goods vehicles a day, instead of the share",
                "",
                "all hgvs, hgv count, hgv flow, truck aadt, dtv sv",
            ),
            number(
                "buses",
                "a day",
                0,
                500_000,
                "Buses and coaches a day, counted with them",
                "",
                "buses and coaches",
            ),
            usual=False,
        ),
        Field(
            "section_id",
            "text",
            "The network section, instead of a position",
            synonyms="sect label, section",
        ),
        Field("count_point_id", "text", "The count point", synonyms="count point, cp"),
        *common.POSITION,
        replace(
            common.DIRECTION,
            help="The direction counted; blank for both together",
            example="",
            respell=_count_directions,
        ),
        Field(
            "geometry",
            "shape",
            "A line, instead of a position",
            synonyms="wkt, geom, the geom, shape",
            usual=False,
        ),
        *periods.FIELDS,
    ),
    ("aadt | light_day", "heavy_pct | hgvs | light_day", f"section_id | {common.A_POSITION}"),
    (counted_lines, periods.daily_totals, traffic_rows),
    key="road year section_id lat lon direction",
    stored_last=("count_point_id", *periods.FLOWS, "direction", "geometry"),
)
