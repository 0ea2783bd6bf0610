"""Results as files for other programs, and the command that reproduces them."""

import csv
import json
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from bsc.database.query import Query
from bsc.detection.flagging.step import Step
from bsc.engine.result import Result
from bsc.explanation.accounts_for import incident_values
from bsc.figures.charts.node_path import supernode_names
from bsc.figures.presentation import Presentation
from bsc.findings.stories import Story
from bsc.options import OPTIONS
from bsc.reading.source_rows import SourceRows
from bsc.stream.origin import Origin
from bsc.stream.stream import Stream
from bsc.times.values import plain_time

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXPECTED_FILE = "expected.csv"
# So many incidents, the most important, are tried for a value that accounts for them.
_MOST_EXPLAINED = 100
_INCIDENT_COLUMNS = "incident start end windows alarm cause surprise sentence nodes status note"
# As in -7, +1.5e-3, -$1,200.50, -3,5 % or a lone dash. None of these can run as a formula.
_SIGNED_NUMBER = re.compile(r"-|[-+][$€£¥]?[.,]?\d+([.,' ]\d+)*\.?([eE][-+]?\d+)? ?[%$€£¥]?")
# As a number, it would lose its plus.
_PHONE_NUMBER = re.compile(r"\+\d( ?\d){6,}")


def spreadsheet_text(text: str) -> str:
    """An apostrophe in front keeps a spreadsheet from running the cell as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def _spreadsheet_cell(cell: str) -> str:
    """For the data's own cells, which are all held as text, though some are numbers."""
    is_number = _SIGNED_NUMBER.fullmatch(cell) and not _PHONE_NUMBER.fullmatch(cell)
    return cell if is_number else spreadsheet_text(cell)


def table_csv(
    table: pd.DataFrame, line_end: str = "\n", guard: Callable[[str], str] = spreadsheet_text
) -> str:
    """No cell can run as a formula. Lists are joined by semicolons, and booleans are JSON's."""

    def written(cell: object) -> object:
        if isinstance(cell, str | list):
            return guard(cell if isinstance(cell, str) else ";".join(cell))
        return json.dumps(cell) if isinstance(cell, bool) else "" if pd.isna(cell) else cell

    lines: list[str] = []
    # The writer's own line end has both characters, so it quotes a name that holds either.
    writer = csv.writer(SimpleNamespace(write=lines.append))
    writer.writerow(map(spreadsheet_text, table.columns))
    writer.writerows(map(written, row) for row in table.astype(object).to_numpy())
    return "".join(line.removesuffix("\r\n") + line_end for line in lines)


def download_csv(table: pd.DataFrame, guard: Callable[[str], str] = spreadsheet_text) -> bytes:
    """Without the byte-order mark, Excel garbles names outside ASCII."""
    return table_csv(table, "\r\n", guard).encode("utf-8-sig", "replace")


def table_json(table: pd.DataFrame) -> str:
    """A list with an object for each row, one a line. A number that is not finite is `null`."""
    known = table.astype(object).where(table.notna() & ~table.isin([np.inf, -np.inf]), None)
    rows = (json.dumps(row, ensure_ascii=False) for row in known.to_dict("records"))
    return "[\n" + ",\n".join(rows) + "\n]\n"


def scores_table(steps: Sequence[Step], signals: bool = False) -> pd.DataFrame:
    """The columns of `bsc detect`, with those of `--signals` if `signals`."""
    return pd.DataFrame([step.to_dict(signals) for step in steps], dtype=object)


def rows_csv(source: SourceRows, rows: np.ndarray) -> bytes:
    """Some of the data's rows, with all their columns."""
    return download_csv(source.frame(rows), _spreadsheet_cell)


def memberships_csv(shown: Presentation) -> bytes:
    """Every active node of every snapshot, with its supernode's lasting number and its name."""
    tables, result, naming = [], shown.result, shown.naming
    for row, window in enumerate(result.fit.windows):
        snapshot = window.own.snapshot
        columns = {
            "time": np.full(len(snapshot.names), plain_time(snapshot.time), object),
            "node": snapshot.names,
            "name": [naming.node(node) for node in snapshot.names],
            "supernode": result.supernode_of_nodes(row),
            "supernode_name": supernode_names(shown, row),
        }
        tables.append(pd.DataFrame(columns))
    return download_csv(pd.concat(tables))


