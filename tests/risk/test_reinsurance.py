import numpy as np
import pytest
from pytest import approx

from core import Exponential, Gamma, InputError, Pareto
from core.risk.mixture import Mixture
from core.risk.reinsurance import layer_cost
from core.risk.ruin.treaty import Treaty
from core.severity.families import Lognormal

LEVELS = (np.arange(400_000) + 0.5) / 400_000


def test_the_reference_layer():
    assert layer_cost(Lognormal(0, 1), 5, 15) == approx(0.16768351, abs=5e-9)


def test_a_limited_layer_has_a_price_even_without_a_mean():
    assert layer_cost(Pareto(0.5, 1), 3, 5) == approx(2)
    assert Treaty(3.0).net_claim(Pareto(0.5, 1)).stop_loss(0.44) == approx(1.6)
    with pytest.raises(InputError, match="no price"):
        Treaty(3.0).net_premium(Pareto(0.5, 1), 10)


@pytest.mark.parametrize(
    "treaty", [Treaty(2.0), Treaty(2.0, 1.5, quota_share=0.3), Treaty(quota_share=0.5)]
)
def test_the_net_claim_is_the_treaty_applied_claim_by_claim(treaty):
    gross = Gamma(2, 1).ppf(LEVELS)
    ceded = np.clip(gross - (treaty.retention or np.inf), 0, treaty.limit)
    kept, net = (1 - treaty.quota_share) * (gross - ceded), treaty.net_claim(Gamma(2, 1))
    assert net.ppf(LEVELS[::5000]) == approx(kept[::5000])
    assert (net.mean(), net.variance()) == approx((kept.mean(), kept.var()), rel=1e-4)
    for amount in (0.5, 1.4, 1.9, 3.0):
        assert net.sf(amount) == approx(np.mean(kept > amount), abs=1e-5)
        assert net.lev(amount) == approx(np.minimum(kept, amount).mean(), abs=1e-5)
        assert net.stop_loss(amount) == approx(np.maximum(kept - amount, 0).mean(), abs=1e-5)
    left = (1 - treaty.quota_share) * (3 - 1.4 * ceded.mean())
    assert treaty.net_premium(Gamma(2, 1), 3) == approx(left, rel=1e-5)


@pytest.mark.parametrize(
    "terms", [{"retention": 0}, {"limit": -1}, {"loading": np.nan}, {"quota_share": 1}]
)
def test_impossible_terms_are_refused(terms):
    with pytest.raises(InputError):
        Treaty(**terms)


def test_a_mixture_weighs_its_parts():
    mixture, x = Mixture((Exponential(1), Exponential(10)), (30, 10)), np.array([0.1, 5, 300])
    survival = 0.75 * np.exp(-x) + 0.25 * np.exp(-x / 10)
    assert mixture.sf(x) == approx(survival, rel=1e-12, abs=0)
    assert mixture.pdf(x) == approx(0.75 * np.exp(-x) + 0.025 * np.exp(-x / 10), rel=1e-12, abs=0)
    assert mixture.isf(survival) == approx(x)
    assert mixture.ppf(1 - survival[:2]) == approx(x[:2])
    assert (mixture.mean(), mixture.mgf_limit()) == approx((3.25, 0.1))
