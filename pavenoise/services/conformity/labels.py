"""Labels from trial lengths."""

from dataclasses import fields

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.label import LABEL_TOLERANCE_DB, TRIAL_LENGTH_M, Window, best_window
from pavenoise.acoustics.conformity.sections import (
    DEFAULTS,
    ConformitySettings,
)
from pavenoise.acoustics.conformity.segments import usable_db
from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS
from pavenoise.core.arrays import Flags
from pavenoise.core.dates import whole_months
from pavenoise.core.errors import InputError
from pavenoise.services.conformity.verdicts import chosen_segments, road_assessment, surfaces_under_survey
from pavenoise.services.measurement.surveys import surveys
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY

_SPB_LABELS = [f"label_{name}" for name in LEVEL_COLUMNS]
_LABEL_COLUMNS = [
    *SURVEY_KEY[:-1],
    *("surface", "trial_start_m", "trial_end_m"),
    *(field.name for field in fields(Window)),
    *("spb_site_id", *_SPB_LABELS, "label_speed_class", "note", "provenance"),
]
# A pass-by survey further than this from the CPX survey measured the surface at another age.
_SAME_SEASON_MONTHS = 6


def find_labels(
    ws: Workspace,
    road: str,
    direction: str | None = None,
    date: str | None = None,
    start_m: float | None = None,
    end_m: float | None = None,
    tolerance_db: float = LABEL_TOLERANCE_DB,
    end_zone_m: float = DEFAULTS.end_zone_m,
) -> pd.DataFrame:
    """The best 100 m window of each surveyed surface, or of the length between two chainages.

    One row for each survey and surface. ``label_db`` is a label only where ``qualifies``.
    """
    segments = chosen_segments(ws, road, direction, date)
    return labels_in(ws, segments, start_m, end_m, tolerance_db, end_zone_m)


def labels_in(
    ws: Workspace,
    segments: pd.DataFrame,
    start_m: float | None,
    end_m: float | None,
    tolerance_db: float,
    end_zone_m: float,
) -> pd.DataFrame:
    ConformitySettings(tolerance_db, end_zone_m)
    low_m, high_m = sorted((-np.inf if start_m is None else start_m, np.inf if end_m is None else end_m))
    if (
        start_m is not None
        and end_m is not None
        and not TRIAL_LENGTH_M[0] <= high_m - low_m <= TRIAL_LENGTH_M[1]
    ):
        raise InputError(
            f"A trial length is 100 to 1,000 m, and this one is {high_m - low_m:,.0f} m. Move an end."
        )
    rows = []
    for _, survey in segments[(segments["start_m"] >= low_m) & (segments["end_m"] <= high_m)].groupby(
        SURVEY_KEY
    ):
        key = survey.iloc[0][SURVEY_KEY].to_dict()
        for trial in _trials(ws, survey, low_m, high_m).itertuples():
            first_m = max(trial.start_m, trial.laid_start_m + end_zone_m)
            last_m = min(trial.end_m, trial.laid_end_m - end_zone_m)
            inside = survey[(survey["start_m"] >= first_m) & (survey["end_m"] <= last_m)]
            level_db = np.where(_in_invalid_section(ws, inside), np.nan, usable_db(inside))
            window = best_window(inside["start_m"], level_db, tolerance_db)
            about = {"surface": trial.surface, "trial_start_m": trial.start_m, "trial_end_m": trial.end_m}
            note = _note(window, trial.end_m - trial.start_m, trial.surface)
            figures = (vars(window) | _passby_label(ws, key, window)) if window else {}
            qualifies = bool(window and window.qualifies and trial.end_m - trial.start_m <= TRIAL_LENGTH_M[1])
            rows.append(key | about | {"spb_site_id": ""} | figures | {"qualifies": qualifies, "note": note})
    if not rows:
        raise InputError("No CPX segment lies in that length. Check its ends, which are chainages in metres.")
    return pd.DataFrame(rows, columns=_LABEL_COLUMNS)


def _in_invalid_section(ws: Workspace, survey: pd.DataFrame) -> Flags:
    """A label is a contract's yardstick, so it is not taken from evidence that could give no verdict."""
    if survey.empty:
        return np.zeros(0, dtype=bool)
    assessed = road_assessment(ws, survey["road"].iloc[0])
    faulty = assessed.sections.iloc[assessed.out_of_range].merge(survey.iloc[:1][SURVEY_KEY], on=SURVEY_KEY)
    start_m = survey["start_m"].to_numpy()[:, None]
    return np.asarray(
        ((start_m >= faulty["start_m"].to_numpy()) & (start_m < faulty["end_m"].to_numpy())).any(axis=1)
    )


def _trials(ws: Workspace, survey: pd.DataFrame, low_m: float, high_m: float) -> pd.DataFrame:
    first_m, last_m = survey["start_m"].min(), survey["end_m"].max()
    laid = surfaces_under_survey(ws, survey)
    laid = laid[(laid["start_m"] < last_m) & (laid["end_m"] > first_m)]
    if len(laid):
        return laid.assign(start_m=laid["start_m"].clip(lower=low_m), end_m=laid["end_m"].clip(upper=high_m))
    # With no record of the surface, the survey's own ends are all that is known of its ends.
    ends = {
        "laid_start_m": -np.inf if np.isfinite(low_m) else first_m,
        "laid_end_m": np.inf if np.isfinite(high_m) else last_m,
    }
    return pd.DataFrame([{"surface": "", "start_m": first_m, "end_m": last_m, **ends}])


def _note(window: Window | None, length_m: float, surface: str) -> str:
    if window is None:
        return "no five adjacent valid segments lie outside the end zones"
    notes = {
        "needs a tolerance of "
        f"{np.ceil(100 * max(window.range_db, window.deviation_db) - 1e-6) / 100:g} dB": not window.qualifies,
        "over 1,000 m: choose a shorter trial length": length_m > TRIAL_LENGTH_M[1],
        "no surface is recorded here": not surface,
    }
    return "; ".join(note for note, applies in notes.items() if applies)


def _heard(ws: Workspace) -> pd.DataFrame:
    """Pass-by surveys that count, with the light level as corrected."""
    measured = surveys(ws)
    measured = measured[measured["excluded_reason"] == ""]
    return measured.assign(light_db=measured["light_db"] + measured["temperature_correction_db"])


def _passby_label(ws: Workspace, survey: dict[str, object], window: Window) -> dict[str, object]:
    beside = _heard(ws)
    for name in ("road", "direction", "link"):
        beside = beside[beside[name] == survey[name]]
    beside = beside[beside["chainage_m"].between(window.start_m, window.end_m)]
    beside = beside[(beside["provenance"] == "simulated") == (survey["provenance"] == "simulated")]
    months = np.abs(whole_months(beside["date"], str(survey["date"])))
    if not len(beside) or months.min() > _SAME_SEASON_MONTHS:
        return {}
    nearest = beside.iloc[months.argmin()]
    return {
        "spb_site_id": nearest["site_id"],
        "label_speed_class": nearest["speed_class"],
        **dict(zip(_SPB_LABELS, nearest[list(LEVEL_COLUMNS)], strict=True)),
    }
