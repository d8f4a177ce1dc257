"""Dates are ISO text, a day (``2009-09-14``) or a month (``2009-09``), so a month never poses as a day."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.conventions.countries import current
from pavenoise.core.arrays import Floats, floats


def _month_and_day(dates: ArrayLike) -> tuple[Floats, Floats]:
    """Months since year 0, and the day of the month; NaN for whatever is not given."""
    column = dates if isinstance(dates, pd.Series) else pd.Series(np.atleast_1d(np.asarray(dates)))
    codes, distinct = pd.factorize(column)
    parts = np.full((len(distinct) + 1, 3), np.nan)
    for row, text in enumerate(distinct):
        numbers = [int(part) for part in str(text)[:10].split("-") if part]
        parts[row, : len(numbers)] = numbers
    return (parts[:, 0] * 12 + parts[:, 1] - 1)[codes], parts[codes, 2]


def whole_months(start: ArrayLike, end: ArrayLike) -> Floats:
    """Completed months from start to end, negative if end is earlier. Days count only where both have one."""
    start_month, start_day = _month_and_day(start)
    end_month, end_day = _month_and_day(end)
    return floats(end_month - start_month - (end_day < start_day))


def age_years(laid: ArrayLike, date: ArrayLike) -> Floats:
    """Whole months over 12, as PPR485 counts age."""
    return whole_months(laid, date) / 12


def decimal_year(dates: ArrayLike) -> Floats:
    """The start of the date's month: 2009.5 is July 2009."""
    return _month_and_day(dates)[0] / 12


def year_of(dates: ArrayLike) -> Floats:
    return floats(np.floor(decimal_year(dates)))


def today() -> str:
    """A month sorts before its days, so a date is in the future if it sorts after this."""
    return f"{pd.Timestamp.now():%Y-%m-%d}"


def this_year() -> int:
    return int(pd.Timestamp.now().year)


def latest_year(*choices: pd.Series) -> int:
    """The year of the latest date in the first of these that has any; failing that, this year."""
    return next((int(dates.max()[:4]) for dates in choices if len(dates)), this_year())


def spoken(date: str) -> str:
    """``2009-09`` as "September 2009", and a day likewise, in the workspace's order."""
    return _spoken(date, current().date_order)


@lru_cache(maxsize=4096)
def _spoken(date: str, order: str) -> str:
    moment = pd.Timestamp(date)
    if len(date) <= 7:
        return f"{moment:%B %Y}"
    written = {"month-first": f"{moment:%B} {moment.day}, {moment.year}", "year-first": f"{moment:%Y-%m-%d}"}
    return written.get(order, f"{moment.day} {moment:%B %Y}")
