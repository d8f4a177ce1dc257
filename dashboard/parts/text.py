"""Words on a page. Streamlit reads Markdown in most of them, so users' text goes through ``literal``."""

import html
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from hosting.session import conventions
from parts import transcript, updates
from parts.remedies import CONTROLS
from pavenoise.conventions.countries import following
from pavenoise.core.errors import PavenoiseError
from pavenoise.core.remedies import worded
from pavenoise.reports.document import Heading, Text, plain
from pavenoise.wording.network import TERMS


def literal(text: object) -> str:
    """Markdown that shows exactly this text."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Streamlit swaps emoji codes, arrows and bare addresses after unescaping; a word joiner stops it.
    return re.sub(r"(\\:(?=[\w\\])|\\@|\\-(?=\\[->])|\\[<>~](?=\\[-=])|www(?=\\\.))", "\\1\u2060", escaped)


def headline(sentence: str) -> None:
    """The page's answer, in one plain sentence."""
    transcript.current().findings.append(sentence)
    unbroken = re.sub(
        r"[\d.,]*\d (?:%|dB|Hz|mm|km|miles|mph|m/s)", r"<span>\g<0></span>", html.escape(sentence)
    )
    st.html(f'<p class="pn-headline">{unbroken}</p>')


def heading(markdown: str) -> None:
    """This and the next three go in the page's report too, which Streamlit's own do not."""
    transcript.add(Heading(plain(markdown)))
    st.subheader(markdown)


def paragraph(markdown: str) -> None:
    transcript.add(Text(plain(markdown)))
    st.markdown(markdown)


def caption(markdown: str) -> None:
    transcript.add(Text(plain(markdown)))
    st.caption(markdown)


def to_copy(words: str) -> None:
    transcript.add(Text(words))
    with st.container(key="to-copy"):
        st.code(words, language=None, wrap_lines=True)


def caution(markdown: str) -> None:
    transcript.add(Text(plain(markdown), caution=True))
    st.warning(markdown)


def explain(*terms: str) -> None:
    caption("  \n".join(f"**{term}** · {TERMS[term]}" for term in terms))


def simulated_notice(what: str) -> None:
    transcript.add(Text(f"Simulated, not measured. {what}", caution=True, simulated=True))
    st.warning(f"**Simulated, not measured.** {literal(what)}")


@contextmanager
def guarded() -> Iterator[None]:
    """Show what goes wrong inside as a message, never as a traceback. Fragments need their own."""
    try:
        with worded(CONTROLS), following(conventions()):
            yield
    except PavenoiseError as error:
        transcript.add(Text(str(error), caution=True))
        st.error("  \n".join(literal(line) for line in str(error).splitlines()))
    except Exception:
        updates.start_again_if_changed()
        transcript.add(Text("Part of this page could not be worked out, and is missing.", caution=True))
        logging.getLogger("pavenoise").exception("A page failed")
        st.error(
            "Something went wrong in pavenoise, and this part cannot be shown. The server's log says why."
        )
