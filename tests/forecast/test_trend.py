import numpy as np
import pytest
from scipy import stats

from core.forecast.trend import NO_PATH, UNOBSERVED, Prior, Trend, fit_trends

TIMES = np.arange(-10.0, 0)
NOISE = np.random.default_rng(0).standard_normal((3, 10))
EITHER = Prior({Trend(): 0.7, Trend(0.1): 0.3}, {0.0: 0.6, 0.1: 0.2, 0.2: 0.2})


def fit(values, spread, book=EITHER, own=NO_PATH):
    values = np.atleast_2d(values)
    return fit_trends(values, np.full(values.shape, spread**2), TIMES, book, own)


def test_a_free_drift_is_least_squares():
    values = 0.08 * TIMES + 0.05 * NOISE[0]
    found = fit(values, 0.05, Prior({Trend(10.0): 1.0}, {0.0: 1.0}))
    assert found.path[0, :-1] == pytest.approx(np.polyfit(TIMES, values, 1)[0] * TIMES, abs=1e-3)
    error = 0.05 * np.sqrt(1 / 10 + 5.5**2 / 82.5)
    assert found.errors.std() == pytest.approx(error, rel=0.03)


def test_the_chance_of_a_trend_is_its_share_of_the_marginal_likelihood():
    values = 0.02 * TIMES + 0.07 * NOISE[1]
    age, evidence = TIMES - TIMES[0], {}
    for trend, prior in EITHER.trends.items():
        evidence[trend] = 0
        for shock, chance in EITHER.shocks.items():
            spread = 25 + trend.drift**2 * np.outer(age, age) + (0.07**2 + shock**2) * np.eye(10)
            evidence[trend] += (
                prior * chance * stats.multivariate_normal(cov=spread).pdf(values - values.mean())
            )
    exact = evidence[Trend(0.1)] / sum(evidence.values())
    assert fit(values, 0.07).trend_chance[0] == pytest.approx(exact, rel=1e-4)


def test_a_steady_series_shows_no_trend_and_no_shock():
    found = fit(0.07 * NOISE[0], 0.07)
    assert not found.path.any()
    assert found.shock == 0


def test_a_shock_that_lines_share_is_the_books_and_one_that_they_do_not_is_their_own():
    small = 0.02 * np.random.default_rng(1).standard_normal((3, 10))
    shared = fit(0.2 * NOISE[1] + small, 0.02, own=EITHER)
    assert (shared.shock > 0, shared.own_shock.tolist()) == (True, [0, 0, 0])
    alone = fit(0.2 * NOISE[1] * np.array([[0], [1], [0]]) + small, 0.02, own=EITHER)
    assert (alone.shock, (alone.own_shock > 0).tolist()) == (0, [False, True, False])


def test_one_growing_line_leaves_the_others_flat():
    found = fit(np.outer([0.12, 0, 0], TIMES) + 0.03 * NOISE, 0.03, own=EITHER)
    assert -found.path[:, -2] == pytest.approx([0.12, 0, 0], abs=0.01)


def test_two_years_give_no_trend():
    variances = np.where(TIMES > -3, 1e-4, UNOBSERVED)[None]
    assert not fit_trends(0.3 * TIMES[None], variances, TIMES, EITHER, NO_PATH).path.any()
