"""One record as a person reads and types it, in the workspace's conventions."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from pavenoise.conventions.countries import current
from pavenoise.conventions.writing import currency_sign
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, worded
from pavenoise.ingest.fields import Field
from pavenoise.ingest.parsing.columns import NUMERIC, Habits, parse_texts
from pavenoise.ingest.parsing.units import Conversion
from pavenoise.kinds.rules import IN_KILOMETRES
from pavenoise.network.posts import format_marker_post, parse_marker_post, post_examples
from pavenoise.services.data.clashes import Values, differences
from pavenoise.services.data.recording import RecordError, form_fields
from pavenoise.wording.columns import column_title, local_scale, local_title

_TITLES = {
    "start_m": "From",
    "end_m": "To",
    "chainage_m": "Chainage",
    "laid": "Date laid",
    "position": "Or a grid reference",
    "excluded_reason": "Reason to exclude it",
}
_SAID_OF_FILES = {
    IN_KILOMETRES: "Check both ends.",
    ", in the file or the workspace": "",
    ", or set it for the file": "",
    "Import the site": "Add the site",
    "import the earlier surface": "add the earlier surface",
    "import a surfaces record": "add a laid surface",
    "Swap the columns, or match them the other way round": "Exchange them",
}


def field_title(name: str) -> str:
    title = _TITLES.get(name) or local_title(name, column_title(name))
    return title + f" ({currency_sign()})" * name.startswith("cost_")


def as_typed(kind: str, record: Values) -> Values:
    """Text for each field of the form, or True or False for a flag."""
    return {each.name: _written(each, record) for each in form_fields(kind)}


def hint(declared: Field) -> str:
    """What an empty field says: that it is needed, and how it is written."""
    written = {"chainage": f"{format_marker_post(12_300)} or 12300 m", "date": declared.example}
    like = written.get(declared.type, "")
    return "Needed" + f", like {like}" * bool(like) if declared.required else like


def _written(declared: Field, record: Values) -> Any:
    value = record.get(declared.name)
    if declared.type == "flag":
        return bool(declared.default if value is None else value)
    if value is None or declared.type not in NUMERIC:
        return value or ""
    if declared.type == "chainage":
        return f"{value:.10g} m" if record.get("link") or value < 0 else format_marker_post(value)
    scale = local_scale(declared.name)
    return f"{round(value * scale, 6 if declared.type != 'number' else 2):.12g}"


def as_stored(kind: str, typed: Values, seen: Values | None = None) -> Values:
    """The metric values of the fields that differ from those ``seen``, so that the rest stay exact."""
    before, values, faults = as_typed(kind, seen or {}), {}, []
    for declared in form_fields(kind):
        text = typed.get(declared.name, before[declared.name])
        try:
            if text != before[declared.name]:
                values[declared.name] = text if declared.type == "flag" else read_field(declared, text)
        except InputError as error:
            faults.append((declared.name, str(error)))
    if faults:
        raise RecordError(faults)
    return values


def read_field(declared: Field, text: str) -> Any:
    """As an import reads a cell."""
    text = text.strip()
    habits = Habits(day_first=current().date_order != "month-first")
    if declared.type == "chainage" and re.fullmatch(r"\d+([.,]\d+)?( ?(li|re))?", text, re.IGNORECASE):
        return _bare_chainage_m(text)
    with worded({Choice.DECIMAL_MARK: ""}):
        unit = Conversion(1 / local_scale(declared.name))
        parsed = parse_texts(pd.Index([text], dtype="str"), declared, habits, unit)
    if parsed.faults:
        raise InputError(parsed.faults[0])
    [value] = parsed.values
    return value if isinstance(value, str) else None if pd.isna(value) else float(value)


def _bare_chainage_m(text: str) -> float:
    """A file's header says whether a figure is a post or metres. A form has only the figure."""
    is_british = current().marker_posts == "british"
    if text.isdecimal() and (is_british or not int(text)):
        return float(text)
    if not is_british and re.fullmatch(r"\d{1,3}[.,]\d+\D*", text):
        return parse_marker_post(text).chainage_m
    raise InputError(
        f"“{text}” could be metres or a post. Add m for metres, or write a post like {post_examples()}."
    )


@contextmanager
def faults_worded(kind: str) -> Iterator[None]:
    """An import's checks speak of files and columns. Inside this they speak of the form and its fields."""
    try:
        yield
    except RecordError as error:
        raise RecordError(
            (field_title(name), _of_a_form(kind, said)) for name, said in error.faults
        ) from None


def _of_a_form(kind: str, message: str) -> str:
    for of_files, of_forms in _SAID_OF_FILES.items():
        message = message.replace(of_files, of_forms)
    for name in (each.name for each in form_fields(kind)):
        message = message.replace(f"The {name} is missing", "It is missing")
        message = re.sub(rf"\b{name}\b", f"“{field_title(name)}”", message) if "_" in name else message
    return message


def clash_lines(seen: Values, now: Values | None, typed: Values) -> list[str]:
    """What another editor changed, and then what to do about it."""
    if now is None:
        return ["What you typed is still in the form. Save again to put it back on record."]
    own = {path: value for path, _, value in differences(seen, typed)}
    lines = []
    for path, old, new in differences(seen, now):
        if isinstance(old, Mapping) or isinstance(new, Mapping):
            edited = any(each[0] == path[0] for each in own) and path[0] in typed
            lines.append(
                f"{path[0]} was {'added' if new else 'removed'}." + " The form keeps yours." * edited
            )
            continue
        title = ", ".join([*path[:-1], _TITLES.get(path[-1]) or column_title(path[-1]).partition(" (")[0]])
        line = f"{title}: they changed {_quoted(old)} to {_quoted(new)}."
        if own.get(path, new) != new:
            line += f" The form keeps your {_quoted(own[path])}."
        lines.append(line + " You removed it." * (path[:1] in own and len(path) > 1))
    return [*lines, "The form now has their changes with yours. Check it, and save again."]


def _quoted(value: Any) -> str:
    if isinstance(value, tuple):
        value = "; ".join(f"{at:g}: {level:g}" for at, level in value)
    if isinstance(value, bool):
        value = "yes" if value else "no"
    return "blank" if value in (None, "") else f"“{value:.10g}”" if isinstance(value, float) else f"“{value}”"
