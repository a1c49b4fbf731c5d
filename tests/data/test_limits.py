"""Input past each limit is refused before the memory is spent."""

import json
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from core.data import limits
from tests.data import forms

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's address-space limit")

TABLE = [forms.HEADER, *forms.ROWS]
# Less than any of the size limits would take to load.
HEADROOM = 150 * limits.MEGABYTE
CAPPED = f"""
import json, resource, sys
from core import InputError
from core.data.ledger import entries_by_line
from core.data.mapping import ColumnMapping
from tests.data.forms import load_data

load_data(b"Loss\\n1\\n2\\n")  # threads reserve their address space on first use
for path in sys.argv[1:]:
    pages = int(open("/proc/self/statm").read().split()[0])
    cap = pages * resource.getpagesize() + {HEADROOM}
    resource.setrlimit(resource.RLIMIT_AS, (cap, resource.getrlimit(resource.RLIMIT_AS)[1]))
    try:
        table, _ = load_data(path)
        entries_by_line(table, ColumnMapping(("Loss",), line="Line"))
        said = "loaded"
    except (InputError, MemoryError) as error:
        said = repr(error)
    print(json.dumps(said), flush=True)
"""


def too_many_bytes(path):
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)


def swelling_workbook(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(limits.MAX_UNPACKED_BYTES // limits.MEGABYTE + 1):
            part.write(b" " * limits.MEGABYTE)


def swelling_parquet(path):
    rows = np.zeros(limits.MAX_UNPACKED_BYTES // 10_000 + 1, np.int8)
    pq.write_table(pa.table({"Remark": pa.DictionaryArray.from_arrays(rows, ["x" * 10_000])}), path)


def long_parquet(path):
    pq.write_table(pa.table({"Loss": np.zeros(limits.MAX_ROWS + 1, np.int8)}), path)


def full_xls():
    content = bytearray(Path(__file__).with_name("synthetic_libreoffice.xls").read_bytes())
    struct.pack_into("<IIHH", content, content.rindex(b"\0\x02\x0e\0") + 4, 0, 65_536, 0, 256)
    return content


def written(make):
    return lambda path: path.write_bytes(make())


FAR_IN_ODS = (
    '<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="400"/>'
    '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
)
SHEET = f"cells; the limit is {limits.MAX_SHEET_CELLS:,}"
ROWS = f"rows; the limit is {limits.MAX_ROWS:,}"
CASES = {
    "bytes": (too_many_bytes, "larger than the limit"),
    "unpacked workbook": (swelling_workbook, "unpacks to more"),
    "unpacked Parquet": (swelling_parquet, "unpacks to more"),
    "rows": (written(lambda: b"Loss\n" + b"1\n" * (limits.MAX_ROWS + 1)), ROWS),
    "rows of Parquet": (long_parquet, ROWS),
    "columns": (written(lambda: (b"1," * limits.MAX_COLUMNS + b"1\n") * 9), "columns; the limit"),
    "columns by the million": (written(lambda: b"1," * 5_000_000), "columns; the limit"),
    "one wide row, late": (
        written(lambda: b"Line,Loss\n" + b"A,1\n" * 100_000 + b"1," * 400),
        f"cells; the limit is {limits.MAX_CELLS:,}",
    ),
    "cells": (
        written(lambda: (b"1" + b"," * 399 + b"1\n") * (limits.MAX_CELLS // 400 + 1)),
        f"cells; the limit is {limits.MAX_CELLS:,}",
    ),
    "xlsx": (
        written(lambda: forms.xlsx({"S": TABLE}, finish=lambda s: s.write("SF1000000", 1))),
        SHEET,
    ),
    "lines": (
        written(lambda: b"Line,Loss\n" + b"".join(b"L%d,%d\n" % (n, n) for n in range(1, 5001))),
        f"5,000 lines; the limit is {limits.MAX_LINES}",
    ),
    "xlsb": (written(lambda: forms.xlsb(TABLE, last_cell=(1_000_000, 400))), SHEET),
    "xls": (written(full_xls), SHEET),
    "ods": (written(lambda: forms.ods(TABLE, FAR_IN_ODS)), SHEET),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for case, (write, _) in CASES.items():
        write(folder / case)
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *(folder / case for case in CASES)],
        capture_output=True,
        text=True,
        timeout=60,
        cwd=Path(__file__).parents[2],
        check=False,
    )
    said = dict(zip(CASES, map(json.loads, run.stdout.splitlines()), strict=False))
    return {case: said.get(case, run.stderr) for case in CASES}


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit_under_a_memory_cap(refusals, case):
    assert CASES[case][1] in refusals[case]
