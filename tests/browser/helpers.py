"""Serving the dashboard and driving it in Chromium."""

import csv
import http.client
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from bsc.ui.frame.shell import TOP_BAR

ROOT = Path(__file__).parents[2]
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The first fit of all includes compiling the search.
PATIENCE_MS = 120_000
# By the URL of each running server that has one, the link with a token that it printed.
LINKS = {}


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def server_command(port):
    """The checkout's app, or else BSC_SERVER_COMMAND, as in `/venv/bin/bsc dashboard --port`."""
    if command := os.environ.get("BSC_SERVER_COMMAND"):
        return [*shlex.split(command), str(port)]
    run = [sys.executable, "-m", "streamlit", "run", str(ROOT / "dashboard.py")]
    return [*run, "--server.headless", "true", "--server.port", str(port)]


def bsc_dashboard(*arguments):
    """A `command` for `serve`."""
    start = [sys.executable, "-m", "bsc", "dashboard", *map(str, arguments)]
    return lambda port: [*start, "--port", str(port)]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(command=server_command, port=None, **variables):
    """A fresh server's URL. It runs in an empty folder, so it cannot lean on the checkout."""
    port = port or free_port()
    url = f"http://127.0.0.1:{port}"
    environment = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | variables
    with tempfile.TemporaryDirectory() as folder:
        printed = Path(folder, "printed.txt")
        with printed.open("wb") as output:
            process = subprocess.Popen(command(port), cwd=folder, env=environment, stdout=output)
        try:
            wait_until_listening(process, port)
            status(url, "/_stcore/health")  # The link is printed before the first answer.
            if link := re.search(r"http\S+\?token=\w+", printed.read_text(encoding="utf-8")):
                LINKS[url] = link[0]
            yield url
        finally:
            LINKS.pop(url, None)
            process.kill()
            process.wait()


def status(url, path, headers=None):
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
        connection.request("GET", path, headers=headers or {})
        return connection.getresponse().status


def wait_until_listening(process, port):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise RuntimeError("The dashboard did not start.")


@contextmanager
def offline(browser, report, folder):
    """A saved report, opened with no network. It may request nothing and raise no error."""
    path = Path(shutil.copy(report, folder / "opened.html"))
    page, seen = browser.new_page(offline=True), []
    page.on("request", lambda request: seen.append(request.url))
    page.on("pageerror", lambda error: seen.append(str(error)))
    page.on("console", lambda message: message.type == "error" and seen.append(message.text))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert seen == [path.as_uri()]


def _ends_a_run(frame):
    message = ForwardMsg.FromString(frame)
    ended = message.WhichOneof("type") == "script_finished"
    return ended and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN


