"""However a text file is written, it gives the same ten claims."""

import datetime

import jdatetime
import pytest

from core.data.reader import read_table
from tests.data.forms import HEADER, TOTAL, as_bytes, assert_is_the_claims, grouped, text_lines

CLEAN = text_lines()
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
ARABIC = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"


def solar(day, form="%Y/%m/%d"):
    return jdatetime.date.fromgregorian(date=day).strftime(form)


def accounting(amount):
    size = f"{abs(amount):,.2f}"
    return f" $({size})" if amount < 0 else f" ${size} " if amount else " $-   "


AMOUNT_FORMS = {
    "decimal comma": lambda x: str(x).replace(".", ","),
    "thousands commas": lambda x: grouped(x, ",", "."),
    "thousands points": lambda x: grouped(x, ".", ",") + " €",
    "narrow spaces": lambda x: grouped(x, "\u202f", ","),
    "no-break spaces": lambda x: grouped(x, "\xa0", ",") + "\xa0kr.",
    "swiss": lambda x: "CHF " + grouped(x, "’", ".").replace(".00", ".–"),
    "dutch": lambda x: "€ " + grouped(x, ".", ",").replace(",00", ",-"),
    "lakhs": lambda x: "₹" + grouped(x, ",", ".").replace("2,345,678", "23,45,678"),
    "accounting": accounting,
    "sign before currency": lambda x: f"{'-' * (x < 0)}£{abs(x)}",
    "code after": lambda x: f"{x} usd",
    "trailing minus": lambda x: f"{abs(x)}{'-' * (x < 0)}",
    "typographic minus": lambda x: str(x).replace("-", "−"),
    "credit": lambda x: f"{abs(x)} {'CR' if x < 0 else 'DR'}",
    "exponent": lambda x: f"{x:.8E}",
    "exponent with a comma": lambda x: f"{x:.8E}".replace(".", ","),
    "zero padded": lambda x: f"{x:+015.2f}",
    "in thousands": lambda x: f"{x / 1000:.5f}k",
    "excel text": lambda x: f"'{x}",
    "persian": lambda x: grouped(x, "٬", "٫").translate(PERSIAN) + " ریال",
    "arabic": lambda x: "\u200f" + str(x).translate(ARABIC),
    "full width": lambda x: str(x).replace("1", "１"),
}
DATE_FORMS = {
    **{
        form: lambda day, form=form: day.strftime(form)
        for form in (
            "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y", "%Y/%m/%d", "%Y.%m.%d",
            "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%d%b%Y", "%Y-%b-%d", "%Y%m%d",
            "%d%m%Y", "%y%m%d", "%Y-%m-%d 23:59:59", "%Y-%m-%dT00:30:00.123+02:00",
            "%Y-%m-%dT10:00:00Z", "%m/%d/%Y 1:05 PM", "%d%b%Y:08:00:00", "%Y%m%d134500",
            "%Y年%m月%d日",
        )
    },
    "unpadded": lambda day: f"{day.month}/{day.day}/{day.year}",
    "ordinal": lambda day: f"{day.day}th of {day:%B %Y}",
    "french": lambda day: f"{day.day} {FRENCH.split()[day.month - 1]} {day.year}",
    "german": lambda day: f"{day.day}. {GERMAN.split()[day.month - 1]} {day.year}",
    "serial": lambda day: str((day - datetime.date(1899, 12, 30)).days),
    "serial with a time": lambda day: f"{(day - datetime.date(1899, 12, 30)).days}.75",
    "solar hijri": solar,
    "solar hijri, compact": lambda day: solar(day, "%Y%m%d"),
    "solar hijri, year last": lambda day: solar(day, "%d/%m/%Y"),
    "solar hijri, persian digits": lambda day: solar(day).translate(PERSIAN),
}  # fmt: skip
FILES = {
    "byte-order mark": as_bytes(CLEAN, "utf-8-sig"),
    "utf-16": as_bytes(text_lines("\t"), "utf-16", "\r\n"),
    "utf-16 without a mark": as_bytes(CLEAN, "utf-16-le"),
    "utf-32": as_bytes(CLEAN, "utf-32"),
    "old mac line ends": as_bytes(CLEAN, end="\r"),
    "no last line end": as_bytes(CLEAN)[:-1],
    "dos end of file": as_bytes(CLEAN) + b"\x1a",
    "bars": as_bytes(text_lines("|")),
    "aligned with spaces": as_bytes(text_lines("   ")),
    "separator line": as_bytes(["sep=;", *text_lines(";")]),
    "all quoted": as_bytes([f'"{line}"' for line in text_lines('","')]),
    "space before a quote": as_bytes(text_lines(", ", amount=lambda x: f'"{x:,}"')),
    "trailing separators": as_bytes([f"{line},," for line in CLEAN]),
    "leading empty column": as_bytes([f",{line}" for line in CLEAN]),
    "no header": as_bytes(CLEAN[1:]),
    "title, no header": as_bytes(["Large losses", "", *CLEAN[1:]]),
    "title": as_bytes(["Large losses, gross", "", *CLEAN]),
    "comments": as_bytes(["# Claims, by date, gross", "# Source: ledger", *CLEAN]),
    "export details": as_bytes(["Report:,Claims", "Run on:,2024-01-15", "Rows:,10", "", *CLEAN]),
    "group names": as_bytes(["Claim,,Money", *CLEAN]),
    "units row": as_bytes([CLEAN[0], "yyyy-mm-dd,,(EUR)", *CLEAN[1:]]),
    "dashes under the header": as_bytes([CLEAN[0], "----,----,------", *CLEAN[1:]]),
    "empty rows": as_bytes([*CLEAN[:4], "", ",,", "   ", *CLEAN[4:], ",,", ""]),
    "repeated header": as_bytes([*CLEAN[:6], "", CLEAN[0], *CLEAN[6:]]),
    "footer": as_bytes([*CLEAN, "", "Source: claims ledger", "End of report"]),
    "code fence": as_bytes(["```csv", *CLEAN, "```"]),
    "total": as_bytes([*CLEAN, f"Total,,{TOTAL}"]),
    "total that is out of date": as_bytes([*CLEAN, ",Grand total,999999999"]),
    "total on top": as_bytes([CLEAN[0], f"Summe,,{TOTAL}", *CLEAN[1:]]),
    "total with no label": as_bytes([*CLEAN, f",,{TOTAL}"]),
    "total in an unknown tongue": as_bytes([*CLEAN, f"Yhteensä,,{TOTAL}"]),
    "total with a date": as_bytes([*CLEAN, f"2023-12-31,Book,{TOTAL}"]),
    "subtotals": as_bytes(
        [*CLEAN[:3], ",Feb Total,2470.5", *CLEAN[3:5], ",,2345751.16", *CLEAN[5:]]
    ),
    "statistics": as_bytes([*CLEAN, f"Total,,{TOTAL}", "Average,,242406.19", "Count,,10"]),
    "duplicate column": as_bytes([f"{line},{line.split(',')[2]}" for line in CLEAN]),
    "empty named column": as_bytes([f"{CLEAN[0]},Remarks", *CLEAN[1:]]),
    "label spellings": as_bytes(CLEAN)
    .replace(b"Motor", b" MOTOR ", 1)
    .replace(b"Fire", b"fi re.", 1),
}


