from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import InputError, Study
from core.findings.backtest.hindcast import answer
from core.study.backtest.hindcast import hindcast, miss
from tests.books import BOOKS

FORECAST = ["forecast", "low", "high", "one_in_200", "average"]


def test_a_growing_book_is_forecast_near_its_truth_and_the_average_is_not():
    frame = BOOKS["growing"].claims(0)
    years = hindcast(Study.from_frame(frame), None)
    yearly = frame.groupby(frame["Date"].dt.year)["Amount"].sum()
    assert years["outcome"].tolist() == pytest.approx(yearly.loc[2018:].tolist())
    assert years["average"].tolist() == pytest.approx(yearly.expanding().mean()[2:-1].tolist())
    truth = replace(BOOKS["growing"], years=9)
    assert years.loc[2024, "forecast"] == pytest.approx(truth.mean, rel=0.15)
    assert truth.chance_above(years.loc[2024, "one_in_200"]) < 0.02
    assert miss(years, "forecast") < miss(years, "average") / 2


def test_nothing_known_later_moves_a_forecast():
    frame = replace(BOOKS["reported late"], years=5, delay=0.3, inflation=0.1).claims(0)
    later = frame["Report date"] >= "2023-01-01"
    changed = frame.assign(Amount=frame["Amount"] * np.where(later, 3, 1))
    changed = changed[~later | (frame.index % 3 > 0)]
    first = hindcast(Study.from_frame(frame), None).loc[2023]
    second = hindcast(Study.from_frame(changed).with_assumptions(inflation=0.3, trend=0.2), None)
    assert first[FORECAST].equals(second.loc[2023, FORECAST])
    assert first["outcome"] != second.loc[2023, "outcome"]


def test_a_jump_is_a_failure_unless_exposure_foretold_it():
    frame = replace(BOOKS["steady"], years=5).claims(0)
    study = Study.from_frame(frame[(frame["Date"] >= "2024") | (frame.index % 5 == 0)])
    assert "2024 exceeded the 1-in-200" in answer(study).cautions[0].text
    planned = study.with_assumptions(exposure={y: 1 + 4 * (y >= 2024) for y in range(2020, 2026)})
    assert not answer(planned).cautions


def test_a_new_line_is_in_neither_forecast_nor_outcome():
    frame = BOOKS["late line"].claims(0).query("Date < '2022'")
    study = Study.from_frame(frame)
    book, old = hindcast(study, None), hindcast(study, "Line 1")
    assert book.loc[2020].equals(old.loc[2020])
    assert hindcast(study, "Line 2").index.tolist() == [2021]


def test_the_band_of_period_totals_is_that_of_their_sum():
    months = pd.date_range("2005-01-01", periods=240, freq="MS")
    totals = np.random.default_rng(0).gamma(25, 40, 240).round(2)
    study = Study.from_frame(pd.DataFrame({"Month": months, "Total": totals}))
    study = study.edit("data", mapping=replace(study.data.mapping, are_totals=True))
    last = hindcast(study, None).iloc[-1]
    assert last["forecast"] == pytest.approx(12_000, rel=0.03)
    assert 0.9 < (last["high"] - last["low"]) / (2 * 1.645 * 200 * 12**0.5) < 1.3


def test_a_short_history_is_refused():
    with pytest.raises(InputError, match="3 years before it"):
        hindcast(Study.from_frame(replace(BOOKS["steady"], years=3).claims(0)), None)
