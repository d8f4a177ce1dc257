"""Recomputes published and closed-form values with the product's own code."""

from importlib import import_module

import pandas as pd

# Module name and heading, in the order shown.
TOPICS = {
    "passby": "Pass-by indices",
    "cpx": "Raw CPX runs",
    "conformity": "Conformity, contracts and validity",
    "ageing": "Ageing and forecasts",
    "monitoring": "From CPX to RSI, and families of surface",
    "schemes": "Corrections and traffic noise",
    "crtn": "CRTN's terms, and the effects on people",
    "planning": "Exposure and the resurfacing programme",
    "cnossos": "CNOSSOS-EU emission and propagation",
    "mixes": "Porous absorption and the ultrasonic pulse",
    "tyre": "The tyre's finite and boundary elements",
}


def run_checks() -> pd.DataFrame:
    """One row a check: topic, check, expected, got, tolerance, ok and source."""
    return pd.DataFrame(
        {
            "topic": topic,
            "check": check.check,
            "expected": float(check.expected),
            "got": float(check.got),
            "tolerance": float(check.tolerance),
            "ok": check.ok,
            "source": check.source,
        }
        for module, topic in TOPICS.items()
        for check in import_module(f"{__name__}.{module}").checks()
    )
