"""Results as files for other programs, and the command that reproduces them."""

import json
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bsc.database.query import Query
from bsc.engine.result import Result
from bsc.explanation.accounts_for import incident_values
from bsc.figures.charts.node_path import supernode_names
from bsc.figures.presentation import Presentation
from bsc.findings.stories import Story
from bsc.options import OPTIONS
from bsc.reading.source_rows import SourceRows
from bsc.stream.build import Stream
from bsc.stream.origin import Origin
from bsc.times.values import plain_time

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXPECTED_FILE = "expected.csv"
# So many incidents, the most important, are tried for a value that accounts for them.
_MOST_EXPLAINED = 100
_INCIDENT_COLUMNS = [
    *("incident", "start", "end", "windows", "alarm", "cause", "surprise", "sentence"),
    *("nodes", "status", "note"),
]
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


def spreadsheet_csv(
    table: pd.DataFrame, line_end: str = "\r\n", guard: Callable[[str], str] = spreadsheet_text
) -> str:
    """A table as CSV in which no cell can run as a formula."""
    # As objects, or a column of whole numbers with a blank would be written as 1.0, 2.0.
    safe = table.astype(object).map(lambda cell: guard(cell) if isinstance(cell, str) else cell)
    safe = safe.rename(columns=spreadsheet_text)
    # With both line-end characters in the terminator, a name holding either is quoted.
    rows = re.split('("[^"]*")', safe.to_csv(index=False, lineterminator="\r\n"))
    return "".join(part if part[:1] == '"' else part.replace("\r\n", line_end) for part in rows)


def table_csv(table: pd.DataFrame) -> str:
    """A table as CSV for standard output, safe to open in a spreadsheet."""
    return spreadsheet_csv(_with_flat_cells(table), "\n")


def table_json(table: pd.DataFrame) -> str:
    """A list with an object for each row, one a line. A number that is not finite is `null`."""
    known = table.astype(object).where(table.notna() & ~table.isin([np.inf, -np.inf]), None)
    rows = (json.dumps(row, ensure_ascii=False) for row in known.to_dict("records"))
    return "[\n" + ",\n".join(rows) + "\n]\n"


def _with_flat_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Lists are joined by semicolons, and yes and no are spelled as in JSON."""

    def flat(cell: object) -> object:
        if isinstance(cell, bool):
            return json.dumps(cell)
        return ";".join(cell) if isinstance(cell, list) else cell

    return table.map(flat)


def as_download(text: str) -> bytes:
    """Without the byte-order mark, Excel garbles names outside ASCII."""
    return text.encode("utf-8-sig", "replace")


def _download(table: pd.DataFrame) -> bytes:
    return as_download(spreadsheet_csv(table))


def rows_csv(source: SourceRows, rows: np.ndarray) -> bytes:
    """Some of the data's rows, with all their columns."""
    return as_download(spreadsheet_csv(source.frame(rows), guard=_spreadsheet_cell))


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
    return _download(pd.concat(tables))


def node_table_csv(shown: Presentation) -> bytes:
    """Names and groups as they now stand, in the form that a node table is read in."""
    nodes, groups = shown.groups.table["node"], shown.groups.table["group_name"]
    return _download(
        pd.DataFrame({"id": nodes, "name": nodes.map(shown.naming.node), "group": groups})
    )


def incident_table(shown: Presentation, origin: Origin | None = None) -> pd.DataFrame:
    """A row per incident, in time order. Each cell of `nodes` is a list.

    `origin` gives the other columns of a stream that has no origin of its own.
    """
    sentences = _sentences_with_values(shown, origin or shown.result.fit.stream.origin)
    rows = [
        (
            *(each.number, plain_time(each.start), plain_time(each.end), each.windows),
            *(each.alarm, each.cause, each.surprise, sentences[each.number]),
            *(list(each.nodes), each.status, each.note),
        )
        for each in shown.result.incidents
    ]
    return pd.DataFrame(rows, columns=_INCIDENT_COLUMNS)


def _sentences_with_values(shown: Presentation, origin: Origin | None) -> dict[int, str]:
    """By an incident's number, with the value of another column that accounts for it."""
    result = shown.result
    sentences = {each.number: shown.incident_sentence(each) for each in result.incidents}
    leading = [each for each in result.ranked_incidents() if not each.silence][:_MOST_EXPLAINED]
    changes = {each.number: found for each in leading if (found := result.changes_at(each.lead))}
    values = incident_values(result.fit.stream, origin, list(changes.values()))
    for number, value in zip(changes, values, strict=True):
        if value:
            sentences[number] += f" {value.sentence(shown.naming)}"
    return sentences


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
    table = _with_flat_cells(incident_table(shown, origin))
    return _download(table.assign(rank=table["incident"].map(ranks).astype("Int64")))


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


def command_line(command: str, data: Sequence[str] | Query, options: Mapping[str, object]) -> str:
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
    return shell_line(words)


def shell_line(words: Sequence[str]) -> str:
    """Quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
