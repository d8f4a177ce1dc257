"""The choices that can mend a refusal. Lower layers name the choice, and each front end words it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum


class Choice(Enum):
    """Each value is the library's own wording. A ``{name}`` is filled in from the refusal."""

    COLUMN = "Name the column with Choices(columns=…)."
    COLUMN_OR_VALUE = "Name the column with Choices(columns=…), or give one value with Choices(values=…)."
    CRS = "Name the system with Choices(crs=…): {examples}."
    OTHER_CRS = "If that is wrong, name the system with Choices(crs=…)."
    UNIT = 'Name the unit with Choices(units={{"{field}": …}}), or put it in the header: {units}.'
    ENCODING = "Or name its encoding with Choices(encoding=…)."
    DECIMAL_MARK = "Or name the decimal mark with Choices(decimal_mark=…)."
    DAY_FIRST = "If that is wrong, give Choices(day_first=True)."
    MONTH_FIRST = "If that is wrong, give Choices(day_first=False)."
    REPLACE = "Or give replace=True to take the file's values."
    WORKSPACE = "Or give the path of another file."
    UPGRADE = "As an account that may write there, run: pavenoise upgrade --db {path}"
    LIST_RECORDS = 'records(ws, "{kind}") lists them.'
    LIST_BREAKS = "A route may have breaks between its posts."


_WORDS: ContextVar[Mapping[Choice, str]] = ContextVar("remedies")


@contextmanager
def worded(words: Mapping[Choice, str]) -> Iterator[None]:
    """Use a front end's words inside. A blank is a choice that it does not offer."""
    token = _WORDS.set(words)
    try:
        yield
    finally:
        _WORDS.reset(token)


def with_remedy(cause: str, choice: Choice | None, **details: str) -> str:
    remedy = _WORDS.get({}).get(choice, choice.value).format(**details) if choice else ""
    return f"{cause} {remedy}" if remedy else cause
