"""What selected a file, the periods that it lacks, and its payment runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import Study
from core.data.periods import observed_window
from core.data.rhythm import find_gaps, has_payment_runs
from core.study.backtest.hindcast import years_to_forecast
from core.study.backtest.series import loss_series
from core.study.next_year.results import next_year_totals, outlook
from tests.study.test_data_set_aside import pressed

START = np.datetime64("2015-01-01")
SEEDS = st.integers(0, 2**31)
QUICK = settings(max_examples=25, derandomize=True, deadline=None)


def days_of(random, monthly):
    months = np.datetime64("2015-01") + np.repeat(np.arange(len(monthly)), random.poisson(monthly))
    return months.astype("datetime64[D]") + random.integers(0, 28, len(months))


def study_of(random, **columns):
    size = len(next(iter(columns.values())))
    return Study.from_frame(pd.DataFrame(columns).assign(Amount=random.lognormal(8, 1, size)))


@QUICK
@given(SEEDS, st.sampled_from([0.3, 2, 8, 60]), st.integers(2, 12), st.integers(0, 6))
def test_a_lull_or_a_quiet_season_is_no_gap(seed, rate, years, quiet_months):
    random = np.random.default_rng(seed)
    season = np.roll(np.arange(12) >= quiet_months, random.integers(12))
    days = days_of(random, rate * np.tile(season, years) * random.gamma(4, 1 / 4, 12 * years))
    assert len(days) < 2 or find_gaps(days, observed_window(days)) == ()


@pytest.mark.parametrize(("first", "last", "by_year"), [(26, 33, 0), (30, 59, 0), (36, 59, 1)])
def test_a_gap_is_left_out_of_every_rate_and_total(first, last, by_year):
    random, monthly = np.random.default_rng(1), np.full(120, 25.0)
    monthly[first : last + 1] = 0
    days = days_of(random, monthly)
    study = study_of(random, **{"Year": pd.DatetimeIndex(days).year} if by_year else {"Date": days})
    years, seen = (119 - last + first) / 12, outlook(study)
    assert study.recorded.years == pytest.approx(years, abs=0.01)
    assert seen.lines["Amount"].rate == pytest.approx(len(days) / years, rel=0.02)
    assert seen.shock < 0.05
    for period in study.recorded.periods:
        assert study.recorded.period_counts(period).min().item() > 0
        assert next_year_totals(study, period).min().item() > 0
    assert not {first // 12, last // 12} & set(years_to_forecast(study, None))
    if not by_year:
        daily = loss_series(study.edit("backtest", series="daily"), "Amount")
        assert len(daily.losses) == pytest.approx(365.25 * years, abs=15)
    quiet = pressed(study, f"Those {'years' if by_year else 'months'} were really quiet")
    assert quiet.recorded.years == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("is_selected", [True, False])
def test_a_bare_year_under_any_heading_can_select_the_file(is_selected):
    random = np.random.default_rng(2)
    lost = np.datetime64("1995-01-01") + random.integers(0, 9131, 2500)
    paid = pd.DatetimeIndex(lost + random.exponential(1000, 2500).astype(int)).year.to_numpy()
    kept = (paid < 2020) & (paid >= 2012 if is_selected else lost >= np.datetime64("2012"))
    found = study_of(random, Kolom1=lost[kept], Kolom2=paid[kept]).describe()
    assert found["date"] == ("Kolom2" if is_selected else "Kolom1")
    assert found["years_observed"] == pytest.approx(8, abs=0.3)


@QUICK
@given(SEEDS)
def test_payment_runs_are_told_from_storms_by_their_days_and_sizes(seed):
    random = np.random.default_rng(seed)
    steady, heaps = (START + random.integers(0, 2190, size) for size in (600, 40))

    def is_taken_for_runs(days, sizes, others):
        return has_payment_runs(np.append(steady[:others], np.repeat(days, sizes)), "Kolom1")

    alike, unlike = random.poisson(14, 40), 6 + random.lognormal(2.5, 1, 40).astype(int)
    assert is_taken_for_runs(heaps, alike, others=50)
    assert not is_taken_for_runs(heaps, alike, others=600)
    assert not is_taken_for_runs(heaps, unlike, others=50)
    fridays = np.busday_offset(heaps, 0, "forward", weekmask="Fri")
    month_ends = (heaps.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    assert is_taken_for_runs(fridays, unlike, 600) and is_taken_for_runs(month_ends, unlike, 600)
    runs = np.sort(heaps)
    waiting = START + random.integers(0, (runs[-1] - START).astype(int), 900)
    assert has_payment_runs(runs[np.searchsorted(runs, waiting)], "Kolom1")


def test_the_user_can_call_payment_runs_catastrophes():
    random = np.random.default_rng(3)
    days = START + np.repeat(random.integers(0, 1460, 70), [1] * 50 + [15] * 20)
    study = study_of(random, Kolom1=days)
    assert outlook(study).events is None
    assert len(outlook(pressed(study, "They are days of catastrophes")).events.days) >= 18
