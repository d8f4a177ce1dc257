"""The models of a workspace's CPX surveys, and their relations to RSI. Simulated surveys have their own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing import means as averaging
from pavenoise.acoustics.ageing.combined import CPX, RsiCurve, SurfaceForecast
from pavenoise.acoustics.ageing.cpx_model import CpxModel, fit_cpx
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.setups import (
    RsiRelation,
    TyreSetup,
    at_speed,
    default_relation,
    fitted_relation,
)
from pavenoise.core.arrays import floats
from pavenoise.core.provenance import REAL, provenances
from pavenoise.core.text import counted, signed
from pavenoise.services.ageing.forecast import forecast_model
from pavenoise.services.ageing.relations import PAIRED_TABLES, paired_surveys
from pavenoise.services.data.settings import settings_of
from pavenoise.services.surfaces.catalogue import LAID_TABLES, catalogue, laid_surfaces
from pavenoise.store.cpx_means import cpx_means
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SAME_SPEED_KMH

MODEL_TABLES = ("cpx", *LAID_TABLES, "settings")
MONITORING_TABLES = (*PAIRED_TABLES, "settings")


@dataclass(frozen=True)
class Averaged:
    layout: averaging.Layout
    surveys: pd.DataFrame
    means: dict[TyreSetup, pd.DataFrame]


def cpx_is_simulated(ws: Workspace, asked: bool | None = None) -> bool:
    """Unless the user says, simulated surveys are shown only while there are no real ones."""
    return (ws.holds("cpx") and not ws.holds("cpx", provenance=REAL)) if asked is None else asked


def averaged(ws: Workspace, simulated: bool) -> Averaged:
    def average() -> Averaged:
        surfaces = laid_surfaces(ws, provenance=provenances(simulated))
        surveys, rows = cpx_means(ws, averaging.joints(surfaces), provenance=provenances(simulated))
        surveys = averaging.with_nearside_lane(surveys)
        layout = averaging.lay_out(surveys, surfaces)
        return Averaged(layout, surveys, averaging.length_means(layout, surveys, rows) if len(rows) else {})

    return ws.cached(("cpx means", simulated), ("cpx", *LAID_TABLES), average)


def cpx_models(ws: Workspace, simulated: bool) -> dict[TyreSetup, CpxModel]:
    """One for each tyre and speed: those with the standard tyre first, and then the most surveyed."""

    def fit() -> dict[TyreSetup, CpxModel]:
        data, settings = averaged(ws, simulated), settings_of(ws, MonitoringSettings)
        setups = sorted(data.means, key=lambda setup: (not setup.has_car_tyre, -len(data.means[setup])))
        return {
            each: fit_cpx(each, data.layout, data.means[each], catalogue(ws), settings) for each in setups
        }

    if not ws.holds("cpx", provenance=provenances(simulated)):
        return {}
    return ws.cached(("cpx models", simulated), MODEL_TABLES, fit)


def rsi_relation(ws: Workspace, setup: TyreSetup, simulated: bool) -> RsiRelation | None:
    """From its paired pass-by surveys, else the standard tyre's at another speed, else the default."""
    settings = settings_of(ws, MonitoringSettings)
    default = default_relation(setup, settings)
    if simulated:
        return default
    paired = {
        TyreSetup(*key): rows
        for key, rows in paired_surveys(ws).groupby(["tyre", "ref_speed_kmh"])
        if len(rows)
    }

    def is_own(other: TyreSetup) -> bool:
        return other.tyre == setup.tyre and abs(other.ref_speed_kmh - setup.ref_speed_kmh) <= SAME_SPEED_KMH

    usable = [other for other in paired if is_own(other) or (other.has_car_tyre and setup.has_car_tyre)]
    if not usable:
        return default
    best = max(usable, key=lambda other: (is_own(other), paired[other]["site_id"].nunique()))
    rows = paired[best]
    fitted = fitted_relation(
        floats(rows["value"]), floats(rows["rsi_db"]), rows["site_id"], default_relation(best, settings)
    )
    return fitted and at_speed(fitted, best.ref_speed_kmh, setup)


def relation_notes(ws: Workspace, simulated: bool) -> list[str]:
    """How each tyre and speed becomes RSI."""
    notes = []
    for setup in cpx_models(ws, simulated):
        if (relation := rsi_relation(ws, setup, simulated)) is None:
            notes.append(f"{setup} gives no RSI: that takes pass-by surveys at three of its sites.")
            continue
        source = "the default relation, which is unverified. Paired pass-by surveys would narrow that"
        if relation.sites:
            source = f"a relation fitted at {counted(relation.sites, 'site')} of yours"
        tyre = ", taken to be with tyre P1," * (not setup.tyre)
        notes.append(
            f"{setup}{tyre} becomes an estimated RSI of {signed(relation.rsi_db)} + {relation.slope:.2f} × "
            f"(level − {relation.level_db:.1f}), with an SD of {relation.sd_db:.1f} dB, by {source}."
        )
    return notes


def surface_forecast(ws: Workspace, simulated: bool = False) -> SurfaceForecast:
    """Simulated CPX speaks only for surfaces that have no pass-by survey, so the two never mix."""

    def combine() -> SurfaceForecast:
        passby, curves = forecast_model(ws), dict[str, RsiCurve]()
        for setup, model in reversed(cpx_models(ws, simulated).items()):
            if relation := rsi_relation(ws, setup, simulated):
                porous = catalogue(ws).each(model.products.index.to_series(), "pavement") == "porous"
                lines, spread = (
                    relation.converted(model.product_lines(), porous),
                    relation.slope**2 * model.job_spread,
                )
                for row, product in enumerate(model.products.itertuples()):
                    if product.Index and not (simulated and product.Index in passby.surfaces.index):
                        curves[product.Index] = RsiCurve(
                            lines.take(np.array([row])), spread, product.bend_years, product.oldest_years, CPX
                        )
        return SurfaceForecast(passby, curves)

    return ws.cached(("surface forecast", simulated), MONITORING_TABLES, combine)
