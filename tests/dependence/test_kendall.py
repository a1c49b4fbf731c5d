import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from core.dependence.compare import ranked_pair
from core.dependence.concentration import (
    concentration_levels,
    fitted_concentration,
    observed_concentration,
)
from core.dependence.copula import CANDIDATES, Copula
from core.dependence.goodness import kendall_test
from core.dependence.kendall import kendall_tau, pairs_below

tied_pairs = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=3, max_size=70)


@given(tied_pairs)
def test_counts_and_tau_agree_with_the_definitions(rows):
    x, y = np.array(rows, dtype=float).T
    assume(np.ptp(x) and np.ptp(y))
    assert list(pairs_below(x, y)) == list(((x <= x[:, None]) & (y <= y[:, None])).sum(axis=1))
    assert kendall_tau(x, y).value == pytest.approx(stats.kendalltau(x, y).statistic, abs=1e-12)


def test_the_interval_for_tau_covers_it():
    truth, rng = Copula("clayton", (2.0,)), np.random.default_rng(0)
    intervals = [kendall_tau(*truth.sample(150, rng)) for _ in range(400)]
    assert np.mean([t.low < 0.5 < t.high for t in intervals]) == pytest.approx(0.95, abs=0.03)


def test_loss_and_alae_reject_all_but_gumbel(public_data):
    claims = pd.read_csv(public_data("loss_alae"))
    u, v = ranked_pair(claims["Loss"], claims["ALAE"])
    assert kendall_tau(u, v).value == pytest.approx(0.315417, abs=1e-6)
    p_values = {
        name: kendall_test(CANDIDATES[name], u, v, 39, seed=0).p_value
        for name in ("clayton", "frank", "gumbel")
    }
    assert max(p_values["clayton"], p_values["frank"]) < 0.05 < p_values["gumbel"]


def test_the_test_rejects_a_wrong_family_and_repeats_itself():
    u, v = ranked_pair(*Copula("clayton", (2.0,)).sample(300, seed=1))
    assert kendall_test(CANDIDATES["gumbel"], u, v, 24, seed=0).p_value == 1 / 25
    once, again = (kendall_test(CANDIDATES["clayton"], u, v, 24, seed=0).p_value for _ in range(2))
    assert once == again > 0.05


def test_p_values_stay_uniform_under_heavy_ties():
    rng, p_values = np.random.default_rng(2), []
    for seed in range(30):
        x, y = Copula("gaussian", (0.5,)).sample(100, rng)
        u, v = ranked_pair(np.ceil(8 * x), y)
        p_values.append(kendall_test(CANDIDATES["gaussian"], u, v, 9, seed).p_value)
    assert np.mean(p_values) == pytest.approx(0.55, abs=0.15)


def test_observed_concentration_follows_the_copula():
    copula = Copula("gumbel", (2.0,))
    u, v = ranked_pair(*copula.sample(50_000, seed=3))
    seen = observed_concentration(u, v, concentration_levels(len(u)))
    fitted = fitted_concentration(copula, seen["level"].to_numpy())
    assert ((seen["low"] <= fitted) & (fitted <= seen["high"])).mean() > 0.9
    high = np.array([0.99])
    assert fitted_concentration(copula, high) == pytest.approx((1 - 2 * high + high**2**0.5) / 0.01)
