"""Why a section ranks where it does, and what a ranking or a programme leaves out. All plain text."""

from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.combined import BOTH, CPX, PASS_BY
from pavenoise.conventions.writing import currency_name, speed
from pavenoise.core.provenance import provenances
from pavenoise.core.text import amount, counted, pounds, signed_db, tenths
from pavenoise.planning.priorities.options import DUE, EARLY, KM_DB, MEASURES, MONEY, Valuation
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import Counting
from pavenoise.services.priorities.evidence import ENOUGH_KNOWN, UNKNOWN, SectionEvidence
from pavenoise.services.priorities.exposure import exposure, has_traffic, on_the_map, received_noise
from pavenoise.services.priorities.sections import ASSUMED_LANES, SITE, SITE_LENGTH_M, SURFACE
from pavenoise.services.priorities.treatments import any_placeholder, idle_bars
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import PROBABLY_RESURFACED

SIMULATED = (
    "The surfaces, surveys, traffic and dwellings here are simulated: no figure describes a real road."
)
MAPPED = (
    "Exposure is by CNOSSOS-EU, at the façades of the noise map. A new surface's correction is the RSI at "
    "which the present one would be as loud, at that road's speed."
)
SCREENING = (
    "Exposure is a screening estimate by CRTN, without barriers, buildings or terrain, for dwellings within "
    f"{DEFAULT_EXPOSURE.reach_m:.0f} m of the road and {DEFAULT_EXPOSURE.people_per_dwelling} people in each."
)


def benefit_unit(measure: str, valuation: Valuation) -> str:
    weighted = valuation.area_weight != 1 and measure != KM_DB
    return "weighted " * weighted + (currency_name() if measure == MONEY else MEASURES[measure][1])


def reasons(rows: pd.DataFrame, unit: str) -> list[str]:
    """A few sentences for each section, from its evidence, exposure and best treatment."""
    names = list(rows.columns)
    records = (
        dict(zip(names, values, strict=True))
        for values in zip(*(rows[n].tolist() for n in names), strict=True)
    )
    return [" ".join(filter(None, (_surface(row), _people(row), _gain(row, unit)))) for row in records]


def _surface(row: dict[str, Any]) -> str:
    what = f"{row['surface']} laid in {row['laid'][:4]}" if row["laid"] else "The surface"
    if row["renewed"]:
        what = f"The surface that seems to have replaced {row['surface'] or 'the last'} by {row['laid'][:4]}"
    if row["evidence"] == PROBABLY_RESURFACED:
        return f"{what} has probably been resurfaced: record what lies there now."
    if row["evidence"] == UNKNOWN:
        if row["surface"]:
            return f"{what} has no level: it has had no usable survey, and its family is not known."
        return "No surface or usable survey is on record" + (
            " for most of it." if row["known_share"] else "."
        )
    if row["evidence"] == PASS_BY:
        last = f"{signed_db(row['measured_db'])} in {row['surveyed'][:4]}"
        source = f"the pass-by surveys at {row['site_id']}, the last of them {last}"
    elif row["evidence"] in (CPX, BOTH):
        source = "CPX surveys of the rest of its job"
        if not np.isnan(row["measured_db"]):
            source = f"its CPX surveys, the last of them {tenths(row['measured_db'])} dB"
            source += f" in {row['surveyed'][:4]}" * (row["evidence"] == CPX)
        source += f", weighed with the pass-by surveys at {row['site_id']}" * (row["evidence"] == BOTH)
        source += ", beyond the ages or levels surveyed" * row["beyond_evidence"]
    else:
        kin = row["product_evidence"]
        source = "its type and age" + f", by {kin} surveys elsewhere" * (kin in (CPX, BOTH))
        source += (", beyond the ages surveyed" if kin else ", by what is assumed of its family") * row[
            "beyond_evidence"
        ]
    level = f"{signed_db(row['rsi_db'])} (± {tenths(row['margin_db'])})"
    if row["surfaces"] > 1:
        text = f"Its {row['surfaces']} surfaces average {level}; the longest is {what}, judged from {source}."
    else:
        text = f"{what} is at {level}, from {source}."
    text += f" That is for the {row['known_share']:.0%} of it on record." * (row["known_share"] < 0.95)
    if row["until_year"] < row["future_year"]:
        text += f" No ageing is counted after {row['until_year']:.0f}, where the evidence ends."
    if row["slow"]:
        text += f" At under {speed(75)} CRTN counts it as {signed_db(row['correction_db'])}."
    if row["past_life"]:
        text += (
            " It is past its structural life" + ": check that it is still there" * row["check_record"] + "."
        )
    return str(text)


