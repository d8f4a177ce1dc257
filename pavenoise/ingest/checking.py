"""The one pipeline from a user's file to checked tables: read, match, parse, then apply the kind's rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely

from pavenoise.conventions.countries import current
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.core.text import listed
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.footers import pass_over_summaries
from pavenoise.ingest.parsing import chainages
from pavenoise.ingest.parsing.columns import EVIDENCE_TEXTS, NUMERIC, Habits, parse_texts
from pavenoise.ingest.parsing.dates import day_order_in
from pavenoise.ingest.parsing.headers import Match, field_names, header_score, match_headers, unit_of
from pavenoise.ingest.parsing.numbers import decimal_mark_in, units_in_cells
from pavenoise.ingest.parsing.units import SAME, Conversion, conversion, unit_names
from pavenoise.ingest.readers.reading import Source, read_sheets
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.ingest.table import Checked, refuse_bad_rows
from pavenoise.network.grids import Box, parse_crs


@dataclass(frozen=True)
class Choices:
    """What the user says about a file, where it does not speak for itself."""

    columns: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    crs: str | None = None
    encoding: str | None = None
    decimal_mark: str | None = None
    day_first: bool | None = None
    # The unit of a field's column, such as {"start_m": "km"}.
    units: Mapping[str, str] = field(default_factory=dict)


NO_CHOICES = Choices()


def checked_table(kind: Kind, source: Source, choices: Choices = NO_CHOICES) -> pd.DataFrame:
    """A file's rows under the kind's field names, or an InputError that lists every problem."""
    tables = check_file(kind, source, choices)
    refuse_bad_rows(tables)
    return pd.concat([table.frame for table in tables], ignore_index=True)


def check_file(
    kind: Kind, source: Source, choices: Choices = NO_CHOICES, near: Box | None = None
) -> list[Checked]:
    """``near`` bounds the stored network, which speaks for or against a guess at the coordinate system."""
    return check_sheets(kind, sheets_in(kind, source, choices), choices, near)


def sheets_in(kind: Kind, source: Source, choices: Choices = NO_CHOICES) -> list[Sheet]:
    if kind.own_reader and (own := kind.own_reader(source)):
        return own
    score = header_score(kind, field_names(kind, choices.columns))
    return read_sheets(source, score, choices.encoding, kind.osm_theme)


def match_sheet(kind: Kind, sheet: Sheet, choices: Choices) -> Match:
    chosen = field_names(kind, choices.columns) | dict.fromkeys(field_names(kind, choices.values), "")
    match = match_headers(kind, list(sheet.cells.columns), chosen)
    # A range in one cell gives both ends.
    start = match.columns.get("start_m")
    lacks_end = kind.has("end_m") and "end_m" not in {*match.columns, *chosen}
    if start and lacks_end and chainages.holds_ranges(pd.Index(sheet.cells[start].head(EVIDENCE_TEXTS))):
        match.columns["end_m"] = start
    return match


def unmet_needs(kind: Kind, sheet: Sheet, choices: Choices) -> list[str]:
    available = {*match_sheet(kind, sheet, choices).columns, *field_names(kind, choices.values)}
    return kind.unmet(available | ({"geometry"} if sheet.geometry is not None else set()))


def likeliest_first(kind: Kind, sheets: Sequence[Sheet], choices: Choices) -> list[Sheet]:
    return sorted(
        sheets,
        key=lambda sheet: (
            not len(sheet.cells),
            len(unmet_needs(kind, sheet, choices)),
            shape_rank(kind, sheet),
        ),
    )


def shape_rank(kind: Kind, sheet: Sheet) -> int:
    """0 for a table, or a layer with the kind's likeliest shapes."""
    held = () if sheet.geometry is None else set(shapely.get_dimensions(sheet.geometry[:1000]))
    ranks = [rank for rank, dimension in enumerate(kind.dimensions) if dimension in held]
    return min(ranks, default=0 if sheet.geometry is None else len(kind.dimensions))


