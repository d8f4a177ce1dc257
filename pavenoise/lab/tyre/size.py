"""Metric tyre sizes, as moulded on a sidewall."""

import re
from dataclasses import dataclass

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require

_SIZE = re.compile(
    r"(?:P|LT)? ?(\d{3}) ?/ ?(\d{2,3}) ?Z?R ?(\d{2}(?:[.,]\d)?) ?C?"
    r"(?: \d{2,3}(?:/\d{2,3})? ?[A-Z])?",  # load indices and speed letter
    re.ASCII,
)


@dataclass(frozen=True)
class Size:
    width_mm: int
    aspect_pct: int
    rim_inches: float

    def __post_init__(self) -> None:
        require("The tyre's width", self.width_mm, 135, 525, "mm")
        require("The tyre's aspect ratio", self.aspect_pct, 30, 100, "%")
        require("The rim's diameter", self.rim_inches, 12, 25, "inches")
        require(
            f"The diameter of a {self} tyre",
            2 * self.radius_m,
            0.4,
            1.3,
            "m",
            "A larger one leaves no room for the microphones before and behind it.",
        )

    def __str__(self) -> str:
        return f"{self.width_mm}/{self.aspect_pct}R{self.rim_inches:g}"

    @property
    def width_m(self) -> float:
        return self.width_mm / 1000

    @property
    def height_m(self) -> float:
        """From the rim to the crown."""
        return self.width_m * self.aspect_pct / 100

    @property
    def radius_m(self) -> float:
        return self.rim_inches * 0.0254 / 2 + self.height_m


def parse_size(text: str) -> Size:
    parts = _SIZE.fullmatch(" ".join(text.upper().split()))
    if parts is None:
        raise InputError(
            f"“{text[:40]}” is not a metric radial tyre size. Give the width in mm, the aspect ratio, R and "
            "the rim in inches, as in 275/80R22.5. For a size such as 11R22.5, give its metric equivalent."
        )
    return Size(int(parts[1]), int(parts[2]), float(parts[3].replace(",", ".")))
