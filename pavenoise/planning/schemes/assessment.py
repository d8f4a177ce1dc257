"""What a scheme does to the people beside it: changes, their magnitudes, and the insulation criteria."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.corrections.methods import ASSESSMENT_YEARS, FIXED_METHODS
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.levels import round_tenth
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.planning.schemes.tables import DO_MINIMUM, DO_SOMETHING, SCENARIOS

NOT_ASSESSED = "not assessed"
MEETS, RISES_ANYWAY = "meets criteria", "rises without the scheme too"
BANDS = (
    *("major decrease", "moderate decrease", "minor decrease", "negligible"),
    *("minor increase", "moderate increase", "major increase", NOT_ASSESSED),
)
TERMS = {"short": "Short term", "long": "Long term"}
LIVES_YEARS = range(5, 21)


@dataclass(frozen=True)
class Assessment:
    """One method's results. `summary` counts dwellings; `notes` are what a reader must know."""

    method: str
    receivers: pd.DataFrame
    corrections: pd.DataFrame
    terms: pd.DataFrame
    bands: pd.DataFrame
    summary: dict[str, object]
    notes: list[str]


def magnitude(change_db: ArrayLike, limits_db: tuple[float, ...]) -> np.ndarray:
    """The band of each change, which is already rounded to 0.1 dB."""
    change = floats(change_db)
    step = np.sign(np.nan_to_num(change)).astype(int) * np.digitize(np.abs(change) + 1e-9, limits_db)
    return np.where(np.isnan(change), NOT_ASSESSED, np.array(BANDS)[BANDS.index("negligible") + step])


def assess(model: SchemeModel, method: str | None = None, life_years: int | None = None) -> Assessment:
    """By the scheme's own method and lives unless others are given."""
    method = model.checked_method(method)
    receivers = _receivers(model, method, life_years)
    corrections = _corrections(model, method, life_years)
    terms = _terms(model, corrections)
    flagged = terms[terms["flags"] != ""]
    flags = (flagged["link"] + ": " + flagged["flags"]).groupby(flagged["receiver"]).unique().map("; ".join)
    receivers["flags"] = receivers["receiver"].map(flags.to_dict()).astype("str").fillna("")
    bands = pd.DataFrame({"band": BANDS})
    for term in TERMS:
        counts = receivers.groupby(f"{term}_term_band")["dwellings"].sum()
        bands[f"{term}_term_dwellings"] = counts.reindex(BANDS, fill_value=0).to_numpy()
    summary = {"method": method, **_summary(receivers)}
    return Assessment(
        method, receivers, corrections, terms, bands, summary, _notes(model, corrections, flagged)
    )


def by_method(model: SchemeModel, life_years: int | None = None) -> pd.DataFrame:
    """The summary under each method."""
    return pd.DataFrame(
        {"method": method, **_summary(_receivers(model, method, life_years))} for method in model.methods
    )


def by_life(model: SchemeModel, method: str, lives_years: Iterable[int] = LIVES_YEARS) -> pd.DataFrame:
    """The summary as the life of every low-noise surface that is renewed changes."""
    method = model.checked_method(method)
    return pd.DataFrame(
        {"method": method, "life_years": life, **_summary(_receivers(model, method, life))}
        for life in lives_years
    )


def conclusion(result: Assessment) -> str:
    """The results in one sentence."""
    counts = pd.Series(result.summary)
    total = f"{counts['dwellings']:,} dwelling{'' if counts['dwellings'] == 1 else 's'}"
    if counts.isna().any() and counts["dwellings"]:
        return f"The method has no correction for a surface here, so not all of the {total} can be assessed."
    short, long = (
        f"{counts[f'{term}_term_quieter']:,.0f} quieter and {counts[f'{term}_term_louder']:,.0f} louder"
        for term in TERMS
    )
    insulated = int(counts["insulation_dwellings"])
    meeting = f"{insulated:,} meet" if insulated > 1 else f"{insulated or 'none'} meets"
    anyway = int(counts["insulation_anyway_dwellings"])
    regardless = (
        f" For {anyway:,} the level rises enough, but from ageing or traffic growth that happens without the "
        "scheme too."
    )
    return (
        f"Of {total}, the scheme leaves {short} at opening, and {long} in the 15th year; {meeting} the "
        f"insulation criteria{' because of it' * bool(anyway)}.{regardless * bool(anyway)}"
    )


