"""Works out what the pages open on, into the disk cache. A server runs it with a workspace and a snapshot."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from pavenoise.acoustics.conformity.sections import DEFAULTS
from pavenoise.core.errors import PavenoiseError
from pavenoise.core.resources import cache_folder
from pavenoise.figures import network
from pavenoise.planning.priorities.options import WHOLE_LIFE, Plan, ProgrammeSettings, Valuation
from pavenoise.services.ageing.watch import watch_list
from pavenoise.services.conformity.jobs import listed_jobs
from pavenoise.services.conformity.verdicts import surveyed_routes
from pavenoise.services.data.settings import settings_of
from pavenoise.services.network import overview
from pavenoise.services.noisemap.hearing import advised_engine
from pavenoise.services.priorities.appraisal import available_measures, simulated_by_default
from pavenoise.services.programme import planning
from pavenoise.store import cache
from pavenoise.store.workspace import Workspace


def prepare(ws: Workspace) -> None:
    year = overview.default_year(ws)
    steps: list[Callable[[], object]] = [
        lambda: (network.roads_layer(ws), network.posts_layer(ws), network.surveyed_layer(ws, year)),
        lambda: (overview.conformity_totals(ws, year), surveyed_routes(ws), ws.counts()),
        lambda: watch_list(ws),
        lambda: listed_jobs(ws, DEFAULTS),
        lambda: _usual_programme(ws),
    ]
    for step in steps:
        # The page will say what is missing.
        with suppress(PavenoiseError):
            step()


def _usual_programme(ws: Workspace) -> None:
    simulated, settings = simulated_by_default(ws), settings_of(ws, ProgrammeSettings)
    start, engine = planning.first_year(ws, whole_life=True), advised_engine(ws, simulated, ()).engine.name
    measure = available_measures(ws, planning.starting_evidence(ws, simulated, start).heard_by(engine))[0]
    budgets = (planning.sound_budget(ws, simulated, start),) * planning.DEFAULT_YEARS
    valuation = Valuation(
        basis=WHOLE_LIFE, price=settings.price(measure), period_years=settings.appraisal_years, engine=engine
    )
    planning.plan_programme(ws, Plan(start, budgets, mobilisation=settings.mobilisation_cost), valuation)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(15)
    cache.keep_on_disk()
    if folder := cache_folder("results"):
        # Where several servers ask at once, the rest find the work done.
        with FileLock(folder / "preparing.lock"):
            prepare(Workspace(Path(sys.argv[1]), may_edit=False, snapshot=Path(sys.argv[2])))
