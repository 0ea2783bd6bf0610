"""A failed write leaves the earlier file whole."""

import errno
import os
import stat

import pytest

from bsc.cli import main
from bsc.replacing import PRIVATE, replace_file
from tests import streams

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


def test_a_report_that_cannot_be_written_leaves_the_old_one(tmp_path, monkeypatch, capsys):
    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    streams.frame(streams.reshuffled()).to_csv(edges := tmp_path / "edges.csv", index=False)
    (report := tmp_path / "report.html").write_text("the old report")
    monkeypatch.setattr(os, "fsync", disk_full)
    assert main(["report", str(edges), "-o", str(report)]) == 2
    assert "No space left" in capsys.readouterr().err
    assert report.read_text() == "the old report"
    assert not list(tmp_path.glob("*.draft"))


@posix
def test_permissions_and_links_are_kept(tmp_path):
    path, link = tmp_path / "report.html", tmp_path / "latest.html"
    replace_file(path, b"old", PRIVATE)
    assert stat.S_IMODE(path.stat().st_mode) == PRIVATE
    path.chmod(0o640)
    link.symlink_to(path)
    replace_file(link, b"new")
    assert (link.is_symlink(), path.read_bytes()) == (True, b"new")
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_a_writer_that_is_alone_takes_over_the_draft_that_a_kill_left(tmp_path):
    (tmp_path / "state.draft").write_text("half of")
    replace_file(tmp_path / "state", b"whole", PRIVATE, alone=True)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("state", "whole")]


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        replace_file(pipe, b"report")
        assert reader.read() == b"report"
