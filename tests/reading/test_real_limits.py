"""The limits at their real values, in a process that may take only 4 GB."""

import json
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from bsc import limits
from tests.reading.helpers import oversized_ods, written, zipped

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")

READ_EACH = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import bsc
for path in sys.argv[1:]:
    try:
        print(json.dumps(f"{bsc.read_stream(path).counts.total} rows"))
    except bsc.InputError as error:
        print(json.dumps(str(error)))
"""


def parquet_with(note):
    rows = len(note)
    table = pa.table(
        {"source": ["a"] * rows, "target": ["b"] * rows, "t": [1] * rows, "note": note}
    )
    return written(lambda to: pq.write_table(table, to, compression="zstd"))


def repeated(text, rows):
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [text])


def shared_text_xlsx(length, cells):
    rows = "<sheetData>" + '<row><c t="s"><v>0</v></c></row>' * cells + "</sheetData>"
    return zipped(
        {
            "xl/workbook.xml": "<workbook/>",
            "xl/sharedStrings.xml": f"<sst><si><t>{'x' * length}</t></si></sst>",
            "xl/worksheets/sheet1.xml": f"<worksheet>{rows}</worksheet>",
        }
    )


def cases():
    """Each file, with what reading it must say."""
    unpacked, memory = f"limit of {limits.MAX_UNPACKED_BYTES:,} bytes", "limit of free memory"
    line, long = f"limit of {limits.MAX_LINE_BYTES:,} bytes", b"x" * limits.MAX_LINE_BYTES
    record = b'{"source": "a", "target": "b", "time": 1, "note": "%s"}\n'
    listed = json.dumps([str(node) for node in range(8000)]).replace('"', "")
    yield oversized_ods(1_000_000, 60), f"limit of {limits.MAX_SHEET_CELLS:,} cells"
    yield oversized_ods(1_000_000, 48), memory
    yield oversized_ods(1_000_000, 0, "x" * 3000), unpacked
    yield shared_text_xlsx(32_000, 70_000), unpacked
    yield parquet_with(repeated("x" * 32_000, 70_000)), unpacked
    yield parquet_with(repeated("x" * 32_000, 60_000)), "60000 rows"
    yield record % b"" + record % long, line
    yield record % long, line
    yield b"source,target,time,note\na,b,1,\na,b,1,%s\n" % long, line
    yield f'from,to,t\n"{listed}","{listed}",1\n'.encode(), f"limit of {limits.MAX_ROWS:,} rows"
    sparse = json.dumps({f"k{key}": 1 for key in range(limits.MAX_COLUMNS)}) + "\n"
    yield (sparse + "{}\n" * 250_000).encode(), f"limit of {limits.MAX_CELLS:,} cells"
    header = ",".join(f"c{place}" for place in range(limits.MAX_COLUMNS))
    rows = ",".join("1" * limits.MAX_COLUMNS) + "\n"
    text = f"{header}\n{rows * 300}" + "1,2\n" * 250_000
    yield text.encode(), f"limit of {limits.MAX_CELLS:,} cells"


@pytest.mark.slow
def test_no_file_aborts_the_process_or_ends_in_a_traceback(tmp_path):
    paths, expected = [], []
    for number, (data, message) in enumerate(cases()):
        paths.append(tmp_path / str(number))
        paths[-1].write_bytes(data)
        expected.append(message)
    done = subprocess.run([sys.executable, "-c", READ_EACH, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for said, message in zip(map(json.loads, done.stdout.splitlines()), expected, strict=True):
        assert message in said
