"""A signal is added by editing `kinds.py` alone, as its docstring says."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bsc.detection.signals import kinds
from tests.live.test_saved_states import ALREADY_READ, ring

pytestmark = pytest.mark.slow

ENTRY = """
HEAVIEST = Signal(
    "heaviest", "Heaviest link", (Gap("heaviest", lambda each: each.window.now.weights.max()),)
)
KINDS = {HEAVIEST.name: HEAVIEST} | """
# The command, with an edited copy of kinds.py. A copy of all BSC would have to be compiled again.
COMMAND = """
import sys, bsc.detection.signals
bsc.detection.signals.__path__.insert(0, sys.argv.pop(1))
from bsc.cli import main
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def command(tmp_path):
    source = Path(kinds.__file__).read_text("utf-8")
    (tmp_path / "kinds.py").write_text(source.replace("\nKINDS = ", ENTRY), "utf-8")
    return [sys.executable, "-c", COMMAND, tmp_path]


def test_a_new_signal_causes_incidents_and_is_in_the_report(command, tmp_path):
    days = (ring(day, 50 if day == 20 else 2) for day in range(1, 24))
    (edges := tmp_path / "edges.tsv").write_text("source\ttarget\tweight\ttime\n" + "".join(days))
    options = [edges, "--window", "1d", "--no-cache"]
    _, incident = subprocess.check_output([*command, "incidents", *options]).splitlines()
    assert b",heaviest," in incident
    subprocess.check_call([*command, "report", *options, "--output", tmp_path / "report.html"])
    assert b"heaviest link" in (tmp_path / "report.html").read_bytes().lower()


def test_a_state_saved_without_it_resumes(command, tmp_path):
    state = shutil.copy(Path(__file__).parents[2] / "live" / "state_v5.json", tmp_path / "state")
    days = (ring(day, "50" if day == 20 else "1,500") for day in range(10, 26))
    (edges := tmp_path / "edges.csv").write_bytes((ALREADY_READ + "".join(days)).encode())
    command += ["watch", edges, "--state", state, "--signals", "--no-cache"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as watch:
        try:
            rows = [json.loads(watch.stdout.readline()) for _ in range(9, 21)]
        finally:
            watch.kill()
    assert (rows[0]["time"], rows[0]["heaviest"]) == ("2024-05-09T00:00:00", 0)
    assert (rows[-1]["unusual"], rows[-1]["cause"]) == (True, "heaviest")
