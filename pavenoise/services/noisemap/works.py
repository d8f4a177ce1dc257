"""The map under a saved programme or scheme."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pavenoise.core.arrays import floats
from pavenoise.core.dates import this_year
from pavenoise.core.errors import InputError
from pavenoise.planning.priorities.options import COMMITTED, MAX_YEARS
from pavenoise.planning.schemes.tables import SCENARIOS
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.noisemap.maps import NoiseMap
from pavenoise.services.noisemap.sources import Sources, shape_codes
from pavenoise.services.noisemap.viewing import Case, nothing_renewed
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import on_roads
from pavenoise.services.priorities.evidence import aged_db, treatment_curve
from pavenoise.services.priorities.treatments import like_for_like
from pavenoise.services.programme.files import KIND, load_programme
from pavenoise.services.programme.planning import starting_evidence
from pavenoise.services.programme.result import Programme
from pavenoise.services.schemes import schemes
from pavenoise.services.schemes.lden import link_states, under_scheme
from pavenoise.services.schemes.placing import placed
from pavenoise.store.documents import list_documents
from pavenoise.store.workspace import Workspace

_YEARS_AFTER = 10


def _with_renewals(
    ws: Workspace, programme: Programme, works: pd.DataFrame, until: int, year: int
) -> pd.DataFrame:
    """`works`, and each section's last like-for-like renewal by `year` once do-minimum has taken over.

    That is from `until` on the programme's roads, and from its start on the others.
    """
    plan, listed = programme.plan, programme.valuation.treatments
    evidence = starting_evidence(ws, programme.simulated, plan.start)
    ahead, ids = ahead_of(ws, evidence), evidence.sections["section_id"]
    bought = works[works["reason"] != COMMITTED].sort_values("year")
    last = (
        bought.drop_duplicates("section_id", keep="last")
        .set_index("section_id")
        .reindex(ids)
        .set_axis(ids.index)
    )
    surface = last["new_surface"].fillna(ahead.surface)
    likes = {name: like_for_like(ws, listed, name) for name in surface.unique()}
    treatment = last["treatment"].fillna(surface.map({name: each.name for name, each in likes.items()}))
    life = floats(treatment.map({each.name: each.life_years for each in (*likes.values(), *listed)}))
    due = np.where(last["year"].isna(), ahead.due_year, floats(last["year"]) + life)
    first = np.maximum(due, np.where(on_roads(evidence, plan.roads), until, plan.start))
    renewals = pd.DataFrame({"section_id": ids, "treatment": treatment, "new_surface": surface})
    renewals = renewals.assign(year=year - (year - first) % life)[first <= year]
    return pd.concat([works, renewals.astype({"year": int})])


def under_programme(noise: NoiseMap, programme: Programme, year: int, *, do_minimum: bool = False) -> Sources:
    """Each section's latest works by that year. A treatment past its life holds its last level.

    A whole-life programme is followed by like-for-like renewals, and its `do_minimum` has only those.
    """
    if programme.simulated != noise.simulated:
        made_with = "simulated" if programme.simulated else "real"
        raise InputError(
            f"{programme.name} was planned on {made_with} data, and this map is not. Choose another."
        )
    forecast = surface_forecast(noise.ws, noise.simulated)
    treatments = {each.name: each for each in programme.valuation.treatments}
    curves = {name: treatment_curve(forecast, each) for name, each in treatments.items()}
    done, years = programme.works, programme.plan.years
    if programme.valuation.is_whole_life:
        done = done[done["reason"] == COMMITTED] if do_minimum else done
        done = _with_renewals(noise.ws, programme, done, years.start if do_minimum else years.stop, year)
    done = done[done["year"] <= year].sort_values("year")
    done = done.drop_duplicates("section_id", keep="last").set_index("section_id")
    surface = done.get(
        "new_surface", done["treatment"].map({n: each.surface for n, each in treatments.items()})
    )
    # Committed works, and some renewals like for like, are of no listed treatment.
    laid = dict(zip(done["treatment"], surface, strict=True))
    curves |= {name: aged_db(forecast, laid[name], range(MAX_YEARS)) for name in laid.keys() - curves}
    ages = zip(done["treatment"], year - done["year"], strict=True)
    rsi_db = np.array([curves[name][min(age, len(curves[name]) - 1)] for name, age in ages])
    new = pd.DataFrame({"surface": surface, "code": shape_codes(noise.ws, surface), "rsi_db": rsi_db})
    return noise.sources(year).resurfaced(new.assign(surface_assumed=False, beyond_evidence=False))


def sources_in(noise: NoiseMap, year: int | None, programme: str | None = None) -> tuple[Sources, int]:
    """By default this year, with nothing renewed."""
    when = this_year() if year is None else year
    if programme is None:
        return noise.sources(when), when
    return under_programme(noise, load_programme(noise.ws, programme), when), when


def offered(noise: NoiseMap) -> dict[str, str]:
    """The saved works that this map can show: each one's key and title."""
    saved = list_documents(noise.ws, KIND)
    names = saved.loc[(saved["provenance"] == "simulated") == noise.simulated, "name"]
    mapped = [
        name for name in schemes.scheme_names(noise.ws) if schemes.load_scheme(noise.ws, name).from_workspace
    ]
    return {
        f"{kind}:{name}": f"{kind.capitalize()}: {name}"
        for kind, own in (("programme", names), ("scheme", mapped))
        for name in own
    }


def _scheme_cases(noise: NoiseMap, name: str) -> tuple[list[Case], range, int]:
    """Its own do-minimum, which renews each surface after its life, and its do-something."""
    scheme = schemes.load_scheme(noise.ws, name)
    place, model = placed(noise.ws, scheme), schemes.scheme_model(noise.ws, scheme)

    def case(scenario: str, title: str) -> Case:
        own, states = replace(noise, works=place.maps[scenario].works), link_states(noise.ws, model, scenario)

        def sources(year: int) -> Sources:
            return under_scheme(own.sources(year), place, scenario, states, year - scheme.opening)

        return Case(title, ("scheme", name, scenario), own, sources)

    cases = [case(*each) for each in zip(SCENARIOS, ("Do-minimum", name), strict=True)]
    return cases, range(scheme.opening, int(model.years[-1]) + 1), scheme.opening


def compared(noise: NoiseMap, key: str) -> tuple[list[Case], range, int]:
    """Do-minimum and the works, the years in which to compare them, and the most telling one."""
    kind, _, name = key.partition(":")
    if kind == "scheme":
        return _scheme_cases(noise, name)
    programme = load_programme(noise.ws, name)
    case = Case(name, key, noise, partial(under_programme, noise, programme))
    years = programme.plan.years
    least = nothing_renewed(noise)
    if programme.valuation.is_whole_life:
        renewed = partial(under_programme, noise, programme, do_minimum=True)
        least = Case("Do-minimum", (key, "do-minimum"), noise, renewed)
    return [least, case], range(years[0] - 1, years[-1] + _YEARS_AFTER + 1), years[-1]
