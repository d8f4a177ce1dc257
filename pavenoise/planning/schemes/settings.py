"""The values behind corrections, CRTN and the assessment that a user may change, under one set of names."""

import difflib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from pavenoise.acoustics.corrections.methods import CorrectionSettings
from pavenoise.core.errors import InputError
from pavenoise.propagation.crtn.terms import CrtnSettings


@dataclass(frozen=True)
class AssessmentSettings:
    """LA 111's magnitudes and effect levels are unverified; the insulation criteria are second-hand."""

    short_minor_db: float = 1.0
    short_moderate_db: float = 3.0
    short_major_db: float = 5.0
    long_minor_db: float = 3.0
    long_moderate_db: float = 5.0
    long_major_db: float = 10.0
    adverse_db: float = 55.0
    significant_db: float = 68.0
    insulation_db: float = 67.5
    insulation_rise_db: float = 1.0
    insulation_contribution_db: float = 1.0
    insulation_reach_m: float = 300.0

    def __post_init__(self) -> None:
        for term in ("short", "long"):
            minor, moderate, major = self.magnitudes_db(term)
            if not 0 < minor < moderate < major:
                raise InputError(f"{term}_minor_db, {term}_moderate_db and {term}_major_db must rise from 0.")
        if self.adverse_db > self.significant_db:
            raise InputError("adverse_db must not be above significant_db.")

    def magnitudes_db(self, term: str) -> tuple[float, ...]:
        return tuple(getattr(self, f"{term}_{size}_db") for size in ("minor", "moderate", "major"))


@dataclass(frozen=True)
class Settings:
    corrections: CorrectionSettings = field(default_factory=CorrectionSettings)
    crtn: CrtnSettings = field(default_factory=CrtnSettings)
    assessment: AssessmentSettings = field(default_factory=AssessmentSettings)

    def values(self) -> dict[str, float]:
        return {name: value for part in asdict(self).values() for name, value in part.items()}

    def changes(self) -> dict[str, float]:
        usual = Settings().values()
        return {name: value for name, value in self.values().items() if value != usual[name]}


def settings_of(changes: Mapping[str, Any]) -> Settings:
    """The usual settings with these changed."""
    usual = Settings()
    for name, value in changes.items():
        if name not in usual.values():
            raise InputError(f"There is no setting {name}.{suggestion(name, list(usual.values()))}")
        low, high = setting_range(name)
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"The setting {name} is {value}: give a number from {low:g} to {high:g}.")
    parts = {
        title: replace(part, **{name: float(changes[name]) for name in asdict(part) if name in changes})
        for title, part in vars(usual).items()
    }
    return Settings(**parts)


def setting_range(name: str) -> tuple[float, float]:
    if name.endswith(("_m", "_kmh")):
        return 0, 5000 if name.endswith("_m") else 200
    return (30, 100) if abs(Settings().values()[name]) > 30 else (-20, 20)


def suggestion(name: str, known: list[str]) -> str:
    """The remedy for a name that is not known."""
    close = difflib.get_close_matches(name, known, 1)
    return f" Did you mean {close[0]}?" if close else f" Choose from: {', '.join(known[:40])}."
