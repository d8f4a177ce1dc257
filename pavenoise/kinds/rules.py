"""Checks across a row's columns that several kinds share."""

import datetime

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.ingest.table import Checked
from pavenoise.network.posts import MarkerPost, looks_like_date, parse_marker_post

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


def ends_in_order(table: Checked) -> None:
    """A length recorded against the chainage is the same length."""
    if "start_m" in table.frame and "end_m" in table.frame:
        start_m, end_m = table.numbers("start_m"), table.numbers("end_m")
        if (backwards := end_m < start_m).any():
            table.frame["start_m"], table.frame["end_m"] = np.where(
                backwards, [end_m, start_m], [start_m, end_m]
            )
            table.note(backwards, "the end lies below the start, so the two were exchanged.")
