"""A dashboard that was started on a file opens only by the link that it printed."""

import os
import signal
import stat
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from tests.browser.helpers import LINKS, PATIENCE_MS, bsc_dashboard, free_port, serve, status
from tests.browser.test_serving import ACCEPTED, REFUSED, handshake
from tests.streams import frame, reshuffled

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "payroll.csv"
    frame(reshuffled()).to_csv(path, index=False)
    return bsc_dashboard(path)


@pytest.fixture(scope="module")
def url(browser, command):
    with serve(command) as url:
        yield url


@pytest.fixture
def page(browser):
    """A tab of a browser that has never seen a link."""
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()


def token_of(url):
    return LINKS[url].partition("token=")[2]


def wait_for_the_file(page):
    page.get_by_text("payroll.csv").first.wait_for()


@pytest.mark.parametrize("path", ["/", "/Data", "/?token=", "/?token=wrong", "/?token=%C3%A9%FF"])
def test_a_stranger_is_told_where_the_link_is(page, url, path):
    assert page.goto(url + path).status == 401
    assert "Open the link that bsc dashboard printed" in page.inner_text("body")
    assert page.context.cookies() == []


def test_every_address_that_the_owner_used_is_closed_to_a_stranger(visit, url):
    app, used = visit("/Data", url), set()
    app.page.context.on("request", lambda request: used.add(request.url.removeprefix(url)))
    app.open("/")
    app.page.get_by_role("button", name="Export").click()
    buttons = app.page.get_by_test_id("stPopoverBody").get_by_test_id("stDownloadButton")
    buttons.first.wait_for()
    for button in buttons.all():
        with app.page.expect_download() as download:
            button.get_by_role("button").click()
        used.add(download.value.url.removeprefix(url))
        assert token_of(url).encode() not in Path(download.value.path()).read_bytes()
    assert token_of(url) not in app.page.content() + app.page.evaluate("document.cookie")

    closed = {path for path in used if path.startswith("/")} - {"/_stcore/health"}
    assert {"media", "component", "_stcore"} <= {path.split("/")[1] for path in closed}
    assert {status(url, path) for path in closed} == {401}
    assert status(url, "/_stcore/health") == 200

    [name] = [each["name"] for each in app.page.context.cookies() if each["value"] == token_of(url)]
    assert handshake(url, urlsplit(url).netloc) == REFUSED
    assert handshake(url, urlsplit(url).netloc, Cookie=f"{name}=wrong") == REFUSED
    assert handshake(url, urlsplit(url).netloc, Cookie=f"{name}={token_of(url)}") == ACCEPTED


def test_the_link_keeps_its_settings_and_serves_for_later_visits(page, url):
    page.goto(f"{url}/Data?lambda=9&token={token_of(url)}")
    assert page.url.startswith(f"{url}/Data?")
    assert ("lambda=9" in page.url, "token" in page.url) == (True, False)
    page.reload()
    wait_for_the_file(page)
    second = page.context.new_page()
    second.goto(f"{url}/Data?token=from-an-earlier-start")
    wait_for_the_file(second)
    assert "token" not in second.url


def test_a_restart_ends_the_old_link_and_spares_another_dashboard(page, url, command):
    page.goto(LINKS[url])
    with serve(command, port := free_port()) as other:
        page.goto(old_link := LINKS[other])
        wait_for_the_file(page)
    with serve(command, port):
        page.get_by_text("Each start prints a new one").wait_for()
        assert page.goto(old_link).status == 401
        page.goto(LINKS[other])
        wait_for_the_file(page)
    assert page.goto(url).status == 200


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and permissions")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_browser_is_given_a_private_file_and_not_the_token(page, command, tmp_path, stop):
    variables = {"BROWSER": "echo", "HOME": str(tmp_path), "STREAMLIT_SERVER_HEADLESS": "false"}
    with subprocess.Popen(
        command(free_port()), env=os.environ | variables, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            opened = next(line for line in server.stdout if line[0].isalpha()).strip()
            file = Path(url2pathname(urlsplit(opened).path))
            assert (file.parent, stat.S_IMODE(file.stat().st_mode)) == (tmp_path, 0o600)
            page.goto(opened)
            wait_for_the_file(page)
            server.send_signal(stop)
            assert server.wait() == 0
        finally:
            server.kill()
    assert not file.exists()
