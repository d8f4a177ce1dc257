"""Named settings. A group of them is a frozen dataclass whose fields are made by ``setting``."""

from collections.abc import Sequence
from dataclasses import Field, field
from typing import Any, TypeVar

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require

T = TypeVar("T")


def setting(
    default: T, help: str, within: Sequence[float] | Sequence[str] = (), *, unverified: bool = False
) -> T:
    """``within`` is a number's least and greatest, or the words allowed. A recalled figure is unverified."""
    return field(default=default, metadata={"help": help, "within": within, "unverified": unverified})


def parsed(declared: "Field[Any]", text: str) -> Any:
    """A setting's value from what a user typed. A number has its default's type."""
    within, text = declared.metadata["within"], text.strip()
    if isinstance(declared.default, str):
        if not within:
            return text
        if known := [word for word in within if word.casefold() == text.casefold()]:
            return known[0]
        raise InputError(f"{declared.name} cannot be “{text}”. Choose from {', '.join(within)}.")
    kind: Any = type(declared.default)
    try:
        value = kind(text.replace("−", "-"))
    except ValueError:
        raise InputError(
            f"{declared.name} cannot be “{text}”. Give a number like {declared.default}."
        ) from None
    require(declared.name, value, *within)
    return value