def node_table_csv(shown: Presentation) -> bytes:
    """Names and groups as they now stand, in the form that a node table is read in."""
    nodes, groups = shown.groups.table["node"], shown.groups.table["group_name"]
    names = nodes.map(shown.naming.node)
    return download_csv(pd.DataFrame({"id": nodes, "name": names, "group": groups}))


def incident_table(shown: Presentation, origin: Origin | None = None) -> pd.DataFrame:
    """A row per incident, in time order. Each cell of `nodes` is a list.

    `origin` gives the other columns of a stream that has no origin of its own.
    """
    result, stream = shown.result, shown.result.fit.stream
    leading = [each for each in result.ranked_incidents() if not each.silence][:_MOST_EXPLAINED]
    changes = {each.number: found for each in leading if (found := result.changes_at(each.lead))}
    values = incident_values(stream, origin or stream.origin, changes)
    rows = []
    for each in result.incidents:
        sentence = shown.incident_sentence(each)
        if value := values.get(each.number):
            sentence += f" {value.sentence(shown.naming)}"
        when = plain_time(each.start), plain_time(each.end), each.windows
        what = each.alarm, each.cause, each.surprise, sentence, each.nodes
        rows.append((each.number, *when, *what, each.status, each.note))
    return pd.DataFrame(rows, columns=_INCIDENT_COLUMNS.split())


def story_table(story: Story) -> pd.DataFrame:
    """A row per finding, with times as `bsc incidents` prints them."""
    times = {
        "start": [plain_time(each.start) for each in story.findings],
        "end": [None if each.end is None else plain_time(each.end) for each in story.findings],
    }
    columns = {name: pd.Series(each, dtype=object) for name, each in times.items()}
    return _with_sign_column(story.table.assign(**columns), story.grid.stream)


def incidents_csv(shown: Presentation, origin: Origin | None = None) -> bytes:
    """`incident_table`, and the `rank` by which the report and the Alarms page number them."""
    ranks = {each.number: rank for rank, each in enumerate(shown.result.ranked_incidents(), 1)}
    table = incident_table(shown, origin)
    return download_csv(table.assign(rank=table["incident"].map(ranks).astype("Int64")))


def node_evidence_table(result: Result, count: int) -> pd.DataFrame:
    """Each window's `count` nodes of most evidence, with times as `bsc detect` prints them."""
    table = result.top_nodes(count)
    table = table.assign(time=[plain_time(time) for time in table["time"].tolist()])
    return _with_sign_column(table, result.fit.stream)


def _with_sign_column(table: pd.DataFrame, stream: Stream) -> pd.DataFrame:
    """A file travels without the page that would say why its totals are not a spreadsheet's."""
    of_weight = table["measure"] == "" if "measure" in table else True
    return table.assign(ignores_signs=of_weight) if stream.signed else table


def short_paths(paths: Sequence[Path | str]) -> list[str]:
    """Paths from the folder that holds them all, so that a report does not give away the rest."""
    whole = [Path(os.path.normpath(Path(path).absolute())) for path in paths]
    try:
        folder = os.path.commonpath([path.parent for path in whole])
    except ValueError:  # They lie on different drives.
        return list(map(str, whole))
    return [str(path.relative_to(folder)) for path in whole]


def command_line(
    command: str, data: Sequence[str] | Query, options: Mapping[str, object], analysis: str = ""
) -> str:
    """A `bsc` command line, quoted for this system's shell. `options` go by their Python names."""
    words = ["bsc", command]
    if isinstance(data, Query):
        words += ["--database", data.shareable_database]
        # A query that opens with a comment would be taken for a flag.
        words += [f"--query={data.sql}"] if data.sql.startswith("-") else ["--query", data.sql]
    else:
        words += [f"./{file}" if file.startswith("-") else file for file in data]
    for name, value in options.items():
        if name == "expected":
            # A report gives away no folder, and the dashboard holds the periods but no file.
            value = Path(value).name if isinstance(value, str) else _EXPECTED_FILE
        words += OPTIONS[name].arguments(value)
    words += [f"--analysis={analysis}"] if analysis else []
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
