"""What a user may change in monitoring by CPX."""

from dataclasses import dataclass

from pavenoise.core.settings import setting


@dataclass(frozen=True)
class MonitoringSettings:
    rsi_constant_db: float = setting(
        -3.0,
        "The RSI at a CPX level of 100 dB (P1, 80 km/h), until you have paired pass-by surveys: −3.0 from "
        "NCHRP 630, −1.7 from ROSANNE as recalled, or −4.9 from PPR485",
        (-10, 5),
        unverified=True,
    )
    obsi_above_cpx_db: float = setting(
        2.0,
        "How much OBSI lies above CPX at one speed. It sets only the starting assumptions",
        (0, 5),
        unverified=True,
    )
    survey_due_months: int = setting(
        30, "A length is due a survey after this long, as in EU green procurement", (1, 240), unverified=True
    )
    sudden_change_db: float = setting(
        1.0,
        "The least rise between surveys that counts as sudden. A fall must be half as much again",
        (0.5, 10),
    )
    fast_ageing_db_per_year: float = setting(
        0.3, "How much faster than its product a length must age to be watched", (0.05, 3)
    )
    uniform_step_db: float = setting(1.0, "The least difference between uniform lengths", (0.2, 10))
