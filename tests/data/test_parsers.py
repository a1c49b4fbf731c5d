"""Properties of the number and date parsers, and of the reader on any input."""

import contextlib
import datetime
from decimal import Decimal

import jdatetime
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from core.data.reading.dates import parse_dates
from core.data.reading.numbers import COMMA, POINT, parse_numbers
from tests.data.forms import as_bytes, load_data, text_lines

MARKS = [("", "."), (",", "."), ("'", "."), (" ", "."), ("", ","), (".", ","), ("\xa0", ",")]
NEGATIVES = ["-{}", "({})", "{}-", "−{}", "{} CR"]
CURRENCIES = ["{}", "${}", "{} €", "EUR {}", "{} kr", "R$ {}"]
DIGITS = ["0123456789", "۰۱۲۳۴۵۶۷۸۹", "٠١٢٣٤٥٦٧٨٩"]
days = st.lists(st.dates(datetime.date(1950, 1, 1), datetime.date(2040, 12, 31)), min_size=1)


@given(
    st.lists(st.tuples(st.integers(-(10**17), 10**17), st.integers(0, 6)), min_size=1),
    *map(st.sampled_from, (MARKS, NEGATIVES, CURRENCIES, DIGITS)),
)
def test_any_amount_in_any_form_reads_back_exactly(parts, marks, negative, currency, digits):
    amounts = [Decimal(whole).scaleb(-places) for whole, places in parts]
    local = str.maketrans(
        {",": marks[0], ".": marks[1], **dict(zip(DIGITS[0], digits, strict=True))}
    )
    sizes = [currency.format(f"{abs(amount):,f}".translate(local)) for amount in amounts]
    cells = [negative.format(s) if a < 0 else s for s, a in zip(sizes, amounts, strict=True)]
    read = parse_numbers(pa.array(cells)).by_convention[POINT if marks[1] == "." else COMMA]
    assert read.tolist() == [float(amount) for amount in amounts]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_float_reads_back_exactly(values):
    cells = pa.array([repr(value).replace(".", ",") for value in values])
    assert parse_numbers(cells).by_convention[COMMA].tolist() == values


@pytest.mark.parametrize(
    "cell",
    [
        "1,23,4",
        "1.2.3",
        "12 34",
        "1,234,56.7",
        "(5",
        "--5",
        "5%",
        "1e999",
        "2021-01-05",
        "A12",
        "1/2",
        "about 5",
        ".",
        "€",
    ],
)
def test_what_is_no_number_is_not_read_as_one(cell):
    assert np.isnan(list(parse_numbers(pa.array([cell])).by_convention.values())).all()


@given(
    days,
    st.sampled_from(["day_first", "month_first", "year_first"]),
    st.sampled_from("/.- "),
    st.booleans(),
)
def test_any_date_in_any_order_reads_back(dates, order, mark, short):
    fields = {"day_first": "dmY", "month_first": "mdY", "year_first": "Ymd"}[order]
    form = mark.join(f"%{field}" for field in (fields.lower() if short else fields))
    cells = pa.array([day.strftime(form) for day in dates])
    assert parse_dates(cells).values(order).astype("M8[D]").tolist() == dates


@given(days)
def test_any_solar_hijri_date_reads_back(dates):
    cells = [jdatetime.date.fromgregorian(date=day).strftime("%Y/%m/%d") for day in dates]
    assert parse_dates(pa.array(cells)).values("day_first").astype("M8[D]").tolist() == dates


@given(
    st.lists(
        st.none() | st.text("0123456789۱²./-,: TQmaye()€", max_size=12) | st.text(max_size=8),
        min_size=1,
    )
)
def test_no_text_breaks_the_parsers(cells):
    text = pa.array(cells, pa.string())
    assert len(parse_numbers(text).by_convention[POINT]) == len(cells)
    assert len(parse_dates(text, numbers_too=True).values("day_first")) == len(cells)


@given(
    st.lists(
        st.tuples(
            st.integers(0, 250),
            st.integers(0, 40),
            st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b";", b"Total"]),
        )
    )
)
def test_a_mangled_file_is_read_or_refused(edits):
    content = as_bytes(text_lines())
    for start, length, inserted in edits:
        content = content[:start] + inserted + content[start + length :]
    with contextlib.suppress(InputError):
        table, settings = load_data(content)
        assert len(table.row_numbers) == len(table.frame) and settings.mapping.amounts
