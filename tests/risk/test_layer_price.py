import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

from core import GPD, Exponential, Gamma, InputError, Layer, Lognormal, Pareto, Weibull, price_layer

ABOVE_100 = GPD(1 / 1.2, 100 / 1.2, 100)
TERMS = [(0, 0), (1, 0), (1, 1), (2, 1), (None, 0)]
PREMIUMS = {
    0: [27.84762, 31.93604, 24.97977, 24.50608, 32.36236],
    100: [4.08842, 4.48472, 4.30857, 4.31935, 4.51473],
    200: [0.39630, 0.42464, 0.42297, 0.42444, 0.42631],
}
REFERENCES = [
    *(
        (Layer(100, 100, None, *terms, deductible), ABOVE_100, 0.5, premium)
        for deductible, row in PREMIUMS.items()
        for terms, premium in zip(TERMS, row, strict=True)
    ),
    (Layer(10, 10, reinstatements=1), Pareto(3, 10), 10, 6.61506),
    (Layer(20, 10, reinstatements=1), Pareto(3, 10), 10, 2.41212),
    (Layer(10, 20, reinstatements=1), Pareto(3, 10), 10, 9.22139),
]


@pytest.mark.parametrize(("layer", "severity", "rate", "premium"), REFERENCES)
def test_reference_premiums(layer, severity, rate, premium):
    assert price_layer(layer, severity, rate).premium == approx(premium, rel=3e-5)


def above(deductible, severity, rate):
    return price_layer(Layer(0, aggregate_deductible=deductible), severity, rate).premium


def test_reference_stop_losses():
    low, high = (above(deductible, Exponential(1), 10) for deductible in (15, 25))
    assert (low, low - high) == approx((0.40435424, 0.39617714), rel=2e-5)


def gamma_series(deductible, shape, rate):
    """A sum of n gamma claims is gamma."""
    reach = 12 * math.sqrt(rate) + 60
    n = np.arange(max(int(rate - reach), 1), int(rate + reach))
    beyond = n * shape * special.gammaincc(n * shape + 1, deductible)
    return stats.poisson.pmf(n, rate) @ (
        beyond - deductible * special.gammaincc(n * shape, deductible)
    )


@pytest.mark.parametrize("rate", [1e-6, 0.3, 40, 99, 101, 3e3, 1e6])
@pytest.mark.parametrize("shape", [0.3, 1, 200])
def test_any_claim_rate_agrees_with_the_gamma_series(shape, rate):
    mean, spread = rate * shape, math.sqrt(max(rate, 1) * shape * (shape + 1))
    for deductible in (mean / 2, mean, mean + spread, mean + 4 * spread):
        exact = gamma_series(deductible, shape, rate)
        assert above(deductible, Gamma(shape, 1), rate) == approx(exact, rel=1e-4, abs=1e-13 * mean)


@pytest.mark.parametrize(("rate", "reinstatements"), [(0.01, 0), (3, 2), (500, 480), (5, 10**6)])
def test_total_losses_alone_are_a_poisson_count(rate, reinstatements):
    n = np.arange(2000)
    paid = np.clip(7 * n - 3.3, 0, 7 * (reinstatements + 1)) @ stats.poisson.pmf(n, rate)
    layer = Layer(50, 7, reinstatements=reinstatements, aggregate_deductible=3.3)
    assert price_layer(layer, ABOVE_100, rate).expected_loss == approx(paid, rel=2e-5)


def test_a_remote_layer_keeps_its_digits():
    price = price_layer(Layer(30, 5, reinstatements=0), Exponential(1), 1)
    assert price.expected_loss / (math.exp(-30) - math.exp(-35)) == approx(1, rel=1e-5)


@pytest.mark.parametrize(
    "severity", [Lognormal(0, 2), Weibull(0.5, 1), Pareto(0.7, 1), GPD(-0.3, 3, 1)], ids=str
)
def test_it_agrees_with_simulation(severity):
    layer = Layer(1.5, 4, None, 2, 0.5, 3, share=0.8)
    counts = np.random.default_rng(0).poisson(6, 200_000)
    in_layer = np.clip(severity.sample(counts.sum(), seed=1) - 1.5, 0, 4)
    after = np.maximum(np.bincount(np.repeat(np.arange(counts.size), counts), in_layer) - 3, 0)
    paid, price = 0.8 * np.minimum(after, 12), price_layer(layer, severity, 6)
    assert price.expected_loss == approx(paid.mean(), abs=4 * stats.sem(paid))
    assert price.premium == approx(paid.mean() / (1 + np.minimum(after, 8).mean() / 8), rel=0.01)
    assert price.premium + price.reinstatement_premium == approx(price.expected_loss)


@settings(max_examples=40)
@given(
    st.floats(0.1, 2.5), st.floats(-3, 4), st.floats(0, 5), st.floats(0.1, 50), st.integers(0, 4)
)
def test_a_deductible_takes_up_where_the_reinstatements_end(sigma, log_rate, start, limit, times):
    def cost(**terms):
        return price_layer(Layer(start, limit, **terms), Lognormal(0, sigma), 10**log_rate).premium

    parts = cost(reinstatements=times), cost(aggregate_deductible=(times + 1) * limit)
    assert min(parts) >= 0 and sum(parts) == approx(cost(), rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((Layer(1), Pareto(0.9, 1), 1), "no price"),
        ((Layer(1), Exponential(1), -1), "claim rate"),
        ((Layer(1), Exponential(1), math.nan), "claim rate"),
        (((1, 2), Exponential(1), 1), "needs a Layer"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        price_layer(*arguments)


def test_no_claims_cost_nothing():
    assert price_layer(Layer(1, 1, reinstatements=1), Exponential(1), 0).premium == 0
    assert price_layer(Layer(20, 1, reinstatements=1), GPD(-0.5, 1), 5).premium == 0
