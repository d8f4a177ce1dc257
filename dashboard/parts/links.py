"""Widgets whose value lives in the URL. Each page remembers its own; the chosen sites follow the user.

Each takes ``name``, its query parameter: that is public, so choose it for good. A value at its default is
left out of the URL. One that a stale or mangled link brings gives a note and the default.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from parts import transcript
from parts.text import literal
from pavenoise.conventions.writing import kmh_per_unit, local_words

T = TypeVar("T")
Number = TypeVar("Number", int, float)
Panel = tuple[str, Callable[[], None]]
SITE = "site"


@dataclass
class _View:
    by_page: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    values: dict[str, list[str]] = field(default_factory=dict)
    from_link: set[str] = field(default_factory=set)
    in_use: set[str] = field(default_factory=set)
    published: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _view() -> _View:
    view: _View = st.session_state.setdefault("_view", _View())
    return view


def begin(page: str) -> None:
    """Take in whatever the address bar holds that we did not put there."""
    view = _view()
    if view.values is not view.by_page.setdefault(page, {}):
        sites, view.values, view.published = view.values.get(SITE), view.by_page[page], {}
        put(SITE, sites)
    for name in st.query_params:
        values = st.query_params.get_all(name)
        if values != view.published.get(name):
            view.values[name] = values
            view.from_link.add(name)
    view.in_use = {SITE}


def publish() -> list[str]:
    """Write this page's values to the address bar, and return the notes on a faulty link."""
    view = _view()
    view.published = {name: values for name, values in view.values.items() if name in view.in_use}
    if view.published != {name: st.query_params.get_all(name) for name in st.query_params}:
        st.query_params.from_dict(view.published)
    notes, view.notes = view.notes, []
    return notes


def get(name: str) -> list[str]:
    """The raw values, unchecked."""
    _view().in_use.add(name)
    return list(_view().values.get(name, []))


def put(name: str, values: Sequence[object] | None) -> None:
    """Set a value from code, such as a map click. None returns it to its default."""
    view = _view()
    view.from_link.discard(name)
    if values:
        view.values[name] = [str(value) for value in values]
    else:
        view.values.pop(name, None)


def forget(page: str, name: str) -> None:
    """Return one of another page's values to its default."""
    _view().by_page.get(page, {}).pop(name, None)


def reject(name: str, bad: Sequence[str], keep: Sequence[str] = ()) -> None:
    """Drop values that do not fit, with a note if a link brought them."""
    if name in _view().from_link:
        shown = literal(", ".join(bad)[:80])
        _view().notes.append(
            f"The link's {literal(name)} “{shown}” is not available here, so it was left out."
        )
    put(name, keep)


def drop_stale(name: str, fits: Callable[[str], bool]) -> None:
    """Reject what a link brought that no longer fits. What the user typed stays, for them to correct."""
    if name in _view().from_link and (stale := [value for value in get(name) if not fits(value)]):
        reject(name, stale, list(filter(fits, get(name))))


def chosen(name: str, options: Sequence[T]) -> list[T]:
    """Those of ``options`` that the parameter names."""
    by_text = {str(option): option for option in options}
    values = list(dict.fromkeys(get(name)))
    known = [value for value in values if value in by_text]
    if unknown := [value for value in values if value not in by_text and value != ""]:
        reject(name, unknown, known)
    return [by_text[value] for value in known]


def _wire(name: str, value: Any, default: Any, scale: float = 1) -> dict[str, Any]:
    """``scale`` takes a number from the widget's unit to the link's."""
    key = f"link-{name}"
    st.session_state[key] = value

    def changed() -> None:
        new = st.session_state[key]
        if new == default or new is None:
            put(name, None)
        elif scale != 1:
            put(name, [round(new * scale)])
        else:
            put(name, (new or [""]) if isinstance(new, list) else [new])
        # A fragment's rerun does not reach publish().
        if values := _view().values.get(name):
            st.query_params[name] = _view().published[name] = values
        else:
            st.query_params.pop(name, None)

    return {"key": key, "on_change": changed}


def _one_of(name: str, options: Sequence[T], default: T | None) -> dict[str, Any]:
    fallback = default if default in options else next(iter(options), None)
    return _wire(name, next(iter(chosen(name, options)), fallback), fallback)