def _people(row: dict[str, Any]) -> str:
    if np.isnan(row["dwellings"]):
        level_db = row["roadside_la10_db"]
        return "" if np.isnan(level_db) else f"Its traffic gives {tenths(level_db)} dB LA10,18h at 10 m."
    if row["dwellings"] < 0.5:
        return "Next to nobody lives near it."
    text = f"It accounts for {counted(round(row['dwellings']), 'dwelling')}"
    if row["important_dwellings"] >= 0.5:
        text += f" ({row['important_dwellings']:,.0f} in important areas)"
    if not np.isnan(row["highly_annoyed"]):
        text += f" and {amount(row['highly_annoyed'])} people highly annoyed"
    return text + "."


def _gain(row: dict[str, Any], unit: str) -> str:
    if row["committed_year"] > 0:
        return f"Its renewal in {row['committed_year']:.0f} is on record already."
    if "reason" in row and row["due_year"] > 0:
        return _whole_life_gain(row, unit)
    if np.isnan(row["benefit"]):
        return "Its benefit is unknown without traffic and a line on the map." * bool(row["known"])
    if not row["treatment"]:
        return "No treatment would bring a benefit yet."
    return f"{row['treatment']} would save {amount(row['benefit'])} {unit} for {pounds(row['cost'])}."


def _whole_life_gain(row: dict[str, Any], unit: str) -> str:
    due = f"It {'fell' if row['due_year'] <= row['year'] else 'falls'} due in {row['due_year']:.0f}"
    if row["reason"] not in (DUE, EARLY):
        why = "renewing it early would not pay" if row["may_be_early"] else "it has over half its life left"
        return f"{due}, and {why}."
    if row["reason"] == DUE and row["like_for_like"]:
        return f"{due}, and is best renewed like for like, for {pounds(row['cost'])}."
    what = f"{row['treatment']} {'now ' * (row['reason'] == EARLY)}costs {pounds(row['cost'])}"
    return (
        f"{due}. {what}. Against like for like on time it {trade(row['benefit'], row['extra_cost'], unit)}."
    )


def trade(benefit: float, extra_cost: float, unit: str) -> str:
    """What something does against do-minimum, to follow "it"."""
    money = f"costs {pounds(abs(extra_cost))} {'more' if extra_cost >= 0 else 'less'} over its whole life"
    if not abs(benefit) >= 0.05:
        return money
    return f"{'saves' if benefit > 0 else 'loses'} {amount(abs(benefit))} {unit} and {money}"


