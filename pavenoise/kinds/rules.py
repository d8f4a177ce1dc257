"""Checks across a row's columns that several kinds share."""

import datetime

import numpy as np
import pandas as pd

from pavenoise.conventions.countries import METRES_PER_MILE, current
from pavenoise.core.arrays import Flags
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest.table import Checked
from pavenoise.network.names import chainage_sign, direction_name
from pavenoise.network.posts import MarkerPost, looks_like_date, parse_marker_post, post_examples
from pavenoise.network.projection import METRES_PER_DEGREE

IN_KILOMETRES = "If the chainage is in kilometres or miles, put (km) or (miles) in its header."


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

    unit = table.units.get("marker_post")
    if unit and unit.factor != 1000:
        table.note_conversion(
            f"The numbers in “{table.columns['marker_post']}” were read as {unit.name or 'm'}."
        )

    def parsed(text: str) -> MarkerPost:
        try:
            return parse_marker_post(text, unit.factor if unit else None)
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
    by_number = ~table.has("chainage_m")
    table.frame["chainage_m"] = np.where(
        table.has("chainage_m"), table.numbers("chainage_m"), posts["chainage_m"]
    )
    table.reject(
        ~table.has("chainage_m"),
        "marker_post",
        lambda at: (
            f"“{table.frame['marker_post'][at]}” is not a marker post. "
            f"Write it like {post_examples()}, or add chainage_m."
        ),
    )
    letters = posts["carriageway"].where(posts["carriageway"] != "", table.texts("carriageway").astype("str"))
    table.frame["carriageway"] = _carriageway_letters(letters).astype("category")
    _refuse_posts_in_another_unit(table, by_number & ~table.bad)


def _carriageway_letters(letters: pd.Series) -> pd.Series:
    """A direction stands for its carriageway. In Britain, though, a lone L is a slip road's letter."""
    held = set(letters)
    is_lettered = current().marker_posts == "british" and (
        held & {"A", "B"} or not held & {"R", "N", "S", "W"}
    )

    def letter(text: str) -> str:
        try:
            direction = text if len(text) == 1 and (is_lettered or text.islower()) else direction_name(text)
        except InputError:
            return text
        sign = 0 if direction == text and len(text) == 1 and is_lettered else chainage_sign(direction)
        return (
            ("RE" if sign > 0 else "LI")
            if direction in ("Li", "Re")
            else {1: "A", -1: "B"}.get(sign, direction)
        )

    return letters.map({text: letter(text) for text in held})


def _refuse_posts_in_another_unit(table: Checked, rows: Flags) -> None:
    """The ground between neighbouring posts shows what their numbers count."""
    posts = table.frame.loc[rows, ["road", "carriageway", "chainage_m", "lat", "lon"]].sort_values(
        "chainage_m"
    )
    steps = posts.groupby(["road", "carriageway"], observed=True)[["chainage_m", "lat", "lon"]].diff()
    ground_m = METRES_PER_DEGREE * np.hypot(steps["lat"], steps["lon"] * np.cos(np.radians(posts["lat"])))
    ratios = (ground_m / steps["chainage_m"])[steps["chainage_m"] > 0]
    unit_m = table.units["marker_post"].factor if "marker_post" in table.units else 1000.0
    for name, length_m in (
        ("hectometres", 100),
        ("kilometres", 1000),
        ("miles", METRES_PER_MILE),
        ("metres", 1),
    ):
        # A winding road brings posts closer as the crow flies, but never further apart.
        fits = (ratios * unit_m / length_m).between(0.85, 1.1)
        if length_m != unit_m and len(fits) and fits.mean() > 0.6:
            raise InputError(
                f"{table.sheet.title}: by their positions, the numbers in "
                f"“{table.columns.get('marker_post', 'marker_post')}” count {name}, and not {unit_m:,.0f} "
                f"m each.",
                Choice.UNIT,
                field="marker_post",
                units="km, hm, miles or m",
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