@pytest.mark.parametrize("form", AMOUNT_FORMS)
def test_amount_forms(form):
    assert_is_the_claims(read_table(as_bytes(text_lines(";", amount=AMOUNT_FORMS[form]))))


@pytest.mark.parametrize("form", DATE_FORMS)
def test_date_forms(form):
    assert_is_the_claims(read_table(as_bytes(text_lines(";", day=DATE_FORMS[form]))))


@pytest.mark.parametrize("form", FILES)
def test_layouts(form):
    table = read_table(FILES[form])
    assert_is_the_claims(table)
    assert "no header" in form or list(table.frame) == HEADER


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1252", ["Schadendatum", "Sparte", "Schadenhöhe €"]),
        ("cp1256", ["تاريخ", "رشته", "مبلغ"]),
        ("cp1251", ["Дата убытка", "Вид страхования", "Сумма выплаты"]),
        ("cp932", ["事故が起きた日", "保険の種目", "支払った金額"]),
    ],
)
def test_code_pages_are_recognised_and_owned_up_to(encoding, header):
    table = read_table(as_bytes(text_lines(header=header), encoding))
    assert_is_the_claims(table)
    assert list(table.frame) == header
    assert [(a.setting, a.chosen) for a in table.assumptions] == [("encoding", encoding)]


