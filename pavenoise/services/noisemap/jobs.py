"""A large calculation in the background of the server, so that it outlasts the page that started it."""

import logging
import threading
from dataclasses import dataclass, field
from pathlib import Path

from pavenoise.core.errors import PavenoiseError
from pavenoise.services.noisemap.maps import NoiseMap
from pavenoise.services.noisemap.tiles import Work
from pavenoise.store.change import require_editor
from pavenoise.store.workspace import Workspace


@dataclass
class Job:
    work: Work = field(default_factory=Work)
    running: bool = True
    failure: str = ""


_jobs: dict[Path, Job] = {}
_starting = threading.Lock()


def latest_job(ws: Workspace) -> Job | None:
    return _jobs.get(ws.path)


def start(noise: NoiseMap) -> None:
    """Unless one is running for this workspace. It leaves a core to the pages where there are several."""
    require_editor(noise.ws)
    # The rights were checked here, and the visitor's session is not there to ask in another thread.
    own = NoiseMap(Workspace(noise.ws.path), noise.simulated, noise.settings, noise.works)
    job = Job()
    job.work.threads = max(job.work.threads - 1, min(job.work.threads, 2))

    def run() -> None:
        try:
            own.compute(job.work)
        except PavenoiseError as error:
            job.failure = str(error)
        except Exception:
            logging.getLogger("pavenoise").exception("A noise map could not be computed")
            job.failure = "The calculation failed. The server's log says why."
        finally:
            job.running = False

    with _starting:
        if not ((earlier := latest_job(noise.ws)) and earlier.running):
            _jobs[noise.ws.path] = job
            threading.Thread(target=run, daemon=True).start()


def stop(ws: Workspace) -> None:
    require_editor(ws)
    if job := latest_job(ws):
        job.work.stop.set()
