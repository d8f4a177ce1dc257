"""A scheme's Lden by CNOSSOS-EU, beside its LA10. No threshold or criterion uses it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavenoise.acoustics.corrections.methods import ASSESSMENT_YEARS
from pavenoise.acoustics.corrections.spectra import table_rsi_db
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.extras import require_maps
from pavenoise.planning.schemes.assessment import Assessment
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.planning.schemes.tables import DO_MINIMUM, DO_SOMETHING, SCENARIOS
from pavenoise.propagation import health
from pavenoise.propagation.cnossos.bands import level_db
from pavenoise.propagation.cnossos.emission import REFERENCE
from pavenoise.propagation.cnossos.settings import MapSettings
from pavenoise.propagation.cnossos.views import GEOMETRY, view_transfer
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.services.noisemap import tiles
from pavenoise.services.noisemap.layout import SLOPES_PCT
from pavenoise.services.noisemap.maps import map_settings
from pavenoise.services.noisemap.sources import LDEN, Sources, shape_codes, shared_out
from pavenoise.services.schemes.placing import Placed, sources_near
from pavenoise.store.change import require_editor
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import QUEENSLAND

_YEARS = {"opening": 0, "year15": ASSESSMENT_YEARS}
_NOTE = (
    "Lden is by CNOSSOS-EU, without a façade correction, on each surface's forecast RSI at every speed. "
    "LA10, its thresholds and the insulation criteria are by CRTN."
)
_VIEWS_NOTE = "For Lden, each view is a straight road over flat ground, with no reflection from opposite."


def link_states(
    ws: Workspace, model: SchemeModel, scenario: str, life_years: int | None = None
) -> pd.DataFrame:
    """By `link` and `age` of the scheme in years: `aadt`, `heavy_pct`, `speed_kmh`, and the surface."""
    links, frames = model.scenarios[scenario].links, []
    for link, yearly in zip(links.to_dict("records"), model.forecasts(scenario, life_years), strict=True):
        traffic = {
            name: np.linspace(
                link[name], np.nan_to_num(link[f"year15_{name}"], nan=link[name]), len(model.years)
            )
            for name in ("flow_18h", "heavy_pct", "speed_kmh")
        }
        facts = {"link": link["link"], "gradient_pct": link["gradient_pct"], "age": range(len(model.years))}
        frames.append(
            pd.DataFrame(facts | traffic | {"surface": yearly["surface"], "rsi_db": yearly["correction_db"]})
        )
    table = pd.concat(frames, ignore_index=True)
    return table.assign(
        aadt=table["flow_18h"] / DEFAULT_EXPOSURE.eighteen_hour_share,
        code=shape_codes(ws, table["surface"].str.removeprefix(QUEENSLAND)),
        # Queensland's corrections are against dense asphalt, which is this method's reference too.
        rsi_db=table["rsi_db"] + table_rsi_db(REFERENCE)[0] * model.in_queensland,
    )


def under_scheme(heard: Sources, place: Placed, scenario: str, states: pd.DataFrame, age: int) -> Sources:
    """The map's sources, with the traffic that the scheme states and every link's surface as it has it."""
    now, given = states[states["age"] == age].set_index("link"), place.given
    stated = heard.sections["section_id"].isin(given.rows("links", scenario)["link"]).to_numpy()
    own = now.loc[heard.sections.loc[stated, "section_id"]]
    flows, sections = heard.flows.copy(), heard.sections.copy()
    flows[stated] = shared_out(floats(own["aadt"]), floats(own["heavy_pct"]), heard.settings)
    for name in ("aadt", "heavy_pct", "speed_kmh"):
        sections.loc[stated, name] = floats(own[name])
    sections.loc[stated, ["flow_assumed", "speed_assumed"]] = False
    sections.loc[stated, "near"] = True
    # A surface that is not on record stays as the map has it, until the scheme lays one.
    laid = given.surfaces[given.surfaces["scenario"].isin([scenario, "both"])]
    laid = laid.loc[laid["laid"] <= given.opening + age, "link"]
    recorded = now.index.isin(sections.loc[sections["rsi_db"].notna(), "section_id"])
    known = now.index.isin(laid) | recorded
    surfaces = now.loc[known, ["surface", "code", "rsi_db"]].assign(surface_assumed=False)
    return replace(heard, sections=sections, flows=flows).resurfaced(surfaces)


def _on_the_map(place: Placed, scenario: str, states: pd.DataFrame) -> Floats:
    noise, xy = place.maps[scenario], place.xy
    if not noise.is_small(len(xy)):
        require_editor(noise.ws)
    own = tiles.tiled(noise.site, xy, noise.settings, scenario)
    tiles.compute(noise.folder, noise.site, xy, own, noise.settings, tiles.Work())
    power = [
        under_scheme(
            sources_near(noise, xy, place.given.opening + age, noise.settings.radius_m),
            place,
            scenario,
            states,
            age,
        ).power()[:, LDEN]
        for age in _YEARS.values()
    ]
    return tiles.Attenuation(noise.folder, own, len(xy), noise.site.line_prints).received(
        np.stack(power, axis=1)
    )


def _from_views(model: SchemeModel, scenario: str, states: pd.DataFrame, settings: MapSettings) -> Floats:
    views, receivers = model.scenarios[scenario].views, model.scheme.receivers
    stated = views[GEOMETRY].assign(height_m=floats(receivers["height_m"])[views["receiver_row"]])
    distinct, which = np.unique(floats(stated), axis=0, return_inverse=True)
    passes = floats(
        [view_transfer(*row[:5], replace(settings.paths, receiver_height_m=row[5])) for row in distinct]  # type: ignore[call-arg]
    )[which]
    heard = []
    for age in _YEARS.values():
        now = states[states["age"] == age].reset_index(drop=True).assign(one_way=False, roundabout=False)
        slopes = np.eye(len(SLOPES_PCT))[
            np.abs(floats(now["gradient_pct"])[:, None] - SLOPES_PCT).argmin(axis=1)
        ]
        flows = shared_out(floats(now["aadt"]), floats(now["heavy_pct"]), settings)
        power = Sources(now, flows, slopes, settings).power()[views["link_row"], LDEN]
        heard.append(np.bincount(views["receiver_row"], (passes * power).sum(axis=1), len(receivers)))
    return np.column_stack(heard)


def with_lden(
    ws: Workspace, model: SchemeModel, result: Assessment, place: Placed | None, life_years: int | None = None
) -> Assessment:
    require_maps()
    levels: dict[str, Floats] = {}
    for scenario in SCENARIOS:
        states = link_states(ws, model, scenario, life_years)
        heard = (
            _on_the_map(place, scenario, states)
            if place
            else _from_views(model, scenario, states, map_settings(ws))
        )
        levels[scenario] = level_db(heard)
    without, built = levels[DO_MINIMUM], levels[DO_SOMETHING]
    columns = {
        f"lden_{scenario.replace('-', '_')}_{year}_db": levels[scenario][:, column]
        for column, year in enumerate(_YEARS)
        for scenario in SCENARIOS
    }
    changes = {
        "lden_short_term_db": built[:, 0] - without[:, 0],
        "lden_long_term_db": built[:, 1] - without[:, 0],
    }
    dwellings = floats(result.receivers["dwellings"])
    people = dwellings * DEFAULT_EXPOSURE.people_per_dwelling
    summary = {
        name.replace("_db", "_mean_db"): float(dwellings @ change / max(dwellings.sum(), 1))
        for name, change in changes.items()
    }
    summary |= {
        name.replace("_db", "_highly_annoyed"): float(people @ health.highly_annoyed_pct(level) / 100)
        for name, level in columns.items()
    }
    return replace(
        result,
        receivers=result.receivers.assign(**columns, **changes),
        summary=result.summary | summary,
        notes=[*result.notes, _NOTE, *[_VIEWS_NOTE] * (place is None)],
    )
