import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from core.severity.tail.expected import Sample, limited_excess
from core.severity.tail.losses import order_losses


@given(st.sampled_from([-0.4, 0.0, 0.5, 1.0, 1.6]), st.floats(0.01, 50))
def test_the_limited_excess_is_the_area_under_the_survival_function(xi, limit):
    area = integrate.quad(stats.genpareto(xi, 0, 2).sf, 0, min(limit, 5 if xi < 0 else 50))[0]
    assert limited_excess(xi, 2.0, np.array(limit)) == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.4, 0.8, 1.0, 1.3, 2.0])
@pytest.mark.parametrize("size", [100, 2000])
def test_simulated_samples_lie_about_the_line(xi, size):
    model, rng, ratios = stats.genpareto(xi, 10, 3), np.random.default_rng(1), []
    over = model.isf([1, 0.5, 0.2])
    for claims in model.rvs((300, size), random_state=rng):
        seen = [(claims[claims > amount] - amount).mean() for amount in over]
        ratios.append(seen / Sample(order_losses(claims)).mean_excess(10, xi, 3, over))
    # A quarter of the samples, or more, lie on each side of the line.
    above = np.mean(np.array(ratios) > 1, axis=0)
    assert ((above > 0.25) & (above < 0.75)).all()


def test_with_a_light_tail_and_many_claims_it_is_the_textbook_line():
    sample = Sample(order_losses(stats.genpareto.rvs(0.1, 10, 3, 10**5, random_state=1)))
    over = np.array([10.0, 15.0, 20.0])
    textbook = (3 + 0.1 * (over - 10)) / 0.9
    assert sample.mean_excess(10, 0.1, 3, over) == pytest.approx(textbook, rel=0.005)


def test_claims_capped_at_several_limits_lie_on_it_too():
    rng, over = np.random.default_rng(2), np.array([10.0, 18.0, 25.0, 70.0])
    claims = stats.genpareto.rvs(0.9, 10, 3, 200_000, random_state=rng)
    limits = rng.choice([20.0, 60.0, 200.0], claims.size)
    paid = np.minimum(claims, limits)
    line = Sample(order_losses(paid, claims > limits)).mean_excess(10, 0.9, 3, over)
    assert line == pytest.approx([(paid[paid > x] - x).mean() for x in over], rel=0.03)
