"""Cells as a spreadsheet copies them, in several countries."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from core.data.aside.typed import Typed, read_typed


def read(*texts, is_ratio=False, **options):
    return read_typed([Typed(text, 1, "Loss", is_ratio) for text in texts], **options)


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["1,234,567", "€1,500", "(20)"], [1_234_567, 1500, -20]),
        (["1.234,56", "12,5", "250.000"], [1234.56, 12.5, 250_000]),
        (["1\u202f234", "1'234.5", "85%"], [1234, 1234.5, 85]),
        (["1.500", "2.375"], [1.5, 2.375]),
        (["250,000", "1.250"], [250_000, 1.25]),
    ],
)
def test_local_forms(texts, numbers):
    assert read(*texts) == numbers


def test_a_ratio_has_no_thousands():
    assert read("1,050", "1.050", is_ratio=True, assume_point=False) == [1.05, 1.05]


def test_another_columns_comma_does_not_shrink_an_amount():
    with pytest.raises(InputError, match=r"Premium.*could be 900000 or 900"):
        read_typed([Typed("900,000", 1, "Premium"), Typed("12,5%", 1, "Factor", True)])


def test_a_multiple_is_of_the_currency_and_not_of_the_files_unit():
    assert read("20m", "20", unit=1e6) == [20, 20]


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        (["n/a"], {}, 'Row 1, Loss: "n/a" is not a number'),
        (["250.000"], {"assume_point": False}, "could be 250 or 250000"),
        (["250.000", "1.500", "900"], {}, "could be 250 or 250000"),
        (["1,5", "1.5", "1.250"], {}, "could be 1.25 or 1250"),
    ],
)
def test_what_cannot_be_told_is_refused_at_its_cell(texts, options, message):
    with pytest.raises(InputError, match=message):
        read(*texts, **options)


@given(st.lists(st.integers(0, 10**12), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_amounts_in_cents_come_back_whatever_the_marks(cents, marks):
    texts = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert read(*texts) == [amount / 100 for amount in cents]
