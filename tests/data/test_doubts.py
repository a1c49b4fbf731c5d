"""What the reader cannot settle it says, and what it cannot read it refuses."""

import pytest

from core import InputError
from core.data.reader import read_table
from core.data.reading.options import Reading
from tests.data.forms import AMOUNTS, TOTAL, as_bytes, text_lines

CLEAN = text_lines()


def column(content, name="Amount", **reading):
    return read_table(content, Reading(**reading)).frame[name].tolist()


def test_thousands_or_decimals_is_said_and_can_be_switched():
    content = b"Line;Amount\nFire;2.750\nFire;31.200\n"
    (assumption,) = read_table(content).assumptions
    assert "'Amount'" in assumption.text and "2.750 was read as 2750" in assumption.text
    assert column(content) == [2750, 31200]
    assert column(content, columns={"Amount": "decimal_point"}) == [2.75, 31.2]


@pytest.mark.parametrize(
    ("cells", "amounts", "in_doubt"),
    [
        ("2.750 980", [2750, 980], True),
        ("2.750 1980", [2.75, 1980], True),
        ("2,750 980", [2750, 980], True),
        ("2.750 0.125", [2.75, 0.125], False),
        ("2,750 0,125", [2.75, 0.125], False),
        ("2.750 3.5", [2.75, 3.5], False),
        ("2.750 1.000.000", [2750, 1e6], False),
    ],
)
def test_other_cells_help_to_read_a_doubtful_one(cells, amounts, in_doubt):
    table = read_table(as_bytes(["Line\tAmount", *(f"Fire\t{cell}" for cell in cells.split())]))
    assert table.frame["Amount"].tolist() == amounts
    assert bool(table.assumptions) == in_doubt


def test_another_column_shows_the_custom_of_the_file():
    assert column(b"Fee\tAmount\n12,5\t2.750\n7,25\t1.100\n") == [2750, 1100]


def test_mixed_decimal_marks_are_not_read_in_silence():
    table = read_table(b"Line;Amount\nA;1.5\nA;2.25\nA;3,5\n")
    assert "mixes decimal points and commas" in table.notes[0]
    assert table.unreadable["text"].tolist() == ["3,5"]


def test_day_or_month_first_is_said_and_can_be_switched():
    content = b"Date,Amount\n02/03/2022,10\n04/05/2022,20\n"
    (assumption,) = read_table(content).assumptions
    assert assumption.column == "Date" and "2 March 2022" in assumption.text
    assert [day.month for day in column(content, "Date")] == [3, 5]
    assert [day.month for day in column(content, "Date", columns={"Date": "month_first"})] == [2, 4]


def test_firsts_of_months_are_not_taken_for_days_of_january():
    lines = ["Date,Amount", *(f"{month}/1/2022,{month**3}" for month in range(1, 13))]
    assert [day.month for day in column(as_bytes(lines), "Date")] == list(range(1, 13))


def test_stray_cells_are_named_with_their_rows():
    strays = ["2023-09-01,Fire,open", "2023-02-30,Fire,#REF!", "1900-01-01,Fire,inf"]
    table = read_table(as_bytes([*CLEAN, *strays]))
    assert table.frame["Amount"].dropna().tolist() == AMOUNTS
    assert table.notes == (
        "Column 'Date' has no readable date in rows 13 ('2023-02-30') and 14 ('1900-01-01').",
        "Column 'Amount' has no readable number in rows 12 ('open'), 13 ('#REF!') and 14 ('inf').",
    )


@pytest.mark.parametrize(
    "content",
    [
        b"Line,Amount\nFire,open\nFire,10\nMotor,25\nFire,70\n",
        b"Line,Amount\nFire,10\n\nTheft,open\nMotor,25\nFire,70\n",
        b"Amount\nopen\n10\n25\n70\n",
        b"Amount\n10\n\nopen\n25\n70\n",
    ],
)
def test_a_stray_word_near_the_top_is_no_header(content):
    table = read_table(content)
    assert table.frame["Amount"].dropna().tolist() == [10, 25, 70]
    assert table.unreadable["text"].tolist() == ["open"]


