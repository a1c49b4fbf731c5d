"""Ten made-up claims, and ways to write them."""

import datetime
import io
import struct
import zipfile

import pandas as pd
import xlsxwriter

from core.data.reader import read_table
from core.study.data.loading import check_usable, guessed_settings

DAYS = [
    datetime.date(*day)
    for day in [
        (2022, 2, 3), (2022, 2, 3), (2022, 3, 20), (2022, 3, 21), (2022, 7, 14),
        (2022, 10, 8), (2022, 12, 31), (2023, 1, 1), (2023, 5, 27), (2023, 8, 9),
    ]
]  # fmt: skip
LINES = ["Motor", "Fire", "Motor", "Fire", "Motor", "Motor", "Fire", "Motor", "Fire", "Motor"]
AMOUNTS = [1830.5, 640.0, 2345678.91, 72.25, 54000.0, -415.6, 0.0, 18250.75, 3100.0, 905.1]
HEADER = ["Date", "Line", "Amount"]
ROWS = [list(row) for row in zip(DAYS, LINES, AMOUNTS, strict=True)]
TOTAL = round(sum(AMOUNTS), 2)


def text_lines(separator=",", day=str, amount=str, header=HEADER):
    rows = [[day(when), line, amount(paid)] for when, line, paid in ROWS]
    return [separator.join(row) for row in ([header] if header else []) + rows]


def as_bytes(lines, encoding="utf-8", end="\n"):
    return (end.join(lines) + end).encode(encoding)


def grouped(amount, thousands, point):
    return f"{amount:,.2f}".translate({ord(","): thousands, ord("."): point})


def assert_is_the_claims(table):
    days, lines, amounts = (table.frame[name] for name in table.frame)
    assert days.tolist() == [pd.Timestamp(day) for day in DAYS]
    assert lines.tolist() == LINES
    assert amounts.tolist() == AMOUNTS


def xlsx(sheets, corner=(0, 0), finish=None, **options):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
        if finish:
            finish(sheet)
    return buffer.getvalue()


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(rows, more=""):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, float):
            return f'office:value-type="float" office:value="{value}">'
        return f'office:value-type="date" office:date-value="{value}">'

    body = "".join(
        "<table:table-row>"
        + "".join(f"<table:table-cell {cell(value)}</table:table-cell>" for value in row)
        + "</table:table-row>"
        for row in rows
    )
    sheet = f'<table:table table:name="Claims">{body}{more}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{sheet}</office:document-content>",
        }
    )


def xlsb(rows, last_cell=None):
    """The few binary records that make a workbook. Dates are written as text."""

    def record(kind, body=b""):
        code = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*code, len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    last_row, last_column = last_cell or (len(rows) - 1, len(rows[0]) - 1)
    sheet = record(129) + record(148, struct.pack("<4I", 0, last_row, 0, last_column)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", number))
        for column, value in enumerate(row):
            place = struct.pack("<II", column, 0)
            if isinstance(value, float):
                sheet += record(5, place + struct.pack("<d", value))
            else:
                sheet += record(6, place + text(str(value)))
    tab = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Claims"))
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": link.format(schema, "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(131) + record(143) + tab + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": link.format(schema, "worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def load_data(source, name="Claims", reading=None):
    """A file's table and guessed settings, from its path or its bytes."""
    table = read_table(source, reading)
    settings = guessed_settings(table, name, reading)
    check_usable(table, settings)
    return table, settings
