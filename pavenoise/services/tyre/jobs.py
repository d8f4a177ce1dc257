"""Solves asked for by viewers. Each runs in a low-priority process on one core, and few run at once."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from pavenoise.core.errors import PavenoiseError
from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.cost import require_affordable
from pavenoise.services.tyre import cache as tyre_cache

_ONE_CORE = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_MAX_ENDINGS_KEPT = 100


class BusyError(PavenoiseError):
    """The queue is full."""


@dataclass(frozen=True)
class Status:
    """``refused`` would be refused again; ``failed`` is worth another try."""

    state: Literal["waiting", "running", "refused", "failed"]
    message: str
    share: float = 0.0


@dataclass
class _Job:
    case: Case
    viewers: set[str] = field(default_factory=set)
    status: Status = Status("waiting", "")
    process: subprocess.Popen[str] | None = None


class Solver:
    def __init__(self, at_once: int = 1, queue_length: int = 8, time_limit_s: float = 600) -> None:
        self._at_once, self._queue_length, self._time_limit_s = at_once, queue_length, time_limit_s
        self._lock = threading.Lock()
        self._jobs: dict[Case, _Job] = {}
        self._endings: dict[Case, Status] = {}
        self._running = 0

    def request(self, cases: Sequence[Case], viewer: str) -> None:
        """Queue those not yet solved. They replace whatever else this viewer alone was waiting for."""
        for case in cases:
            require_affordable(case)
        wanted = [case for case in dict.fromkeys(cases) if tyre_cache.load(case) is None]
        with self._lock:
            for job in [job for job in self._jobs.values() if job.case not in wanted]:
                job.viewers.discard(viewer)
                if not job.viewers:
                    del self._jobs[job.case]
                    if job.process:
                        job.process.kill()
            if len({*self._jobs, *wanted}) > self._queue_length:
                raise BusyError("Other viewers' tyres fill the queue. Try again in a minute or two.")
            for case in wanted:
                self._endings.pop(case, None)
                self._jobs.setdefault(case, _Job(case)).viewers.add(viewer)
            self._start_next()

    def status(self, case: Case) -> Status | None:
        """None if the case has been solved, or was never asked for."""
        with self._lock:
            job = self._jobs.get(case)
            if job is None:
                return self._endings.get(case)
            if job.status.state == "running":
                return job.status
            ahead = list(self._jobs).index(case)
            return replace(job.status, message=f"Waiting, with {ahead} ahead" if ahead else "Waiting")

    def _start_next(self) -> None:
        for job in self._jobs.values():
            if job.status.state == "waiting" and self._running < self._at_once:
                self._running += 1
                job.status = Status("running", "Starting")
                threading.Thread(target=self._supervise, args=(job,), daemon=True).start()

    def _supervise(self, job: _Job) -> None:
        try:
            ending = self._run(job)
        except Exception:
            logging.getLogger("pavenoise").exception("A tyre's solve could not be run")
            ending = Status("failed", "The solver could not be run. The server's log says why.")
        with self._lock:
            self._running -= 1
            if self._jobs.get(job.case) is job:
                del self._jobs[job.case]
                if ending:
                    self._endings[job.case] = ending
                    self._endings = dict(list(self._endings.items())[-_MAX_ENDINGS_KEPT:])
            self._start_next()

    def _run(self, job: _Job) -> Status | None:
        path = tyre_cache.result_path(job.case)
        command = [sys.executable, "-P", "-m", "pavenoise.services.tyre.worker", str(path)]
        pipe, overdue, ending = subprocess.PIPE, threading.Event(), None
        with subprocess.Popen(
            command, stdin=pipe, stdout=pipe, text=True, env=os.environ | _ONE_CORE
        ) as process:
            assert process.stdin
            assert process.stdout

            def give_up() -> None:
                overdue.set()
                process.kill()

            process.stdin.write(tyre_cache.case_text(job.case))
            process.stdin.close()
            with self._lock:
                job.process = process
                if not job.viewers:
                    process.kill()
            timer = threading.Timer(self._time_limit_s, give_up)
            timer.daemon = True
            timer.start()
            for report in map(json.loads, process.stdout):
                if "refusal" in report:
                    ending = Status("refused", report["refusal"])
                else:
                    job.status = Status("running", report["stage"], report["share"])
        timer.cancel()
        if process.returncode == 0:
            return ending
        if overdue.is_set():
            advice = "Use larger elements, or run pavenoise lab tyre, which has no time limit."
            return Status("failed", f"The solve was stopped after {self._time_limit_s:g} seconds. {advice}")
        return Status("failed", "The solver stopped before it had finished. The server's log may say why.")


# One for the whole server. It leaves at least half the cores to the pages.
SOLVER = Solver(at_once=2 if (os.cpu_count() or 1) >= 4 else 1)