def check_sheets(
    kind: Kind, sheets: Sequence[Sheet], choices: Choices, near: Box | None = None
) -> list[Checked]:
    """Check the sheets that the user named or, failing that, every one that has the kind's columns."""
    names = [sheet.name for sheet in sheets]
    if unknown := [name for name in choices.sheets if name not in names]:
        raise InputError(f"{sheets[0].file} has no sheet “{unknown[0]}”. Choose from: {', '.join(names)}.")
    fitting = [sheet for sheet in sheets if not unmet_needs(kind, sheet, choices) and len(sheet.cells)]
    best = min((shape_rank(kind, sheet) for sheet in fitting), default=0)
    fitting = [sheet for sheet in fitting if shape_rank(kind, sheet) == best]
    named = [sheet for sheet in sheets if sheet.name in choices.sheets]
    if kind.layer_word and not named and sum(sheet.geometry is not None for sheet in fitting) > 1:
        fitting = _layers_named_for(kind, fitting)
    tables = [
        _check(kind, sheet, choices, near)
        for sheet in named or fitting or likeliest_first(kind, sheets, choices)[:1]
    ]
    read = {table.sheet.name for table in tables}
    if passed_over := [s.name for s in sheets if s.name not in read and (len(s.cells) or s.geometry is None)]:
        why = "" if named else f", for want of {kind.name} columns or rows"
        tables[0].notes.append(f"Sheets not read{why}: {', '.join(passed_over)}.")
    return tables


def _layers_named_for(kind: Kind, layers: Sequence[Sheet]) -> list[Sheet]:
    if called := [layer for layer in layers if kind.layer_word in layer.name.lower()]:
        return called
    raise InputError(
        f"{layers[0].file} has several layers that could be {kind.name}: "
        f"{', '.join(layer.name for layer in layers)}. Name the sheet to read."
    )


def _check(kind: Kind, sheet: Sheet, choices: Choices, near: Box | None) -> Checked:
    match = match_sheet(kind, sheet, choices)
    _refuse_unclear_columns(kind, sheet, choices, match)
    crs = parse_crs(choices.crs) if choices.crs else None
    table = Checked(sheet, match.columns, crs, near, notes=list(sheet.notes))
    if unused := [name for name in sheet.cells.columns if name not in match.columns.values()]:
        table.notes.append(f"Columns not used: {', '.join(unused)}.")
    _settle_units(kind, table, choices)
    for prepare in (pass_over_summaries, *kind.preparations):
        prepare(table)
    if not len(table.frame):
        raise InputError(" ".join([f"{sheet.title} holds no {kind.title.lower()}.", *table.notes[-1:]]))
    if table.sheet.overlong_rows:
        table.reject(
            table.sheet.cells.index.isin(table.sheet.overlong_rows),
            "",
            "The row has more cells than the header. "
            f"Put quotes round any cell that holds “{sheet.separator}”.",
        )
    habits = _habits(kind, table, choices)
    for name, header in match.columns.items():
        _parse_column(table, kind.field(name), header, habits)
    for name, text in field_names(kind, choices.values).items():
        _set_for_all_rows(table, kind.field(name), text)
    for rule in kind.rules:
        rule(table)
    return table


def _refuse_unclear_columns(kind: Kind, sheet: Sheet, choices: Choices, match: Match) -> None:
    cells, faults = sheet.cells, []
    values = field_names(kind, choices.values)
    for name, column in field_names(kind, choices.columns).items():
        if column and name not in match.columns and name not in values:
            faults.append(f"there is no column “{column}” to use as {name}.")
    faults += [
        with_remedy(f"no column gives {need}.", Choice.COLUMN_OR_VALUE)
        for need in unmet_needs(kind, sheet, choices)
    ]
    for name, rivals in match.rivals.items():
        first = match.columns[name]
        if differing := [
            rival for rival in rivals if not cells[rival].astype("str").equals(cells[first].astype("str"))
        ]:
            faults.append(
                with_remedy(
                    f"“{first}” and “{differing[0]}” could both be {name}.", Choice.COLUMN, field=name
                )
            )
    if faults:
        lines = [f"{sheet.title}: {fault}" for fault in faults]
        raise InputError("\n".join([*lines, f"Its columns are: {', '.join(cells.columns)}."]))
    if not len(cells):
        raise InputError(f"{sheet.title} has a header but no rows. Add the rows below it.")


def _habits(kind: Kind, table: Checked, choices: Choices) -> Habits:
    def texts_of(*types: str, most: int | None = None) -> list[str]:
        headers = (header for name, header in table.columns.items() if kind.field(name).type in types)
        return [text for header in headers for text in table.sheet.cells[header].cat.categories[:most]]

    shown = day_order_in(texts_of("date"))
    proof = shown & {"day", "month"}
    day_first = "day" in proof if len(proof) == 1 else current().date_order != "month-first"
    day_first = day_first if choices.day_first is None else choices.day_first
    if shown:
        proven = choices.day_first is not None or shown != {"either"}
        doubt = (
            ""
            if proven
            else with_remedy(
                " Nothing in the file shows the order.", Choice.MONTH_FIRST if day_first else Choice.DAY_FIRST
            )
        )
        table.notes.append(f"Dates were read {'day' if day_first else 'month'} first.{doubt}")
    return Habits(
        choices.decimal_mark or decimal_mark_in(texts_of(*NUMERIC, most=EVIDENCE_TEXTS)),
        mark_is_stated=bool(choices.decimal_mark),
        point_is_decimal=table.sheet.separator in ("", ",") and choices.decimal_mark != ",",
        day_first=day_first,
    )


