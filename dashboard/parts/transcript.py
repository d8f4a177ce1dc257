"""What this run of a page has shown, kept by reference, so that a report can say the same."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from pavenoise.reports.document import Block, Report


@dataclass
class Transcript:
    tab: str = ""
    findings: list[str] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)
    # By the parameter in the URL: each widget's label, and its value in words.
    choices: dict[str, tuple[str, str]] = field(default_factory=dict)
    # The page's own reports, by what each is of, and whether one of them holds all that it shows.
    offers: dict[str, Callable[[], Report]] = field(default_factory=dict)
    covered: bool = False
    # Where its figures come from, if not from the workspace.
    source: str = ""


_current: ContextVar[Transcript] = ContextVar("transcript")


def current() -> Transcript:
    """Outside a page, as in a fragment's rerun, one that nobody will read."""
    return _current.get(None) or Transcript()


@contextmanager
def taken() -> Iterator[Transcript]:
    token = _current.set(Transcript())
    try:
        yield _current.get()
    finally:
        _current.reset(token)


def add(block: Block) -> None:
    current().blocks.append(block)


def choice(name: str, label: str, value: object) -> None:
    words = ("yes" if value else "no") if isinstance(value, bool) else value
    current().choices[name] = label, f"{words:.10g}" if isinstance(words, float) else str(words)
