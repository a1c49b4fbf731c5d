import math

import numpy as np
import pytest
from scipy import optimize, stats

from core import Exponential, Pareto
from core.risk.quick_year import EVENT_CHANCES, YearlyCount, yearly_quantile
from core.risk.years.limits import NO_LIMITS, Limits
from tests.compound import Compound


@pytest.mark.parametrize("rate", [0.02, 1, 40, 3000, 10**6])
@pytest.mark.parametrize("guess", [1e-3, 1, 1e3])
def test_exponential_claims_give_the_exact_quantile_from_any_guess(rate, guess):
    counts = np.arange(max(1, int(rate - 8 * rate**0.5)), rate + 8 * rate**0.5 + 20)
    chances = stats.poisson.pmf(counts, rate)
    exact = optimize.brentq(lambda x: chances @ stats.gamma.sf(x, counts) - 0.005, 0, 2 * rate + 30)
    found = yearly_quantile(YearlyCount(rate), Exponential(1).lev, NO_LIMITS, 0.995, guess * exact)
    assert found == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(("shape", "shock"), [(3, 0.0), (3, 0.3), (1.2, 0.1), (0.7, 0.1)])
def test_heavy_tails_under_a_shock_agree_with_a_fine_grid(shape, shock):
    claim = Pareto(shape, 1000)
    fine = Compound(200.0, claim, 1 + 200 * shock**2).ppf(0.995)
    found = yearly_quantile(YearlyCount(200, (shock,)), claim.lev, NO_LIMITS, 0.995, 1e5)
    assert found == pytest.approx(fine, rel=0.003)


def test_two_shocks_events_and_limits_agree_with_drawing_every_claim():
    rng, years, event = np.random.default_rng(0), 400_000, stats.lognorm(0.8, scale=4)
    events = np.arange(years).repeat(rng.poisson(0.3, years))
    rates = 6 * rng.gamma(0.3**-2, 0.3**2, years) * rng.gamma(0.2**-2, 0.2**2, years)
    rates += np.bincount(events, event.rvs(events.size, random_state=rng), years)
    year_of = np.arange(years).repeat(rng.poisson(rates))
    claims = np.minimum(rng.pareto(1.5, year_of.size), rng.choice([2, 9], year_of.size))
    count = YearlyCount(6, (0.3, 0.2), 0.3, event.isf(EVENT_CHANCES))
    limits = Limits(np.array([2.0, 9.0]), np.array([0.5, 0.5]))
    found = yearly_quantile(count, Pareto(1.5, 1).lev, limits, 0.995, 30)
    assert found == pytest.approx(np.quantile(np.bincount(year_of, claims), 0.995), rel=0.01)


@pytest.mark.parametrize("rate", [0, -0.99 * math.log(0.995)])
def test_a_line_that_seldom_has_a_claim_costs_nothing(rate):
    assert yearly_quantile(YearlyCount(rate), Exponential(1).lev, NO_LIMITS, 0.995, 1) == 0
