"""What an agency's roadside surveys say of CRTN."""

import pandas as pd

from pavenoise.core.text import counted, signed, tenths
from pavenoise.services.corrections.roadside import CLOSE_DB

NONE_HELD = (
    "To check CRTN on your own roads, import hours of measured LA10 as the kind roadside: site_id, date, "
    "la10_db, flow_1h, heavy_pct, speed_kmh and distance_m."
)
METHOD = (
    "The RSI is that of a pass-by survey within six months; otherwise it is forecast for that date, from the "
    "site's own surveys if it has any. CRTN gives one RSI to the whole road, so choose sites with the same "
    "surface in every lane."
)
UNKNOWN_SURFACE = (
    "A surface that has no survey and no known family has no RSI, and so no prediction. Describe it as a "
    "product, or survey it."
)


def roadside_verdict(summary: pd.DataFrame) -> str:
    """Of ``roadside_summary``."""
    if summary.empty:
        return "None of the roadside surveys has an RSI to give CRTN."
    whole = summary.iloc[0]
    side = "above" if whole.difference_db >= 0 else "below"
    spread = f" (95 %: {signed(whole.low_db)} to {signed(whole.high_db)})" if whole.sites > 2 else ""
    return (
        f"At {counted(whole.sites, 'site')}, measured levels average {tenths(abs(whole.difference_db))} dB "
        f"{side} CRTN with the surface's RSI{spread}; {whole.within_3_db:,} of "
        f"{counted(whole.surveys, 'hour')} {'is' if whole.within_3_db == 1 else 'are'} within {CLOSE_DB:g} "
        "dB."
    )


def rsi_worth(summary: pd.DataFrame) -> str:
    whole = summary.iloc[0]
    return (
        f"CRTN's typical (RMS) error is {tenths(whole.rms_db)} dB with the RSI, and "
        f"{tenths(whole.rms_without_rsi_db)} dB with no surface correction."
    )


def doubts(rows: pd.DataFrame) -> list[str]:
    """Of ``roadside_surveys``."""
    counts = pd.Series([flag for flags in rows["flags"] for flag in flags.split("; ") if flag]).value_counts()
    return [f"Treat {counted(count, 'hour')} with care: {flag}." for flag, count in counts.items()]
