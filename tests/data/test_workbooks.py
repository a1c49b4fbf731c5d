"""Workbooks and Parquet, and the table as the study file keeps it."""

import datetime
import decimal
import io
import struct
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from core import InputError
from core.data.limits import MAX_COLUMNS
from core.data.reader import content_of, read_table
from core.data.reading.options import Reading
from core.data.table_store import table_from_files, table_to_files
from core.memo import digest
from tests.data import forms
from tests.data.forms import HEADER, ROWS, TOTAL, assert_is_the_claims, xlsx

TABLE = [HEADER, *ROWS]


def parquet(table):
    buffer = io.BytesIO()
    pq.write_table(table, buffer)
    return buffer.getvalue()


def with_cell(row, column, value):
    rows = [list(cells) for cells in TABLE]
    rows[row][column] = value
    return {"Claims": rows}


FILES = {
    "xlsx": lambda: xlsx({"Claims": TABLE}),
    "1904 dates": lambda: xlsx({"Claims": TABLE}, date_1904=True),
    "inline strings": lambda: xlsx({"Claims": TABLE}, constant_memory=True),
    "later sheet": lambda: xlsx(
        {"Empty": [], "Notes": [["Gross"]] * 30, "Sums": [["All", 5]], "Claims": TABLE}
    ),
    "title and total": lambda: xlsx({"S": [["Losses"], [], *TABLE, ["Total", "", TOTAL]]}, (2, 1)),
    "number as text": lambda: xlsx(with_cell(1, 2, "1.830,50")),
    "date as text": lambda: xlsx(with_cell(5, 0, "14/07/2022")),
    "date as a serial": lambda: xlsx(with_cell(5, 0, 44756)),
    "time stamp": lambda: xlsx(with_cell(1, 0, datetime.datetime(2022, 2, 3, 17, 30))),
    "merged labels": lambda: xlsx({"S": TABLE}, finish=lambda s: s.merge_range("B6:B7", "Motor")),
    "xls": lambda: Path(__file__).with_name("synthetic_claims.xls"),
    "xlsb": lambda: forms.xlsb(TABLE),
    "ods": lambda: forms.ods(TABLE),
    "parquet": lambda: pd.DataFrame(ROWS, columns=HEADER).to_parquet(),
    "parquet, other types": lambda: parquet(
        pa.table(
            {
                "Date": pd.DatetimeIndex(forms.DAYS, tz="Asia/Tehran"),
                "Line": pa.array(forms.LINES).dictionary_encode(),
                "Amount": [decimal.Decimal(str(amount)) for amount in forms.AMOUNTS],
            }
        )
    ),
}


@pytest.mark.parametrize("form", FILES)
def test_every_format_gives_the_same_claims(form):
    assert_is_the_claims(read_table(FILES[form]()))


def test_rows_keep_the_numbers_that_excel_shows():
    table = read_table(FILES["title and total"]())
    assert table.row_numbers.tolist() == list(range(6, 16))
    assert table.skipped["row"].tolist() == [3, 16]


def test_the_sheet_is_said_and_can_be_switched():
    content = xlsx({"Small": [["Loss"], [4], [9]], "Claims": TABLE})
    (assumption,) = read_table(content).assumptions
    assert (assumption.chosen, assumption.options) == ("Claims", ("Small", "Claims"))
    assert read_table(content, Reading(sheet="Small")).frame["Loss"].tolist() == [4, 9]
    with pytest.raises(InputError, match="no sheet 'Other'"):
        read_table(content, Reading(sheet="Other"))


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_a_workbook_as_libreoffice_saves_it(kind):
    """It has 1904 dates, a larger hidden sheet, merged headers, formulas and subtotals."""
    table = read_table(Path(__file__).with_name(f"synthetic_libreoffice.{kind}"))
    numbers = range(1, 13)
    assert table.frame["Date of loss"].tolist() == [pd.Timestamp(2022, n, 2 * n) for n in numbers]
    assert table.frame["Line"].tolist() == ["Fire"] * 6 + ["Total loss"] * 6
    assert table.frame["Incurred"].dropna().tolist() == [
        100.5 * n * n + 50 * n for n in numbers if n not in (3, 9)
    ]
    assert table.unreadable["text"].tolist() == ([] if kind == "xls" else ["#DIV/0!", "#N/A"])


