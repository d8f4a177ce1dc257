"""How fast products age by CPX, how their spectra change, and how well the forecast would have done."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.advice import crossing_ages
from pavenoise.acoustics.ageing.backtest import backtest_scores
from pavenoise.acoustics.ageing.cpx_model import UNRECORDED, CpxModel, fit_cpx
from pavenoise.acoustics.ageing.forecast import Z95
from pavenoise.acoustics.ageing.lines import AGEING_DB_PER_YEAR, fit_line
from pavenoise.acoustics.ageing.means import with_nearside_lane
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.setups import RSI_PER_CPX_DB, THIRD_OCTAVES_HZ
from pavenoise.acoustics.ageing.tree import wear_years
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.dates import age_years
from pavenoise.core.errors import InputError
from pavenoise.core.provenance import provenances
from pavenoise.kinds.cpx import BANDS
from pavenoise.services.ageing.forecast import QUIET_DB
from pavenoise.services.ageing.monitoring import (
    MODEL_TABLES,
    averaged,
    cpx_is_simulated,
    cpx_models,
    rsi_relation,
)
from pavenoise.services.ageing.trend import FIT_COLUMNS
from pavenoise.services.data.settings import settings_of
from pavenoise.services.surfaces.catalogue import LAID_TABLES, catalogue, laid_surfaces
from pavenoise.store.cpx_means import spectrum_means
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import surface_name, surface_order
from pavenoise.surfaces.stretches import SURVEY_KEY, on_line_mm, surface_stretches

COLUMNS = [
    *(*FIT_COLUMNS, "tyre", "ref_speed_kmh", "family", "shape", "intercept_low_db", "intercept_high_db"),
    *("new_rsi_db", "quiet_years", "quiet_low_years", "quiet_high_years"),
]


def _named(ws: Workspace, simulated: bool, surfaces: Collection[str]) -> list[str]:
    known = {
        name.casefold(): name
        for model in cpx_models(ws, simulated).values()
        for name in model.products.index
        if name
    }
    names = [catalogue(ws)[surface_name(name)].name for name in surfaces]
    if unknown := [name for name in names if name.casefold() not in known]:
        surveyed = ", ".join(known.values()) or "none"
        raise InputError(f"There are no CPX surveys of {', '.join(unknown)}. Surveyed: {surveyed}.")
    return [known[name.casefold()] for name in names]


def cpx_trend(
    ws: Workspace,
    surfaces: Collection[str] = (),
    *,
    quiet_db: float = QUIET_DB,
    simulated: bool | None = None,
) -> pd.DataFrame:
    """One row a product, tyre and speed, on the CPX scale, with 95 % intervals.

    ``n`` counts 100 m means, and ``sites`` jobs. A curve's slope is its mean over the ages surveyed.
    ``quiet_years`` is the age at which the estimated RSI passes ``quiet_db``; blank is not within 30 years.
    """
    simulated = cpx_is_simulated(ws, simulated)
    names = _named(ws, simulated, surfaces)
    tables = [_products(ws, model, quiet_db, simulated) for model in cpx_models(ws, simulated).values()]
    table = pd.concat(tables) if tables else pd.DataFrame(columns=COLUMNS)
    return table.loc[table["group"].isin(names) | (not names), COLUMNS].reset_index(drop=True)


def _products(ws: Workspace, model: CpxModel, quiet_db: float, simulated: bool) -> pd.DataFrame:
    lines, table = model.product_lines(), model.products.reset_index(names="group")
    young, old, bend = table["youngest_years"], table["oldest_years"], floats(table["bend_years"])
    old = np.maximum(old, young + 1)
    chord = (wear_years(old, bend) - wear_years(young, bend)) / (old - young)
    slope, slope_se = lines.mean[:, 1] * chord, np.sqrt(lines.cov[:, 1, 1]) * chord
    margin_db = Z95 * np.sqrt(lines.cov[:, 0, 0])
    types = [model.catalogue[name] for name in table["group"]]
    quiet = pd.DataFrame(np.nan, table.index, ["new", "expected", "earliest", "latest"])
    if relation := rsi_relation(ws, model.setup, simulated):
        in_rsi = relation.converted(lines, [each.pavement == "porous" for each in types])
        quiet = crossing_ages(in_rsi, quiet_db, bend).assign(new=in_rsi.mean[:, 0])
    repeats = (model.lines["surveys"] > 1).groupby(model.lines["product"]).any()
    doubts = {
        "one job only": table["jobs"] == 1,
        "no length was surveyed twice, so the rate is mostly assumed": ~repeats,
        "none surveyed under 2 years old, so the level when new is extrapolated": young >= 2,
        "the slope cannot be told from zero": np.abs(slope) <= Z95 * slope_se,
    }
    table = table.assign(
        **model.setup._asdict(),
        sites=table["jobs"],
        intercept_db=lines.mean[:, 0],
        intercept_low_db=lines.mean[:, 0] - margin_db,
        intercept_high_db=lines.mean[:, 0] + margin_db,
        slope_db_per_year=slope,
        slope_se=slope_se,
        slope_low_db_per_year=slope - Z95 * slope_se,
        slope_high_db_per_year=slope + Z95 * slope_se,
        residual_sd_db=model.variances.survey**0.5,
        warnings=["; ".join(text for text, rows in doubts.items() if rows[row]) for row in table.index],
        provenance=provenances(simulated)[0],
        family=[each.family.name for each in types],
        shape=np.where(np.isinf(bend), "line", "curve"),
        new_rsi_db=quiet["new"],
        quiet_years=quiet["expected"],
        quiet_low_years=quiet["earliest"],
        quiet_high_years=quiet["latest"],
    )
    return table[table["group"] != UNRECORDED].sort_values(
        "group", key=lambda names: names.map(surface_order)
    )


def product_curves(model: CpxModel) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each product's mean curve with its 95 % band; and each job's mean at each campaign."""
    owner = model.lines.iloc[model.means["line"]]
    points = model.means.assign(product=owner["product"].to_numpy(), job=owner["job"].to_numpy())
    points = points.groupby(["product", "job", "campaign"], as_index=False)[["age_years", "cpx_db"]].mean()
    points["surface"] = model.products.index[points["product"]]
    curves, lines = [], model.product_lines()
    for row, product in enumerate(model.products.itertuples()):
        ages, line = np.linspace(0, max(product.oldest_years, 1), 41), lines.take(np.array([row]))
        wear = wear_years(ages, product.bend_years)
        level_db, margin_db = line.level_db(wear), Z95 * np.sqrt(line.variance(wear))
        band = {"cpx_db": level_db, "low_db": level_db - margin_db, "high_db": level_db + margin_db}
        curves.append(pd.DataFrame({"surface": product.Index, "age_years": ages, **band}))
    return pd.concat(curves).query("surface != ''"), points[points["surface"] != UNRECORDED]


