"""Numbers as a sentence gives them."""

import math

from pavenoise.conventions.writing import priced
from pavenoise.core.levels import round_tenth


def tenths(level_db: float) -> str:
    return f"{float(round_tenth(level_db)):.1f}".replace("-", "−")


def signed(level_db: float) -> str:
    return "no value" if math.isnan(level_db) else "+" * bool(round_tenth(level_db) > 0) + tenths(level_db)


def signed_db(level_db: float) -> str:
    return f"{signed(level_db)} dB"


def counted(number: float, one: str, many: str = "") -> str:
    return f"{number:,.0f} {one if number == 1 else many or one + 's'}"


def amount(value: float) -> str:
    """To three figures: the estimates behind it bear no more."""
    return f"{float(f'{value:.3g}'):,.0f}" if abs(value) >= 99.5 else f"{value:.1f}".replace("-0.0", "0.0")


def pounds(value: float) -> str:
    """Money, in the workspace's currency."""
    return priced(
        f"{value / 1e6:,.2f}".rstrip("0").rstrip(".") + " million" if value >= 1e6 else f"{value:,.0f}"
    )


def listed(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)