@pytest.mark.parametrize(
    "stored",
    [
        'office:value-type="float" office:value="0" calcext:value-type="error"',
        'office:value-type="error"',
    ],
)
def test_an_ods_error_cell_is_never_read_as_its_stored_value(stored):
    with zipfile.ZipFile(Path(__file__).with_name("synthetic_libreoffice.ods")) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    usual = b'office:value-type="string" office:string-value="" calcext:value-type="error"'
    assert usual in parts["content.xml"]
    parts["content.xml"] = parts["content.xml"].replace(usual, stored.encode())
    assert read_table(forms.zipped(parts)).unreadable["text"].tolist() == ["#DIV/0!", "#N/A"]


def test_the_widest_file_is_kept_with_the_columns_that_reading_adds():
    claims = {"Year": 2022, "Month": [1, 5, 9], "Paid": [7, 90, 31], "Reserve": [400, 0, 12]}
    notes = {f"Note {n}": "x" for n in range(MAX_COLUMNS - len(claims))}
    table = read_table(pd.DataFrame(claims | notes).to_csv(index=False).encode())
    assert list(table.frame)[MAX_COLUMNS:] == ["Date", "Incurred"]
    assert digest(table_from_files(table_to_files(table))) == digest(table)


def test_claims_that_go_on_in_another_sheet_are_pointed_out():
    table = read_table(xlsx({"2022": TABLE, "2023": TABLE[:4], "Rates": [["Year"], [2022]]}))
    assert "same columns were not read: 2023." in table.notes[-1]


def test_a_stored_number_is_never_in_doubt():
    table = read_table(xlsx({"S": [["Loss"], [1.251], [12.405]]}))
    assert table.frame["Loss"].tolist() == [1.251, 12.405] and not table.notes


def test_dates_that_excel_half_converted_are_pointed_out():
    days = [datetime.date(2022, month, 3) for month in (2, 5, 9)] + [
        f"{d}/03/2022" for d in (14, 20, 27)
    ]
    table = read_table(xlsx({"S": [["Date", "Loss"], *([day, 7] for day in days)]}))
    assert "swaps day and month" in table.notes[-1]


def test_far_formatting_alone_is_no_obstacle():
    assert_is_the_claims(
        read_table(xlsx({"S": TABLE}, finish=lambda s: s.merge_range("ZZ90000:ZZ90001", "")))
    )


def test_other_containers_are_refused():
    refused = {
        "zip archive": forms.zipped({"claims.csv": "Loss\n1\n"}),
        "is empty": xlsx({"S": []}),
        "lists or records": parquet(pa.table({"Loss": [[1, 2]]})),
    }
    for cause, content in refused.items():
        with pytest.raises(InputError, match=cause):
            read_table(content)


def test_a_stored_table_comes_back_the_same():
    content = "Title\nDate;Line;Paid\n01/02/2022;=1+1;1.250 €\n;;open\n03/02/2022;B;7 €\n"
    table = read_table(content.encode())
    assert len(table.skipped) and len(table.unreadable) and table.assumptions
    assert digest(table_from_files(table_to_files(table))) == digest(table)


def test_a_damaged_stored_table_is_refused():
    files = table_to_files(read_table(b"Paid\n1\nopen\n3\n"))
    shorter = table_to_files(read_table(b"Paid\n1\n"))["table.parquet"]
    for name, content in [*((name, b"{") for name in files), ("table.parquet", shorter)]:
        with pytest.raises(InputError, match="damaged"):
            table_from_files(files | {name: content})


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "parquet"])
def test_a_file_with_a_piece_missing_is_refused(form):
    content = content_of(FILES[form]())
    for damaged in (content[: len(content) // 4], content[:60] + content[700:]):
        with pytest.raises(InputError, match="damaged"):
            read_table(damaged)


def test_an_xls_whose_sectors_run_in_a_circle_is_refused():
    content = bytearray(content_of(FILES["xls"]()))
    (links,) = struct.unpack_from("<I", content, 76)
    struct.pack_into("<I", content, 512 * (links + 1) + 4, 0)  # the second leads back to the first
    with pytest.raises(InputError, match="damaged"):
        read_table(bytes(content))