def _noted(name: str, label: str, value: T, extra: Mapping[str, Any]) -> T:
    """Keep a widget's value for the page's report, in the words that the widget shows."""
    words = extra.get("format_func", lambda each: each)
    if isinstance(value, list):
        transcript.choice(
            name, label, "; ".join(str(words(each)) for each in value) or extra.get("placeholder", "none")
        )
    elif value is not None:
        transcript.choice(name, label, words(value))
    return value


def select(label: str, name: str, options: Sequence[T], default: T | None = None, **extra: Any) -> T:
    choice: T = st.selectbox(label, options, **_one_of(name, options, default), **extra)
    return _noted(name, label, choice, extra)


def choice(
    label: str, name: str, options: Sequence[T], default: T | None = None, pills: bool = False, **extra: Any
) -> T:
    """A row of buttons, for a few options of our own wording. ``pills`` stand apart, so they can wrap."""
    picked: T = (st.pills if pills else st.segmented_control)(
        label, options, required=True, **_one_of(name, options, default), **extra
    )
    return _noted(name, label, picked, extra)


def multiselect(
    label: str, name: str, options: Sequence[T], default: Sequence[T] = (), **extra: Any
) -> list[T]:
    value = chosen(name, options)
    if not get(name):
        value = list(default)
    picked: list[T] = st.multiselect(label, options, **_wire(name, value, list(default)), **extra)
    return _noted(name, label, picked, extra)


def _number_in(name: str, default: Number, low: Number, high: Number) -> Number:
    values = get(name)
    if not values:
        return default
    try:
        value = type(default)(values[0])
    except ValueError:
        value = None
    if value is None or not low <= value <= high or not math.isfinite(value):
        reject(name, values)
        return default
    return value


def number(label: str, name: str, default: Number, low: Number, high: Number, **extra: Any) -> Number:
    """A label's £ and km/h follow the workspace. A speed is km/h in the link, and when returned."""
    value, scale = _number_in(name, default, low, high), kmh_per_unit() if "(km/h)" in label else 1
    label = local_words(label) if scale != 1 or "£" in label else label
    if scale != 1:
        shown, least, most = (
            type(default)(int(each / scale + 0.5)) for each in (value, low + 0.7, high - 0.7)
        )
        wiring = _wire(name, min(max(shown, least), most), None, scale)
        _noted(name, label, st.number_input(label, least, most, **wiring, **extra), extra)
        return value
    wiring = _wire(name, value, default)
    return _noted(name, label, type(default)(st.number_input(label, low, high, **wiring, **extra)), extra)


def slider(label: str, name: str, default: Number, low: Number, high: Number, **extra: Any) -> Number:
    wiring = _wire(name, _number_in(name, default, low, high), default)
    return _noted(name, label, type(default)(st.slider(label, low, high, **wiring, **extra)), extra)


def toggle(label: str, name: str, default: bool = False, **extra: Any) -> bool:
    return _noted(name, label, st.toggle(label, **_one_of(name, [False, True], default), **extra), extra)


def text(label: str, name: str, default: str = "", **extra: Any) -> str:
    typed = st.text_input(label, **_wire(name, next(iter(get(name)), default), default), **extra)
    return _noted(name, label, typed or "", extra)


def tabs(name: str, panels: Mapping[str, Panel], under: Mapping[str, Sequence[str]] = {}) -> None:
    """Lazy tabs. ``panels`` maps each one's word in the URL to its title and what draws it.

    ``under`` gathers panels in one tab, by its title, where a row of buttons chooses between them.
    """
    gathered = {word: title for title, words in under.items() for word in words}
    by_tab: dict[str, list[str]] = {}
    for word, (title, _) in panels.items():
        by_tab.setdefault(gathered.get(word, title), []).append(word)
    shown = next(iter(chosen(name, list(panels))), next(iter(panels)))
    title, draw = panels[shown]
    tab, key, panel_key = gathered.get(shown, title), f"link-{name}", f"panel-{name}"
    st.session_state[key], st.session_state[panel_key] = tab, shown
    transcript.current().tab = title
    containers = st.tabs(
        list(by_tab), key=key, on_change=lambda: put(name, by_tab[st.session_state[key]][:1])
    )
    with containers[list(by_tab).index(tab)]:
        if len(by_tab[tab]) > 1:
            st.pills(
                tab,
                by_tab[tab],
                format_func=lambda word: panels[word][0],
                required=True,
                label_visibility="collapsed",
                key=panel_key,
                on_change=lambda: put(name, [st.session_state[panel_key]]),
            )
        draw()


def current() -> dict[str, list[str]]:
    """Every value held, for a link to another page."""
    return dict(_view().values)
