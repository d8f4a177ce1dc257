"""Commands that move data in and out."""

from __future__ import annotations

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, RoadOption, named_values, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say
from pavenoise.core.errors import InputError
from pavenoise.kinds import NAMES as KIND_NAMES

if TYPE_CHECKING:
    from pavenoise.services.importing.batch import ImportResult

KindArgument = Annotated[str, typer.Argument(metavar="KIND", help=", ".join(KIND_NAMES))]


class DecimalMark(StrEnum):
    point = "."
    comma = ","


def register(app: typer.Typer) -> None:
    app.command("import")(import_)
    app.command()(export)
    app.command()(template)


def _known(kind: str, *others: str) -> str:
    if kind not in (*KIND_NAMES, *others):
        raise typer.BadParameter(f"“{kind}” is not a kind. Choose from {', '.join((*KIND_NAMES, *others))}.")
    return kind


def import_(
    kind: KindArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check everything, and store nothing.")] = False,
    columns: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="FIELD=COLUMN", help="Say which column holds a field."),
    ] = None,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="One value for every row.")
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="FIELD=UNIT", help="A column's unit, such as start_m=km."),
    ] = None,
    crs: Annotated[str | None, typer.Option(help="The coordinate system, such as EPSG:27700.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take the file's values where they conflict.")
    ] = False,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Store the good rows, and write the bad to a file.")
    ] = False,
    rejects: Annotated[
        Path | None, typer.Option(help="Where the bad rows go. Otherwise beside the first file.")
    ] = None,
    sheets: Annotated[
        list[str] | None, typer.Option("--sheet", help="Read this sheet or layer alone.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250, if it is misread.")] = None,
    decimal: Annotated[
        DecimalMark | None, typer.Option(help="The decimal mark, if the file is unclear.")
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 03/04/2021.")
    ] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Check files and store them, all or nothing."""
    _known(kind)
    mapped, fixed = named_values("--map", columns), named_values("--set", values)
    import pandas as pd

    from pavenoise.ingest.checking import Choices
    from pavenoise.services.data.exporting import save_file, table_bytes
    from pavenoise.services.importing.files import import_files
    from pavenoise.wording.importing import outlook

    ws = workspace_at(db)

    def give_back_rejects(result: ImportResult) -> None:
        if len(result.rejected) and not dry_run:
            path = rejects or _unused(files[0].with_name(f"{files[0].stem}.rejected.csv"))
            if path.resolve() in [file.resolve() for file in files]:
                raise InputError(f"{path} is being imported. Give --rejects another name.")
            save_file(ws, path, table_bytes(result.rejected, "rejected", "csv"))
            result.notes.append(f"The skipped rows are in {path}, each with its reason.")

    is_long = sum(file.stat().st_size for file in files if file.is_file()) > 5_000_000
    result = import_files(
        ws,
        kind,
        files,
        Choices(
            mapped,
            fixed,
            sheets or (),
            crs,
            encoding,
            decimal and decimal.value,
            day_first,
            named_values("--unit", units),
        ),
        dry_run=dry_run,
        replace=replace,
        skip_bad=skip_bad,
        progress=lambda step: say(f"{step}…") if is_long else None,
        before_storing=give_back_rejects,
    )
    for message in (*result.notes, result.sentence(), *(outlook(ws) if result.added and not dry_run else ())):
        say(message)
    if format is not Format.table:
        counts = {
            name: getattr(result, name)
            for name in ("kind", "rows", "added", "replaced", "unchanged", "dry_run")
        }
        emit(pd.DataFrame([counts | {"skipped": len(result.rejected)}]), format)


def _unused(path: Path) -> Path:
    names = (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in range(1, 10_000))
    return next(name for name in names if not name.exists())


def export(
    kind: KindArgument,
    file: Annotated[
        Path | None, typer.Argument(help="Ends in .csv, .xlsx, .parquet, .json, .geojson or .gpkg.")
    ] = None,
    road: RoadOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write a kind's records to a file, or print them. cpx-runs gives raw runs, and cpx-spectra spectra."""
    _known(kind, "cpx-runs", "cpx-spectra")
    from pavenoise.services.data.exporting import export_bytes, format_of, records, save_file

    ws = workspace_at(db)
    if file is None:
        from pavenoise.kinds.registry import KINDS

        declared = KINDS.get(kind)
        needed = [field.name for field in declared.fields if field.required] if declared else []
        keep = " ".join([*declared.key.split(), *needed, "rsi_db", "cpx_db", "valid"]) if declared else ""
        emit(records(ws, kind, road), format, keep.replace("geometry", ""))
    else:
        save_file(ws, file, export_bytes(ws, kind, format_of(file), road))
        say(f"Wrote {file}.")


def template(
    kind: KindArgument,
    file: Annotated[Path | None, typer.Argument(help="Ends in .csv or .xlsx.")] = None,
    db: DbOption = None,
) -> None:
    """Write a kind's columns over one example row."""
    _known(kind)
    from pavenoise.services.data.exporting import format_of, template_bytes

    if file is None:
        sys.stdout.write(template_bytes(kind).decode("utf-8-sig"))
    elif file.exists():
        raise InputError(f"{file} exists already. Give the template a new name.")
    else:
        file.write_bytes(template_bytes(kind, format_of(file, ("csv", "xlsx"))))
        say(f"Wrote {file}.")
