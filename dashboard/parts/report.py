"""A page's title, with the button that reports what the page shows. Nothing is built until it is pressed."""

import re
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial, wraps

import streamlit as st

from hosting.session import workspace
from parts import transcript
from parts.transcript import Transcript
from pavenoise.conventions.countries import Conventions, current, following
from pavenoise.reports import provenance
from pavenoise.reports.document import ROWS_DOWNLOADED, Chart, Report, Table, Text
from pavenoise.store.workspace import Workspace

Page = Callable[[], None]
# Visitors take turns, which bounds the memory and the cores that reports can take.
_one_at_a_time = threading.Lock()
_FORMATS = {
    "html": ("Document (HTML)", "text/html"),
    "xlsx": ("Tables (xlsx)", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
_MODELLED = (
    "These figures are computed from the settings above. Only those named as measured are measurements."
)


def offer(subject: str, build: Callable[[], Report], *, covers_page: bool = True) -> None:
    """Offer one of the library's reports. ``build`` runs away from the page, so cannot use ``st``."""
    shown = transcript.current()
    shown.offers[subject] = build
    shown.covered |= covers_page


def credit(source: str) -> None:
    """Say where this view's figures come from, if not from the workspace's records."""
    transcript.current().source = source


def reported(title: str, kinds: Sequence[str] = ()) -> Callable[[Page], Page]:
    """Head a page with its title and its Report button. ``kinds`` are the records that it draws on."""

    def decorate(render: Page) -> Page:
        @wraps(render)
        def page() -> None:
            head = st.container(horizontal=True, vertical_alignment="center", key="page-head")
            head.title(title)
            with transcript.taken() as shown:
                render()
            offers = shown.offers
            if not shown.covered and any(isinstance(block, Chart | Table) for block in shown.blocks):
                offers = {"This view": partial(_as_shown, workspace(), title, kinds, shown), **offers}
            with head:
                button(title, offers)

        return page

    return decorate


def button(
    title: str, offers: dict[str, Callable[[], Report]], text: str = "Report", name: str = "report"
) -> None:
    with st.popover(text, icon=":material/description:", key=name):
        for number, (subject, build) in enumerate(offers.items()):
            st.markdown(f"**{subject}**")
            stem = re.sub(r"\W+", "-", f"{title} {subject}".lower())
            with st.container(horizontal=True):
                for format, (label, mime) in _FORMATS.items():
                    content = partial(_content, build, format, current())
                    key = f"{name}-{number}-{format}"
                    st.download_button(label, content, f"{stem}.{format}", mime, key=key, on_click="ignore")
        st.caption(
            "The document opens without the internet, and prints to A4 or PDF from a browser."
            if offers
            else "There is no result on this page to report yet."
        )


def _content(build: Callable[[], Report], format: str, conventions: Conventions) -> bytes:
    from pavenoise.reports.paper import printing, workbook

    with _one_at_a_time, following(conventions):
        return (
            printing.html_bytes(build())
            if format == "html"
            else workbook.xlsx_bytes(build(), ROWS_DOWNLOADED)
        )


def _as_shown(ws: Workspace, title: str, kinds: Sequence[str], shown: Transcript) -> Report:
    uses = Counter(label for label, _ in shown.choices.values())
    settings = [
        (f"{label} [{name}]" if uses[label] > 1 else label, value)
        for name, (label, value) in shown.choices.items()
    ]
    return Report(
        ": ".join(filter(None, (title, shown.tab))),
        shown.findings,
        shown.blocks,
        settings=settings,
        provenance=provenance.held(ws, kinds)
        if kinds and not shown.source
        else [Text(shown.source or _MODELLED)],
        figures=shown.figures,
    )
