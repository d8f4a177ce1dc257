"""Users' files into the workspace, all or nothing."""

from collections.abc import Callable, Sequence

import pandas as pd

from pavenoise.ingest.checking import NO_CHOICES, Choices, check_file
from pavenoise.ingest.readers.reading import Source
from pavenoise.ingest.table import Checked, problems_of, refuse_bad_rows
from pavenoise.kinds.registry import kind_named
from pavenoise.services.conformity.acceptance import withdraw_from
from pavenoise.services.importing import agreement, areas, cpx, directions, passby
from pavenoise.services.importing.batch import Batch, ConflictError, ImportResult
from pavenoise.services.importing.understood import understood
from pavenoise.services.measurement.runs import derive_segments
from pavenoise.services.network.place import network_bounds
from pavenoise.store.change import changing, require_editor
from pavenoise.store.workspace import Workspace, in_its_conventions

Progress = Callable[[str], None]
# Where these change, raw runs may lie elsewhere or on another kind of pavement.
_MOVES_RUNS = ("network", "posts", "surfaces", "products")


@in_its_conventions
def import_files(
    ws: Workspace,
    kind: str,
    sources: Source | Sequence[Source],
    choices: Choices = NO_CHOICES,
    *,
    dry_run: bool = False,
    replace: bool = False,
    skip_bad: bool = False,
    provenance: str = "imported",
    progress: Progress = lambda _: None,
    before_storing: Callable[[ImportResult], None] = lambda _: None,
) -> ImportResult:
    """Read, check and store files of one kind, as one change.

    Raises BadRowsError, listing every problem, unless ``skip_bad``; and ConflictError, where stored records
    have other values, unless ``replace``. An exception from ``before_storing`` leaves the workspace alone.
    """
    require_editor(ws)
    declared = kind_named(kind)
    near = network_bounds(ws) if provenance == "imported" else None
    tables: list[Checked] = []
    for source in [sources] if isinstance(sources, Source) else sources:
        progress(f"Reading {getattr(source, 'name', source)}")
        tables += check_file(declared, source, choices, near)
    rows = sum(len(table.frame) for table in tables)
    progress(f"Checking {rows:,} rows against the workspace")
    files = ", ".join(dict.fromkeys(table.sheet.file for table in tables))
    with changing(ws, "import", f"Imported {kind} from {files}") as change:
        batch = Batch(change, replace, provenance, ImportResult(kind, rows, dry_run=dry_run))
        _store(batch, kind, tables)
        if not skip_bad:
            refuse_bad_rows(tables)
        if batch.conflicts and not replace:
            raise ConflictError(pd.concat(batch.conflicts, ignore_index=True), batch.result.replaced)
        if kind in ("network", "posts") and batch.result.added + batch.result.replaced:
            batch.result.notes += directions.rename_stored_directions(change)
        if kind in _MOVES_RUNS and batch.result.added + batch.result.replaced:
            batch.result.notes += derive_segments(change)
        if kind in ("cpx", "passby", "spb") and batch.conflicts:
            batch.result.notes += withdraw_from(change, (table.frame for table in tables))
        if provenance == "imported":
            batch.result.notes += agreement.notes_on_surfaces(change, kind, tables)
        result = _completed(batch, tables)
        before_storing(result)
        if dry_run:
            result.understood = understood(change, kind, [*tables, *batch.outlines])
            change.abandon()
        else:
            progress("Saving")
    return result


def _store(batch: Batch, kind: str, tables: Sequence[Checked]) -> None:
    for table in tables:
        agreement.use_stored_spellings(batch.change, kind, table)
        if kind != "network" and batch.provenance == "imported":
            directions.use_stored_directions(batch.change, table)
    areas_before = batch.change.version("areas")
    if kind == "passby":
        passby.store_logs(batch, tables)
    elif kind == "cpx":
        cpx.store_surveys(batch, tables)
    else:
        for table in tables:
            if "provenance" not in table.frame:
                table.frame["provenance"] = batch.provenance
            if kind == "receptors":
                batch.outlines += areas.store_outlines(batch, table)
                areas.mark_new_homes(batch.change, table)
            agreement.check_against_workspace(batch.change, kind, table)
            marked_here = kind == "receptors" and "important_area" not in table.columns
            batch.store(kind, table, ignoring=["important_area"] * marked_here)
    if batch.change.version("areas") != areas_before:
        batch.result.notes += areas.mark_stored_homes(batch.change)


def _completed(batch: Batch, tables: Sequence[Checked]) -> ImportResult:
    result = batch.result
    notes = [f"{table.sheet.title}: {note}" for table in tables for note in table.notes]
    result.notes = list(dict.fromkeys([*notes, *result.notes]))
    result.conversions = [f"{table.sheet.title}: {note}" for table in tables for note in table.conversions]
    result.problems = problems_of(tables)
    if rejected := [table.rejected_rows() for table in tables if table.bad.any()]:
        result.rejected = pd.concat(rejected, ignore_index=True)
    if batch.conflicts:
        result.conflicts = pd.concat(batch.conflicts, ignore_index=True)
    return result
