"""The supplementary pass-by check: each vehicle class's roadside level against its label."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.limits import NOT_NEW
from pavenoise.acoustics.conformity.sections import (
    CLOSE,
    DEFAULTS,
    FAIL,
    INVALID,
    NO_LABEL,
    PASS,
    ConformitySettings,
    margin_db,
)
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS, VEHICLE_NAMES, temperature_flags
from pavenoise.core.levels import round_tenth
from pavenoise.network.names import road_name
from pavenoise.services.conformity.acceptance import accepted_surveys
from pavenoise.services.data.settings import settings_of
from pavenoise.services.measurement.passby import BAD_SAMPLE, logged_surveys, reduced
from pavenoise.services.measurement.surveys import surveys
from pavenoise.services.surfaces.catalogue import laid_surfaces
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NEARSIDE

_LABELS = [f"label_{name}" for name in LEVEL_COLUMNS]
_KEPT = ["site_id", "name", "road", "direction", "link", "date", "surface"]


def passby_checks(
    ws: Workspace,
    road: str | None = None,
    tolerance_db: float = DEFAULTS.tolerance_db,
    ageing_db_per_year: float = 0.0,
) -> pd.DataFrame:
    """Each vehicle class of each pass-by survey on a surface that has a pass-by label for it."""
    ConformitySettings(tolerance_db, ageing_db_per_year=ageing_db_per_year)
    pairs, evidence = _labelled_surveys(ws, road), settings_of(ws, EvidenceSettings)
    pairs["light_db"] += pairs["temperature_correction_db"]
    rows = pd.concat(
        pairs.assign(vehicle=vehicle, level_db=pairs[name], label_db=pairs[f"label_{name}"])
        for name, vehicle in zip(LEVEL_COLUMNS, VEHICLE_NAMES.values(), strict=True)
    )
    rows = rows.dropna(subset=["level_db", "label_db"])
    # Of one surface's rows, the label for the survey's own speed class counts, and then the most specific.
    rows = rows.sort_values(["same_class", "lane", "direction_laid"], ascending=False, kind="stable")
    rows = rows.drop_duplicates(["site_id", "date", "vehicle"])
    allowed_db = rows["label_db"].where(rows["same_class"]) + ageing_db_per_year * rows["age_years"]
    margin = np.where(rows["invalid"], np.nan, margin_db(rows["level_db"], allowed_db, tolerance_db))
    close = np.abs(margin) < evidence.uncertainty_db - 1e-9
    old = ~np.isnan(margin) & (rows["age_years"] * 12 > evidence.new_months + 1e-9) & (not ageing_db_per_year)
    other_class = (
        "measured on a " + rows["speed_class"] + " speed road, and the label is for " + rows["label_class"]
    )
    notes = (
        (other_class + " speed").mask(rows["same_class"], ""),
        rows["doubt"],
        np.where(close, CLOSE, ""),
        np.where(old, NOT_NEW, ""),
    )
    rows = rows[[*_KEPT, "vehicle", "level_db", "label_db", "provenance"]].assign(
        limit_db=round_tenth(allowed_db + tolerance_db),
        margin_db=margin,
        verdict=np.select(
            [~rows["same_class"], rows["invalid"], margin < 0], [NO_LABEL, INVALID, FAIL], PASS
        ),
        speed_class=rows["speed_class"].to_numpy(),
        age_years=rows["age_years"].to_numpy(),
        close=close,
        note=pd.array(["; ".join(filter(None, said)) for said in zip(*notes, strict=True)], dtype="str"),
    )
    rank = rows["vehicle"].map(list(VEHICLE_NAMES.values()).index)
    return (
        rows.assign(rank=rank)
        .sort_values(["site_id", "date", "rank"], ignore_index=True)
        .drop(columns="rank")
    )


def _labelled_surveys(ws: Workspace, road: str | None) -> pd.DataFrame:
    laid = laid_surfaces(ws, road=road_name(road) if road else None, lane=NEARSIDE)
    pairs = surveys(ws).merge(
        laid[laid[_LABELS].notna().any(axis=1)], on=["road", "link"], suffixes=("", "_laid")
    )
    pairs = pairs[
        pairs["chainage_m"].between(pairs["start_m"], pairs["end_m"], inclusive="left")
        & ((pairs["direction_laid"] == "") | (pairs["direction_laid"] == pairs["direction"]))
        & (pairs["laid"].str[:7] == pairs["laid_laid"].str[:7])
        & ((pairs["provenance"] == "simulated") == (pairs["provenance_laid"] == "simulated"))
    ].reset_index(drop=True)
    logged = set(logged_surveys(ws)[["site_id", "date"]].itertuples(index=False, name=None))
    accepted, slack_c, doubts, invalid = (
        accepted_surveys(ws, pairs),
        settings_of(ws, EvidenceSettings).air_slack_c,
        [],
        [],
    )
    for at, survey in enumerate(pairs.itertuples()):
        key = survey.site_id, survey.date
        serious = reduced(ws, *key)[1].sample_flags if key in logged else []
        if survey.excluded_reason and not (serious and survey.excluded_reason.startswith(BAD_SAMPLE)):
            serious = [*serious, f"excluded: {survey.excluded_reason}"]
        said = "; ".join([*serious, *temperature_flags(survey.air_c, survey.surface_c)])
        faulty = bool(serious or temperature_flags(survey.air_c, survey.surface_c, slack_c=slack_c))
        invalid.append(faulty and at not in accepted)
        doubts.append(f"{said}: {accepted.get(at, 'measure again')}" if faulty else said)
    label_class = pairs["label_speed_class"].replace("", "high")
    return pairs.assign(
        doubt=pd.array(doubts, dtype="str"),
        invalid=np.array(invalid, dtype=bool),
        label_class=label_class,
        same_class=label_class == pairs["speed_class"],
    )
