"""Time the dashboard in Chromium beside an empty Streamlit app: `python -m benchmarks.dashboard`.

The long stream is fitted once, into BSC_CACHE_DIR if that is set.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from benchmarks.graphs import twitter_like
from bsc.wording import counted
from tests.browser.helpers import CHROMIUM_FLAGS, Dashboard, bsc_dashboard, find_chromium, serve

K = "15,20,25,30,35"
LAUNCHES, MOVES, SESSIONS = 3, 7, 5
FIT_PATIENCE_MS = 900_000
EMPTY_APP = """import streamlit as st
st.html(f"<p class=echo>{st.select_slider('λ', range(22), key='lam')}</p>")
"""
SLIDERS = {"lam": "λ", "delta": "δ", "snapshot": "time"}
FIRST_CHART = ".st-key-timeline [data-drawn]"
ANY_CHART = ".bsc-figure[data-drawn]"
STORY_CHART = ".st-key-story [data-drawn]"
# Runs in the page. From a slider's release to the frame after each chart, or the empty app's
# text, has been redrawn. A move that changes no chart still changes the address. The watch runs
# on for a while, so that a chart that is redrawn late still counts.
STOPWATCH = """() => {
    const parts = () => [...document.querySelectorAll('.bsc-figure, .echo')];
    const states = () => parts().map((part) => part.dataset.drawn ?? part.textContent);
    const whole = () => [...states(), location.search].join();
    const [firstBefore] = states();
    let last = whole();
    window.lap = new Promise((resolve) => addEventListener('pointerup', ({ timeStamp }) => {
        const laps = {};
        (function look() {
            const lap = performance.now() - timeStamp;
            if (states()[0] !== firstBefore) laps.first ??= lap;
            const idle = document.querySelector('[data-test-script-state=notRunning]')
                && !document.querySelector('.bsc-figure[aria-busy]');
            if (idle && whole() !== last) [last, laps.page] = [whole(), lap];
            if (idle && lap > laps.page + 300) resolve({ first: laps.page, ...laps });
            else requestAnimationFrame(() => setTimeout(look));
        })();
    }, { once: true, capture: true }));
}"""


def main() -> None:
    if not (chromium := find_chromium()):
        sys.exit("No Chromium on PATH. On Debian, install the package chromium.")
    with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
        folder = Path(name)
        # An installed package has its bytecode, and so should the one that is timed.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.setdefault("BSC_CACHE_DIR", str(folder / "fits"))
        (folder / "empty.py").write_text(EMPTY_APP, encoding="utf-8")
        browser = driver.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        launches(browser, folder)
        sliders(browser, folder)
        browser.close()


def empty_app(folder: Path):
    run = [sys.executable, "-m", "streamlit", "run", str(folder / "empty.py")]
    run += ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    return lambda port: [*run, "--server.headless=true", f"--server.port={port}"]


def launch(browser: Browser, command, *awaited: str, **variables: str) -> list[float]:
    """Seconds from starting the server to each of `awaited`, in a new tab with an empty cache."""
    page, start, seconds = browser.new_page(), time.perf_counter(), []
    with serve(command, **variables) as url:
        page.goto(url)
        for selector in awaited:
            page.wait_for_selector(selector, timeout=FIT_PATIENCE_MS)
            seconds.append(time.perf_counter() - start)
        page.close()
    return seconds


def launches(browser: Browser, folder: Path) -> None:
    fresh = {"NUMBA_CACHE_DIR": str(folder / "numba"), "BSC_CACHE_DIR": str(folder / "first")}
    story, timeline = launch(browser, bsc_dashboard(), ANY_CHART, FIRST_CHART, **fresh)
    pairs = [
        launch(browser, empty_app(folder), ".echo")
        + launch(browser, bsc_dashboard(), FIRST_CHART, **fresh)
        for _ in range(LAUNCHES)
    ]
    empty, usual = map(median, zip(*pairs, strict=True))
    print("| launch | seconds | × the empty app |\n|---|---|---|")
    for what, seconds in (
        ("empty app", empty),
        ("BSC, to the timeline", usual),
        ("BSC, first ever, to the story's chart", story),
        ("BSC, first ever, to the timeline", timeline),
    ):
        print(f"| {what} | {seconds:.1f} | {seconds / empty:.1f} |", flush=True)


def scattered(turn: int, visitor: int) -> float:
    """No two moves in a row, or of two visitors, end at the same value."""
    return 0.05 + (0.37 * turn + 0.17 * visitor + 0.8) % 0.9


def end_to_end(turn: int, _: int) -> float:
    """These change a story most. A shorter move often changes nothing, which would flatter it."""
    return 1 - turn % 2


def move(
    visitors: list[Dashboard], key: str, stop: Callable[[int, int], float] = scattered
) -> dict[str, float]:
    """Median milliseconds to the first chart and to the whole page, all letting go at once."""
    laps = []
    for turn in range(MOVES + 1):
        for number, visitor in enumerate(visitors):
            visitor.drag(key, stop(turn, number))
        for visitor in visitors:
            visitor.page.evaluate(STOPWATCH)
        for visitor in visitors:
            visitor.page.mouse.up()
        laps += [visitor.page.evaluate("window.lap") for visitor in visitors]
    return pd.DataFrame(laps[len(visitors) :]).median().to_dict()


def visit(browser: Browser, url: str, awaited: str, path: str = "") -> Dashboard:
    visitor = Dashboard(browser, url)
    visitor.page.goto(url + path)
    visitor.page.wait_for_selector(awaited, timeout=FIT_PATIENCE_MS)
    return visitor.settle()


def story_moves(browser: Browser, url: str, query: str, stream: str) -> list[tuple]:
    rows = []
    for key in "lam", "delta":
        # A new visitor for each, as the λ that the last one left could hide most findings.
        visitor = visit(browser, url, STORY_CHART, f"/Story?{query}")
        findings = counted(visitor.page.locator(".st-key-findings button").count(), "finding")
        what = f"Story of {stream}, {findings}, {SLIDERS[key]}"
        rows.append((what, 1, move([visitor], key, end_to_end)))
        visitor.page.context.close()
    return rows


def sliders(browser: Browser, folder: Path) -> None:
    stream = twitter_like()
    pd.concat(
        pd.DataFrame(each.names[each.edges], columns=["source", "target"]).assign(time=each.time)
        for each in stream
    ).to_csv(folder / "stream.csv", index=False)
    ours = bsc_dashboard(folder / "stream.csv", "--window", 1, "--undirected", "--k", K)
    rows = []
    for app, command, awaited, keys in (
        ("empty app", empty_app(folder), ".echo", ["lam"]),
        ("BSC", ours, FIRST_CHART, SLIDERS),
    ):
        with serve(command) as url, ExitStack() as leaving:
            visitors = []
            for count in (1, SESSIONS):
                while len(visitors) < count:
                    visitors.append(visit(browser, url, awaited))
                    leaving.callback(visitors[-1].page.context.close)
                for key in keys if count == 1 else ["lam"]:
                    rows.append((f"{app}, {SLIDERS[key]}", count, move(visitors, key)))
            if app == "BSC":
                rows.append(
                    (f"BSC, λ, with {SESSIONS} sessions open", 1, move(visitors[:1], "lam"))
                )
                rows += story_moves(browser, url, "data=file", "the long stream")
                rows += story_moves(browser, url, "data=payments", "the payments demo")
    empty = {count: laps["first"] for _, count, laps in rows[:2]}
    print(
        f"\n| slider, {len(stream):,} snapshots | sessions moving at once | first chart, ms |"
        " whole page, ms | first chart, × the empty app | whole page, × the empty app |"
        "\n|---|---|---|---|---|---|"
    )
    for what, count, laps in rows:
        first, page = laps["first"], laps["page"]
        ratios = f"{first / empty[count]:.1f} | {page / empty[count]:.1f}"
        print(f"| {what} | {count} | {first:.0f} | {page:.0f} | {ratios} |")


if __name__ == "__main__":
    main()