def test_claims_that_only_sound_like_totals_are_kept():
    rows = [
        "2022-01-15,Partial,500",
        "2022-01-16,Total,500",
        "2022-01-17,Total,9000",
        ",Total loss,7000",
        "2022-01-19,Partial,80",
        "2022-01-20,Total,12000",
    ]
    assert len(read_table(as_bytes(["Date,Damage,Amount", *rows])).frame) == 6


def test_a_total_line_among_monthly_lines_is_skipped():
    rows = [
        f"2022-0{m},{line},{m * x}"
        for line, x in (("A", 3), ("B", 8), ("Total", 11))
        for m in (1, 2, 3)
    ]
    assert set(column(as_bytes(["Month,Line,Amount", *rows]), "Line")) == {"A", "B"}


def test_a_total_row_is_on_record_and_can_be_kept():
    content = as_bytes([*CLEAN, f"Total,,{TOTAL}"])
    assert read_table(content).skipped.to_numpy().tolist() == [
        [12, "Total or summary", f"Total |  | {TOTAL}"]
    ]
    assert column(content, keep_total_rows=True) == [*AMOUNTS, TOTAL]


def test_ids_are_never_garbled_into_numbers():
    content = b"Policy,Claim no,Amount\n12E3,12345678901234567,5\n12000,12345678901234568,6\n"
    assert read_table(content).frame.nunique().tolist() == [2, 2, 2]


def test_columns_of_one_name_both_survive():
    table = read_table(b"Paid,Paid\n1,2\n3,4\n")
    assert table.frame.to_dict("list") == {"Paid": [1, 3], "Paid (2)": [2, 4]}


def test_currencies_are_recognised_but_never_converted():
    assert read_table(b"Paid (DKK)\n5\n6\n").currency == "DKK"
    mixed = read_table("Paid\n€5\n$6\n".encode())
    assert mixed.currency == "" and "mixes currencies" in mixed.notes[0]


def test_one_row_split_by_its_thousands_comma_is_not_read_as_a_small_claim():
    table = read_table(as_bytes([*CLEAN, "2023-09-01,Fire,1,250.50"]))
    assert table.frame["Amount"].tolist() == AMOUNTS
    assert table.notes == ("More cells than the header, skipped: row 12.",)


def test_short_rows_and_cells_with_line_breaks_keep_their_place():
    table = read_table(b'Amount,Remark\n1,"two\nlines"\n2\n\n4,x\n8\n')
    assert table.frame["Amount"].tolist() == [1, 2, 4, 8]
    assert table.row_numbers.tolist() == [2, 3, 5, 6]


def test_the_header_row_can_be_chosen():
    content = b"0;1\n5;7\n6;9\n"
    assert len(read_table(content).frame) == 3
    assert column(content, "1", header_row=1) == [7, 9]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n\n", "empty"),
        (b",,\n,,\n", "empty"),
        (b"Date,Amount\n", "no rows"),
        (b"Name,Remark\nAda,open\nBo,shut\n", "no column of numbers"),
        (b"%PDF-1.7\n1 0 obj", "neither text"),
        (b"<html><table><tr><td>5</td></tr>", "web page"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\xd0\xcf\x11\xe0 broken", "damaged"),
        (b"PAR1 broken", "damaged"),
        (as_bytes(text_lines(amount=lambda x: f"{x:,}")), "more cells in rows 2, 4"),
        (as_bytes(CLEAN).replace(b"Fire", b'"Fire', 1), "Row 3 opens a quotation"),
    ],
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(content)


def test_what_is_no_file_is_refused(tmp_path):
    for source in (tmp_path / "absent.csv", tmp_path, None):
        with pytest.raises(InputError):
            read_table(source)


def test_a_summary_beside_the_claims_takes_none_of_them_away():
    lines = [f"{CLEAN[0]},,,", f"{CLEAN[1]},,Total,{TOTAL}", f"{CLEAN[2]},,Mean,7", *CLEAN[3:]]
    assert column(as_bytes(lines)) == AMOUNTS
