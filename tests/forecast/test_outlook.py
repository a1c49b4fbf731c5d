"""The forecast on synthetic books whose counts and prices are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, Study
from core.forecast.assumptions import PAST_AVERAGE
from core.study.next_year.edits import with_line_assumptions
from core.study.next_year.results import next_year_totals, outlook
from tests.books import BOOKS, STEADY, Book, Line, Size

YEARS = range(2015, 2026)
LARGE = Book((Line(3000, Size(0.3)),))


def only_line(study):
    [line] = outlook(study).lines.values()
    return line


def of(book, seed=1):
    return Study.from_frame(book.claims(seed))


@pytest.mark.parametrize("rows", [slice(150), slice(None, None, 200)], ids=["one year", "sparse"])
def test_prices_that_cannot_be_measured_are_not_drawn_wildly(rows):
    line = only_line(Study.from_frame(STEADY.claims(0).iloc[rows]))
    assert np.abs(line.prices.errors).max() < 0.5


def test_a_steady_book_is_its_plain_average():
    frame = STEADY.claims(1)
    study = Study.from_frame(frame)
    assert only_line(study).rate == pytest.approx(len(frame) / 10)
    assert study.claims is study.restated.recorded.claims


def test_growth_and_inflation_are_found():
    line = only_line(of(replace(LARGE, growth=0.12, inflation=0.06)))
    assert line.rate == pytest.approx(3000 * 1.12**10, rel=0.02)
    assert (line.growth, line.prices.inflation) == pytest.approx((0.12, 0.06), abs=0.005)


def test_limits_do_not_hide_inflation():
    book = replace(LARGE, inflation=0.08, limits=(20_000, 40_000, 1e6))
    assert only_line(of(book)).prices.inflation == pytest.approx(0.08, abs=0.008)


def test_what_is_given_is_followed_exactly():
    frame = STEADY.claims(1)
    exposure = {year: 100 + 10 * (year - 2015) for year in YEARS}
    study = Study.from_frame(frame).with_assumptions(exposure=exposure, inflation=0.05, trend=0)
    study = with_line_assumptions(study, None, reported={"2024": 0.5}, development={"2024": 1.2})
    assert only_line(study).rate == pytest.approx(len(frame) * 200 / (1450 - 190 / 2))
    year = frame["Date"].dt.year
    restated = frame["Amount"] * 1.05 ** (2025 - year) * np.where(year == 2024, 1.2, 1)
    assert study.claims.line("Amount").amounts == pytest.approx(restated.to_numpy())


def test_an_index_runs_on_into_next_year_and_may_have_no_gap():
    index = {str(year): 100 * 1.04 ** (year - 2015) for year in YEARS[:-1]}
    study = with_line_assumptions(of(STEADY), None, index=index)
    assert only_line(study).prices.index == pytest.approx(1.04 ** np.arange(-10, 1))
    del index["2018"]
    with pytest.raises(InputError, match="missing for 2018"):
        with_line_assumptions(study, None, index=index)


@pytest.mark.parametrize(
    ("year", "value", "message"),
    [
        (2018, -5, "2018 is negative"),
        (2018, 0, "zero in 2018"),
        (2018, None, "2018 is missing"),
        (2025, "drop", "missing for 2025"),
    ],
)
def test_bad_exposure_names_its_year(year, value, message):
    exposure = dict.fromkeys(YEARS, 1.0) | {year: value}
    with pytest.raises(InputError, match=message):
        of(STEADY).with_assumptions(exposure={y: v for y, v in exposure.items() if v != "drop"})


def test_the_share_reported_matches_the_exponential_delay():
    line = only_line(of(replace(LARGE, delay=1.5)))
    age = np.arange(10)[::-1]
    exact = 1 - 1.5 * np.exp(-age / 1.5) * (1 - np.exp(-1 / 1.5))
    assert line.volume.reported.mean(axis=1) == pytest.approx(exact, abs=0.01)
    assert line.rate == pytest.approx(3000, rel=0.015)
    assert line.volume.delays.triangle.ffill(axis=1).iloc[:, -1].tolist() == line.recorded.tolist()


def test_delays_longer_than_the_file_are_allowed_for():
    assert only_line(of(replace(LARGE, delay=1.5, years=4))).rate == pytest.approx(3000, rel=0.04)


def test_reports_that_come_late_and_then_stop_are_not_run_on():
    frame = replace(LARGE, years=3).claims(0)
    days = np.random.default_rng(0).normal(750, 90, len(frame)).astype("timedelta64[D]")
    frame["Report date"] = frame["Date"] + days
    known = frame[frame["Report date"] < "2025"]
    study = Study.from_frame(known)
    study = study.edit("data", preparation=replace(study.data.preparation, end="2024-12-31"))
    assert only_line(study).unreported.sum() == pytest.approx(len(frame) - len(known), rel=0.15)


def test_a_fall_without_report_dates_is_left_out_until_it_is_called_complete():
    frame = replace(LARGE, delay=1.5).claims(1).drop(columns="Report date")
    study = Study.from_frame(frame)
    line = only_line(study)
    assert line.volume.falls_from is not None
    assert (line.growth, line.rate) == (0, pytest.approx(3000, rel=0.04))
    assert only_line(with_line_assumptions(study, None, complete=True)).rate < 2000


def test_a_steady_decline_is_projected():
    line = only_line(of(replace(LARGE, growth=-0.1)))
    assert line.volume.falls_from is None
    assert line.rate == pytest.approx(3000 * 0.9**10, rel=0.03)


def test_each_line_is_observed_over_its_own_span():
    frame = BOOKS["late line"].claims(1)
    frame = frame[(frame["Line"] == "Line 2") | (frame["Date"] < "2022")]
    study = Study.from_frame(frame)
    stopped, late = (outlook(study).lines[name] for name in ("Line 1", "Line 2"))
    assert (str(stopped.volume.stops), str(late.volume.starts)) == ("2022-01-01", "2020-01-01")
    counts = frame["Line"].value_counts()
    assert (stopped.rate, late.rate) == pytest.approx((counts["Line 1"] / 7, counts["Line 2"] / 5))
    assert outlook(with_line_assumptions(study, "Line 1", run_off=True)).lines["Line 1"].rate == 0
    assert len(next_year_totals(study, "month").dropna()) == 24


def test_a_season_is_neither_a_shock_nor_a_bias_in_a_part_year():
    frame = replace(LARGE, years=4, season=1.0).claims(1)
    found = outlook(Study.from_frame(frame[frame["Date"] < "2024-04"]))
    assert found.shock == 0
    assert found.lines["Amount"].rate == pytest.approx(3000, rel=0.02)


@pytest.mark.parametrize("inflation", [None, 0.06])
def test_inflation_above_a_floor_is_counted_once(inflation):
    book = replace(BOOKS["listing"], lines=(Line(20_000, Size(0.3)),))
    study = of(book).with_assumptions(inflation=inflation)
    line, claims = only_line(study), study.claims.line("Amount")
    assert claims.truncation == book.floor_amount <= claims.amounts.min()
    assert line.rate * claims.amounts.mean() == pytest.approx(book.mean, rel=0.04)
    assert (abs(line.growth) < 0.01) == (inflation is not None)


def test_storms_are_found_and_keep_the_mean():
    frame = BOOKS["storms"].claims(3)
    found = outlook(Study.from_frame(frame))
    days = frame["Date"].value_counts()
    assert set(days.index[days >= 10]) <= set(pd.to_datetime(found.events.days))
    assert sum(line.rate for line in found.lines.values()) == pytest.approx(len(frame) / 10)
    model, evenly = found.events.fitted, (np.arange(10_000) + 0.5) / 10_000
    in_events = sum(line.event_rate for line in found.lines.values())
    assert model.rate[0] * model.sizes(0, evenly).mean() == pytest.approx(in_events, rel=0.02)


def test_claims_booked_on_the_first_of_the_month_are_no_storms():
    frame = replace(STEADY, lines=(Line(600, Size(0.3)),)).claims(1)
    frame.loc[::4, "Date"] = frame["Date"][::4].dt.to_period("M").dt.start_time
    assert outlook(Study.from_frame(frame)).events is None


def test_period_totals_follow_their_trend():
    months = pd.date_range("2015-01-01", periods=120, freq="MS")
    level = 1e6 * 1.1 ** ((np.arange(120) + 0.5) / 12)
    totals = level * np.random.default_rng(0).gamma(100, 0.01, 120)
    study = Study.from_frame(pd.DataFrame({"Month": months, "Amount": totals.round(2)}))
    assert study.claims.are_totals
    assert next_year_totals(study, "month")["Amount"].mean() == pytest.approx(
        1e6 * 1.1**10.5, rel=0.04
    )


@settings(max_examples=25)
@given(
    rate=st.sampled_from([3, 20, 150]),
    years=st.integers(1, 12),
    lines=st.integers(1, 3),
    cut=st.floats(0.7, 1),
    dates=st.sampled_from("DMQY"),
    features=st.fixed_dictionaries(
        {},
        optional={
            "growth": st.floats(-0.3, 0.4),
            "inflation": st.floats(-0.1, 0.4),
            "shock": st.floats(0.1, 0.9),
            "season": st.floats(0, 8),
            "delay": st.floats(0.1, 3),
            "storms": st.floats(0.2, 4),
        },
    ),
)
def test_any_book_has_a_finite_forecast(rate, years, lines, cut, dates, features):
    frame = Book((Line(rate + 30 / years, Size(0.4)),) * lines, years, **features).claims(0)
    frame = frame.iloc[: int(cut * len(frame))]
    frame["Date"] = frame["Date"].dt.to_period(dates).dt.start_time
    study = Study.from_frame(frame, amount="Amount", date="Date")
    for line in outlook(study).lines.values():
        assert 0 < line.rate < np.inf
        assert np.isfinite([*line.errors, *line.prices.errors, *line.shock_draws]).all()
    if not study.claims.are_totals:
        average = outlook(replace(study, next_year=PAST_AVERAGE)).lines.values()
        assert sum(line.rate for line in average) == pytest.approx(
            study.describe()["rows_used"] / study.claims.years
        )


def test_a_few_scattered_claims_have_no_season():
    dates = pd.to_datetime(["1984-07-01", "1988-04-01", "1990-01-01"])
    line = only_line(Study.from_frame(pd.DataFrame({"Date": dates, "Amount": [187.5, 27.1, 74.2]})))
    assert line.volume.season.tolist() == [1, 1, 1, 1]
    assert line.rate == pytest.approx(3 / 5.75)


def test_a_line_without_any_date_keeps_its_average():
    frame = Book((Line(50, Size(0.3)),) * 2).claims(0)
    frame.loc[frame["Line"] == "Line 2", "Date"] = pd.NaT
    study = Study.from_frame(frame, date="Date").with_assumptions(inflation=0.05)
    assert outlook(study).lines["Line 2"].rate == pytest.approx(frame["Date"].isna().sum() / 10)


def test_a_few_days_of_a_new_year_do_not_put_the_forecast_a_year_later():
    frame = replace(LARGE, years=11).claims(0)
    frame = frame[frame["Date"] < "2024-01-10"]
    study = Study.from_frame(frame)
    assert outlook(study).calendar.next_year == 2024
    assert only_line(study).rate == pytest.approx(3000, rel=0.02)


@pytest.mark.parametrize("month", [3, 117])
def test_one_huge_period_total_is_no_trend(month):
    totals = np.random.default_rng(0).gamma(9, 1e5, 120)
    totals[month] *= 150
    months = pd.date_range("2015-01-01", periods=120, freq="MS")
    line = only_line(Study.from_frame(pd.DataFrame({"Month": months, "Amount": totals.round(2)})))
    assert (line.growth, line.rate) == (0, pytest.approx(totals.sum() / 10))
    assert line.errors.std() > 0.3
