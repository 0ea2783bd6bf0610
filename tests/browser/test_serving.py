"""The dashboard on a server: the names that it answers to, and the proxy of docs/serving.md."""

import re
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.browser.helpers import (
    LINKS,
    ROOT,
    bsc_dashboard,
    free_port,
    serve,
    server_command,
    status,
    wait_until_listening,
)
from tests.streams import frame, reshuffled

pytestmark = pytest.mark.browser

PAGE = (ROOT / "docs" / "serving.md").read_text(encoding="utf-8")
ACCEPTED, REFUSED = 101, 403
LOGIN = {"username": "ada", "password": "lovelace"}
# Both of Streamlit's look-ups only leave a mark, so nothing leaves the machine even if they run.
WITH_MOCKS = """
import os, pathlib, pwd, runpy, sys
from unittest.mock import Mock
from streamlit import net_util
mark = pathlib.Path(os.environ["MARK"])
net_util.get_external_ip = net_util.get_internal_ip = lambda: mark.touch()
if os.environ.get("HOMELESS"):
    os.environ.pop("HOME", None)
    pwd.getpwuid = Mock(side_effect=KeyError)
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


def with_mocks(command):
    return lambda port: [sys.executable, "-c", WITH_MOCKS, *command(port)[2:]]


def handshake(url, host, origin=None, **others):
    """The status with which the server answers a browser that opens the page's WebSocket."""
    headers = {"Host": host, "Origin": origin or f"http://{host}", "Upgrade": "websocket"}
    headers |= {"Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
    headers |= {"Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}
    return status(url, "/_stcore/stream", headers | others)


def test_only_known_names_are_answered_and_no_address_is_looked_up(tmp_path):
    mark = tmp_path / "looked up"
    command = with_mocks(bsc_dashboard("--allow-host", "team.test"))
    own = {"STREAMLIT_BROWSER_SERVER_ADDRESS": "own.test", "STREAMLIT_SERVER_ADDRESS": "localhost"}
    with serve(command, MARK=str(mark), HOMELESS="1", **own) as url:
        for name in ("localhost:1", "127.0.0.1", "[::1]:1", "team.test", "own.test"):
            assert handshake(url, name) == ACCEPTED, name
        assert handshake(url, "other.test") == REFUSED
        assert handshake(url, "localhost", "http://other.test") == REFUSED
    assert not mark.exists()


def test_streamlit_run_looks_up_no_address_even_before_the_first_page(tmp_path):
    mark = tmp_path / "looked up"
    with serve(with_mocks(server_command), MARK=str(mark)) as url:
        assert handshake(url, "localhost", "http://other.test") == REFUSED
    assert not mark.exists()


def test_streamlit_run_answers_only_local_names(server):
    assert handshake(server, "localhost") == ACCEPTED
    assert handshake(server, "other.test") == REFUSED


@contextmanager
def nginx(folder, dashboard_url):
    if not (program := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        pytest.skip("no nginx; on Debian, install the package nginx-light")
    (folder / "passwords").write_text("ada:{PLAIN}lovelace\n")
    location = re.search(r"(?s)```nginx\n(.*?)```", PAGE)[1]
    location = location.replace("/etc/nginx/bsc.passwords", str(folder / "passwords"))
    location = location.replace("http://127.0.0.1:8501", dashboard_url)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    port = free_port()
    # One process keeps this user's rights to the folder, and leaves no child behind.
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; user {owner(folder)}; pid nginx.pid; events {{}}\n"
        f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};\n{location} }} }}"
    )
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            wait_until_listening(process, port)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def owner(folder):
    return f"{folder.owner()} {folder.group()}"


def documented_command():
    """The variables and the arguments of the page's `bsc dashboard` line, without its port."""
    variables, arguments = re.search(r"(?m)^(STREAMLIT.*) bsc dashboard (.*)", PAGE).groups()
    arguments = shlex.split(arguments.replace("--port 8501", ""))
    return dict(each.split("=") for each in variables.split()), arguments


def test_a_team_works_through_the_documented_proxy(visit, tmp_path):
    variables, arguments = documented_command()
    with (
        serve(bsc_dashboard(*arguments), **variables) as direct,
        nginx(tmp_path, direct) as url,
    ):
        assert status(url, "/bsc/") == status(url, "/bsc/_stcore/stream") == 401
        app = visit("/Data", f"{url}/bsc", http_credentials=LOGIN)
        rows = frame(reshuffled()).assign(remark="x" * 600).to_csv(index=False)
        assert len(rows) > 2**20, "the upload must pass nginx's own limit"
        app.upload({"mail.csv": rows})
        app.go("Overview")
        assert app.tile("Snapshots") == "10"
        before = app.thumbs()[0]
        app.slide("lam", 0.9)
        assert app.thumbs()[0] != before
        assert "lam" in app.page.url

        app.page.get_by_text("Advanced", exact=True).click()
        app.page.get_by_text("cannot be cleared from here").wait_for()
        assert app.page.get_by_role("button", name="Clear saved fits").count() == 0


@pytest.mark.parametrize("token", [False, True])
def test_a_named_file_opens_through_the_proxy(visit, tmp_path, token):
    frame(reshuffled()).to_csv(path := tmp_path / "mail.csv", index=False)
    variables, arguments = documented_command()
    if token:
        arguments.remove("--no-token")
    with (
        serve(bsc_dashboard(path, *arguments), **variables) as direct,
        nginx(tmp_path, direct) as url,
    ):
        assert status(direct, "/bsc/_stcore/health") == 200
        assert status(direct, "/bsc/") == (401 if token else 200)
        query = LINKS[direct].removeprefix(f"{direct}/bsc/") if token else ""
        app = visit(f"/{query}", f"{url}/bsc", http_credentials=LOGIN)
        assert (app.tile("Snapshots"), app.page.url.partition("?")[0]) == ("10", f"{url}/bsc/")
        app.go("Alarms")
        assert "mail.csv" in app.open("/Data").text()
        cookies = [each for each in app.page.context.cookies() if "token" in each["name"]]
        assert [each["path"] for each in cookies] == (["/bsc"] if token else [])