def _texts(table: Checked, declared: Field) -> pd.Index:
    """A column's distinct texts or, where they are ranges, the field's end of each."""
    texts = table.sheet.cells[table.columns[declared.name]].cat.categories
    if declared.name in ("start_m", "end_m") and chainages.holds_ranges(texts):
        return chainages.range_ends(texts, last=declared.name == "end_m")
    return texts


def _settle_units(kind: Kind, table: Checked, choices: Choices) -> None:
    """The user's word comes first, then the header's. A unit that is not understood stops the import."""
    told = field_names(kind, choices.units)
    # Both ends of a length are in one unit, so a marker post's column or both of theirs are judged together.
    ends = [kind.field(name) for name in table.columns if kind.field(name).type == "chainage"]
    for name, header in table.columns.items():
        is_post = name == "marker_post"
        declared = replace(kind.field(name), unit="m") if is_post else kind.field(name)
        try:
            unit = _told_unit(declared, told[name]) if name in told else unit_of(declared, header)
        except InputError as error:
            choose = ", ".join(unit_names(declared.unit))
            raise InputError(f"{table.sheet.title}: {error}", Choice.UNIT, field=name, units=choose) from None
        if name not in told and (is_post or declared.type == "chainage"):
            texts = (
                text
                for end in ([declared] if is_post else ends)
                for text in _texts(table, end)[:EVIDENCE_TEXTS]
            )
            unit = chainages.unit_of_numbers(header, unit, texts, are_posts=is_post)
        if unit:
            table.units[name] = unit
    for one, other in (
        ("start_m", "end_m"),
        ("end_m", "start_m"),
        ("easting", "northing"),
        ("northing", "easting"),
    ):
        if one in table.units and other in table.columns:
            table.units.setdefault(other, table.units[one])
    if current().speed_unit != "km/h":
        bare = [h for n, h in table.columns.items() if kind.field(n).unit == "km/h" and n not in table.units]
        table.notes += [
            f"“{h}” names no unit. If it is not km/h, put (mph) in its header."
            for h in bare
            if kind.name != "network"
        ]


def _told_unit(declared: Field, written: str) -> Conversion:
    if found := SAME if written == declared.unit else conversion(declared.unit, written):
        return found
    raise InputError(f"“{written}” is not a known unit of {declared.name}.")


def _parse_column(table: Checked, declared: Field, header: str, habits: Habits) -> None:
    cells = table.sheet.cells[header].array
    unit = table.units.get(declared.name, SAME)
    parsed = parse_texts(_texts(table, declared), declared, habits, unit)
    table.frame[declared.name] = parsed.spread(cells.codes)
    faulty = np.isin(cells.codes, list(parsed.faults))
    table.reject(faulty, declared.name, lambda at: parsed.faults[int(cells.codes[at])], even_if_bad=True)
    if declared.required:
        missing = ~table.has(declared.name) & ~faulty
        table.reject(missing, declared.name, f"The {declared.name} is missing. Fill it in.", even_if_bad=True)
    if declared.unit and unit != SAME:
        table.note_conversion(f"“{header}” was converted from {unit.name} to {declared.unit}.")
    if others := units_in_cells(_texts(table, declared)[:EVIDENCE_TEXTS], declared.unit):
        table.note_conversion(f"Cells of “{header}” in {listed(others)} were converted to {declared.unit}.")


def _set_for_all_rows(table: Checked, declared: Field, text: str) -> None:
    habits = Habits(point_is_decimal=True)
    parsed = parse_texts(pd.Index([text.strip()], dtype="str"), declared, habits)
    table.frame[declared.name] = parsed.spread(np.zeros(len(table.frame), dtype=np.int8))
    if parsed.faults or (declared.required and not table.has(declared.name).all()):
        raise InputError(
            f"The value set for {declared.name}: {parsed.faults.get(0, 'It is blank. Give one.')}"
        )
    if declared.type == "date":
        table.notes.append(f"The {declared.name} “{text}” was read as {parsed.values[0]}.")
