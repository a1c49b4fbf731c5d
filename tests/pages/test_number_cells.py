"""What the cells of an editable table are taken to mean."""

from dataclasses import replace

import pandas as pd
import pytest

from core import InputError, Layer, Study
from core.risk.programme import NO_COVER
from core.study.reinsurance.slip import read_rows as read_slip
from pages.views.reinsurance_slip import slip_columns
from pages.widgets import number_cells
from pages.widgets.number_cells import NumberCells, new_row, read_rows, with_numbers
from tests.small_study import small_study


@pytest.fixture
def slip(monkeypatch):
    """Of a book in thousands."""
    study = small_study().edit("data", money=replace(small_study().money, unit=1e3))
    monkeypatch.setattr(number_cells, "current_study", lambda: study)
    return slip_columns(study)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"retention": "110%", "of_premium": False}, "is a percentage.*tick the box"),
        ({"quote": "5%", "of_premium": True}, "is a percentage"),
        ({"share": "0.85"}, "could be 0.85% or 85%"),
        ({"share": "1"}, "could be 1% or 100%"),
    ],
)
def test_a_percentage_in_doubt_is_refused(slip, row, message):
    with pytest.raises(InputError, match=message):
        read_rows([row], slip)


def test_plain_percentages_are_taken(slip):
    row = {"retention": "110%", "of_premium": True, "share": "0.5%", "loading": "40"}
    assert read_rows([row], slip) == [row | {"retention": 110, "share": 0.5, "loading": 40}]


def test_only_money_is_put_in_the_files_unit(slip):
    columns = {"years": NumberCells("Return period", form="count"), "limit": slip["limit"]}
    assert read_rows([{"years": "1k", "limit": "1k"}], columns) == [{"years": 1000, "limit": 1}]


def test_an_untouched_cell_keeps_its_digits(slip):
    before = pd.DataFrame({"limit": [1234.5678, 1234.5678]})
    edited = pd.DataFrame({"limit": ["1,235", "1,236"]})
    read = with_numbers(edited, before, {"limit": slip["limit"]})
    assert read["limit"].tolist() == [1234.5678, 1236]


def test_the_row_of_an_empty_slip_is_a_stop_loss_on_period_totals():
    months = pd.date_range("2015-01-01", periods=48, freq="MS")
    totals = [1000 + 37 * (month * month % 41) for month in range(48)]
    study = Study.from_frame(pd.DataFrame({"Month": months, "Claims": totals}))
    empty = new_row(slip_columns(study))
    read = read_slip(study, NO_COVER, [empty | {"retention": 25_000}, empty])
    assert (read.layers, read.stop_loss) == ((), Layer(25_000))
