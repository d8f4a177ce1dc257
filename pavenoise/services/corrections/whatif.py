"""Which correction to assume for a surface, kept or replaced, and the level that it gives beside a road."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from pavenoise.acoustics.corrections.methods import (
    CorrectionCase,
    CorrectionEvidence,
    advised_method,
    opening_and_year15,
    yearly_corrections,
)
from pavenoise.core.errors import InputError
from pavenoise.planning.schemes.settings import Settings
from pavenoise.services.ageing.forecast import fitted_surveys, forecast_model
from pavenoise.services.ageing.monitoring import MONITORING_TABLES, surface_forecast
from pavenoise.services.ageing.trend import check_sites, trend
from pavenoise.services.corrections.queensland import published_by_year
from pavenoise.services.measurement.surveys import sites
from pavenoise.services.surfaces.catalogue import surface_table
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import Surfacing

KEEP = "Keep"


def evidence(ws: Workspace) -> CorrectionEvidence:
    def gather() -> CorrectionEvidence:
        model = forecast_model(ws)
        lines = {name: line for name, line in trend(ws).lines.items() if name in model.surfaces.index}
        names = surface_table(ws).query("provenance == 'real'")["surface"]
        own = fitted_surveys(ws).query("provenance == 'imported'")["surface"].unique()
        return CorrectionEvidence(
            lines, model, published_by_year(), surface_forecast(ws).cpx, tuple(names), tuple(own)
        )

    return ws.cached("correction evidence", MONITORING_TABLES, gather)


def own_surfaces(ws: Workspace) -> list[str]:
    """Those that the agency has surveyed, the low-noise ones first."""
    known = evidence(ws)
    own = [name for name in known.surfaces() if name in known.cpx or name in known.surveyed]
    return sorted(own, key=lambda name: not known.model.catalogue[name].is_low_noise)


def site_surfacing(ws: Workspace, site_id: str) -> Surfacing:
    """A site's present surface, with the RSI of its latest real survey that is not excluded."""
    check_sites(ws, [site_id])
    site = sites(ws).set_index("site_id").loc[site_id]
    if site["provenance"] == "simulated":
        raise InputError(f"The site {site_id} is simulated. Choose a real site, or a type of surface.")
    rows = fitted_surveys(ws)
    own = rows[
        (rows["site_id"] == site_id) & (rows["surface"] == site["surface"]) & (rows["laid"] == site["laid"])
    ]
    surfacing = evidence(ws).described(Surfacing(site["surface"], int(site["laid"][:4])))
    if own.empty:
        return surfacing
    last = own.iloc[-1]
    return replace(surfacing, rsi_db=float(last["rsi_db"]), measured=int(last["date"][:4]), site_id=site_id)


def replacements(
    ws: Workspace, kept: Surfacing, opening: int, surfaces: Sequence[str]
) -> dict[str, Surfacing]:
    """The options by name: the surface kept, and each of `surfaces` laid in the opening year."""
    options = {KEEP: kept}
    for text in surfaces:
        new = evidence(ws).described(Surfacing(evidence(ws).resolve(text), opening, renew=kept.renew))
        if new.in_queensland != kept.in_queensland:
            raise InputError(
                f"{kept.surface} and {new.surface} cannot be compared: Queensland's corrections are against "
                "dense graded asphalt, and the others against hot rolled asphalt."
            )
        alike = new.is_low_noise == kept.is_low_noise and (new.is_low_noise or new.surface == kept.surface)
        options[f"New {new.surface}"] = replace(new, life_years=kept.life_years) if alike else new
    return options


def overdue_note(surfacing: Surfacing, opening: int) -> str:
    """What is assumed of a surface that is past its life at opening, or else nothing."""
    laid = surfacing.renewed or surfacing.laid
    if not surfacing.renew or laid + surfacing.life > opening:
        return ""
    return (
        f"The surface laid in {laid} is past its {surfacing.life}-year life by {opening}. It is taken to lie "
        f"through that year, ageing no further than the evidence goes, and to be renewed in {opening + 1}. "
        "If it has been renewed, or a renewal is planned, give the year."
    )


def correction_case(
    ws: Workspace,
    surfacing: Surfacing,
    opening: int,
    speed_kmh: float | None = None,
    settings: Settings | None = None,
) -> CorrectionCase:
    known, settings = evidence(ws), settings or Settings()
    return CorrectionCase(
        known.described(surfacing), opening, known, speed_kmh, settings.corrections, settings.crtn
    )


def corrections(
    ws: Workspace,
    options: Mapping[str, Surfacing],
    opening: int,
    speed_kmh: float | None = None,
    settings: Settings | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row an option and method with the opening and 15th years, and the same year by year."""
    summaries, years = [], []
    for name, given in options.items():
        case = correction_case(ws, given, opening, speed_kmh, settings)
        surfacing, yearly = case.surfacing, yearly_corrections(case)
        facts = {"option": name, "surface": surfacing.surface, "life_years": surfacing.life}
        summary, (method, why) = opening_and_year15(yearly), advised_method(case)
        advised = summary["method"] == method
        summaries.append(summary.assign(**facts, advised=advised, advice=advised.map({True: why, False: ""})))
        years.append(yearly.assign(**facts, advised=yearly["method"] == method))
    return pd.concat(summaries, ignore_index=True), pd.concat(years, ignore_index=True)
