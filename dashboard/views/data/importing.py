"""Importing a file: choose it, check the match, see what would happen, then store it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import pandas as pd
import streamlit as st

from parts.charts import show_chart
from parts.mapview import show_map
from parts.pages import PAGES, link_to
from parts.tables import show_table
from parts.text import literal
from pavenoise.core.errors import InputError
from pavenoise.figures.importing import places_scene, profile_figure
from pavenoise.ingest.checking import Choices
from pavenoise.ingest.readers import rasters
from pavenoise.ingest.readers.reading import SUFFIXES, Upload
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.kinds.registry import KINDS
from pavenoise.services.conformity.verdicts import Route
from pavenoise.services.data.exporting import field_guide, table_bytes, template_bytes
from pavenoise.services.importing import layouts
from pavenoise.services.importing.batch import ImportResult
from pavenoise.services.importing.files import import_files
from pavenoise.store.change import changing, require_editor
from pavenoise.store.workspace import Workspace
from pavenoise.wording.importing import answerable, outlook
from views.data import match, start

T = TypeVar("T")
# A larger file is checked when the button is pressed, rather than at each change of a choice.
CHECK_AT_ONCE_BYTES = 20_000_000
MAX_NOTES = 100


def kind_title(name: str) -> str:
    return KINDS[name].title


def _once(slot: str, inputs: object, compute: Callable[[], T]) -> T:
    """Keep one result for this visitor, for as long as its inputs stay the same."""
    if st.session_state.get(slot, (None,))[0] != inputs:
        st.session_state[slot] = (inputs, compute())
    kept: T = st.session_state[slot][1]
    return kept


def show(ws: Workspace) -> None:
    if not ws.may_edit:
        st.info("You are a viewer here, so you can look and download, but not import. An editor can.")
        start.show(ws)
        _templates()
        return
    file = st.file_uploader(
        "A spreadsheet, a table or a map layer, as you were sent it",
        type=[*SUFFIXES, *rasters.SUFFIXES],
        key="upload",
    )
    if file is None:
        start.show(ws)
        _templates()
        return
    require_editor(ws)
    upload = Upload(file.name, file.getvalue())
    with st.spinner("Reading the file"):
        sheets = _once("preview", file.file_id, lambda: layouts.preview(upload))
    guess = _once("guess", file.file_id, lambda: layouts.likeliest_kind(ws, sheets))
    row = st.container(horizontal=True, vertical_alignment="bottom")
    kind = row.selectbox(
        "It holds",
        list(KINDS),
        list(KINDS).index(guess),
        format_func=kind_title,
        key=f"kind-{file.file_id}",
        width=300,
    )
    if (theme := KINDS[kind].osm_theme) and "osm_id" in sheets[0].cells and theme != sheets[0].name:
        sheets = _once("theme", (file.file_id, theme), lambda: layouts.preview(upload, osm_theme=theme))
    sheet, choices = match.choose(ws, KINDS[kind], sheets, f"{file.file_id}-{kind}", row)
    if choices is not None:
        _check_and_store(ws, kind, upload, sheet, choices, (file.file_id, kind, repr(choices)))


def _check_and_store(
    ws: Workspace, kind: str, upload: Upload, sheet: Sheet, choices: Choices, inputs: tuple[str, ...]
) -> None:
    st.subheader("Check and import", anchor=False)
    done = st.session_state.get("imported")
    if done and done[0] == (inputs, ws.version()):
        _show_done(ws, *done[1:])
        return
    is_large = len(upload.data) > CHECK_AT_ONCE_BYTES
    if (
        is_large
        and st.session_state.get("check", [[None]])[0][0] != inputs
        and not st.button("Check the file")
    ):
        return
    with st.spinner("Checking every row", show_time=True):
        trial = _once(
            "check",
            (inputs, ws.version()),
            lambda: _or_error(
                partial(import_files, ws, kind, [upload], choices, dry_run=True, replace=True, skip_bad=True)
            ),
        )
    if isinstance(trial, InputError):
        raise trial
    _drawn(trial)
    _notes(trial, upload.name)
    skip_bad = _problems(trial)
    may_replace = _conflicts(trial)
    if not trial.added + trial.replaced:
        if trial.rejected.empty:
            st.success("All of this is in the workspace already, so there is nothing to import.")
        return
    counts = f"{trial.added:,} new" + f", {trial.replaced:,} to replace" * bool(trial.replaced)
    st.write(
        f"{trial.rows:,} rows: {counts}"
        + f", {trial.unchanged:,} there already" * bool(trial.unchanged)
        + "."
    )
    blocked = (len(trial.rejected) > 0 and not skip_bad) or (trial.replaced > 0 and not may_replace)
    if st.button("Import", type="primary", disabled=blocked, key="import"):
        before = ws.distinct("cpx", ["road", "direction", "link", "provenance"])
        with (
            st.status("Importing") as status,
            changing(ws, "import", f"Imported {kind} from {upload.name}") as change,
        ):
            result = import_files(
                change,
                kind,
                [upload],
                choices,
                replace=may_replace,
                skip_bad=skip_bad,
                progress=lambda step: status.update(label=literal(step)),
            )
            layouts.remember_choices(change, kind, sheet, replace(choices, sheets=()))
        st.session_state["imported"] = ((inputs, ws.version()), result, _surveyed_since(ws, before))
        st.rerun()


def _or_error(attempt: Callable[[], ImportResult]) -> ImportResult | InputError:
    try:
        return attempt()
    except InputError as error:
        return error


def _surveyed_since(ws: Workspace, before: pd.DataFrame) -> Route | None:
    now = ws.distinct("cpx", list(before.columns[:-1]))
    grown = pd.concat([before, before, now]).drop_duplicates(keep=False)
    return next(
        (Route(r.road, r.direction, r.link, r.provenance == "simulated") for r in grown.itertuples()), None
    )


def _drawn(trial: ImportResult) -> None:
    if not (seen := trial.understood):
        return
    panels = iter(st.columns(max(1, bool(len(seen.places)) + bool(len(seen.profile)))))
    if len(seen.places):
        with next(panels):
            show_map(places_scene(seen), "understood-map", height=340)
            some = (
                f"{len(seen.places):,} of the {seen.placed:,} records"
                if len(seen.places) < seen.placed
                else "The records"
            )
            st.caption(
                f"{some} that have a place, as they would be stored, near {literal(seen.whereabouts)}."
            )
    if len(seen.profile):
        with next(panels):
            show_chart(
                profile_figure(seen), "understood-profile", alt="The survey along the road, as it was read"
            )
            if (shown := seen.profile["survey"].nunique()) < seen.surveys:
                st.caption(f"{shown} of the {seen.surveys:,} surveyed lanes.")


def _notes(result: ImportResult, file: str) -> None:
    assumed = [note for note in result.notes if note not in result.conversions]
    for title, notes in (("Units converted", result.conversions), ("Assumed or noticed", assumed)):
        if notes:
            lines = (f"- {literal(note.removeprefix(f'{file}: '))}" for note in notes[:MAX_NOTES])
            more = [f"- and {len(notes) - MAX_NOTES} more"] * (len(notes) > MAX_NOTES)
            st.info("\n".join([f"**{title}**", *lines, *more]))


def _problems(trial: ImportResult) -> bool:
    if trial.rejected.empty:
        return False
    st.error(
        f"{len(trial.rejected):,} of the {trial.rows:,} rows cannot be used. "
        "Mend the file and drop it here again, or skip them."
    )
    show_table(trial.problems, "problems", columns=["row", "column", "value", "problem", "remedy", "file"])
    return bool(trial.added + trial.replaced) and st.checkbox(
        "Skip these rows, and give them back to me as a file"
    )


def _conflicts(trial: ImportResult) -> bool:
    if not trial.replaced:
        return False
    st.warning(f"{trial.replaced:,} of the rows give other values than the workspace holds.")
    show_table(trial.conflicts, "conflicts", columns=["row", "record", "column", "stored", "new"])
    return st.checkbox("Replace the stored values with the file's")


def _show_done(ws: Workspace, result: ImportResult, route: Route | None) -> None:
    st.success(f"Imported. {result.sentence()} “What has changed?” can undo it.")
    for sentence in outlook(ws):
        st.write(literal(sentence))
    if len(result.rejected):
        st.download_button(
            "Download the skipped rows",
            table_bytes(result.rejected, "rejected", "csv"),
            "rejected.csv",
            on_click="ignore",
        )
    with st.container(horizontal=True):
        link_to("network", "See it on the map", **({"road": route.road} if route else {}))
        if route:
            link_to("conformity", "See its verdicts", route=str(route))
        for page in dict.fromkeys(question.page for question in answerable(ws)):
            if page in PAGES and page != "network" and not (route and page == "conformity"):
                link_to(page, PAGES[page][1])
    if result.notes:
        with st.expander("What was converted and assumed"):
            _notes(result, "")
    st.caption("If the file also holds another kind of data, choose that above.")


def _templates() -> None:
    st.subheader("Everything that can be imported", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox("Kind of data", list(KINDS), format_func=kind_title, width=300)
        for format in ("xlsx", "csv"):
            st.download_button(
                f"Template ({format})",
                partial(template_bytes, kind, format),
                f"{kind}.{format}",
                on_click="ignore",
                icon=":material/download:",
            )
    st.caption(
        "Your headers need not match these names: usual spellings and units are recognised, "
        "and you can correct the match."
    )
    show_table(field_guide(kind), f"{kind}-columns")