def spectra_by_age(ws: Workspace, simulated: bool) -> pd.DataFrame:
    """The mean ``level_db`` of each surface, tyre, speed, whole year of age and ``frequency_hz``."""

    def average() -> pd.DataFrame:
        rows = spectrum_means(ws, provenance=provenances(simulated))
        surfaces = laid_surfaces(ws, provenance=provenances(simulated))
        key = ["surface", "tyre", "ref_speed_kmh", "age_years"]
        if rows.empty or surfaces.empty:
            return pd.DataFrame(columns=[*key, "frequency_hz", "level_db"])
        rows = with_nearside_lane(rows)
        groups = rows.groupby(SURVEY_KEY)
        stretches = surface_stretches(groups.size().index.to_frame(index=False), surfaces)
        first, last = (
            stretches.surface[stretches.at(on_line_mm(groups.ngroup(), rows[end] + 1))]
            for end in ("start_m", "end_m")
        )
        under = surfaces.iloc[first].set_axis(rows.index)
        rows = rows.assign(
            surface=under["surface"], age_years=np.floor(age_years(under["laid"], rows["date"]))
        )
        means = rows[(first == last) & (first >= 0)].groupby(key)[BANDS].mean()
        means = means.set_axis(pd.Index(THIRD_OCTAVES_HZ, name="frequency_hz"), axis=1)
        return means.stack().dropna().rename("level_db").reset_index()

    return ws.cached(("spectra by age", simulated), ("cpx_spectra", *LAID_TABLES), average)