class Dashboard:
    """One visitor, who has used the server's link.

    Outside requests are blocked and noted, and so are script errors.
    """

    def __init__(self, browser, url, size=(1440, 900), **context):
        self.url, self.problems = url, []
        viewport = {"width": size[0], "height": size[1]}
        self.page = browser.new_context(viewport=viewport, **context).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("websocket", lambda opened: setattr(self, "_socket", opened))
        self.page.route(re.compile(f"^(?!{re.escape(url)}/)"), self._block)
        if url in LINKS:
            self.page.request.get(LINKS[url])

    def _block(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def open(self, path="/"):
        self.page.goto(self.url + path)
        self.page.wait_for_selector(".bsc-title, [data-testid=stException]")
        return self.settle()

    def settle(self):
        """Wait until the run has ended, every figure is drawn and every section is at rest.

        In a section that is still unfolding, a button can slide away in the middle of a click.
        """
        self.page.wait_for_function(
            """() => document.querySelector('[data-test-script-state=notRunning]')
                && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
                && !document.querySelector('.bsc-figure[aria-busy]')
                && [...document.querySelectorAll('details')]
                    .every(each => !each.getAnimations().length)
                && [...document.querySelectorAll('[data-testid=stBidiComponentRegular]')]
                    .every(each => each.querySelector('[data-drawn]'))"""
        )
        return self

    @contextmanager
    def rerun(self):
        """Wait for the run that the enclosed action starts."""
        # A quick run can arrive within one render, so that the page never shows it as running.
        with self._socket.expect_event("framereceived", _ends_a_run, timeout=PATIENCE_MS):
            yield
        self.page.evaluate("new Promise((done) => requestIdleCallback(done, { timeout: 5000 }))")
        self.settle()

    def go(self, name):
        holder = self.page.locator(".st-key-navigation")
        if (entry := next(each for each in TOP_BAR if name in TOP_BAR[each])) != name:
            holder.get_by_role("button", name=entry).click()
            holder = self.page.get_by_test_id("stPopoverBody")
        with self.rerun():
            holder.get_by_role("link", name=name).click()
        self.page.wait_for_selector(f".st-key-here_{name}")
        self.settle()

    def upload(self, files, key="upload"):
        """`files` are paths, or a dictionary of names and contents."""
        if isinstance(files, dict):
            files = [
                {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
                for name, content in files.items()
            ]
        field = self.page.locator(f"[class*=st-key-{key}_] input[type=file]")
        handle = field.element_handle()
        field.set_input_files(files)
        self.page.wait_for_function("field => !field.isConnected", arg=handle)
        self.settle()

    def choose(self, key, option):
        self.page.locator(f".st-key-{key} input").click()
        with self.rerun():
            self.page.get_by_role("option", name=option, exact=True).click()

    def pick(self, key, segment):
        """Click a part of a segmented control."""
        with self.rerun():
            self.page.locator(f".st-key-{key}").get_by_text(segment, exact=True).click()

    def rows(self):
        """The download under the table of rows, as a dictionary for each row."""
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="Download these rows").click()
        with download.value.path().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def press(self, label):
        with self.rerun():
            self.page.get_by_role("button", name=label).click()

    def slide(self, key, fraction):
        self.drag(key, fraction)
        with self.rerun():
            self.page.mouse.up()

    def drag(self, key, fraction):
        """Drag a slider's thumb to a fraction of its track, and hold it there."""
        slider = self.page.locator(f".st-key-{key}")
        track = slider.bounding_box()
        thumb = slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
        level = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, level)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + fraction * track["width"], level, steps=3)

    def point_at(self, locator):
        """Move the mouse onto an SVG mark, and return its tooltip."""
        locator.scroll_into_view_if_needed()
        box = locator.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        return self.page.wait_for_selector(".hoverlayer .hovertext").text_content()

    def click_at(self, locator):
        """Click where an SVG mark is; Plotly listens on a layer above it."""
        self.point_at(locator)
        with self.rerun():
            self.page.mouse.down()
            self.page.mouse.up()

    def download(self, label):
        """The path of a file from the Export menu."""
        button = self.page.get_by_role("button", name=label)
        if not button.is_visible():
            self.page.get_by_role("button", name="Export").click()
        with self.page.expect_download() as download:
            button.click()
        return download.value.path()

    def figure(self, key):
        return self.page.locator(f".st-key-{key} .bsc-figure")

    def trace(self, key, name):
        return self.figure(key).evaluate("(f, name) => f.data.find(t => t.name === name)", name)

    def supernodes(self, key="summary"):
        return self.figure(key).evaluate("f => f.bscGraph.placed")

    def tile(self, label):
        return self.page.locator(f".bsc-tile:has(> span:text-is('{label}')) b").inner_text()

    def text(self, selector="[data-testid=stMain]"):
        return self.page.locator(selector).inner_text()

    def thumbs(self):
        """What the sliders show, the sidebar's first."""
        return self.page.get_by_test_id("stSliderThumbValue").all_inner_texts()

    def alarm_marks(self):
        return self.figure("timeline").locator(".scatterlayer .point[style*='rgb(213, 94, 0)']")

    def point_at_supernode(self, name, key="summary"):
        """Move the mouse onto a supernode, and return its tooltip."""
        node = next(node for node in self.supernodes(key) if node["name"] == name)
        self.figure(key).scroll_into_view_if_needed()
        box = self.figure(key).bounding_box()
        x, y = box["x"] + box["width"] / 2 + node["x"], box["y"] + box["height"] / 2 + node["y"]
        self.page.mouse.move(x, y, steps=2)
        tooltip = self.figure(key).locator(".vis-tooltip")
        tooltip.wait_for(timeout=20_000)
        return tooltip.inner_text()
