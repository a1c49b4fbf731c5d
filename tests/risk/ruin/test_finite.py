import numpy as np
import pytest
from pytest import approx

from core import Exponential, Pareto, SurplusProcess, fit_spliced
from core.risk.ruin.paths import simulate_paths
from core.risk.ruin.treaty import Treaty
from tests.risk.ruin import references

PROMISED = 0.01


@pytest.fixture(scope="module")
def spliced(danish):
    return fit_spliced(danish, 10, truncation=1).dist


@pytest.mark.parametrize(
    ("surplus", "years", "expected"),
    [(0, 10, 0.785427), (5, 1, 0.0138425), (10, 10, 0.0319030), (10, 100, 0.2605307)],
)
def test_reference_values(surplus, years, expected):
    process = SurplusProcess(Exponential(1), 1, 0.1)
    assert process.ruin_probability(surplus, years) == approx(expected, rel=2e-4)
    assert references.exponential_ruin_within(surplus, years, 0.1) == approx(expected, rel=1e-5)


@pytest.mark.parametrize("loading", [-0.1, 0, 0.002, 0.3])
@pytest.mark.parametrize(("rate", "years"), [(0.05, 1), (30, 1), (3000, 50)])
def test_the_closed_form_down_to_one_in_a_million(loading, rate, years):
    process = SurplusProcess(Exponential(1), rate, loading)
    for target in (0.02, 1e-4, 1e-6):
        surplus = process.required_capital(target, years)
        exact = references.exponential_ruin_within(surplus, rate * years, loading)
        assert exact == approx(target, rel=PROMISED)


@pytest.mark.parametrize("loading", [-0.15, 0, 0.2])
@pytest.mark.parametrize("treaty", [Treaty(), Treaty(8.0), Treaty(8.0, 30.0, quota_share=0.25)])
def test_a_spliced_severity_under_a_treaty_agrees_with_simulation(spliced, treaty, loading):
    pool = spliced.ppf((np.arange(200_000) + 0.5) / 200_000)
    ceded = np.clip(pool - (treaty.retention or np.inf), 0, treaty.limit)
    kept = (1 - treaty.quota_share) * (pool - ceded)
    process, surplus = SurplusProcess(treaty.net_claim(spliced), 20, loading), [0, 8, 25, 50]
    shares, errors = references.simulated_ruin(
        lambda n, rng: rng.choice(kept, n), (1 + loading) * kept.mean(), 40, surplus, 30_000
    )
    assert (np.abs(process.ruin_probability(surplus, 2) - shares) < 4 * errors).all()


def test_ultimate_ruin_under_a_treaty_agrees_with_a_long_simulation(spliced):
    kept = np.minimum(spliced.ppf((np.arange(200_000) + 0.5) / 200_000), 8)
    process, surplus = SurplusProcess(Treaty(8.0).net_claim(spliced), 20, 0.4), [0, 8, 25]
    shares, errors = references.simulated_ruin(
        lambda n, rng: rng.choice(kept, n), 1.4 * kept.mean(), 200, surplus, 20_000
    )
    assert (np.abs(process.ruin_probability(surplus) - shares) < 4 * errors).all()


def test_an_infinite_mean_agrees_with_simulation():
    process, surplus = SurplusProcess(Pareto(0.8, 1), 10, 0.5, priced_claim=4), [0, 50, 2000]
    shares, errors = references.simulated_ruin(
        lambda n, rng: rng.pareto(0.8, n), 6, 30, surplus, 30_000
    )
    assert (np.abs(process.ruin_probability(surplus, 3) - shares) < 4 * errors).all()


def test_many_claims_at_a_loss_make_a_step_in_the_right_place():
    surplus = np.arange(9000, 21_001, 1000)
    exact = [references.exponential_ruin_within(u, 150_000, -0.1) for u in surplus]
    ruin = SurplusProcess(Exponential(1), 3000, -0.1).ruin_probability(surplus, 50)
    assert ruin == approx(exact, rel=1e-3, abs=1e-8) and (ruin[0], ruin[-1]) == (1, 0)


def test_the_ends_of_time():
    process = SurplusProcess(Pareto(3, 1), 5, 0.2)
    assert process.ruin_probability(4, 0) == 0
    assert process.ruin_probability(4, np.inf) == process.ruin_probability(4)
    assert process.ruin_probability(4, 1e6) == approx(process.ruin_probability(4), rel=1e-4)


def test_a_short_horizon_can_be_met_at_a_loss():
    process = SurplusProcess(Exponential(1), 50, 0.1)
    loading = process.required_loading(0.01, 40, horizon=1)
    assert loading < 0
    assert references.exponential_ruin_within(40, 50, loading) == approx(0.01, rel=PROMISED)


@pytest.mark.parametrize(("rate", "surplus"), [(5, 4), (3000, 60)])
def test_drawn_paths_are_ruined_as_often_as_they_should_be(rate, surplus):
    process = SurplusProcess(Pareto(3, 2), rate, 0.03)
    paths = simulate_paths(process, 2, paths=2000, steps=20, seed=1)
    ruin = process.ruin_probability(surplus, 2)
    assert np.mean(paths.ruin_steps(surplus) > 0) == approx(ruin, abs=4 * np.sqrt(ruin / 2000))
    assert paths.gains[:, -1].mean() == approx(0.06 * rate, abs=4 * np.sqrt(8 * rate / 2000))
    assert (paths.gains[:, 0] == 0).all() and (paths.lows <= paths.gains).all()
