"""A seeded random walk of real actions, with no waiting for the page between them.

To walk further, name the seeds: BSC_WALK_SEEDS=1-20 pytest tests/browser/test_random_walk.py
"""

import os
import random
import time
from contextlib import suppress
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from bsc.ui.frame.shell import TOP_BAR
from tests.browser.helpers import PATIENCE_MS
from tests.browser.test_kept_work import tab_in

FIRST_SEED, _, LAST_SEED = os.environ.get("BSC_WALK_SEEDS", "0").partition("-")
SEEDS = range(int(FIRST_SEED), int(LAST_SEED or FIRST_SEED) + 1)
STARTS = "/?data=flights&at=2025-01-20", "/", "/?data=parcels"
DEMOS_WITH_DATES = "Flights", "Parcels"
ROUNDS, ACTIONS_A_ROUND = 3, 12
# A visitor gives up on a control that is missing, disabled or covered for this long.
REACH_MS = 2000
PAGES = [name for names in TOP_BAR.values() for name in names]

# An error that the next run wipes away counts too.
REPORT_ERRORS = """new MutationObserver(() => {
    const shown = document.querySelector('[data-testid=stException], .bsc-error');
    if (shown) reportError(new Error(shown.textContent));
}).observe(document, { childList: true, subtree: true })"""

READ_OVERVIEW = """() => {
    const find = (selector) => document.querySelector(selector);
    const thumb = (key) => find(`.st-key-${key} [data-testid=stSliderThumbValue]`)?.textContent;
    const timeline = find('.st-key-timeline .bsc-figure');
    const picture = find('.st-key-summary .bsc-figure, .st-key-silence .bsc-figure');
    const chosen = '[aria-checked=true], [aria-pressed=true]';
    return {
        link: location.pathname + location.search,
        lambda: thumb('lam'),
        delta: thumb('delta'),
        slider: thumb('snapshot'),
        badge: find('.st-key-transport .bsc-verdict b')?.textContent,
        sentence: find('.st-key-transport .bsc-verdict span')?.textContent,
        switch: find('.st-key-summary_of')?.querySelector(chosen)?.textContent,
        matrix: find('.st-key-matrix input')?.checked,
        description: picture?.ariaLabel,
        picture: picture?.bscLook,
        timeline: timeline?.bscLook,
        shaded: timeline?.bscSelected,
        takes_clicks: timeline?._ev?.listenerCount('plotly_click'),
    };
}"""