def ageing_method(method: str) -> str:
    """`method` if a surface's life can change its 15th year, or else equation 6.1."""
    return "ppr485" if method in (*FIXED_METHODS, "recommended") else method


def _receivers(model: SchemeModel, method: str, life_years: int | None) -> pd.DataFrame:
    settings = model.scheme.settings.assessment
    by_scenario = {name: model.corrections(name, method, life_years) for name in SCENARIOS}
    correction = {name: np.array([link["correction_db"] for link in by_scenario[name]]) for name in SCENARIOS}
    # Levels are rounded before they are compared, so that every verdict agrees with the figures shown.
    without, built = (round_tenth(model.levels_db(name, correction[name])) for name in SCENARIOS)
    table: dict[str, object] = {
        "do_minimum_opening_db": without[:, 0],
        "do_something_opening_db": built[:, 0],
        "do_minimum_year15_db": without[:, -1],
        "do_something_year15_db": built[:, -1],
    }
    for term, year in (("short", 0), ("long", -1)):
        table[f"{term}_term_db"] = change = _difference(built[:, year], without[:, 0])
        table[f"{term}_term_band"] = magnitude(change, settings.magnitudes_db(term))
    louder = np.maximum(built[:, 0], built[:, -1])
    effects = [np.isnan(louder), louder >= settings.significant_db, louder >= settings.adverse_db]
    table["effect_level"] = np.select(
        effects, [NOT_ASSESSED, "SOAEL or above", "LOAEL or above"], "below LOAEL"
    )
    table |= _insulation(model, built, without, correction[DO_SOMETHING])
    table["beyond_evidence"] = _beyond_evidence(model, by_scenario)
    return model.scheme.receivers[["receiver", "dwellings"]].astype({"dwellings": int}).assign(**table)


def _difference(level_db: Floats, base_db: Floats) -> Floats:
    return np.round(level_db - base_db, 1) + 0.0


def _beyond_evidence(model: SchemeModel, by_scenario: dict[str, list[dict[str, np.ndarray]]]) -> np.ndarray:
    """Whether a receiver's verdicts rest on such a year: opening in do-minimum, any in do-something."""
    marked = np.zeros(len(model.scheme.receivers), dtype=bool)
    for name, years in ((DO_MINIMUM, slice(0, 1)), (DO_SOMETHING, slice(None))):
        views = model.scenarios[name].views
        beyond = np.array([link["beyond_evidence"][years].any() for link in by_scenario[name]])
        marked[views["receiver_row"].to_numpy()[beyond[views["link_row"]]]] = True
    return marked


def _insulation(model: SchemeModel, built: Floats, without: Floats, correction: Floats) -> dict[str, object]:
    """The criteria apply to the loudest year: for an ageing surface, often the last before renewal."""
    settings, views = model.scheme.settings.assessment, model.scenarios[DO_SOMETHING].views
    # The last of equally loud years, so that a level road under a fixed correction names the 15th.
    loudest = ASSESSMENT_YEARS - np.nan_to_num(built, nan=-np.inf)[:, ::-1].argmax(axis=1)
    each, before, anyway = np.arange(len(built)), without[:, 0], np.fmax.reduce(without, axis=1)
    known = ~np.isnan(before + built[:, 0] + built[:, -1])
    highest = np.where(known, built[each, loudest], np.nan)
    others = round_tenth(model.levels_db(DO_SOMETHING, correction, unaltered=True))[each, loudest]
    near = views["altered"] & (views["distance_m"] <= settings.insulation_reach_m)
    criteria = {
        "loud_enough": highest >= settings.insulation_db,
        "rises_enough": _difference(highest, before) >= settings.insulation_rise_db,
        "due_to_scheme": _difference(highest, others) >= settings.insulation_contribution_db,
        "near_enough": np.isin(each, views.loc[near, "receiver_row"]),
    }
    meets = np.all(list(criteria.values()), axis=0)
    # Ageing and traffic growth can meet the criteria by themselves, with little or nothing from the scheme.
    own_rise = _difference(highest, anyway) >= settings.insulation_rise_db
    regardless = (anyway - settings.insulation_rise_db >= before - 1e-9) & ~own_rise
    return {
        "highest_db": highest,
        "do_minimum_highest_db": np.where(known, anyway, np.nan),
        "highest_year": pd.Series(model.years[loudest], dtype="Int64").where(known).array,
        **criteria,
        "insulation": np.select(
            [~known, meets & regardless, meets], [NOT_ASSESSED, RISES_ANYWAY, MEETS], "no"
        ),
    }


