"""Words on a page. Streamlit reads Markdown in most of them, so users' text goes through ``literal``."""

import html
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pavenoise.errors import PavenoiseError
from pavenoise.figures.captions import TERMS


def literal(text: object) -> str:
    """Markdown that shows exactly this text."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Streamlit swaps emoji codes, arrows and bare addresses after unescaping; a word joiner stops it.
    return re.sub(r"(\\:(?=[\w\\])|\\@|\\-(?=\\[->])|\\[<>~](?=\\[-=])|www(?=\\\.))", "\\1\u2060", escaped)


def headline(sentence: str) -> None:
    """The page's answer, in one plain sentence."""
    unbroken = re.sub(r"[\d.,]*\d (?:%|dB|Hz|mm|km|m/s)", r"<span>\g<0></span>", html.escape(sentence))
    st.html(f'<p class="pn-headline">{unbroken}</p>')


def explain(*terms: str) -> None:
    st.caption("  \n".join(f"**{term}** · {TERMS[term]}" for term in terms))


def simulated_notice(what: str) -> None:
    st.warning(f"**Simulated, not measured.** {literal(what)}")


@contextmanager
def guarded() -> Iterator[None]:
    """Show what goes wrong inside as a message, never as a traceback. Fragments need their own."""
    try:
        yield
    except PavenoiseError as error:
        st.error("  \n".join(literal(line) for line in str(error).splitlines()))
    except Exception:
        logging.getLogger("pavenoise").exception("A page failed")
        st.error(
            "Something went wrong in pavenoise, and this part cannot be shown. The server's log says why."
        )
