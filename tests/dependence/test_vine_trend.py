import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.dependence.vine_trend import find_pattern, leading_empty_periods

MONTHS = pd.date_range("2010-01", periods=120, freq="MS")


def totals(seed, growth=0.0, season=0.0):
    noise = np.random.default_rng(seed).lognormal(0, 0.2, len(MONTHS))
    wave = np.exp(season * np.cos(np.pi * MONTHS.month.to_numpy() / 6))
    return pd.Series(noise * wave * (1 + growth) ** (np.arange(120) / 12), MONTHS)


def test_trend_and_season_are_found_and_removed():
    first, second = totals(1, 0.1, 0.4), totals(2, 0.1, 0.4)
    found = [find_pattern(series, 12) for series in (first, second)]
    assert found[0].yearly_growth == pytest.approx(0.1, abs=0.015)
    assert max(found[0].trend_p, found[0].season_p) < 1e-6
    assert stats.kendalltau(first, second)[0] > 0.5
    assert abs(stats.kendalltau(found[0].adjusted, found[1].adjusted)[0]) < 0.12
    last_year = 1.1 ** (113.5 / 12) * np.exp(0.02) * np.i0(0.4)
    assert found[0].adjusted.mean() == pytest.approx(last_year, rel=0.07)
    assert np.log(found[0].adjusted).std() == pytest.approx(0.2, rel=0.15)


def test_a_short_history_is_tested_for_trend_alone():
    short = totals(0, 0.1)[:24]
    found, line = find_pattern(short, 12), stats.linregress(np.arange(24), np.log(short))
    assert found.season_p is None
    assert found.trend_p == pytest.approx(line.pvalue)


def test_false_alarms_come_at_the_stated_rate():
    found = [find_pattern(totals(seed), 12) for seed in range(300)]
    assert np.mean([f.trend_p < 0.1 for f in found]) == pytest.approx(0.1, abs=0.05)
    assert np.mean([f.season_p < 0.1 for f in found]) == pytest.approx(0.1, abs=0.05)


def test_periods_without_claims_stay_empty():
    series = totals(0, 0.1).mask(np.arange(120) % 5 == 0, 0.0)
    assert list(find_pattern(series, 12).adjusted == 0) == list(series == 0)
    assert find_pattern(series * 0, 12).trend_p is None


def test_a_late_start_is_told_from_a_sparse_line():
    assert leading_empty_periods(np.r_[np.zeros(10), np.ones(14)]) == 10
    assert leading_empty_periods(np.tile([0.0, 0, 0, 0, 1], 10)) == 0
    assert leading_empty_periods(np.ones(20)) == leading_empty_periods(np.zeros(20)) == 0
