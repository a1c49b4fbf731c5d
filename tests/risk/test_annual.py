import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from core import Exponential, Gamma, InputError, Pareto
from core.risk.annual import AnnualTotal
from core.risk.annual_counts import ClaimCounts, measure_dispersion
from core.risk.reinsurance import Treaty
from core.severity.families import Lognormal

LEVELS = np.array([0.5, 0.9, 0.99, 0.995, 0.9999])


def test_reference_values():
    total = AnnualTotal(ClaimCounts(50), Lognormal(0, 1))
    assert total.mean() == approx(82.436, abs=5e-4)
    assert total.ppf([0.99, 0.995]) == approx([135.66, 143.75], abs=0.006)
    assert total.tvar([0.99, 0.995]) == approx([147.82, 156.39], abs=0.006)
    assert total.grid_error < 5e-4 and abs(total.mean_error) < 1e-6


@pytest.mark.parametrize(("rate", "dispersion"), [(0.8, 1), (40, 1), (40, 6), (3000, 1), (3000, 3)])
def test_gamma_claims_match_the_sum_over_counts(rate, dispersion):
    total = AnnualTotal(ClaimCounts(rate, dispersion), Gamma(2, 1))
    counts = stats.poisson(rate)
    if dispersion > 1:
        counts = stats.nbinom(rate / (dispersion - 1), 1 / dispersion)
    n = np.arange(1, counts.isf(1e-15) + 1)
    for level, var, tvar in zip(LEVELS, total.ppf(LEVELS), total.tvar(LEVELS), strict=True):
        assert counts.pmf(n) @ stats.gamma.sf(var, 2 * n) == approx(1 - level, rel=5e-3)
        beyond = counts.pmf(n) @ (
            2 * n * stats.gamma.sf(var, 2 * n + 1) - var * stats.gamma.sf(var, 2 * n)
        )
        assert tvar == approx(var + beyond / (1 - level), rel=1e-4)
    assert total.variance() == approx(2 * rate + 4 * counts.var())


@pytest.mark.parametrize("shape", [0.5, 1.05, 2])
def test_heavy_tails_match_simulation_and_keep_what_lies_beyond_the_grid(shape):
    rng, total = np.random.default_rng(0), AnnualTotal(ClaimCounts(20), Pareto(shape, 1))
    counts = rng.poisson(20, 100_000)
    years = np.bincount(np.repeat(np.arange(counts.size), counts), rng.pareto(shape, counts.sum()))
    for level in LEVELS[:4]:
        error = np.sqrt(level * (1 - level) / years.size)
        assert np.mean(years <= total.ppf(level)) == approx(level, abs=4 * error)
    assert total.isf(1e-13) == approx(Pareto(shape, 1).isf(1e-13 / 20), rel=1e-3)
    assert total.lev(100.0) == approx(np.minimum(years, 100).mean(), rel=5e-3)
    if shape < 1:
        assert total.mean() == total.tvar(0.99) == np.inf
    else:
        assert total.lev(100.0) + total.stop_loss(100.0) == approx(20 / (shape - 1), rel=1e-4)


def test_a_rare_line_has_mostly_empty_years():
    total = AnnualTotal(ClaimCounts(0.004), Exponential(1))
    assert total.ppf(0.995) == 0
    assert total.tvar(0.995) == approx(0.004 / 0.005, rel=1e-4)
    assert total.sf(1e-9) == approx(-np.expm1(-0.004))


def test_capped_claims_put_quantiles_on_multiples_of_the_retention():
    total = AnnualTotal(ClaimCounts(3), Treaty(1.0).net_claim(Gamma(400, 1)))
    assert total.ppf(LEVELS) == approx(stats.poisson(3).ppf(LEVELS), rel=1e-3)


@given(st.floats(0.5, 500), st.floats(1.3, 6), st.sampled_from([1e-6, 1e12]))
def test_the_currency_unit_does_not_matter(rate, shape, unit):
    plain, scaled = (AnnualTotal(ClaimCounts(rate), Pareto(shape, size)) for size in (1, unit))
    assert scaled.tvar(0.995) / unit == approx(plain.tvar(0.995), rel=1e-6)
    assert plain.cdf(plain.ppf(0.99)) == approx(0.99)
    assert abs(plain.mean_error) < 1e-4


def test_the_density_integrates_to_the_distribution():
    total = AnnualTotal(ClaimCounts(50), Lognormal(0, 1))
    amounts = np.linspace(60, 140, 2001)
    mass = np.trapezoid(total.pdf(amounts), amounts)
    assert mass == approx(total.cdf(140.0) - total.cdf(60.0), rel=1e-4)


def test_dispersion_is_fishers_test():
    counts = [12, 30, 9, 22, 17]
    assert measure_dispersion(counts).p_value == approx(stats.chisquare(counts).pvalue)
    assert measure_dispersion(counts).is_excessive
    assert not measure_dispersion([20, 21, 19, 22, 18]).is_excessive
    with pytest.raises(InputError):
        measure_dispersion([4])
