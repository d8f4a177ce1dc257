"""Works out what the pages open on, into the disk cache. A server runs it with a workspace and a snapshot."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from pavenoise.core.errors import PavenoiseError
from pavenoise.core.resources import cache_folder
from pavenoise.figures import network
from pavenoise.services.ageing.watch import watch_list
from pavenoise.services.conformity.verdicts import surveyed_routes
from pavenoise.services.network import overview
from pavenoise.services.priorities.ranking import rank_sections
from pavenoise.store import cache
from pavenoise.store.workspace import Workspace


def prepare(ws: Workspace) -> None:
    year = overview.default_year(ws)
    steps: list[Callable[[], object]] = [
        lambda: (network.roads_layer(ws), network.posts_layer(ws), network.surveyed_layer(ws, year)),
        lambda: (overview.conformity_totals(ws, year), surveyed_routes(ws), ws.counts()),
        lambda: watch_list(ws),
        lambda: rank_sections(ws),
    ]
    for step in steps:
        # The page will say what is missing.
        with suppress(PavenoiseError):
            step()


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(15)
    cache.keep_on_disk()
    if folder := cache_folder("results"):
        # Where several servers ask at once, the rest find the work done.
        with FileLock(folder / "preparing.lock"):
            prepare(Workspace(Path(sys.argv[1]), may_edit=False, snapshot=Path(sys.argv[2])))