def test_nowruz_is_the_first_day_of_the_solar_year():
    content = "تاریخ,مبلغ\n۱ فروردین ۱۴۰۰,5\n99/12/30,6\n1403/01/01,7\n".encode()
    days = read_table(content).frame["تاریخ"].astype(str).tolist()
    assert days == ["2021-03-21", "2021-03-20", "2024-03-20"]


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["1998", "2003"], ["1998-01-01", "2003-01-01"]),
        (["1399", "1400"], ["2020-01-01", "2021-01-01"]),
        (["2021-03", "2021-11"], ["2021-03-01", "2021-11-01"]),
        (["03.2021", "11.2021"], ["2021-03-01", "2021-11-01"]),
        (["202103", "202111"], ["2021-03-01", "2021-11-01"]),
        (["Mar-21", "November 2021"], ["2021-03-01", "2021-11-01"]),
        (["2021Q2", "Q4 2021"], ["2021-04-01", "2021-10-01"]),
    ],
)
def test_whole_periods_read_as_their_first_day(cells, days):
    table = read_table(as_bytes(["Period;Paid", *(f"{cell};10" for cell in cells)]))
    assert table.frame["Period"].astype(str).tolist() == days


@pytest.mark.parametrize(
    ("pasted", "amounts"),
    [
        ("1,250.50\r\n980.00\r\n12,400.00\r\n", [1250.5, 980, 12400]),
        ("Claim amount\n1250,50\n980,00\n3,5\n", [1250.5, 980, 3.5]),
        ("1 250,50 €\n12 980,00 €\n", [1250.5, 12980]),
        ("Loss\n1,250\n980\n1,200,400\n", [1250, 980, 1200400]),
        ("1250,50\n980,25\n", [1250.5, 980.25]),
        ("Loss\n\n12\n\n15\n19\n\nTotal\n", [12, 15, 19]),
        ("10\n25\n40\n7\n300\n382\n", [10, 25, 40, 7, 300]),
    ],
)
def test_a_column_pasted_from_excel(pasted, amounts):
    assert read_table(pasted.encode()).frame.to_numpy().tolist() == [[x] for x in amounts]


def test_the_unnamed_row_numbers_that_r_writes():
    lines = [CLEAN[0], *(f'"{number}",{line}' for number, line in enumerate(CLEAN[1:], 1))]
    assert list(read_table(as_bytes(lines)).frame) == ["Row", *HEADER]


def test_two_rows_of_names_tell_repeated_ones_apart():
    content = (
        b"Date,Paid,,Reserve,\n,Fire,Theft,Fire,Theft\n2021-01-05,1,2,3,4\n2021-02-15,5,6,7,8\n"
    )
    names = ["Date", "Paid Fire", "Paid Theft", "Reserve Fire", "Reserve Theft"]
    assert list(read_table(content).frame) == [*names, "Total reserve", "Incurred"]


@pytest.mark.parametrize(
    ("content", "day"),
    [
        (b"Year,Month,Day,Paid\n2021,3,9,5\n", "2021-03-09"),
        (b"Accident year,Month,Paid\n2021,March,5\n", "2021-03-01"),
        (b"Year,Quarter,Paid\n2021,Q3,5\n", "2021-07-01"),
    ],
)
def test_a_date_in_several_columns_is_put_together(content, day):
    assert read_table(content).frame["Date"].astype(str).tolist() == [day]
