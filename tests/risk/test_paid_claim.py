import math

import numpy as np
import pytest
from pytest import approx

from core import Lognormal, Pareto
from core.risk.paid_claim import paid_claim
from core.risk.years.limits import NO_LIMITS, Limits

CHANCES = np.array([0.2, 0.5, 0.3])
POINTS = np.array([0.3, 1.0, 2.0, 4.0, 7.0, 30.0])


@pytest.mark.parametrize("claim", [Lognormal(0, 1.2), Pareto(0.8, 1.0), Pareto(1.0, 1.0)])
@pytest.mark.parametrize("largest", [20.0, math.inf])
def test_it_is_the_mixture_of_the_claim_at_each_limit(claim, largest):
    amounts = np.array([1.0, 4.0, largest])
    paid = paid_claim(claim, Limits(amounts, CHANCES))
    assert paid.mean() == approx(CHANCES @ claim.lev(amounts))
    assert paid.lev(POINTS) == approx([CHANCES @ claim.lev(amounts.clip(max=x)) for x in POINTS])
    assert paid.stop_loss(POINTS) == approx(paid.mean() - paid.lev(POINTS))
    rng = np.random.default_rng(0)
    drawn = np.minimum(claim.sample(200_000, rng), rng.choice(amounts, 200_000, p=CHANCES))
    assert paid.sf(POINTS) == approx((drawn[:, None] > POINTS).mean(axis=0), abs=0.004)
    levels = np.linspace(0.01, 0.97, 25)
    assert paid.ppf(levels) == approx(np.quantile(drawn, levels), rel=0.05)
    if largest < math.inf:
        assert paid.moment(2) == approx(np.mean(drawn**2), rel=0.03)


def test_no_limit_leaves_the_claim_as_it_is():
    assert paid_claim(Pareto(2, 1), NO_LIMITS) == Pareto(2, 1)
