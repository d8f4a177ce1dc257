"""What an editor's form holds until it is saved. A change by someone else never wipes it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from parts.text import literal
from pavenoise.services.data.clashes import ChangedMeanwhileError, Values, merged
from pavenoise.wording.forms import clash_lines


def _same(values: Values) -> Values:
    return values


@dataclass
class Draft:
    """``seen`` is what was stored when the editor began, and ``shown`` what the form's fields start from.

    The browser keeps what is typed until the form is sent, so neither may change under an open form.
    """

    name: str
    seen: Values | None
    shown: Values
    # Turns what is stored into what the form shows.
    as_shown: Callable[[Values], Values] = _same
    # Whatever else the form was opened with.
    subject: Any = None
    clash: list[str] = field(default_factory=list)
    must_redraw: bool = False
    turn: str = field(default_factory=lambda: uuid4().hex)

    def key(self, control: str) -> str:
        return f"{self.name}-{self.turn}-{control}"

    def save_button(self, label: str, **options: Any) -> bool:
        return st.form_submit_button(label, key=f"save-{self.name}", **options)

    def warn(self, stored: Values | None = None) -> None:
        """Tell of a clash or, given what is ``stored``, of a change that the form does not show."""
        self.must_redraw = False
        # There is always one element, or the form below would move and be drawn afresh.
        slot = st.container()
        if self.clash:
            first, *changes, last = map(literal, self.clash)
            slot.warning("\n".join([f"**{first}**", *(f"- {line}" for line in changes), "", last]))
        elif stored is not None and stored != self.seen:
            slot.info("Someone has changed this since you opened it. Saving will show you what differs.")
            slot.button(
                "Start again from the latest", key=self.key("again"), on_click=close, args=(self.name,)
            )

    @contextmanager
    def saving(self, typed: Values) -> Iterator[None]:
        """If someone else got there first, the form takes both their changes. Either way, draw it again."""
        try:
            yield
        except ChangedMeanwhileError as error:
            seen = self.as_shown(self.seen or {})
            now = None if error.now is None else self.as_shown(error.now)
            self.clash = [str(error), *clash_lines(seen, now, typed)]
            self.shown = typed if now is None else merged(seen, now, typed)
            self.seen, self.turn = error.now, uuid4().hex
            st.toast("Not saved yet: see the note by the form.", icon=":material/warning:")
        else:
            close(self.name)
        self.must_redraw = True


def on_screen(name: str) -> Draft | None:
    """Streamlit forgets a button that has left the page, and what was typed beside it has gone too."""
    return st.session_state.get(f"draft-{name}") if f"save-{name}" in st.session_state else None


def draft_of(name: str, stored: Values | None, subject: Any = None) -> Draft:
    """The one on screen, if it is still of this subject; else a new one."""
    draft = on_screen(name)
    if draft is None or draft.subject != subject:
        draft = st.session_state[f"draft-{name}"] = Draft(name, stored, stored or {}, subject=subject)
    return draft


def close(name: str) -> None:
    st.session_state.pop(f"draft-{name}", None)
