"""The checks as the page docs/methods/validation.md."""

import math

import pandas as pd

_INTRODUCTION = """# Validation

Each row recomputes a published or closed-form value with the product's own code. This page is written by
`pavenoise validate --markdown docs/methods/validation.md`; a test fails if it is out of date.
Another test spoils the constants listed in `tests/validation/perturb.py` one at a time, and requires a row to
fail for each. Where a source is second-hand or unverified, a row shows that the code follows the formula as
stated, not that the formula is right.
"""


def validation_page(checks: pd.DataFrame) -> str:
    lines = [_INTRODUCTION]
    for topic, rows in checks.groupby("topic", sort=False):
        lines += [
            f"## {topic}",
            "",
            "| Check | Expected | Got | Tolerance | Holds | Source |",
            "|---" * 6 + "|",
        ]
        for row in rows.itertuples():
            cells = [
                row.check,
                _figure(row.expected, row.tolerance),
                _figure(row.got, row.tolerance),
                f"{row.tolerance:.3g}",
                "yes" if row.ok else "**no**",
                row.source,
            ]
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


def _figure(value: float, tolerance: float) -> str:
    """One digit finer than the tolerance, so that rounding noise does not rewrite the page."""
    decimals = 1 - math.floor(math.log10(tolerance)) if tolerance > 0 else 6
    return f"{round(value, decimals) + 0.0:.8g}"
