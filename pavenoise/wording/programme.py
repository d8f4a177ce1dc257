"""What the page and the report both call the columns of a ranking or a programme."""

from pavenoise.conventions.writing import currency_sign
from pavenoise.core.text import pounds
from pavenoise.wording.columns import Titles, column_title

_MONEY = ("cost", "budget", "need", "mobilisation", "extra_cost")
_AMOUNTS = (
    "benefit",
    "benefit_low",
    "benefit_high",
    "bound",
    "objective",
    "joint_benefit",
    "worst_first_benefit",
)
WHOLE_LIFE_SCHEMES = [
    "scheme",
    "year",
    "road",
    "direction",
    "start_m",
    "end_m",
    "treatment",
    "cost",
    "confidence",
    "why",
]


def titles() -> Titles:
    sign = currency_sign()
    return {
        **{name: (f"{column_title(name)} ({sign})", 0) for name in _MONEY},
        **{name: (column_title(name), 1) for name in _AMOUNTS},
        "section_id": "Section",
        "lane_km": ("Lane-km", 1),
        "backlog_lane_km": ("Backlog (lane-km)", 1),
        "overdue_lane_km_years": ("Overdue (lane-km-years)", 1),
        "gap_pct": ("Gap (%)", 2),
        "chance_pct": ("Worth while (% of draws)", 0),
        "highly_annoyed": ("People highly annoyed", 1),
        "mean_correction_db": ("Mean correction (dB)", 2),
        "cost_per_lane_km": (f"Cost per lane-km ({sign})", 0),
        "rsi_db": "RSI when new (dB)",
        "from_lden_db": "From Lden (dB)",
        "pounds_per_db": (f"{sign} per dB, dwelling and year", 2),
        "benefit_per_1000_pounds": (f"Benefit per {pounds(1000)}", 2),
        "age_years": ("Age (years)", 0),
        "dwellings": ("Dwellings", 0),
    }
