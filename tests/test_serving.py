"""What `bsc dashboard` tells Streamlit and its user. No server is started."""

import asyncio
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from bsc.cli import main
from bsc.commands import serving
from bsc.ui.greeting import greeting
from bsc.ui.state import launch
from bsc.ui.token_gate import token_for_launch


@pytest.fixture
def streamlit(monkeypatch, tmp_path):
    started = Mock()
    monkeypatch.setattr("streamlit.web.cli.main", started)
    monkeypatch.setattr("gc.set_threshold", Mock())
    monkeypatch.setattr("sys.setswitchinterval", Mock())
    monkeypatch.setattr(launch, "current", launch.Launch())
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("start,end,label\n2025-01-01,2025-01-02,rest\n")
    return started


@pytest.mark.parametrize(
    ("flags", "warnings"),
    [
        ("", []),
        ("--host localhost", []),
        ("--allow-host *.team.test", ["no login"]),
        ("--host 0.0.0.0", ["no login", "until --allow-host"]),
        ("--host 0.0.0.0 --allow-host team.test", ["no login"]),
        ("a.csv --host 0.0.0.0 --allow-host team.test", []),
        ("a.csv --host 0.0.0.0 --allow-host team.test --no-token", ["no login"]),
    ],
)
def test_sharing_comes_with_a_warning(streamlit, monkeypatch, capsys, flags, warnings):
    monkeypatch.setattr(serving, "_can_listen", lambda *_: True)
    assert main(["dashboard", *flags.split()]) == 0
    for warning, line in zip(warnings, capsys.readouterr().err.splitlines(), strict=True):
        assert warning in line


@pytest.mark.parametrize(
    ("flags", "needed"),
    [
        ("", False),
        ("--lambda 9", False),
        ("a.csv", True),
        ("a.csv --follow", True),
        ("--nodes a.csv", True),
        ("--expected a.csv", True),
        ("--analysis saved.json", True),
        ("--database sqlite:// --query SELECT", True),
        ("a.csv --no-token", False),
    ],
)
def test_any_named_file_or_database_needs_a_token(streamlit, flags, needed):
    if "--database" in flags:
        pytest.importorskip("sqlalchemy")
    shutil.copy(Path(__file__).parent / "analysis" / "analysis_v2.json", "saved.json")
    assert main(["dashboard", *flags.split()]) == 0
    assert (token_for_launch() is not None) == needed


@pytest.mark.parametrize(
    ("settings", "address"),
    [
        ({}, "http://127.0.0.1:8502/"),
        ({"server.address": "0.0.0.0"}, "http://localhost:8502/"),
        ({"server.address": "::1"}, "http://[::1]:8502/"),
        ({"server.baseUrlPath": "/team/bsc/"}, "http://127.0.0.1:8502/team/bsc/"),
        ({"browser.serverAddress": "a.test", "server.sslCertFile": "a"}, "https://a.test:8502/"),
    ],
)
def test_the_printed_link_follows_the_settings(monkeypatch, capsys, settings, address):
    usual = {"server.address": "127.0.0.1", "server.baseUrlPath": "", "server.headless": True}
    usual |= {"server.allowedHosts": [], "browser.serverAddress": "localhost"}
    monkeypatch.setattr(
        "streamlit.get_option", (usual | {"browser.serverPort": 8502} | settings).get
    )

    async def start_and_stop():
        async with greeting(None, "abc"):
            pass

    asyncio.run(start_and_stop())
    assert f" {address}?token=abc\n" in capsys.readouterr().out


def test_names_in_the_user_s_own_settings_are_kept(streamlit, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(
        'server.allowedHosts = ["a.test"]\nbrowser.serverAddress = "b.test"'
    )
    assert main(["dashboard"]) == 0
    wanted = {f"--server.allowedHosts={name}" for name in ("a.test", "b.test", "localhost")}
    assert wanted | {"--server.address=127.0.0.1"} <= set(streamlit.call_args.args[0])


_INTERRUPTED_WHILE_BUSY = """
import signal, threading
import streamlit.web.cli
from bsc.cli import main

def server(*_, **__):
    threading.Thread(target=threading.Event().wait).start()
    signal.raise_signal(signal.SIGINT)

streamlit.web.cli.main = server
main(["dashboard"])
"""


def test_ctrl_c_ends_the_server_though_a_thread_is_still_at_work():
    done = subprocess.run([sys.executable, "-c", _INTERRUPTED_WHILE_BUSY], timeout=120)
    assert done.returncode == 0


@pytest.mark.parametrize(
    "flag", ["--host=", "--host=127.0.0.1:80", "--allow-host=team.test:80", "--allow-host=a/b"]
)
def test_a_bad_address_or_name_is_explained(streamlit, capsys, flag):
    assert main(["dashboard", flag]) == 2
    assert f"{flag.partition('=')[0]} takes" in capsys.readouterr().err
    streamlit.assert_not_called()
