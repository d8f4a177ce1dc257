"""A doubtful result is flagged by name, and never clamped."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    """A reason to doubt a result. Scripts may rely on the name, not on the message."""

    name: str
    message: str


def flag_names(flags: Iterable[Flag]) -> str:
    return ", ".join(dict.fromkeys(flag.name for flag in flags))
