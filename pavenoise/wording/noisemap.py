"""What a noise map says."""

from pavenoise.core.text import amount, counted, tenths
from pavenoise.propagation.cnossos.exposure import REPORTED_DB
from pavenoise.propagation.cnossos.settings import MapSettings
from pavenoise.services.noisemap.maps import INDICATORS, Levels

TERMS = (
    "**Lden** is the yearly level over the whole day, with 5 dB added in the evening and 10 dB at night. "
    "**Lnight** is that from 23:00 to 07:00. Both are calculated by CNOSSOS-EU, 4 m above the ground."
)


def _exposed(levels: Levels, indicator: str) -> float:
    table = levels.exposure(indicator)
    return float(table.loc[table["reported"], "people"].sum())


def _harmed(levels: Levels, indicator: str) -> tuple[float, str]:
    if indicator == "lden":
        return levels.effects.highly_annoyed, "highly annoyed"
    return levels.effects.sleep_disturbed, "highly sleep-disturbed"


def _people(number: float) -> str:
    return amount(number) if number >= 99.5 else f"{number:.0f}"


def headline(levels: Levels, indicator: str) -> str:
    everyone, (harmed, how) = levels.buildings["people"].sum(), _harmed(levels, indicator)
    if not everyone:
        return f"Nobody is known to live in these {counted(len(levels.buildings), 'building')}."
    return (
        f"In {levels.year}, {_people(_exposed(levels, indicator))} of {_people(everyone)} residents have "
        f"{INDICATORS[indicator]} of {REPORTED_DB[indicator][0]} dB or more from the roads, and about "
        f"{_people(harmed)} are {how}."
    )


def difference_headline(before: Levels, after: Levels, indicator: str, name: str, against: str) -> str:
    change_db = after.buildings[f"{indicator}_db"] - before.buildings[f"{indicator}_db"]
    quieter, louder = (
        _people(before.buildings["people"][rows].sum()) for rows in (change_db <= -1, change_db >= 1)
    )
    (was, how), (now, _) = _harmed(before, indicator), _harmed(after, indicator)
    louder = "none" if louder == "0" else f"those of {louder}"
    return (
        f"In {after.year}, {name} makes the homes of {quieter} residents at least 1 dB quieter, and {louder} "
        f"louder. The number {how} is {amount(now)}, against {amount(was)} with {against.lower()}."
    )


def level_text(indicator: str, level_db: float) -> str:
    return f"{INDICATORS[indicator]} {tenths(level_db)} dB" if level_db == level_db else "No road is heard"


def settings_text(settings: MapSettings) -> str:
    return (
        f"Roads are heard to {settings.radius_m:g} m, with {'one' if settings.reflections else 'no'} "
        f"reflection. Sound bends downwards for {settings.favourable_day:.0%} of the day, "
        f"{settings.favourable_evening:.0%} of the evening and {settings.favourable_night:.0%} of the night; "
        "the customary shares are unverified. `pavenoise settings` changes any of these."
    )
