"""Checks across a row's columns, and what follows from them. Each takes the table being checked."""

import datetime

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS, with_indices
from pavenoise.core.errors import InputError
from pavenoise.ingest.table import Checked
from pavenoise.network.posts import MarkerPost, looks_like_date, parse_marker_post

RSI_DISAGREEMENT_DB = 0.3
SHORTEST_SURFACE_M = 10
IN_KILOMETRES = "If the chainage is in kilometres, put (km) in its header."


def not_in_the_future(table: Checked) -> None:
    dates = table.frame["date"].array
    today = datetime.date.today()
    is_real = (table.texts("provenance") != "simulated").to_numpy()
    far_ahead = (dates.categories > str(today + datetime.timedelta(days=366)))[dates.codes]
    table.reject(far_ahead & is_real, "date", "The survey is dated in the future. Correct the date.")
    ahead = (dates.categories > str(today + datetime.timedelta(days=1)))[dates.codes]
    table.note(ahead & is_real, "the survey is dated after today. Check that day and month are not swapped.")


def _marker_posts(table: Checked) -> pd.DataFrame:
    """Each row's chainage and carriageway by its marker post; NaN where that cannot be read."""
    cells = table.texts("marker_post").array
    dates = np.array([looks_like_date(text) for text in cells.categories])[cells.codes]
    table.reject(
        dates,
        "marker_post",
        lambda at: (
            f"“{cells[at]}” is a date: a spreadsheet has changed a post such as 4/6. "
            "Format the column as text, and type the posts again."
        ),
        even_if_bad=True,
    )

    def parsed(text: str) -> MarkerPost:
        try:
            return parse_marker_post(text)
        except InputError:
            return MarkerPost(np.nan, "")

    return pd.DataFrame(map(parsed, cells.categories)).iloc[cells.codes].reset_index(drop=True)


def site_chainage(table: Checked) -> None:
    if "marker_post" not in table.frame:
        return
    # Within a link, posts follow a local scheme and are not kilometres.
    from_post = _marker_posts(table)["chainage_m"].mask(table.has("link"))
    table.frame["chainage_m"] = np.where(table.has("chainage_m"), table.numbers("chainage_m"), from_post)
    table.note(
        table.has("marker_post") & ~table.has("chainage_m"),
        "the marker post was kept, but gives no chainage.",
    )


def post_chainage(table: Checked) -> None:
    posts = _marker_posts(table)
    table.frame["chainage_m"] = np.where(
        table.has("chainage_m"), table.numbers("chainage_m"), posts["chainage_m"]
    )
    table.reject(
        ~table.has("chainage_m"),
        "marker_post",
        lambda at: (
            f"“{table.frame['marker_post'][at]}” is not a marker post. Write it like 56/8, or add chainage_m."
        ),
    )
    given = table.texts("carriageway").astype("str")
    table.frame["carriageway"] = (
        posts["carriageway"].where(posts["carriageway"] != "", given).astype("category")
    )


def spb_levels(table: Checked) -> None:
    has_levels = table.has(*LEVEL_COLUMNS)
    table.reject(
        ~has_levels & ~table.has("reported_rsi_db") & ~table.has("spbi_db"),
        "light_db",
        "There are neither three levels nor an RSI. Give the missing levels, or reported_rsi_db.",
    )
    numbers = {
        name: table.numbers(name)
        for name in (*LEVEL_COLUMNS, "reported_rsi_db", "spbi_db", "air_c", "surface_c")
    }
    table.frame["speed_class"] = table.frame.get("speed_class", "high")
    corrected = table.frame.get("temperature_corrected", False)
    surveys = pd.DataFrame(numbers).assign(
        temperature_corrected=corrected, speed_class=table.frame["speed_class"]
    )
    differs = (with_indices(surveys)["rsi_db"] - surveys["reported_rsi_db"]).abs() > RSI_DISAGREEMENT_DB
    table.note(
        differs,
        f"the levels give an RSI over {RSI_DISAGREEMENT_DB} dB from the reported one. The levels are used.",
    )
    to_correct = has_levels & ~surveys["temperature_corrected"]
    table.note(
        to_correct & (table.has("air_c") != table.has("surface_c")),
        "one temperature is missing, so no correction is made.",
    )
    if "temperature_corrected" not in table.frame and (to_correct & table.has("air_c", "surface_c")).any():
        table.notes.append(
            "Light levels will be corrected to 20 °C. If they are already, set temperature_corrected to true."
        )


def ends_in_order(table: Checked) -> None:
    """A length recorded against the chainage is the same length."""
    if "start_m" in table.frame and "end_m" in table.frame:
        start_m, end_m = table.numbers("start_m"), table.numbers("end_m")
        if (backwards := end_m < start_m).any():
            table.frame["start_m"], table.frame["end_m"] = np.where(
                backwards, [end_m, start_m], [start_m, end_m]
            )
            table.note(backwards, "the end lies below the start, so the two were exchanged.")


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


def cpx_rows(table: Checked) -> None:
    placed = table.has("road", "start_m")
    table.reject(
        ~table.has("start_m") & ~table.has("lat", "lon"),
        "start_m",
        "The row has no place. Give a chainage or a position.",
    )
    table.reject(
        table.has("start_m") & ~placed, "road", "The road is missing. Fill it in, or set it for the file."
    )
    if "direction" not in table.frame and placed.any():
        raise InputError(
            f"{table.sheet.title}: no column gives direction. Match one, or use --set direction=EB."
        )
    has_level = table.has("cpx_db") | table.has("mic1_db", "mic2_db")
    is_valid = np.asarray(table.frame.get("valid", True))
    table.reject(
        ~has_level & is_valid, "cpx_db", "The level is missing. Fill it in, or mark the row as not valid."
    )
    if "end_m" in table.frame:
        length_m = table.numbers("end_m") - table.numbers("start_m")
        table.reject(
            length_m > SEGMENT_M + SEGMENT_SLACK_M,
            "end_m",
            lambda at: f"The segment is {length_m[at]:.0f} m long. Give segments of {SEGMENT_M:g} m or less.",
        )
        table.reject(length_m < 0.1, "end_m", f"The segment has next to no length. {IN_KILOMETRES}")
    if "corrected" not in table.frame and "corrected" in table.columns.get("cpx_db", "").lower().replace(
        "uncorrected", ""
    ):
        table.frame["corrected"] = True
        table.notes.append(f"“{table.columns['cpx_db']}” was taken as corrected already.")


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
    table.reject(table.numbers("year") % 1 > 0, "year", "The year is not a whole number. Write it like 2023.")
    table.reject(
        ~table.has("section_id") & ~table.has("lat", "lon"),
        "lat",
        "The count has no place. Give a position or a section_id.",
    )


def one_dwelling_unless_told(table: Checked) -> None:
    table.frame["dwellings"] = np.nan_to_num(table.numbers("dwellings"), nan=1.0)


def texture_rows(table: Checked) -> None:
    table.reject(
        ~table.has("mtd_mm") & ~table.has("mpd_mm"), "mtd_mm", "The depth is missing. Give mtd_mm or mpd_mm."
    )
