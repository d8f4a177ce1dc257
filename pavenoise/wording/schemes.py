"""What the page and the report both say of a scheme. Notes may have Markdown's bold."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pavenoise.acoustics.corrections.methods import RENEWAL_NOTE
from pavenoise.conventions.writing import speed
from pavenoise.core.text import amount, counted, signed, signed_db
from pavenoise.planning.schemes import assessment
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.propagation.crtn.levels import TERMS
from pavenoise.propagation.crtn.terms import DEFAULT_CRTN, CrtnSettings, slow_surface_db
from pavenoise.wording.ageing import yes_no
from pavenoise.wording.columns import Titles

LEVELS_TITLE = "LA10,18h at the facade, without and with the scheme (dB)"
SUMMARY: Titles = {
    "short_term_quieter": ("Quieter at opening", 0),
    "short_term_louder": ("Louder", 0),
    "short_term_mean_db": "Mean (dB)",
    "long_term_quieter": ("Quieter in 15th year", 0),
    "long_term_louder": ("Louder", 0),
    "long_term_mean_db": "Mean (dB)",
    "insulation_dwellings": ("Insulation", 0),
    "beyond_evidence": "Beyond the evidence",
}
RECEIVERS: Titles = {
    "receiver": "Receiver",
    "dwellings": "Dwellings",
    "do_minimum_opening_db": "Without, opening",
    "do_something_opening_db": "With, opening",
    "do_minimum_year15_db": "Without, 15th",
    "do_something_year15_db": "With, 15th",
    "short_term_db": "Short term",
    "short_term_band": "Its band",
    "long_term_db": "Long term",
    "long_term_band": "Its band",
    "effect_level": "Level with it",
}
LDEN_TITLE = "Lden by CNOSSOS-EU (dB)"
LDEN: Titles = {
    name if name in ("receiver", "dwellings") else f"lden_{name}": title
    for name, title in RECEIVERS.items()
    if name.endswith("_db") or name in ("receiver", "dwellings")
}
_CASE = {"link": "Link", "scenario": "Scenario", "year": "Year"}
CORRECTIONS: Titles = {
    **_CASE,
    "surface": "Surface",
    "age_years": "Age (years)",
    "correction_db": ("Correction (dB)", 2),
    "beyond_evidence": "Beyond the evidence",
    "note": "Note",
}
CRTN_TERMS: Titles = {"receiver": "Receiver", **_CASE, "la10_db": "LA10,18h", **TERMS, "flags": "Flags"}
INSULATION_NOTE = (
    "The criteria are tested on the loudest of the 15 years, which for an ageing surface is often the "
    "last before renewal, against the level without the scheme at opening. A rise that happens without "
    "the scheme too, and to which it adds less than the criterion, is counted apart. This screens; it does "
    f"not decide eligibility. {RENEWAL_NOTE}"
)
METHODS_NOTE = (
    "HA 213/08 and LA 111 use fixed corrections; the others depend on age. Mean changes are weighted by "
    "dwellings. A blank means that the method has no correction for one of the surfaces."
)
LIVES_NOTE = (
    "Every low-noise surface that is renewed takes this life, without the scheme too. The count jumps "
    "about because the 15th year may fall just before a renewal, or just after."
)


def low_speed_note(speed_kmh: float, surface_db: float, settings: CrtnSettings = DEFAULT_CRTN) -> str:
    """If a correction that the user typed is not what CRTN gives a surface at that speed."""
    usual_db = slow_surface_db([False, True], settings)
    if speed_kmh >= settings.high_speed_kmh or surface_db in usual_db:
        return ""
    return (
        f"Below {speed(settings.high_speed_kmh)} CRTN gives a surface {signed_db(usual_db[0])}, or "
        f"{signed_db(usual_db[1])} if it is porous, whatever its RSI. This level has {signed_db(surface_db)}."
    )


def changes_note(model: SchemeModel) -> str:
    limits = model.scheme.settings.assessment
    short, long = ("{:g}, {:g} and {:g}".format(*limits.magnitudes_db(term)) for term in assessment.TERMS)
    return (
        f"**Short term** is with the scheme against without it, in {model.years[0]}: minor, moderate and "
        f"major from {short} dB. **Long term** is with it in {model.years[-1]} against without it in "
        f"{model.years[0]}: from {long} dB. Quieter and louder mean minor or more. These limits of LA 111 "
        "are not verified against it."
    )


def effects_note(model: SchemeModel) -> str:
    limits = model.scheme.settings.assessment
    return (
        "**LOAEL** and **SOAEL** are the lowest and the significant observed adverse effect levels, "
        f"{limits.adverse_db:g} and {limits.significant_db:g} dB. They are set against the level with the "
        "scheme, not against the change. Only the scheme's links are heard, so a level far from them all "
        "is too low."
    )


def lden_note(summary: Mapping[str, Any]) -> str:
    without, built = (
        amount(summary[f"lden_do_{name}_opening_highly_annoyed"]) for name in ("minimum", "something")
    )
    return f"At opening, {built} people are highly annoyed with the scheme, and {without} without it."


def receiver_titles(receivers: pd.DataFrame) -> Titles:
    cautions = {
        name: title
        for name, title in (("beyond_evidence", "Beyond the evidence"), ("flags", "Flags"))
        if receivers[name].astype(bool).any()
    }
    return {**RECEIVERS, **cautions}


def insulation_table(model: SchemeModel, receivers: pd.DataFrame) -> tuple[pd.DataFrame, Titles]:
    limits = model.scheme.settings.assessment
    criteria = {
        "loud_enough": f"{limits.insulation_db:g} dB or more",
        "rises_enough": f"Rises {limits.insulation_rise_db:g} dB",
        "due_to_scheme": f"{limits.insulation_contribution_db:g} dB from altered roads",
        "near_enough": f"Within {limits.insulation_reach_m:g} m",
    }
    known = receivers["insulation"] != assessment.NOT_ASSESSED
    worded = receivers.assign(**{name: yes_no(receivers[name]) for name in criteria})
    worded.loc[~known, list(criteria)] = ""
    titles = {
        "receiver": "Receiver",
        "highest_db": "Highest (dB)",
        "highest_year": "In",
        "do_minimum_highest_db": "Highest without it (dB)",
        **criteria,
        "insulation": "Verdict",
    }
    return worded, titles


def comparison_finding(summary: pd.DataFrame) -> str:
    ranked = summary.dropna(subset="long_term_mean_db").sort_values("long_term_mean_db")
    if len(ranked) < 2:
        return "Fewer than two of these schemes can be assessed in full by this method."
    best, second, *_ = ranked.itertuples()
    change = signed(best.long_term_mean_db)
    if change == signed(second.long_term_mean_db):
        return (
            f"{best.scheme} and {second.scheme} do alike in the long term, with a mean change of {change} dB."
        )
    return (
        f"{best.scheme} does best in the long term: a mean change of {change} dB over its "
        f"{counted(best.dwellings, 'dwelling')}, against {signed(second.long_term_mean_db)} dB for "
        f"{second.scheme}."
    )


def comparison_cautions(summary: pd.DataFrame) -> list[str]:
    unlike = {"method": "methods", "dwellings": "numbers of dwellings", "opening": "opening years"}
    return [
        f"These schemes have different {what}, so this is not like for like."
        for column, what in unlike.items()
        if summary[column].nunique() > 1
    ]
