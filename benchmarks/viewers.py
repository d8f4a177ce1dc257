"""Fifty viewers browse a hosted dashboard on loopback while a large import runs.

    python -m benchmarks.viewers [--seconds 120] [--rows 10000000] [--processes 2] [--workspace FILE]

Three rounds follow the same tour: one viewer alone, all viewers, and all viewers during the import. The
import is undone and repeated for as long as the round lasts. Viewers speak Streamlit's protocol without a
browser, so a rerun is timed from the request to the script's last message, and drawing is not counted.

Each viewer types a name of their own and asks a what-if of their own. It is a leak if anyone else's name
reaches them, if their own is lost, or if their download differs from the one that they got when alone.
The exit status is 1 after any error or leak.
"""

import argparse
import contextlib
import itertools
import random
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import httpx
import numpy as np
import psutil

from benchmarks.cpx import write_files
from pavenoise.services.data.opening import open_workspace
from pavenoise.services.importing.files import import_files
from tests.browser import hosts
from tests.browser.driver import free_port
from tests.browser.wire import Wire

PAUSE_S = (2, 8)
MAX_IMPORT_WAIT_S = 900
NAME = re.compile(rb"visitor\d+x")
TOUR = ("network", "find", "ageing", "conformity", "what-if", "ranking", "programme", "lab", "data")


@dataclass
class Round:
    reruns: list = field(default_factory=list)
    errors: list = field(default_factory=list)
    leaks: list = field(default_factory=list)
    saw_import: set = field(default_factory=set)
    server_gb: float = 0.0
    import_gb: float = 0.0
    seconds: float = 0.0

    def percentile_s(self, percent, step=None):
        times_s = [seconds for name, seconds in self.reruns if step in (None, name)]
        return np.percentile(times_s, percent) if times_s else np.nan


class Viewer:
    """One person, with a method for each step of the tour."""

    def __init__(self, number, url, client):
        self.number, self.url, self.client = number, url, client
        self.name, self.random = f"visitor{number}x", random.Random(number)
        with self.visiting(Round()):
            self.download_alone = self.download()

    @contextlib.contextmanager
    def visiting(self, record):
        self.record, self.step, self.typed = record, "arriving", ""
        with Wire(self.url) as self.wire:
            yield

    def take(self, step):
        self.step = step
        getattr(self, step.replace("-", "_"))()

    def browse(self, record, stop):
        tour = itertools.islice(itertools.cycle(TOUR), self.number, None)
        try:
            with self.visiting(record):
                while not stop.wait(self.random.uniform(*PAUSE_S)):
                    self.follow_changes()
                    self.take(next(tour))
        except Exception as error:
            record.errors.append(f"{self.name} was cut off at {self.step}: {error!r}")

    def rerun(self, request, *arguments, **options):
        started = time.perf_counter()
        screen = request(*arguments, **options)
        self.record.reruns.append((self.step, time.perf_counter() - started))
        self.record.errors += [f"{self.step}: {error}" for error in screen.errors]
        self.expect(set(NAME.findall(screen.raw)) <= {self.name.encode()}, "another's name was shown")
        return screen

    def expect(self, holds, otherwise):
        if not holds:
            self.record.leaks.append(f"{self.name} at {self.step}: {otherwise}")

    def follow_changes(self):
        """As an open page does. The polls are quick, so counting them would flatter the times."""
        if self.wire.page:
            screen = self.wire.poll()
            self.record.errors += screen.errors
            for button in screen.elements("button"):
                self.record.saw_import.add(self.number)
                self.rerun(self.wire.set, button, trigger_value=True)

    def network(self):
        box = self.rerun(self.wire.open, "network").widget("text_input", "Find")
        self.expect(box.value == self.typed, f"Find held {box.value!r}")
        return box

    def find(self):
        screen = self.rerun(self.wire.set, self.network(), string_value=self.name)
        self.typed = self.name
        self.expect(self.name.encode() in screen.raw, "their own search was lost")

    def ageing(self):
        self.rerun(self.wire.open, "ageing")

    def conformity(self):
        self.rerun(self.wire.open, "conformity")

    def download(self):
        screen = self.rerun(self.wire.open, f"what-if?rsi-known=True&rsi={-1 - self.number / 10:g}")
        path = self.wire.download_path(screen.widget("download_button", "Download CSV"))
        return self.client.get(self.url + path).raise_for_status().content

    def what_if(self):
        self.expect(self.download() == self.download_alone, "the download was not theirs")

    def ranking(self):
        self.rerun(self.wire.open, "priorities?view=ranking&data=simulated")

    def programme(self):
        # A new budget each time, so that it is worked out and not remembered.
        millions = round(self.random.uniform(0.5, 5), 3)
        screen = self.rerun(self.wire.open, f"priorities?view=programme&data=simulated&millions={millions}")
        if not screen.errors:
            held = screen.widget("number_input", "Budget (£ million a year)").value
            self.expect(held == millions, f"the budget was {held}")

    def lab(self):
        screen = self.rerun(self.wire.open, f"lab?mix-a-name={self.name}")
        self.expect(self.name.encode() in screen.raw, "their own mix was lost")

    def data(self):
        self.rerun(self.wire.open, "data")


