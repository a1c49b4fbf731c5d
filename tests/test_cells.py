import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.findings.values import ResultTable, write_cell
from core.formats import Money


@pytest.mark.parametrize(
    ("value", "kind", "text"),
    [
        (0.0005666, "number", "0.001"),
        (1e-9, "number", "< 0.001"),
        (0.49702, "number", "0.497"),
        (2_345_678.9, "number", "2.35m"),
        (5.8e15, "money", "over 1,000tn"),
        (-5.8e15, "likelihood", "under -1,000tn"),
        (0.005666, "percent", "0.57%"),
        (3e-9, "percent", "< 0.001%"),
        (2e-7, "probability", "1 in 5,000,000"),
        (-0.0001, "change", "0.0%"),
        (np.inf, "number", "infinite"),
    ],
)
def test_a_cell_shows_what_a_person_needs(value, kind, text):
    assert write_cell(value, kind, Money()) == text


@given(st.floats(-1e30, 1e30), st.sampled_from(["number", "money", "likelihood", "count"]))
def test_no_cell_has_an_exponent_or_a_long_fraction(value, kind):
    assert not re.search(r"\de|\.\d{5}", write_cell(value, kind, Money()))


def test_a_column_of_small_numbers_keeps_two_digits():
    table = ResultTable("Scores", pd.DataFrame({"Score": [0.0005666, 0.0004321, np.nan]}))
    assert table.written(Money())["Score"].tolist() == ["0.00057", "0.00043", "–"]


def test_zero_errors_and_rows_of_zeros_are_left_to_the_download():
    frame = pd.DataFrame(
        {"Year": [2020, 2021, 2022], "Rows": [3, 0, 0], "Paid": [9.0, 0, "none"], "± Paid": 0.0}
    )
    table = ResultTable("Claims", frame, {"Year": "year", "Paid": "money"})
    shown = table.trimmed()
    assert shown.frame.to_dict("list") == {
        "Year": [2020, 2022],
        "Rows": [3, 0],
        "Paid": [9, "none"],
    }
    assert shown.note == "Not shown: 1 row of zeros." and table.frame.shape == (3, 4)


@pytest.mark.parametrize("columns", [{"A": [0, 1]}, {"A": [0, 0], "B": [0, 0]}, {"A": ["a", "b"]}])
def test_a_zero_that_is_the_result_stays(columns):
    assert len(ResultTable("Results", pd.DataFrame(columns)).trimmed().frame) == 2


def test_the_independence_copula_stays_among_its_rivals():
    frame = pd.DataFrame({"Copula": ["Independence", "Frank"], "AIC": [0, 2.0], "Tau": [0, 0.01]})
    assert len(ResultTable("Copulas", frame, {"AIC": "likelihood"}).trimmed().frame) == 2
