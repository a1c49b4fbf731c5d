import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from core import InputError
from core.dependence.copula import CANDIDATES, Copula
from core.dependence.margins import MarginSpecification
from core.dependence.model_comparison import JointSpecification, compare_with_skew_t
from core.dependence.multi_skew_t import MultiSkewT, em_step, fit_multi_skew_t

SIGMA = np.array([[1.0, 0.4], [0.4, 0.7]])
TRUTH = MultiSkewT(np.array([1.0, -2.0]), np.array([0.6, -0.3]), SIGMA, 7.0)


@pytest.mark.parametrize("nu", [3.0, 12.0, 300.0])
def test_the_density_is_the_integral_of_the_mixture(nu):
    dist = MultiSkewT(TRUTH.mu, TRUTH.gamma, SIGMA, nu)
    points = dist.sample(1000, seed=0)
    z = np.geomspace(1e-3, 1e4, 4001)
    for point, found in zip(points[:5], dist.logpdf(points), strict=False):
        standard = (point - dist.mu - z[:, None] * dist.gamma) / np.sqrt(z)[:, None]
        given_z = stats.multivariate_normal(cov=SIGMA).pdf(standard) / z
        mixed = given_z * stats.invgamma.pdf(z, nu / 2, scale=nu / 2)
        assert found == pytest.approx(np.log(integrate.simpson(mixed * z, x=np.log(z))), abs=1e-6)


def test_without_skew_it_is_the_multivariate_t():
    points = TRUTH.sample(20, seed=0)
    exact = stats.multivariate_t(TRUTH.mu, SIGMA, df=7).logpdf(points)
    assert MultiSkewT(TRUTH.mu, np.zeros(2), SIGMA, 7.0).logpdf(points) == pytest.approx(exact)


def test_loss_and_alae_match_r_ghyp(public_data):
    logs = np.log(pd.read_csv(public_data("loss_alae"))[["Loss", "ALAE"]].to_numpy())
    fit = fit_multi_skew_t(logs)
    assert fit.loglik == pytest.approx(-5319.173, abs=1e-3)
    assert fit.dist.nu == pytest.approx(10.75, abs=0.05)
    assert fit.dist.logpdf(logs).sum() == pytest.approx(fit.loglik)


def test_known_parameters_are_recovered():
    fit = fit_multi_skew_t(TRUTH.sample(20_000, seed=1))
    assert fit.converged
    assert fit.dist.nu == pytest.approx(7, rel=0.1)
    for name in ("mu", "gamma", "sigma"):
        assert getattr(fit.dist, name) == pytest.approx(getattr(TRUTH, name), abs=0.06)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(2.5, 60), st.floats(-1, 1))
def test_the_likelihood_never_falls(seed, nu, skew):
    x = MultiSkewT(TRUTH.mu, np.array([skew, 0.2]), SIGMA, nu).sample(150, seed)
    dist, path = TRUTH, []
    for _ in range(20):
        dist = em_step(dist, x)
        path.append(dist.logpdf(x).sum())
    assert np.diff(path).min() > -1e-7
    assert np.diff(fit_multi_skew_t(x).path).min() > -1e-7


def test_a_collapse_onto_repeated_amounts_is_refused():
    x = TRUTH.sample(300, seed=2)
    x[:270, 0] = 1.0
    with pytest.raises(InputError, match="collapses"):
        fit_multi_skew_t(x)


def test_the_copula_model_scores_better_when_it_is_the_truth():
    pairs = np.exp(stats.norm.ppf(np.column_stack(Copula("clayton", (3.0,)).sample(800, seed=3))))
    spec = JointSpecification(
        (MarginSpecification(2.0), MarginSpecification(2.0)), CANDIDATES["clayton"], False
    )
    comparison = compare_with_skew_t(pairs, spec, seed=0)
    ours, theirs = comparison.copula_model, comparison.skew_t
    assert ours.held_out - theirs.held_out > 3 * comparison.difference_se
    assert ours.rmse == pytest.approx(np.sqrt(np.mean((ours.quantiles - comparison.observed) ** 2)))
    # Both are densities of money, so each lies a little under the true model's.
    u, v = stats.lognorm.cdf(pairs, 1).T
    true = Copula("clayton", (3.0,)).logpdf(u, v).sum() + stats.lognorm.logpdf(pairs, 1).sum()
    assert true - 200 < theirs.held_out < true
    assert ours.held_out == pytest.approx(true, abs=40)
