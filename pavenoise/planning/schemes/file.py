"""A scheme to and from TOML, or the same structure in Python. All its problems are reported together."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
import shapely
import tomli_w

from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.core.errors import InputError
from pavenoise.planning.schemes.settings import Settings, settings_of, suggestion
from pavenoise.planning.schemes.tables import (
    BOTH,
    DEFAULT_METHOD,
    MAX_ROWS,
    MAX_TEXT,
    SCENARIOS,
    TABLES,
    Scheme,
    SchemeColumn,
    left_out,
)
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR

MAX_FILE_BYTES = 3_000_000
_MAX_PROBLEMS = 20
_MAX_NOTE = 2000
_LONGEST_DEGREES = 2
_HEADING = {
    "name": SchemeColumn("text", "", "", required=True),
    "opening": SchemeColumn("whole", "", "", (FIRST_YEAR, LAST_YEAR), required=True),
    "method": SchemeColumn("text", "", "", default=DEFAULT_METHOD),
    "from_workspace": SchemeColumn("flag", "", "", default=False),
}
_DTYPES = {
    "text": "str",
    "line": "str",
    "scenario": "str",
    "number": "float64",
    "whole": "Int64",
    "flag": "bool",
}


def parse_scheme(content: str | bytes, source: str = "The scheme") -> Scheme:
    """`source` names the file in errors."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{source} is over {MAX_FILE_BYTES // 1_000_000} MB. Split the scheme.")
    try:
        document = tomllib.loads(content if isinstance(content, str) else content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{source} is not UTF-8 text. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid TOML: {error}.") from None
    return build_scheme(document, source)


def scheme_text(scheme: Scheme) -> str:
    return tomli_w.dumps(scheme_document(scheme))


def scheme_document(scheme: Scheme) -> dict[str, Any]:
    """What `build_scheme` takes, less blanks and defaults."""
    heading = {"name": scheme.name, "note": scheme.note, "opening": scheme.opening, "method": scheme.method}
    tables = {name: table_records(name, scheme.table(name)) for name in TABLES}
    document = {
        **heading,
        "from_workspace": scheme.from_workspace,
        **tables,
        "settings": scheme.settings.changes(),
    }
    return {key: value for key, value in document.items() if value}


def table_records(name: str, table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows, less blanks and defaults. An empty row is dropped."""
    columns = TABLES[name]
    rows = (
        {
            key: int(value) if isinstance(value, float) and value.is_integer() else value
            for key, value in row.items()
            if not pd.isna(value) and value != "" and value != columns[key].default
        }
        for row in table.to_dict("records")
    )
    return [row for row in rows if row]


def build_scheme(document: Mapping[str, Any], source: str = "The scheme") -> Scheme:
    problems: list[str] = []
    known = [*_HEADING, "note", "settings", *TABLES]
    problems += [f"{key}: no such key.{suggestion(key, known)}" for key in document if key not in known]
    heading = _row({key: document[key] for key in _HEADING if key in document}, _HEADING, "", problems)
    if heading["method"] not in METHODS:
        problems.append(f"method: {heading['method']} is not known. Choose from: {', '.join(METHODS)}.")
    note = document.get("note", "")
    if not isinstance(note, str) or len(note) > _MAX_NOTE:
        problems.append(f"note: give text of at most {_MAX_NOTE:,} characters.")
    settings = _settings(document.get("settings", {}), problems)
    placed = heading["from_workspace"]
    tables = {
        name: _table(name, document.get(name), problems, placed or name == "barriers") for name in TABLES
    }
    problems += _misplaced(tables, placed)
    refuse(problems, source)
    scheme = Scheme(**heading, **tables, note=note, settings=settings)
    if not placed:
        refuse(list(_broken_references(scheme)) or list(dict.fromkeys(_conflicts(scheme))), source)
    return scheme


def _misplaced(tables: dict[str, pd.DataFrame], from_workspace: bool) -> Iterator[str]:
    for name in (name for name in left_out(from_workspace) if len(tables[name])):
        why = (
            "the workspace gives them. Take them out" if from_workspace else "they need from_workspace = true"
        )
        yield f"{name}: {why}."
    if not from_workspace and tables["links"]["line"].notna().any():
        yield "links: a line needs from_workspace = true."
    if from_workspace and not any(map(len, tables.values())):
        yield "The scheme changes nothing. Give it a surface, a link or a barrier."


def check_links(scheme: Scheme) -> None:
    """For a scheme that the workspace has filled out, before it has receivers."""
    refuse(list(dict.fromkeys(_conflicts(scheme))), scheme.name)


def filled_table(name: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """With the defaults in what the rows leave out."""
    columns = TABLES[name]
    filled = [{key: row.get(key, column.default) for key, column in columns.items()} for row in rows]
    dtypes = {key: _DTYPES[column.kind] for key, column in columns.items()}
    return pd.DataFrame(filled, columns=list(columns)).astype(dtypes)


def _is_line(value: Any) -> bool:
    """In longitude and latitude."""
    try:
        shape = shapely.from_wkt(value, on_invalid="ignore") if isinstance(value, str) else None
    except NotImplementedError:
        return False
    is_line = shapely.get_type_id(shape) in (1, 5) and 0 < shapely.length(shape) < _LONGEST_DEGREES
    return bool(is_line and (abs(shapely.get_coordinates(shape)) <= (180, 90)).all())


def refuse(problems: list[str], source: str) -> None:
    if problems:
        more = [f"… and {len(problems) - _MAX_PROBLEMS:,} more."] if len(problems) > _MAX_PROBLEMS else []
        raise InputError("\n".join([f"{source} cannot be assessed:", *problems[:_MAX_PROBLEMS], *more]))


def _settings(given: Any, problems: list[str]) -> Settings:
    try:
        if not isinstance(given, dict):
            raise InputError("write it as a [settings] table.")
        return settings_of(given)
    except InputError as error:
        problems.append(f"settings: {error}")
        return Settings()


def _table(name: str, rows: Any, problems: list[str], optional: bool) -> pd.DataFrame:
    if optional and rows in (None, []):
        rows = []
    elif not rows or not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        problems.append(f"{name}: give at least one row, in a file as a [[{name}]] table.")
        rows = []
    elif len(rows) > MAX_ROWS[name]:
        problems.append(f"{name}: {len(rows):,} rows are more than {MAX_ROWS[name]:,}. Split the scheme.")
        rows = []
    columns = TABLES[name]
    checked = [_row(row, columns, f"{name} row {number}, ", problems) for number, row in enumerate(rows, 1)]
    return filled_table(name, checked)


def _row(
    row: dict[str, Any], columns: dict[str, SchemeColumn], where: str, problems: list[str]
) -> dict[str, Any]:
    if len(problems) < 1000:
        unknown = [key for key in row if key not in columns][:_MAX_PROBLEMS]
        problems += [f"{where}{key}: no such key.{suggestion(key, list(columns))}" for key in unknown]
    checked = {}
    for key, column in columns.items():
        value = row.get(key)
        if column.kind == "text" and type(value) in (int, str):
            value = str(value).strip() or None
        if fault := _fault(value, column):
            problems.append(f"{where}{key}: {fault}")
        checked[key] = column.default if value is None or fault else value
    return checked


def _fault(value: Any, column: SchemeColumn) -> str:
    if value is None:
        return "this is needed." if column.required else ""
    low, high = column.limits
    in_range = type(value) in (int, float) and low <= value <= high
    fits, wanted = {
        "text": (isinstance(value, str) and len(value) <= MAX_TEXT, f"text of up to {MAX_TEXT} characters"),
        "scenario": (value in (*SCENARIOS, BOTH), "do-minimum, do-something or both"),
        "line": (column.kind == "line" and _is_line(value), "a LINESTRING in longitude and latitude"),
        "flag": (isinstance(value, bool), "true or false"),
        "number": (in_range, f"a number from {low:g} to {high:.0f}"),
        "whole": (in_range and value == int(value), f"a whole number from {low:g} to {high:g}"),
    }[column.kind]
    return "" if fits else f"{repr(value)[:40]} cannot be used. Give {wanted}."


def _numbers(rows: pd.DataFrame) -> Iterator[tuple[int, Any]]:
    return ((row.Index + 1, row) for row in rows.itertuples())


def _broken_references(scheme: Scheme) -> Iterator[str]:
    for name, key in (("surfaces", "link"), ("views", "link"), ("views", "receiver")):
        table = scheme.table(name)
        for number, row in _numbers(table[~table[key].isin(scheme.table(f"{key}s")[key])]):
            yield (
                f"{name} row {number}, {key}: {getattr(row, key)} is not in {key}s. Add it, or mend the name."
            )
    for number, row in _numbers(scheme.receivers[scheme.receivers["receiver"].duplicated()]):
        yield f"receivers row {number}, receiver: {row.receiver} is there twice. Give each its own name."


def _conflicts(scheme: Scheme) -> Iterator[str]:
    for scenario in SCENARIOS:
        links, surfaces, views = (scheme.rows(name, scenario) for name in ("links", "surfaces", "views"))
        for number, row in _numbers(links[links["link"].duplicated()]):
            yield f"links row {number}: {row.link} already has traffic in {scenario}. Keep one row."
        for number, row in _numbers(surfaces[surfaces.duplicated(["link", "laid"])]):
            yield f"surfaces row {number}: {row.link} already has a surface laid in {row.laid} in {scenario}."
        paved = surfaces.loc[surfaces["laid"] <= scheme.opening, "link"]
        for link in links.loc[~links["link"].isin(paved), "link"]:
            yield f"surfaces: {link} needs one laid by {scheme.opening} in {scenario}."
        for receiver in scheme.receivers.loc[
            ~scheme.receivers["receiver"].isin(views["receiver"]), "receiver"
        ]:
            yield f"views: {receiver} sees no link in {scenario}. Add the nearest road that it hears then."
        angles = views.groupby(["receiver", "link"])["angle_deg"].sum()
        for (receiver, link), angle in angles[angles > 180 + 1e-6].items():
            yield (
                f"views: {receiver} sees {angle:g}° of {link} in {scenario}, but a facade sees at most 180°. "
                "Give each scenario its own row, or narrow angle_deg."
            )
    for name in ("surfaces", "views"):
        table = scheme.table(name)
        used = [index for scenario in SCENARIOS for index in scheme.rows(name, scenario).index]
        for number, row in _numbers(table.drop(index=used)):
            yield (
                f"{name} row {number}, scenario: {row.link} has no traffic in {row.scenario}. Add it to "
                "links."
            )
    views = scheme.views
    walled = views["barrier_height_m"] > 0
    for number, _ in _numbers(views[walled & (views["barrier_distance_m"] >= views["distance_m"])]):
        yield f"views row {number}, barrier_distance_m: a barrier must stand nearer the road than distance_m."
    for number, _ in _numbers(views[views["opposite_deg"] > views["angle_deg"]]):
        yield f"views row {number}, opposite_deg: count only the facades within angle_deg."