class Importer:
    """Imports and undoes in a process of its own, as an editor at the command line would."""

    def __init__(self, db, file):
        self.db, self.file, self.process, self.imports_s = db, file, None, []

    def run(self, record, stop):
        for command in itertools.cycle([["import", "cpx", self.file], ["undo"]]):
            if stop.is_set():
                return
            started = time.perf_counter()
            self.process = psutil.Popen(
                [sys.executable, "-m", "pavenoise", *command, "--db", self.db],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
            )
            _, said = self.process.communicate()
            if self.process.returncode:
                record.errors.append(f"{command[0]} failed: {said.decode()}")
                stop.set()
            elif command[0] == "import":
                self.imports_s.append(time.perf_counter() - started)


def resident_gb(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.memory_info().rss / 1e9 if process else 0.0
    return 0.0


def browse(viewers, servers, seconds, importer=None):
    """One round. With an import, it lasts until most viewers have been shown a change."""
    record, stop, started = Round(), threading.Event(), time.monotonic()
    with ThreadPoolExecutor(len(viewers) + 1) as pool:
        jobs = [pool.submit(viewer.browse, record, stop) for viewer in viewers]
        jobs += [pool.submit(importer.run, record, stop)] if importer else []
        try:
            while not stop.wait(0.1):
                record.server_gb = max(record.server_gb, sum(map(resident_gb, servers)))
                record.import_gb = max(record.import_gb, resident_gb(importer and importer.process))
                record.seconds = time.monotonic() - started
                waiting = importer and len(record.saw_import) <= len(viewers) / 2 and not record.errors
                if record.seconds > seconds + MAX_IMPORT_WAIT_S:
                    record.errors.append("The import never reached most viewers")
                    break
                if record.seconds > seconds and not waiting:
                    break
        finally:
            stop.set()
    for job in jobs:
        job.result()
    return record


def alone(viewer, servers, tours):
    record = Round()
    with viewer.visiting(record):
        for step in TOUR * tours:
            viewer.take(step)
    record.server_gb = sum(map(resident_gb, servers))
    return record


def measure(folder, options):
    db = folder / "workspace.duckdb"
    if options.workspace:
        shutil.copy(options.workspace, db)
    write_files(folder, options.rows)
    import_files(open_workspace(db), "surfaces", [folder / "surfaces.csv"])
    importer, ports = Importer(db, folder / "cpx.csv"), [free_port() for _ in range(options.processes)]
    with contextlib.ExitStack() as stack:
        servers = [psutil.Process(stack.enter_context(hosts.dashboard(db, port)).pid) for port in ports]
        client = stack.enter_context(httpx.Client(trust_env=False, timeout=120))
        urls = itertools.cycle(f"http://127.0.0.1:{port}" for port in ports)
        viewers = [Viewer(number, next(urls), client) for number in range(options.viewers)]
        assert len({viewer.download_alone for viewer in viewers}) == len(viewers), "a swap would not show"
        for viewer in viewers[: len(ports)]:
            alone(viewer, servers, tours=1)  # Loads each process's modules.
        rounds = {
            "alone": alone(viewers[0], servers, tours=5),
            "together": browse(viewers, servers, options.seconds),
            "importing": browse(viewers, servers, options.seconds, importer),
        }
    return rounds, importer.imports_s


def report(rounds, imports_s, options):
    print(f"{options.viewers} viewers, {options.processes} server process(es), {psutil.cpu_count()} cores")
    print(f"{'':10} reruns errors leaks median s  95th s  longest s  server GB")
    for name, each in rounds.items():
        print(
            f"{name:10} {len(each.reruns):6} {len(each.errors):6} {len(each.leaks):5} "
            f"{each.percentile_s(50):8.2f} {each.percentile_s(95):7.2f} {each.percentile_s(100):10.2f} "
            f"{each.server_gb:10.2f}"
        )
    busy = rounds["importing"]
    for name in ("together", "alone"):
        ratio = busy.percentile_s(95) / rounds[name].percentile_s(95)
        print(f"95th percentile, importing / {name}: {ratio:.1f}")
    print(
        f"In {busy.seconds:.0f} s, {options.rows:,} rows were imported {len(imports_s)} time(s), "
        f"the longest in {max(imports_s, default=np.nan):.0f} s and {busy.import_gb:.2f} GB. "
        f"{len(busy.saw_import)} viewers' open pages were told of a change."
    )
    print(f"{'95th s':10}", *(f"{name:>10}" for name in rounds))
    for step in TOUR:
        print(f"{step:10}", *(f"{each.percentile_s(95, step):10.2f}" for each in rounds.values()))
    faults = [f"{name}: {fault}" for name, each in rounds.items() for fault in each.errors + each.leaks]
    print(*dict.fromkeys(faults), sep="\n")
    return bool(faults)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--viewers", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=120, help="The length of each round of browsing.")
    parser.add_argument("--rows", type=int, default=10_000_000, help="CPX rows to import.")
    parser.add_argument("--processes", type=int, default=2, help="Server processes on the one file.")
    parser.add_argument("--workspace", type=Path, help="Browse a copy of this, not the shipped data.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        return report(*measure(Path(folder), options), options)


if __name__ == "__main__":
    sys.exit(main())
