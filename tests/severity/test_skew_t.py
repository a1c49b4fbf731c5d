import math
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from scipy.integrate import quad

from core.errors import InputError
from core.severity.bessel import log_kve
from core.severity.observations import Observations
from core.severity.skew_t import SkewT
from core.severity.skew_t_em import em_steps, mixing_moments
from core.severity.skew_t_fit import estimate_skew_t, fit_skew_t
from core.severity.skew_t_likelihood import ReducedLikelihood
from core.severity.tail.losses import order_losses
from core.severity.transforms import Exponentiated

# By 30-digit quadrature of the mixture.
REFERENCE = [
    ((0, 1, 1, 5), -3, -11.0405002137, 5.03785545509e-6),
    ((0, 1, 1, 5), 1, -1.47329590597, 0.88475857872),
    ((0, 1, 1, 5), 50, -15.6337293939, 0.999996822128),
    ((19.493, 2.693, -19.327, 40.267), 12, -5.7151575234, 0.0022020469061),
    ((19.493, 2.693, -19.327, 40.267), 17.2, -1.84785044921, 0.952865723979),
    ((28.519, 26.943, -7.862, 569.509), 18.5, -1.16285941395, 0.505829696737),
    ((28.519, 26.943, -7.862, 569.509), 21.4, -3.88797101723, 0.990882369347),
    ((0, 24, 0.01, 570), 3, -5.32110944139, 0.998468618944),
]


def log_integral(log_f, low, high):
    """By the trapezium rule, which converges very fast on a smooth bump."""
    t, step = np.linspace(low, high, 200_001, retstep=True)
    return special.logsumexp(log_f(t)) + math.log(step)


def mixture_draws(dist, n, seed):
    rng = np.random.default_rng(seed)
    z = dist.delta**2 / rng.chisquare(dist.nu, n)
    return dist.mu + dist.beta * z + np.sqrt(z) * rng.normal(size=n)


@pytest.mark.parametrize(("parameters", "x", "log_density", "cdf"), REFERENCE)
def test_reference_values(parameters, x, log_density, cdf):
    assert SkewT(*parameters).logpdf(x) == pytest.approx(log_density, rel=1e-11)
    assert SkewT(*parameters).cdf(x) == pytest.approx(cdf, rel=1e-11, abs=0)


@pytest.mark.parametrize("order", [0, 0.3, 3, 24.9, 25, 285, 5e4])
def test_the_bessel_function_matches_its_integral(order):
    for x in (1e-15, 0.5, 40, 2000):
        exact = log_integral(lambda t, x=x: order * t - x * np.cosh(t), -60, 60) - math.log(2)
        assert log_kve(order, np.array(x)) - x == pytest.approx(exact, rel=1e-11, abs=1e-11)
    assert log_kve(order, np.array(1e10)) == pytest.approx(
        math.log(math.pi / 2e10) / 2 + order**2 / 2e10, abs=1e-5
    )


@pytest.mark.parametrize(
    ("dist", "x"),
    [(SkewT(0, 1, 1, 5), 1e12), (SkewT(0, 1, -1, 5), 100), (SkewT(0, 24, 0.01, 570), 30)],
)
def test_both_far_tails_match_the_mixture(dist, x):
    mixing = stats.invgamma(dist.nu / 2, scale=dist.delta**2 / 2)

    def log_term(t):
        z = np.exp(t)
        return mixing.logpdf(z) + t + special.log_ndtr((dist.beta * z - x) / np.sqrt(z))

    # At 1e12 the normal term is a step, too sharp for the rule and too small to matter.
    exact = mixing.logsf(x) if x > 1e9 else log_integral(log_term, -10, 30)
    assert math.log(dist.sf(x)) == pytest.approx(exact, abs=1e-9)
    mirror = SkewT(0, dist.delta, -dist.beta, dist.nu)
    assert math.log(mirror.cdf(-x)) == pytest.approx(exact, abs=1e-9)


@given(st.floats(-14, 27), st.floats(-8, 12), st.sampled_from([-1, 1]), st.floats(-1, 11))
def test_any_skew_t_has_a_cdf_whose_slope_is_its_density(log_unit, log_skew, sign, log_nu):
    unit = math.exp(log_unit)
    dist = SkewT(0, unit, sign * math.exp(log_skew) / unit, math.exp(log_nu))
    low, high = dist.ppf([0.45, 0.55])
    assert quad(dist.pdf, low, high)[0] == pytest.approx(0.1, rel=1e-8)