class Walker:
    """Each action waits only until its control is there, never for the run that it starts."""

    def __init__(self, app, seed):
        self.app, self.page, self.random, self.log = app, app.page, random.Random(seed), []

    @property
    def page_name(self):
        return urlsplit(self.page.url).path.strip("/") or "Overview"

    def act(self):
        anywhere = [self.arrow_keys] * 3 + [self.change_page, self.reload, self.change_stream]
        own = {
            "Overview": [self.play, self.jump, self.click_timeline, self.click_slider] * 3
            + [self.switch_picture] * 2
            + [self.toggle_matrix, self.pick_finding, self.click_picture, self.visit_a_verdict],
            "Alarms": [self.give_verdict, self.write_note] * 3,
            "Story": [self.give_verdict, self.write_note, self.pick_finding] * 2,
            "Balance": [self.click_slider] * 3,
        }.get(self.page_name, [])
        back = [] if self.page_name == "Overview" else [self.go_home] * 4
        self.attempt(self.random.choice(anywhere + own + back))

    def attempt(self, action):
        from playwright.sync_api import TimeoutError as OutOfReach

        self.log.append(f"{action.__name__} (out of reach)")
        with suppress(OutOfReach):
            action()
            self.log[-1] = action.__name__

    def click(self, selector):
        """One of the controls that match."""
        controls = self.page.locator(selector).locator("visible=true")
        controls.first.wait_for(timeout=REACH_MS)
        controls.nth(int(self.random.random() * controls.count())).click(timeout=REACH_MS)

    def click_along(self, selector, level):
        """At a random point from left to right. `level` is a share of the height."""
        across = self.random.uniform(0.1, 0.95)
        if box := self.page.locator(selector).bounding_box(timeout=REACH_MS):
            point = box["x"] + across * box["width"], box["y"] + level * box["height"]
            self.page.mouse.move(*point, steps=2)
            self.page.mouse.click(*point, delay=30)

    def play(self):
        self.click(".st-key-play button")

    def interrupt_play(self):
        """The click is made at some point of one of Play's steps."""
        self.click(".st-key-play button:has-text('Play')")
        self.page.wait_for_selector(".st-key-play button:has-text('Pause')", timeout=5 * REACH_MS)
        self.page.wait_for_timeout(self.random.randint(200, 800))
        self.random.choice([self.jump, self.click_timeline, self.click_slider])()

    def jump(self):
        self.click(":is(.st-key-next_alarm, .st-key-previous_alarm) button:enabled")

    def click_timeline(self):
        self.click_along(".st-key-timeline .bsc-figure", 0.6)

    def click_slider(self):
        self.click_along(".st-key-snapshot [role=group] > div", 0.5)

    def click_picture(self):
        self.click_along(".st-key-summary .bsc-figure", 0.5)

    def arrow_keys(self):
        slider, key = self.random.choice(["lam", "delta"]), self.random.choice(["Left", "Right"])
        self.page.locator(f".st-key-{slider} input").focus(timeout=REACH_MS)
        for _ in range(self.random.randint(1, 8)):
            self.page.keyboard.press(f"Arrow{key}", delay=self.random.choice([0, 50, 150]))

    def switch_picture(self):
        self.click(".st-key-summary_of button")

    def toggle_matrix(self):
        self.click(".st-key-matrix label:has(input:enabled)")

    def pick_finding(self):
        self.click(".bsc-list button")

    def give_verdict(self):
        self.click("[class*=st-key-verdict_status] [role=radiogroup] button")

    def write_note(self):
        self.click(".st-key-verdict textarea")
        self.page.keyboard.type("seen ")

    def visit_a_verdict(self):
        self.change_page(self.random.choice(["Alarms", "Story"]))
        self.give_verdict()

    def go_home(self):
        self.change_page("Overview")

    def change_page(self, name=None):
        name = name or self.random.choice(PAGES)
        holder = self.page.locator(".st-key-navigation")
        if (entry := next(each for each in TOP_BAR if name in TOP_BAR[each])) != name:
            holder.get_by_role("button", name=entry).first.click(timeout=REACH_MS)
            holder = self.page.get_by_test_id("stPopoverBody")
        holder.get_by_role("link", name=name).first.click(timeout=REACH_MS)

    def change_stream(self):
        self.click(".st-key-stream input")
        option = self.page.get_by_role("option", name=self.random.choice(DEMOS_WITH_DATES))
        option.click(timeout=REACH_MS)

    def reload(self):
        self.page.reload()
        self.page.wait_for_selector(".bsc-title")

    def rest_on_the_overview(self):
        """Stop Play, and give what the page shows once that no longer changes."""
        from playwright.sync_api import TimeoutError as OutOfReach

        deadline, earlier = time.monotonic() + PATIENCE_MS / 1000, None
        while time.monotonic() < deadline:
            self.app.settle()
            shown, pause = None, self.page.locator(".st-key-play button", has_text="Pause")
            with suppress(OutOfReach):
                if self.page_name != "Overview":
                    self.go_home()
                elif pause.count():
                    pause.click(timeout=REACH_MS)
                elif (shown := self.page.evaluate(READ_OVERVIEW)) == earlier:
                    return shown
            earlier = shown
            # A slider and a note are sent only after a pause.
            self.page.wait_for_timeout(800)
        pytest.fail(f"The page does not come to rest after {self.log}")


def check_agreement(shown):
    """The sliders, the sentence, the picture and the link tell of the same view."""
    link = dict(parse_qsl(urlsplit(shown["link"]).query))
    assert float(shown["lambda"].replace(",", "")) == float(link.get("lambda", 1))
    assert float(shown["delta"].rstrip("%")) == pytest.approx(100 * float(link.get("delta", 0.05)))
    selected = pd.Timestamp(shown["slider"])
    assert selected == pd.Timestamp(link.get("at", selected))
    # An incident of several windows is named by its span instead.
    _, at, when = shown["badge"].partition(" at ")
    assert not at or when == shown["slider"]
    first, end = map(pd.Timestamp, shown["shaded"])
    assert first <= selected < end
    is_summary = shown["description"].startswith("The summary graph")
    assert is_summary == (shown["switch"] in ("Supernodes", "Groups"))
    assert shown["takes_clicks"] == 1


def checked_view(walker):
    shown = walker.rest_on_the_overview()
    print(*walker.log, shown["link"], sep="\n")
    walker.log.clear()
    assert walker.app.problems == []
    check_agreement(shown)
    return shown


@pytest.mark.parametrize("seed", SEEDS)
def test_after_any_quick_actions_the_page_agrees_with_itself_and_with_its_link(visit, seed):
    app = visit(STARTS[seed % len(STARTS)])
    app.page.add_init_script(REPORT_ERRORS)
    app.page.evaluate(REPORT_ERRORS)
    walker = Walker(app, seed)
    for _ in range(ROUNDS):
        for _ in range(ACTIONS_A_ROUND):
            walker.act()
        checked_view(walker)
        # A later action would mend what this one breaks, so it gets a check of its own.
        walker.attempt(walker.interrupt_play)
        shown = checked_view(walker)
        # A new tab knows only the link and the verdicts, so it shows nothing that was left behind.
        fresh = tab_in(app.page.context, app.url, shown["link"])
        assert Walker(fresh, seed).rest_on_the_overview() == shown
        fresh.page.close()