def cpx_backtest(
    ws: Workspace, from_year: int, surfaces: Collection[str] = (), *, simulated: bool | None = None
) -> pd.DataFrame:
    """As the pass-by backtest's scores, on 100 m means. Each tyre and speed is fitted alone.

    Lengths that were never surveyed before are far harder, so the rest are scored apart too.
    """
    simulated = cpx_is_simulated(ws, simulated)

    def run() -> pd.DataFrame:
        data, settings, predictions = averaged(ws, simulated), settings_of(ws, MonitoringSettings), []
        for setup, means in data.means.items():
            later = means["when"] >= from_year
            if later.any() and not later.all():
                model = fit_cpx(
                    setup, data.layout, means[~later].reset_index(drop=True), catalogue(ws), settings
                )
                predictions += _predictions(model, means[later].reset_index(drop=True))
        rows = pd.concat(predictions) if predictions else pd.DataFrame(columns=["surface"])
        rows = rows[rows["surface"].isin(_named(ws, simulated, surfaces))] if surfaces else rows
        if rows.empty:
            raise InputError(
                f"A backtest from {from_year} needs CPX surveys before that year, and in or after it, with "
                "one tyre and speed. Choose another year or surface."
            )
        again = rows[rows["resurveyed"]]
        squares = (again["predicted_db"] - again["rsi_db"]).pow(2).groupby(again["method"]).mean()
        scores = backtest_scores(rows)
        return scores.assign(
            resurveyed_n=len(again) // len(scores),
            resurveyed_rmse_db=floats(scores["method"].map(squares)) ** 0.5,
            provenance=provenances(simulated)[0],
        )

    return ws.cached(("cpx backtest", from_year, tuple(surfaces), simulated), MODEL_TABLES, run)


def _predictions(model: CpxModel, unseen: pd.DataFrame) -> list[pd.DataFrame]:
    lines, facts = model.lines_of(unseen["length"].to_numpy(), unseen["when"].min())
    ages = np.maximum(floats(unseen["when"] - facts["origin"]), 0)
    wear, job = (
        wear_years(ages, facts["bend_years"]),
        model.layout.lane_and_job(unseen["length"].to_numpy())[1],
    )
    shorter = model.variances.survey * (1 / floats(unseen["weight"]) - 1)
    ours, margin_db = (
        lines.level_db(wear),
        Z95 * np.sqrt(lines.variance(wear) + model.survey_variance + shorter),
    )
    names = np.append(model.layout.jobs["surface"].to_numpy(dtype=object), UNRECORDED)
    seen = names[model.layout.lane_and_job(model.means["length"].to_numpy())[1]]
    # A method that lacks what it needs falls back on the mean of all that was seen.
    by_line, line_margin_db = np.full(len(ages), model.means["cpx_db"].mean()), np.full(len(ages), np.nan)
    for surface, rows in model.means.groupby(seen):
        own = names[job] == surface
        line = fit_line(rows["age_years"], rows["cpx_db"])
        by_line[own] = line.at(ages[own]) if line else rows["cpx_db"].mean()
        line_margin_db[own] = line.half_band(ages[own], prediction=True) if line else np.nan
    last = model.lines.reindex(facts["line"]).set_axis(unseen.index)
    onward = last["last_db"] + AGEING_DB_PER_YEAR / RSI_PER_CPX_DB * (unseen["when"] - last["last"])
    methods: dict[str, tuple[Floats, Floats | float]] = {
        "group_line": (by_line, line_margin_db),
        "last_survey": (np.where(onward.isna(), by_line, onward), np.nan),
        "site": (ours, margin_db),
    }
    measured = pd.DataFrame(
        {"site_id": job, "surface": names[job], "rsi_db": unseen["cpx_db"], "resurveyed": onward.notna()}
    )
    return [
        measured.assign(
            method=name, predicted_db=level_db, low_db=level_db - margin, high_db=level_db + margin
        )
        for name, (level_db, margin) in methods.items()
    ]