def test_on_money_the_mean_is_finite_only_under_a_light_right_tail():
    assert Exponentiated(SkewT(9.197, 3.459, -0.3597, 8.362)).mean() == math.inf
    assert Exponentiated(SkewT(0, 1, 0, 30)).mean() == math.inf
    rate, shape = 0.7 - 0.5, 4  # E[exp(X)] is the Laplace transform of Z at -(beta + 1/2)
    root = math.sqrt(2 * rate) * 3
    exact = 2 * (root / 2) ** shape * special.kv(shape, root) / math.gamma(shape)
    assert Exponentiated(SkewT(0, 3, -0.7, 8)).mean() == pytest.approx(exact, rel=1e-9)
    assert SkewT(0, 1, -1, 1.5).mean() == -math.inf


def test_both_methods_reach_the_fit_of_ghyp(public_data):
    values = np.log(pd.read_csv(public_data("loss_alae"))["ALAE"])
    direct, em = fit_skew_t(values), fit_skew_t(values, method="em")
    assert direct.loglik == pytest.approx(-2628.149, abs=5e-4)
    found = list(direct.dist.parameters().values())
    assert found == pytest.approx([9.197, 3.459, -0.3597, 8.362], rel=2e-4)
    assert direct.converged and em.converged
    assert em.loglik == pytest.approx(direct.loglik, abs=2e-3)


@pytest.mark.parametrize("parameters", sorted({row[0] for row in REFERENCE}))
def test_a_fit_beats_the_truth_and_reports_the_full_likelihood(parameters):
    truth = SkewT(*parameters)
    values = mixture_draws(truth, 20_000, seed=1)
    fit = fit_skew_t(values)
    assert fit.converged
    assert fit.loglik == pytest.approx(fit.dist.logpdf(values).sum(), abs=1e-7)
    assert 0 < fit.loglik - truth.logpdf(values).sum() < stats.chi2(4).ppf(0.999) / 2


def test_em_admits_when_it_is_still_creeping_along_a_ridge():
    values = np.random.default_rng(0).exponential(size=500)
    em = fit_skew_t(values, method="em")
    assert em.loglik < fit_skew_t(values).loglik - 1
    assert not em.converged


def test_the_e_step_matches_quadrature():
    dist, x = SkewT(0.5, 2, -0.8, 5), 1.7
    mixing = stats.invgamma(dist.nu / 2, scale=dist.delta**2 / 2)
    z = np.geomspace(1e-3, 1e3, 5000)
    weights = mixing.pdf(z) * z * stats.norm.pdf(x, dist.mu + dist.beta * z, np.sqrt(z))
    exact = [np.average(of_z, weights=weights) for of_z in (z, 1 / z, np.log(z))]
    assert np.ravel(mixing_moments(dist, np.array([x]))) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    ("low", "high", "cap"), [(-math.inf, math.inf, math.inf), (-1, math.inf, 2), (-1, 2.5, 1.5)]
)
def test_em_never_lowers_the_likelihood_and_meets_the_direct_fit(low, high, cap):
    values = mixture_draws(SkewT(0, 2, 0.3, 5), 4000, seed=2)
    values = values[values > low]
    limits = np.where(np.arange(values.size) % 2, cap, np.inf)
    losses = order_losses(np.minimum(values, limits), values > limits)
    observed = Observations.of(losses, low, high, beyond=float(np.mean(values > high)))
    likelihood = ReducedLikelihood(observed, 1, whole_line=True)
    path = [loglik for _, loglik in islice(em_steps(likelihood, SkewT(1, 4, -0.5, 9), 2), 150)]
    assert (np.diff(path) > -1e-8).all() and path[-1] > path[0] + 10
    best = estimate_skew_t(observed, "direct", 2)
    at_best = [loglik for _, loglik in islice(em_steps(likelihood, best.dist, 2), 20)]
    assert at_best == pytest.approx([best.loglik] * 20, abs=1e-3)


def test_repeated_values_do_not_collapse_the_scale():
    rng = np.random.default_rng(0)
    fit = fit_skew_t(np.r_[np.zeros(400), rng.normal(size=600)])
    assert fit.at_limit
    assert fit.dist.ppf(0.75) - fit.dist.ppf(0.25) > 0.5


@pytest.mark.parametrize("values", [[], [1.0] * 50, [1, 2, 3], [*range(20), np.nan], ["a"] * 20])
def test_values_that_cannot_be_fitted_are_refused(values):
    with pytest.raises(InputError):
        fit_skew_t(values)
