"""Which jobs will probably fail before their warranty ends, while there is still time to claim."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pavenoise.acoustics.ageing.cpx_model import BASIS_NAMES, CpxModel
from pavenoise.acoustics.ageing.tree import wear_years
from pavenoise.acoustics.conformity.jobs import PLACE
from pavenoise.acoustics.conformity.sections import DEFAULTS, FAIL, ConformitySettings
from pavenoise.core.arrays import floats
from pavenoise.core.dates import decimal_year
from pavenoise.core.provenance import provenances
from pavenoise.network.names import road_name
from pavenoise.services.ageing.condition import forecast_lengths
from pavenoise.services.ageing.monitoring import MONITORING_TABLES, cpx_is_simulated, cpx_models
from pavenoise.services.conformity.contracts import find_contract, uses
from pavenoise.services.conformity.jobs import JOB_TABLES, jobs, standing
from pavenoise.services.conformity.terms import terms_at
from pavenoise.store.workspace import Workspace

OUTLOOKS = FAILS, PROBABLY, MAY, HOLDS, NO_FORECAST = (
    "fails already",
    "will probably fail",
    "may fail",
    "should hold",
    "no forecast",
)
# The chances, in per cent, from which a job will probably fail, and may.
PROBABLY_PCT, MAY_PCT = 50, 10
_FIGURES = [
    "chance_pct",
    "fails_from",
    "at_risk_m",
    "forecast_db",
    "limit_db",
    "tyre",
    "ref_speed_kmh",
    "basis",
]
_JOB = ["road", "direction", "link", "driven", "start_m", "end_m", "laid"]
COLUMNS = [
    *PLACE,
    "surface",
    "product",
    "laid",
    "contract",
    "warranty_ends",
    "outlook",
    *_FIGURES,
    "provenance",
]


def warranty_outlook(
    ws: Workspace, road: str | None = None, settings: ConformitySettings = DEFAULTS, month: str | None = None
) -> pd.DataFrame:
    """Each job and lane under warranty in a ``month``, by default this one, the most pressing first.

    ``chance_pct`` is that a survey finds its worst 100 m over the limit in its worst month left, for which
    ``forecast_db`` and ``limit_db`` are. ``fails_from`` is the first month in which that is probable.
    """
    month = month or f"{date.today():%Y-%m}"
    now = round(12 * decimal_year(month)[0])

    def outlook() -> pd.DataFrame:
        if not (settings.contract or uses(ws)):
            return pd.DataFrame(columns=COLUMNS)
        rows = jobs(ws, settings=settings)
        rows = standing(rows[(rows["contract"] != "") & (rows["date"].str[:7] <= month)])
        # The example shows only while nothing real is surveyed or under contract.
        simulated = cpx_is_simulated(ws) and bool((rows["provenance"] == "simulated").all())
        rows = rows[(rows["provenance"] == "simulated") == simulated]
        years = {name: find_contract(ws, name).warranty_years for name in rows["contract"].unique()}
        laid = np.rint(12 * decimal_year(rows["laid"]))
        ends = laid + np.floor(12 * floats(rows["contract"].map(years)) + 1e-6)
        rows = rows.assign(ends=ends, driven=rows["lane"].replace("", "1"))[(ends >= now) & (laid <= now)]
        if rows.empty:
            return pd.DataFrame(columns=COLUMNS)
        # Failures come first, so a job that fails any of its tests is kept as failing.
        rows = rows.drop_duplicates(_JOB).drop(columns=["limit_db", "tyre", "ref_speed_kmh"])
        last = int(rows["ends"].max())
        found = [
            _forecast(ws, model, simulated, settings, now, last)
            for model in cpx_models(ws, simulated).values()
        ]
        best = pd.concat([*found] or [pd.DataFrame(columns=[*_JOB, *_FIGURES])])
        best = best.sort_values(["basis", "chance_pct"], ascending=[True, False]).drop_duplicates(_JOB)
        rows = rows.merge(best, on=_JOB, how="left")
        chance = floats(rows["chance_pct"])
        rank = np.select(
            [rows["verdict"] == FAIL, chance > PROBABLY_PCT, chance > MAY_PCT, chance >= 0], range(4), 4
        )
        rows = rows.assign(
            rank=rank,
            outlook=np.array(OUTLOOKS)[rank],
            warranty_ends=rows["ends"].map(_month),
            fails_from=rows["fails_from"].map(_month),
            basis=rows["basis"].map(dict(enumerate(BASIS_NAMES))).fillna(""),
            tyre=rows["tyre"].fillna(""),
        )
        return rows.sort_values(["rank", "ends"], ignore_index=True)[COLUMNS]

    rows = ws.cached(("warranties", settings, month), (*JOB_TABLES, *MONITORING_TABLES), outlook)
    return rows[rows["road"] == road_name(road)].reset_index(drop=True) if road else rows


def _month(number: float) -> str:
    return "" if np.isnan(number) else f"{int(number) // 12}-{int(number) % 12 + 1:02d}"


def _forecast(
    ws: Workspace, model: CpxModel, simulated: bool, settings: ConformitySettings, now: int, last: int
) -> pd.DataFrame:
    """Each job's worst length under one tyre and speed. Months are counted from year 0."""
    lengths = forecast_lengths(ws, now // 12, simulated)
    drives = model.layout.lanes.assign(
        date=_month(now), provenance=provenances(simulated)[0], **model.setup._asdict()
    )
    drive = model.layout.lane_and_job(lengths["length"].to_numpy())[0]
    middle_m = floats(lengths["start_m"] + lengths["end_m"]) / 2
    whole = terms_at(ws, drives, drive, middle_m, settings).jobs
    inside = (middle_m > whole["start_m"] + settings.end_zone_m) & (
        middle_m < whole["end_m"] - settings.end_zone_m
    )
    kept = (inside & (whole["contract"] > 0) & whole["at_laying_db"].notna()).to_numpy() & ~lengths[
        "renewed"
    ].to_numpy(bool)
    lengths, terms = lengths[kept], terms_at(ws, drives, drive[kept], middle_m[kept], settings)
    rows = terms.jobs[["start_m", "end_m", "laid"]].assign(
        **{name: lengths[name].array for name in PLACE[:4]}
    )
    rows["driven"] = rows.pop("lane").astype("str").replace("", "1")
    lines, facts = model.lines_of(lengths["length"].to_numpy(), now // 12 + 0.99)
    laid, job = decimal_year(rows["laid"]), rows.groupby(_JOB).ngroup().to_numpy()
    by_lot = np.array([each.mean_length_m is None for each in terms.contracts])[terms.jobs["contract"]]
    chance, forecast_db, limit_db, fails_from = np.full((4, len(rows)), np.nan)
    for month in range(now, last + 1) if len(rows) else ():
        wear = wear_years(np.maximum(month / 12 - facts["origin"], 0), facts["bend_years"])
        level_db, allowed_db = lines.level_db(wear), terms.limit_db(month / 12 - laid)
        level_db = np.where(by_lot, (np.bincount(job, level_db) / np.bincount(job))[job], level_db)
        # A level fails once it rounds to a tenth over its limit.
        pct = 100 * ndtr(
            (level_db - allowed_db - 0.05) / np.sqrt(lines.variance(wear) + model.survey_variance)
        )
        worse = pct > np.nan_to_num(chance, nan=-1)
        chance[worse], forecast_db[worse], limit_db[worse] = pct[worse], level_db[worse], allowed_db[worse]
        fails_from[np.isnan(fails_from) & (pct > PROBABLY_PCT)] = month
    rows = rows.assign(
        chance_pct=chance,
        fails_from=fails_from,
        at_risk_m=floats(lengths["end_m"] - lengths["start_m"]) * (chance > PROBABLY_PCT),
        forecast_db=forecast_db,
        limit_db=limit_db,
        basis=facts["basis"],
        **model.setup._asdict(),
    )
    sums = dict.fromkeys(_FIGURES, "first") | {"fails_from": "min", "at_risk_m": "sum"}
    return rows.sort_values("chance_pct", ascending=False).groupby(_JOB, as_index=False).agg(sums)