def _summary(receivers: pd.DataFrame) -> dict[str, object]:
    """A count is blank unless every dwelling could be assessed: a part would pass for the whole."""
    dwellings = receivers["dwellings"]

    def count(column: str, *wanted: str) -> float:
        missing = dwellings[receivers[column] == NOT_ASSESSED].sum()
        return np.nan if missing else float(dwellings[receivers[column].isin(wanted)].sum())

    summary: dict[str, object] = {"dwellings": int(dwellings.sum())}
    for term in TERMS:
        change = receivers[f"{term}_term_db"][dwellings > 0]
        summary |= {
            f"{term}_term_louder": count(f"{term}_term_band", *BANDS[4:7]),
            f"{term}_term_quieter": count(f"{term}_term_band", *BANDS[:3]),
            f"{term}_term_much_louder": count(f"{term}_term_band", *BANDS[5:7]),
            f"{term}_term_mean_db": np.average(change, weights=dwellings[change.index])
            if len(change)
            else np.nan,
        }
    return summary | {
        "insulation_dwellings": count("insulation", MEETS),
        "insulation_anyway_dwellings": count("insulation", RISES_ANYWAY),
        "beyond_evidence": bool(receivers["beyond_evidence"].any()),
    }


def _corrections(model: SchemeModel, method: str, life_years: int | None) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"link": link, "scenario": name, "year": model.years, **yearly})
        for name, parts in model.scenarios.items()
        for link, yearly in zip(parts.links["link"], model.corrections(name, method, life_years), strict=True)
    ]
    table = pd.concat(frames, ignore_index=True)
    return table[[*table.columns.drop("note"), "note"]]


def _terms(model: SchemeModel, corrections: pd.DataFrame) -> pd.DataFrame:
    frames = []
    for name, parts in model.scenarios.items():
        views = parts.views[["receiver", "link"]].assign(scenario=name)
        keys = pd.concat([views.assign(year=year) for year in model.years[[0, -1]]], ignore_index=True)
        surface_db = keys.merge(corrections, how="left", on=["link", "scenario", "year"])["correction_db"]
        terms = parts.terms.assign(surface_db=surface_db, la10_db=parts.terms["la10_db"] + surface_db)
        frames.append(keys.join(terms))
    return pd.concat(frames, ignore_index=True)


def _notes(model: SchemeModel, corrections: pd.DataFrame, flagged: pd.DataFrame) -> list[str]:
    notes = []
    for (link, scenario), rows in corrections.groupby(["link", "scenario"], sort=False):
        where, ends = f"{link}, {scenario}", rows.iloc[[0, -1]]
        for row in ends[ends["correction_db"].isna()].itertuples():
            notes.append(f"{where}: no correction for {row.surface} in {row.year}. {row.note}")
        beyond = rows.loc[rows["beyond_evidence"] & rows["correction_db"].notna(), "year"]
        if len(beyond):
            years = " to ".join(dict.fromkeys(str(year) for year in (beyond.min(), beyond.max())))
            notes.append(f"{where}: the surface's age is beyond the evidence in {years}.")
        first = next(rows.itertuples())
        if first.overdue:
            renewed = rows.loc[rows["age_years"] == 0, "year"].tolist()
            notes.append(
                f"{where}: the surface is past its life at opening. It ages no further than the evidence goes"
                + (f", and is renewed in {renewed[0]}" if renewed else "")
                + ". If it will be renewed sooner, list the new surface."
            )
    for (link, flags), rows in flagged.groupby(["link", "flags"], sort=False):
        names = rows["receiver"].unique()
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        notes.append(f"{link}, from {', '.join(names[:3])}{more}: {flags}.")
    return notes