def notes(ws: Workspace, appraisal: Counting, within: np.ndarray) -> list[str]:
    """What is missing or assumed among these sections, the weightiest first."""
    evidence = appraisal.evidence
    sections, flows = evidence.sections[within], exposure(ws, evidence)[within]
    heard, counts = bool(len(received_noise(ws, evidence).dwellings)), has_traffic(ws, evidence)
    said = [SIMULATED] * evidence.simulated
    if mapped := on_the_map(ws, evidence):
        said += [MAPPED, *mapped.notes]
    elif heard:
        said.append(SCREENING)
    elif ws.holds("receptors", provenance=provenances(evidence.simulated)):
        said.append("No receptor lies within 300 m of a network section with traffic, so nobody is counted.")
    else:
        said.append(
            "There are no receptors, so nobody is counted. Import them, with a network, to rank by people."
        )
    if not counts:
        equal = " All roads are taken to be equally busy." * heard
        said.append(f"There are no traffic counts on these roads, so there are no noise levels.{equal}")
    unused = "are not ranked, and are resurfaced only if forced"
    unknown = sections["evidence"] == UNKNOWN
    dated = appraisal.valuation.is_whole_life & ~np.isnan(ahead_of(ws, evidence).due_year[within])
    tallies = {
        f"with no known surface or survey {unused}": unknown & ~dated,
        "with no known level are renewed when due, with no benefit counted": unknown & dated,
        f"long past the life of their recorded surface {unused}": sections["evidence"] == PROBABLY_RESURFACED,
        "without a traffic count are taken to be silent": flows["aadt"].isna()
        & counts
        & heard
        & (not mapped),
        "beyond the reach of the mapped buildings have no benefit counted": flows["dwellings"].isna()
        & bool(mapped),
        f"that are only a survey site stand for {SITE_LENGTH_M:,.0f} m of {ASSUMED_LANES} lanes": sections[
            "kind"
        ]
        == SITE,
        "that are only a surface record, off the network, are not on the map": sections["kind"] == SURFACE,
        f"with no number of lanes are costed with {ASSUMED_LANES}, or 1 off the main carriageway": (
            sections["lanes_assumed"] & (sections["kind"] != SITE)
        ),
        f"under {speed(75)}, where CRTN counts no surface as quieter unless it is porous": flows["slow"],
    }
    said += [
        f"Sections {what}: {rows.sum():,} of {len(rows):,}." for what, rows in tallies.items() if rows.any()
    ]
    said += _record_notes(ws, evidence, within) + evidence.notes
    said += idle_bars(ws, evidence, appraisal.valuation.treatments)
    return said + _treatment_notes(ws, appraisal.valuation, evidence.simulated)


def _record_notes(ws: Workspace, evidence: SectionEvidence, within: np.ndarray) -> list[str]:
    ids, ahead = evidence.sections["section_id"], ahead_of(ws, evidence)
    share = ahead.recorded.groupby("section")["share"].max().reindex(ids.index)
    lists = {
        "so long past their life that their records need checking, and taken to be overdue": (
            evidence.sections["check_record"] & np.isnan(ahead.committed_year)
        ),
        "with works on record for under half their length, which are planned whole all the same": (
            share.between(0.1, ENOUGH_KNOWN, inclusive="left")
        ),
        "with works on record for most of their length, whose remainder is not planned": (
            share.between(ENOUGH_KNOWN, 0.9, inclusive="left")
        ),
    }
    return [
        f"Sections {what}: {len(names):,} ({', '.join(names[:10])}{', …' * (len(names) > 10)})."
        for what, rows in lists.items()
        if (names := ids[rows & within].tolist())
    ]


def _treatment_notes(ws: Workspace, valuation: Valuation, simulated: bool) -> list[str]:
    said = ["Treatments with placeholder costs and lives are in use: enter your own."]
    said *= any_placeholder(valuation.treatments)
    forecast = surface_forecast(ws, simulated)
    for treatment in valuation.treatments:
        if treatment.ageing_db_per_year is not None and treatment.rsi_db is not None:
            continue
        curve = forecast.of(forecast.passby.catalogue[treatment.surface].name)
        if curve.evidence in (CPX, BOTH):
            said.append(f"{treatment.name} ages as the {curve.evidence} surveys of {treatment.surface} show.")
        if not curve.evidence:
            said.append(f"No {treatment.surface} is surveyed here, so {treatment.name} takes a typical line.")
        elif treatment.life_years - 1 > round(curve.oldest_years):
            said.append(
                f"No {treatment.surface} has been surveyed past {curve.oldest_years:.0f} years, "
                f"so the later life of {treatment.name} is an assumption."
            )
    return said
