import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from core.risk.backtest import scores
from core.risk.backtest.order import autocorrelation, sorted_share
from core.risk.backtest.run import backtest_var
from core.risk.backtest.verdict import Outcome, judge, outcome
from tests.risk.backtest.simulated import garch_series, pareto_series


@given(st.integers(0, 300), st.integers(1, 3000), st.sampled_from([0.95, 0.99, 0.999]))
def test_kupiec_and_the_interval_match_scipy(breaches, others, level):
    n = breaches + others
    best, promised = stats.binom.logpmf(breaches, n, [breaches / n, 1 - level])
    statistic = scores.kupiec_statistic(breaches, n, level)
    assert statistic == pytest.approx(2 * (best - promised), abs=1e-8)
    interval = stats.binomtest(breaches, n).proportion_ci()
    assert scores.breach_interval(breaches, n) == pytest.approx(tuple(interval), abs=1e-9)


def test_christoffersen_is_the_g_test_of_consecutive_breaches():
    losses = garch_series(3000, 0)
    found = scores.score(losses, np.full(3000, 6.5), 0.95)
    pairs = pd.crosstab(losses[:-1] > 6.5, losses[1:] > 6.5)
    g_test = stats.chi2_contingency(pairs, correction=False, lambda_="log-likelihood")
    assert found["independence_p"] == pytest.approx(g_test.pvalue)
    both = g_test.statistic + stats.chi2.isf(found["kupiec_p"], 1)
    assert found["christoffersen_p"] == pytest.approx(stats.chi2.sf(both, 2))


def test_breaches_either_side_of_a_failed_step_are_not_consecutive():
    losses, var = np.tile([2.0, 0, 2, 0, 0], 20), np.tile([1, np.nan, 1, 1, 1], 20)
    # The only pairs are breach then calm, calm then calm, and calm then breach.
    g_test = stats.chi2_contingency([[20, 19], [20, 0]], False, "log-likelihood")
    assert scores.score(losses, var, 0.9)["independence_p"] == pytest.approx(g_test.pvalue)


def test_traffic_lights_are_basels_for_250_days():
    lights = [scores.traffic_light(breaches, 250, 0.99) for breaches in range(12)]
    assert lights == ["green"] * 5 + ["amber"] * 5 + ["red"] * 2
    assert scores.traffic_light(0, 10, 0.999) == "green"


def test_quantile_loss_and_jumpiness_by_hand():
    found = scores.score(np.array([1.0, 10, 4]), np.array([3.0, 5, 4]), 0.9)
    assert found["breaches"] == 1  # a loss equal to its forecast is none
    assert found["quantile_loss"] == pytest.approx((0.1 * 2 + 0.9 * 5) / 3)
    assert found["jumpiness"] == pytest.approx(1.5 / 4)


def test_autocorrelation_matches_statsmodels(danish):
    found, theirs = autocorrelation(danish), acorr_ljungbox(danish, [20]).iloc[0]
    np.testing.assert_allclose(found.values, acf(danish, nlags=20)[1:])
    assert (found.statistic, found.p_value) == pytest.approx(tuple(theirs))
    assert np.isnan(autocorrelation(np.full(50, 0.1)).p_value)


@pytest.mark.parametrize(
    ("breaches", "steps", "expected"),
    [
        (range(0, 1000, 100), 1000, Outcome.HELD),
        (range(0, 1000, 50), 1000, Outcome.TOO_LOW),
        ([5], 1000, Outcome.TOO_HIGH),
        (range(10), 1000, Outcome.CLUSTERED),
        ([5], 100, Outcome.TOO_FEW),
        (range(0, 100, 5), 100, Outcome.TOO_LOW),
    ],
)
def test_outcomes(breaches, steps, expected):
    losses = np.isin(np.arange(steps), breaches).astype(float)
    row = pd.Series(scores.score(losses, np.full(steps, 0.5), 0.99) | {"level": 0.99})
    assert outcome(row) is expected


def test_the_verdict_names_the_true_model():
    losses = garch_series(6000, 1)
    result = backtest_var(losses, 1000, 0.975, ["historical", "normal", "garch"], 100)
    assert judge(result, losses, 0.975).best == "garch"


def test_a_method_that_mostly_fails_to_fit_is_never_named():
    losses = np.r_[np.zeros(400), pareto_series(600, 2)]
    verdict = judge(backtest_var(losses, 200, 0.95, "gpd"), losses, 0.95)
    assert (verdict.best, verdict.closest) == (None, None)


def test_sorting_is_told_from_trend():
    losses, years = pareto_series(400, 3), np.repeat(np.arange(10), 40)
    assert sorted_share(losses) == sorted_share(losses * 1.02 ** np.arange(400)) == 0
    assert sorted_share(np.sort(losses)) == sorted_share(-np.sort(losses)) == 1
    assert sorted_share(np.sort(losses.reshape(10, 40)).ravel(), years) == 390 / 399
    assert sorted_share(np.sort(losses), np.arange(400)) == 0  # the dates made this order
