"""Serves the dashboard on loopback and drives it in Chromium, with every outside request refused."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from functools import partial
from urllib.parse import urlparse

from playwright.sync_api import expect

expect.set_options(timeout=45_000)
LOOPBACK = ("127.0.0.1", "localhost")
CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"),
    "--no-proxy-server",
    # No outside name resolves. Refusing requests through Playwright would turn the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, " + ", ".join(f"EXCLUDE {host}" for host in LOOPBACK),
]


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("PAVENOISE_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=chromium_path(), args=CHROMIUM_FLAGS)


_given_ports = set()


def free_port():
    """Never the same one twice: the system offers a port again until somebody listens on it."""
    while True:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            if (port := probe.getsockname()[1]) not in _given_ports:
                _given_ports.add(port)
                return port


@contextlib.contextmanager
def running(command, ready_url, **options):
    """Run a server until the block ends."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + 120
            while not _answers(ready_url):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command} did not start")
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            process.wait(30)
            log.seek(0)
            print(log.read().decode(errors="replace"), file=sys.stderr)


def _answers(url):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=5):
            return True
    except OSError:
        return False


@contextlib.contextmanager
def served(db, *flags, program=(sys.executable, "-m", "pavenoise"), **options):
    """``pavenoise serve`` on a free port. Yields its address."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [*program, "serve", "--no-browser", "--port", str(port), "--db", str(db), *flags]
    with running(command, f"{url}/_stcore/health", **options):
        yield url


def _note_if_outside(urls, exchange):
    if urlparse(exchange.url).hostname not in (None, *LOOPBACK):
        urls.append(exchange.url)


class App:
    """One visitor, in a browser profile of their own unless given a ``context``."""

    def __init__(self, browser, url, width=1440, height=1000, context=None, **options):
        self.url = url
        self.refused, self.answered_from_outside = [], []
        self.context = context or browser.new_context(**options)
        self.page = self.context.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.set_default_timeout(45_000)
        self.page.on("request", partial(_note_if_outside, self.refused))
        self.page.on("response", partial(_note_if_outside, self.answered_from_outside))

    def open(self, path=""):
        self.page.goto(path if path.startswith("http") else f"{self.url}/{path}")
        expect(self.page.locator("h1").first).to_be_visible()
        return self.settle()

    def settle(self):
        """Wait until the script has stopped running, and fail if it broke."""
        quiet = 0
        deadline = time.monotonic() + 120
        while quiet < 4:
            assert time.monotonic() < deadline, "the page never settled"
            self.page.wait_for_timeout(100)
            idle = self.page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').count()
            quiet = quiet + 1 if idle and not self.page.get_by_test_id("stSkeleton").count() else 0
        assert not self.page.get_by_test_id("stException").count()
        assert not self.page.get_by_text("Something went wrong in pavenoise").count()
        return self.page

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        expect(self.page.locator("h1").first).to_contain_text(title)
        return self.settle()

    def tab(self, title, panel=None):
        self.page.get_by_role("tab", name=title).click()
        if panel:
            self.settle().get_by_role("radio", name=panel).click()
        return self.settle()

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()
        return self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.keyboard.press("Escape")
        return self.settle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).first
        field.fill(str(value))
        field.press("Enter")
        return self.settle()

    @property
    def headline(self):
        return self.page.locator(".pn-headline").first

    def map_frame(self):
        """The map's frame, once it has drawn."""
        frame = self.page.locator('iframe[title*="st_folium"]').first.element_handle().content_frame()
        frame.wait_for_function("window.pavenoiseMap && window.pavenoiseMap.drawn")
        return frame

    def point_on_map(self, feature_id):
        """Where a feature is drawn, in the page's pixels."""
        frame = self.map_frame()
        frame.frame_element().scroll_into_view_if_needed()
        spot = frame.evaluate("id => window.pavenoiseMap.pixelOf(id)", feature_id)
        box = frame.frame_element().bounding_box()
        return box["x"] + spot["x"], box["y"] + spot["y"]

    def click_on_map(self, feature_id):
        self.page.mouse.click(*self.point_on_map(feature_id))
        self.page.wait_for_timeout(400)
        return self.settle()
