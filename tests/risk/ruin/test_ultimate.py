import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import Exponential, Gamma, InputError, Pareto, SkewT, SurplusProcess
from core.risk.mixture import Mixture
from core.risk.ruin.treaty import Treaty
from core.severity.families import Lognormal
from core.severity.gpd import GPD
from tests.risk.ruin import references

PROMISED = 1e-3


@pytest.mark.parametrize(
    ("severity", "loading", "expected"),
    [
        (Gamma(3, 1 / 3), 0.2, {1: 0.66493632, 5: 0.23736454, 10: 0.06543594, 50: 2.182832e-6}),
        (
            Mixture((Exponential(1 / 3), Exponential(1 / 7)), (1, 1)),
            0.4,
            {1: 0.25233101, 2: 0.09280151, 5: 0.00462031},
        ),
        (Pareto(2, 1), 0.1, {10: 0.62712795, 100: 0.16485914, 1000: 0.01134434}),
    ],
)
def test_reference_values_are_met_and_lie_between_the_bounds(severity, loading, expected):
    process = SurplusProcess(severity, 1, loading)
    assert process.ruin_probability(list(expected)) == approx(list(expected.values()), rel=1e-4)
    for surplus, ruin in expected.items():
        lower, upper = process.ruin_bounds(surplus)
        assert lower <= ruin <= upper < 1.05 * lower


@pytest.mark.parametrize("loading", [1e-9, 1e-4, 0.01, 0.3, 5, 100])
def test_exponential_claims_down_to_one_in_a_million(loading):
    surplus = np.linspace(0, 13.8 - np.log1p(loading), 80) * (1 + loading) / loading
    ruin = SurplusProcess(Exponential(1), 1, loading).ruin_probability(surplus)
    assert ruin == approx(references.exponential_ruin(surplus, loading), rel=PROMISED, abs=0)


@pytest.mark.parametrize(
    ("shape", "loading", "surplus"),
    [(2.5, 0.001, 1e6), (2.5, 0.001, 2e4), (1.5, 0.3, 1e13), (1.1, 0.1, 1e60), (5.5, 0.1, 47)],
)
def test_heavy_tails_at_small_loadings_and_vast_surpluses(shape, loading, surplus):
    ruin = SurplusProcess(Pareto(shape, 1), 1, loading).ruin_probability(surplus)
    assert ruin == approx(references.lomax_ruin(surplus, shape, loading), rel=PROMISED, abs=0)


@pytest.mark.parametrize("loading", [0.05, 5])
def test_a_retention_below_every_claim_gives_constant_claims(loading):
    process = SurplusProcess(Treaty(1.0).net_claim(GPD(0.3, 1, 2)), 1, loading)
    for surplus in (0.5, 1, 1.01, 2, 3.7):
        exact = references.constant_claim_ruin(surplus, loading)
        assert process.ruin_probability(surplus) == approx(exact, rel=PROMISED, abs=0)


def test_the_kink_at_a_high_retention_stays_between_close_bounds():
    process = SurplusProcess(Treaty(1000.0).net_claim(Pareto(2, 1)), 1, 0.5)
    surplus = np.array([990.0, 1000.0, 1010.0])
    lower, upper = process.ruin_bounds(surplus, points=2**19)
    assert (upper < 1.01 * lower).all()
    assert process.ruin_probability(surplus) == approx((lower + upper) / 2, rel=PROMISED)


def test_far_below_the_promise_the_curve_follows_its_asymptote():
    light = SurplusProcess(Exponential(1), 1, 0.25).ruin_probability([200, 2000])
    assert light == approx(references.exponential_ruin([200, 2000], 0.25), rel=1e-6, abs=0)
    heavy = SurplusProcess(Pareto(3, 1), 1, 0.25).ruin_probability(1e9)
    assert heavy == approx(1e-18 / 0.25, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("severity", "loading", "reason"),
    [(Gamma(2, 1), 0, "premium"), (Gamma(2, 1), -0.1, "premium"), (Pareto(1, 1), 0.5, "infinite")],
)
def test_certain_ruin_has_its_reason(severity, loading, reason):
    process = SurplusProcess(severity, 10, loading)
    assert process.ruin_probability([0, 1e9]).tolist() == [1, 1]
    assert process.ruin_bounds(5) == (1, 1)
    assert 0 < process.ruin_probability(20, horizon=1) < 1
    for ask in (process.adjustment_coefficient, lambda: process.required_capital(0.01)):
        with pytest.raises(InputError, match=reason):
            ask()


def test_inverse_questions_match_the_closed_form():
    process = SurplusProcess(Exponential(2), 7, 0.25)
    capital = 2 * 5 * np.log(0.8 / 0.005)
    assert process.required_capital(0.005) == approx(capital, rel=1e-4)
    assert process.with_loading(3).required_loading(0.005, capital) == approx(0.25, rel=1e-4)
    assert process.required_loading(0.2, 0) == approx(4)
    assert process.required_capital(0.9) == 0


def test_a_target_beyond_any_surplus_is_refused():
    with pytest.raises(InputError, match="too heavy"):
        SurplusProcess(Pareto(1.01, 1), 1, 0.1).required_capital(1e-4)


def test_shapes_follow_the_argument():
    process = SurplusProcess(Gamma(2, 1), 1, 0.2)
    for ask in (process.ruin_probability, process.tijms):
        assert type(ask(3)) is float
        assert ask(np.ones((2, 3))).shape == (2, 3)
        assert ask(pd.Series([3, 4]))[0] == ask(3)
        assert ask([]).size == 0


@pytest.mark.parametrize(
    "ask",
    [
        lambda: SurplusProcess("gamma", 1, 0.1),
        lambda: SurplusProcess(SkewT(0, 1, 1, 5), 1, 0.1),
        lambda: SurplusProcess(Gamma(2, 1), 0, 0.1),
        lambda: SurplusProcess(Gamma(2, 1), 1, np.nan),
        lambda: SurplusProcess(Gamma(2, 1), 1, -1),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).ruin_probability(-1),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).ruin_probability([1, np.nan]),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).ruin_probability(np.inf),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).ruin_probability("much"),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).ruin_probability(1, horizon=-1),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).required_capital(0),
        lambda: SurplusProcess(Lognormal(0, 1), 1, 0.1).required_capital(1),
    ],
)
def test_bad_input_is_refused(ask):
    with pytest.raises(InputError):
        ask()
