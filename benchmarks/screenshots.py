"""Make the pictures in docs/images from the generated demos: `python -m benchmarks.screenshots`."""

import argparse
import io
import sys

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser.helpers import CHROMIUM_FLAGS, ROOT, Dashboard, find_chromium, serve

FOLDER = ROOT / "docs" / "images"
PAGES = {
    "overview": "/",
    "story": "/Story?data=payments",
    "groups": "/Groups",
    "evolution": "/Evolution",
    "balance": "/Balance",
    "compare": "/Compare",
}
INCIDENT = "incident"
# The page's content is then about as wide as a README, so its text keeps its size there.
INCIDENT_WINDOW = (1180, 900)
MARGIN = 8


def whole_page(browser, url: str, path: str) -> bytes:
    """What a visitor sees of a page without scrolling."""
    app = Dashboard(browser, url, device_scale_factor=1.5).open(path)
    app.page.wait_for_load_state("networkidle")
    picture = app.page.screenshot()
    app.page.close()
    return picture


def incident(browser, url: str) -> bytes:
    """The flights' incidents in sentences, and below them the picture of the storm."""
    app = Dashboard(browser, url, INCIDENT_WINDOW, device_scale_factor=2)
    app.open("/Alarms?data=flights")
    app.page.wait_for_load_state("networkidle")
    top = app.page.locator(".st-key-ranking").bounding_box()["y"]
    figure = app.figure("changes").bounding_box()
    clip = {
        "x": figure["x"] - MARGIN,
        "y": top - MARGIN / 2,
        "width": figure["width"] + 2 * MARGIN,
        "height": figure["y"] + figure["height"] - top + MARGIN,
    }
    picture = app.page.screenshot(clip=clip)
    app.page.close()
    return picture


def save(name: str, picture: bytes) -> None:
    """Saves it in full colour, since a palette of 256 colours tints the grey panels."""
    Image.open(io.BytesIO(picture)).convert("RGB").save(FOLDER / f"{name}.png", optimize=True)


def main() -> None:
    known = [INCIDENT, *PAGES]
    parser = argparse.ArgumentParser("python -m benchmarks.screenshots", description=__doc__)
    parser.add_argument("pictures", nargs="*", help=f"of {', '.join(known)}; by default all")
    names = parser.parse_args().pictures or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no picture is called {unknown[0]}; choose from {', '.join(known)}")
    if not (chromium := find_chromium()):
        sys.exit("No Chromium on PATH. On Debian, install the package chromium.")
    with serve() as url, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        for name in names:
            if name == INCIDENT:
                save(name, incident(browser, url))
            else:
                save(name, whole_page(browser, url, PAGES[name]))
        browser.close()


if __name__ == "__main__":
    main()
