import numpy as np
import pytest
from scipy import stats

from core.severity.empirical import (
    exact_positions,
    histogram,
    limited_mean,
    observed_quantile,
    quantile_plot,
)
from core.severity.families import Exponential, Gamma, Lognormal
from core.severity.goodness import bootstrap_p_values, chi_square_cells, goodness
from core.severity.tail.losses import order_losses
from core.severity.transforms import Truncated


def capped_sample(dist, n, seed, limits=(1.0, 2.0, 4.0)):
    claims, caps = dist.sample(n, seed), np.resize(limits, n)
    return order_losses(np.minimum(claims, caps), claims > caps)


def refit_exponential(losses):
    return Exponential(losses.values.sum() / exact_positions(losses).size)


def test_the_statistics_match_scipy_and_the_textbook_sum_despite_ties():
    dist, x = Lognormal(0, 1), np.sort(Gamma(2, 1).sample(400).round(1) + 0.1)
    found, u, ranks = goodness(dist, order_losses(x)), dist.cdf(x), np.arange(1, 401)
    assert found.ks == pytest.approx(stats.kstest(x, dist.cdf).statistic)
    assert found.ad == pytest.approx(-400 - np.mean((2 * ranks - 1) * np.log(u * (1 - u[::-1]))))
    cells = np.histogram(u, chi_square_cells(400), (0, 1))[0]
    assert found.chi_square == pytest.approx(stats.chisquare(cells).statistic)


def test_under_censoring_the_model_is_compared_with_kaplan_meier():
    dist, losses = Exponential(1.7), capped_sample(Exponential(2), 300, seed=1)
    estimate = stats.ecdf(stats.CensoredData.right_censored(losses.values, ~losses.observed)).cdf
    u = (np.arange(400_000) + 0.5) / 400_000 * dist.cdf(4.0)
    gap = estimate.evaluate(dist.ppf(u)) - u
    found = goodness(dist, losses)
    assert found.ks == pytest.approx(np.abs(gap).max(), abs=1e-5)
    assert found.ad == pytest.approx(300 * np.mean(gap**2 / u / (1 - u)) * dist.cdf(4.0), rel=1e-3)


def test_claims_at_the_reporting_threshold_leave_ad_finite():
    dist = Truncated(Lognormal(0, 1), 1)
    claims = dist.sample(1000)
    rounded = goodness(dist, order_losses(claims.round(2)))
    assert claims.round(2).min() == 1
    assert rounded.ad == pytest.approx(goodness(dist, order_losses(claims)).ad, abs=0.3)


@pytest.mark.parametrize("limits", [(np.inf,), (1.0, 2.0, 4.0)])
def test_bootstrap_p_values_are_uniform_under_the_model_and_small_off_it(limits):
    def p_values(truth, seed):
        losses = capped_sample(truth, 80, seed, limits)
        return bootstrap_p_values(
            refit_exponential(losses), losses, refit_exponential, 19, seed + 999
        )

    under_model = np.array([p_values(Exponential(2), seed) for seed in range(100)])
    assert under_model.mean(axis=0) == pytest.approx([0.525] * 3, abs=0.09)  # 3 standard errors
    assert p_values(Gamma(5, 0.3), 0) == (0.05, 0.05, 0.05)


@pytest.mark.parametrize("limits", [(np.inf,), (1.0, 2.0, 4.0)])
def test_the_band_holds_95_percent_of_simulated_samples(limits):
    dist, inside = Lognormal(0, 1), []
    for seed in range(300):
        losses = capped_sample(dist, 200, seed, limits)
        seen = quantile_plot(dist, losses, exact_positions(losses)[::10])
        inside.extend((seen.low <= seen.observed) & (seen.observed <= seen.high))
    assert np.mean(inside) == pytest.approx(0.95, abs=0.02)


def test_observed_summaries_allow_for_caps():
    dist = Exponential(2)
    losses = capped_sample(dist, 30_000, seed=0)
    assert limited_mean(losses, 3.0) == pytest.approx(dist.lev(3.0), rel=0.02)
    median, hidden = observed_quantile(losses, np.array([0.5, 0.99]))
    assert median == pytest.approx(dist.ppf(0.5), rel=0.03) and np.isnan(hidden)
    edges, shares = histogram(losses)
    expected = np.diff(dist.cdf(edges))
    assert shares == pytest.approx(expected, abs=0.008)
    small = edges[1:] < 0.1  # below the caps, where the counts are binomial
    errors = np.sqrt(30_000 * expected[small] + 1) / 30_000
    assert small.sum() > 40 and (np.abs(shares - expected)[small] < 4 * errors).all()
