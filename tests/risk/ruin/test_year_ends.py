import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

from core.risk.ruin.year_ends import Runs, claim_paths, resolution

YEARS = 2**17
EVEN = (np.random.default_rng(0).permutation(YEARS) + 0.5) / YEARS
ONE_SET = np.zeros(YEARS, np.intp)


def ruin(years, sets, horizon, premium, surplus):
    return claim_paths(years, sets, horizon, 0).shortfalls(premium).ruin(np.asarray(surplus))


def test_one_year_is_the_years_own_distribution():
    years = -np.log(EVEN)
    assert ruin(years, ONE_SET, 1, 1.0, 2.0) == np.mean(years > 3)


@pytest.mark.parametrize("horizon", [2, 5, 20])
def test_exponential_years_meet_the_closed_form(horizon):
    """Ruin at year n has the chance (u + c) (u + nc)^(n - 2) exp(-u - nc) / (n - 1)!."""
    u, c, n = 3.0, 1.2, np.arange(1, horizon + 1)
    exact = np.sum((u + c) * (u + n * c) ** (n - 2.0) * np.exp(-u - n * c) / special.gamma(n))
    error = np.sqrt(exact / YEARS)
    assert ruin(-np.log(EVEN), ONE_SET, horizon, c, u) == approx(exact, abs=4 * error)


def test_a_path_keeps_its_parameters():
    """Normal years whose mean is 0 in a quarter of the sets, and 2 in the rest."""
    sets = np.random.default_rng(1).integers(4, size=YEARS)
    years, covariance = special.ndtri(EVEN) + 2 * (sets > 0), np.minimum.outer(*[[1, 2, 3]] * 2)

    def exact(mean):
        limits = 3 + (1 - mean) * np.array([1, 2, 3])
        return 1 - stats.multivariate_normal(cov=covariance, seed=0).cdf(limits)

    assert ruin(years, sets, 3, 1.0, 3.0) == approx(exact(0) / 4 + exact(2) * 3 / 4, abs=0.005)
    assert ruin(years, ONE_SET, 3, 1.0, 3.0) < ruin(years, sets, 3, 1.0, 3.0) - 0.05


@given(st.integers(1, 8), st.floats(0.5, 1.5), st.floats(0, 10), st.floats(0.005, 0.2))
def test_ruin_is_monotone_and_its_inverses_meet_the_target(horizon, premium, surplus, target):
    years, sets = -np.log(EVEN[:2048]), np.arange(2048) % 7
    now = ruin(years, sets, horizon, premium, surplus)
    assert 0 < ruin(years, sets, horizon, premium + 0.1, surplus) <= now
    assert ruin(years, sets, horizon, premium, surplus + 1) <= now
    assert ruin(years, sets, horizon + 1, premium, surplus) >= now
    paths = claim_paths(years, sets, horizon, 0)
    needed = paths.shortfalls(premium).required_surplus(target)
    assert ruin(years, sets, horizon, premium, needed) <= target
    assert needed == 0 or ruin(years, sets, horizon, premium, needed - 1e-6) > target
    price = paths.required_premium(surplus, target)
    assert ruin(years, sets, horizon, price, surplus) <= target
    assert ruin(years, sets, horizon, price - 1e-6, surplus) > target


def test_what_the_years_can_resolve():
    assert [1 / resolution(2**17, horizon) for horizon in (1, 5, 50)] == [10_000, 5000, 500]


def test_runs_correlate_the_years_as_an_ar1_and_keep_their_distribution():
    count, rho = 2**15, 0.5
    years = special.ndtri((np.random.default_rng(0).permutation(count) + 0.5) / count)
    paths = claim_paths(years, np.arange(count) % 4, 5, 0, Runs(years.copy(), rho))
    each = np.diff(paths.to_date, axis=0, prepend=0)
    assert each.std(axis=1) == pytest.approx(1, abs=0.02)
    lags = np.abs(np.subtract.outer(np.arange(5), np.arange(5)))
    assert np.corrcoef(each) == pytest.approx(rho**lags, abs=0.02)
