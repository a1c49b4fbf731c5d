import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize

from core import Exponential, Gamma, InputError, Pareto, SurplusProcess
from core.risk.mixture import Mixture
from core.risk.ruin.treaty import Treaty
from core.severity.families import Lognormal, Weibull
from core.severity.gpd import GPD
from tests.risk.ruin import references

PUBLISHED = SurplusProcess(Gamma(124.493, 0.1434), 2873.9, 0.307)
TABLE_2 = [
    40.89, 40.09, 39.63, 39.30, 39.06, 38.85, 38.68, 38.54, 38.41, 38.29,
    38.19, 38.09, 38.01, 37.93, 37.85, 37.78, 37.72, 37.66, 37.60, 37.54,
]  # fmt: skip


def test_bajalan_and_namdars_constants():
    assert PUBLISHED.adjustment_coefficient() == approx(0.02849632, abs=5e-9)
    assert PUBLISHED.lundberg.constant == approx(0.841708, abs=5e-7)
    assert PUBLISHED.lundberg.decay == approx(2.98279, abs=5e-6)


def test_their_table_is_tijms_at_the_log_of_the_surplus():
    surplus = np.log(1e10 * np.arange(10, 201, 10))
    assert 100 * PUBLISHED.tijms(surplus) == approx(TABLE_2, abs=0.013)


@pytest.mark.parametrize("severity", [Exponential(1), Gamma(1, 1), Weibull(1, 1)])
@pytest.mark.parametrize("loading", [1e-5, 0.1, 100])
def test_tijms_is_exact_for_exponential_claims(severity, loading):
    process, surplus = SurplusProcess(severity, 1, loading), np.array([0, 1, 10, 100])
    assert process.adjustment_coefficient() == approx(loading / (1 + loading), rel=1e-8, abs=0)
    assert process.tijms(surplus) == approx(
        references.exponential_ruin(surplus, loading), rel=1e-6, abs=0
    )


def test_tijms_is_exact_for_two_exponentials():
    process = SurplusProcess(Mixture((Exponential(1 / 3), Exponential(1 / 7)), (1, 1)), 1, 0.4)
    surplus = np.array([0, 0.2, 1, 5])
    exact = (24 * np.exp(-surplus) + np.exp(-6 * surplus)) / 35
    assert process.tijms(surplus) == approx(exact, rel=1e-7)


@pytest.mark.parametrize(("shape", "loading"), [(0.05, 0.2), (0.05, 4), (3, 0.2), (500, 10)])
def test_the_coefficient_solves_the_gamma_equation(shape, loading):
    def excess(k):
        return -shape * np.log1p(-k) - np.log1p((1 + loading) * shape * k)

    exact = optimize.brentq(excess, 1e-4, 1 - 1e-15, xtol=1e-15)
    found = SurplusProcess(Gamma(shape, 1), 1, loading).adjustment_coefficient()
    assert found == approx(exact, rel=1e-6)


def test_a_negative_a_is_refused_but_cramer_stands():
    process = SurplusProcess(Treaty(5.0).net_claim(Pareto(3, 1)), 1, 0.2)

    def expected(slope):
        """E[g(X)] - g(0), from the slope of g."""
        return integrate.quad(lambda x: slope(x) * (1 + x) ** -3, 0, 5)[0]

    mean, square = expected(lambda x: 1), expected(lambda x: 2 * x)
    k = optimize.brentq(lambda k: expected(lambda x: np.exp(k * x)) - 1.2 * mean, 0.01, 1)
    constant = 0.2 * mean / (expected(lambda x: (1 + k * x) * np.exp(k * x)) - 1.2 * mean)
    a = (square / (0.4 * mean) - constant / k) / (1 / 1.2 - constant)
    assert a < 0 and process.lundberg.decay == approx(a, rel=1e-6)
    with pytest.raises(InputError, match="a is negative"):
        process.tijms(1)
    assert 0 < process.cramer(1) < 1


@pytest.mark.parametrize("severity", [Lognormal(0, 1), Weibull(0.7, 1), Pareto(3, 1), GPD(0.2, 1)])
def test_heavy_tails_have_no_approximation_until_claims_are_capped(severity):
    for claim in (severity, Treaty(5.0, limit=100.0).net_claim(severity)):
        with pytest.raises(InputError, match=r"heavy-tailed.*retention"):
            SurplusProcess(claim, 1, 0.2).tijms(10)
    capped = SurplusProcess(Treaty(2.0).net_claim(severity), 1, 0.2)
    assert capped.tijms(20) == approx(capped.ruin_probability(20), rel=1e-3)
    assert capped.cramer(20) == approx(capped.ruin_probability(20), rel=1e-3)
