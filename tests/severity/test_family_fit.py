import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.errors import InputError
from core.severity.families import Exponential, Gamma, Logistic, Lognormal, Pareto, Weibull
from core.severity.family_fit import FAMILIES, fit_family
from core.severity.goodness import ad_statistic, ks_statistic
from core.severity.mixture import TwoLognormals
from core.severity.observations import tally
from core.severity.reduction import AsinhScale, reduce_sample
from core.severity.skew_t import SkewT
from core.severity.transforms import Exponentiated, Truncated

TRUTHS = {
    "skew_t": Exponentiated(SkewT(2, 2, -0.5, 8)),
    "lognormal": Lognormal(1, 1.2),
    "gamma": Gamma(2, 3),
    "weibull": Weibull(0.8, 5),
    "logistic": Logistic(20, 2),
    "exponential": Exponential(4),
    "pareto": Pareto(2.5, 6),
    "two_lognormals": TwoLognormals(0, 0.5, 3, 0.3),
}


@pytest.mark.parametrize(
    ("name", "parameters", "loglik", "ks", "ad"),
    [
        ("lognormal", [1.614221, 1.429422], -5085.6450, 0.049294, 6.1917),
        ("gamma", [0.663002, 1 / 0.0526687], -5200.0421, 0.099532, 25.803),
        ("weibull", [0.741651, 9.982877], -5133.5281, 0.060476, 14.077),
        ("logistic", [8.232386, 7.695529], -6272.1928, 0.255819, None),
    ],
)
def test_the_fits_of_fitdistrplus(public_data, name, parameters, loglik, ks, ad):
    alae = pd.read_csv(public_data("loss_alae"))["ALAE"] / 1000
    fit = fit_family(alae, name)
    assert list(fit.dist.parameters().values()) == pytest.approx(parameters, rel=2e-6)
    assert fit.loglik == pytest.approx(loglik, abs=5e-5)
    assert ks_statistic(fit.dist, alae) == pytest.approx(ks, abs=1e-6)
    assert ad is None or ad_statistic(fit.dist, alae) == pytest.approx(ad, rel=4e-5)


def test_the_censored_fit_of_fitdistrplus(public_data):
    claims = pd.read_csv(public_data("loss_alae"))
    fit = fit_family(claims["Loss"], "lognormal", censored=claims["Censored"] == 1)
    assert (fit.dist.mu, fit.dist.sigma) == pytest.approx((9.392286, 1.667005), abs=2e-6)
    assert fit.loglik == pytest.approx(-16535.1958, abs=5e-5)


@pytest.mark.parametrize("name", FAMILIES)
def test_truncated_and_capped_claims_give_back_the_truth(name):
    floor = TRUTHS[name].ppf(0.25)
    truth = Truncated(TRUTHS[name], floor)
    claims = truth.sample(8000, seed=5)
    limits = truth.ppf(np.random.default_rng(6).uniform(0.5, 1, claims.size))
    paid, capped = np.minimum(claims, limits), claims > limits

    def loglik(dist):
        return dist.logpdf(paid[~capped]).sum() + np.log(dist.sf(paid[capped])).sum()

    fit = fit_family(paid, name, capped, truncation=floor)
    assert fit.converged and fit.dist.support()[0] == floor
    assert fit.loglik == pytest.approx(loglik(fit.dist), abs=1e-6)
    assert 0 < fit.loglik - loglik(truth) < stats.chi2(fit.n_parameters).ppf(0.999) / 2


@pytest.mark.parametrize("name", FAMILIES)
def test_the_currency_unit_changes_nothing(name):
    claims = Lognormal(1, 0.8).sample(150, seed=1) + Pareto(3, 4).sample(150, seed=2)
    plain = fit_family(claims, name)
    for unit in (1e-6, 1e12):
        scaled = fit_family(claims * unit, name)
        assert scaled.loglik + claims.size * math.log(unit) == pytest.approx(plain.loglik, abs=1e-6)
        assert scaled.dist.ppf(0.99) / unit == pytest.approx(plain.dist.ppf(0.99), rel=1e-5)


def test_standard_errors_and_criteria_match_the_textbook():
    claims = Lognormal(1, 2).sample(500)
    fit = fit_family(list(claims), "lognormal")
    sigma = np.log(claims).std()
    exact = {"mu": sigma / math.sqrt(500), "sigma": sigma / math.sqrt(1000)}
    assert fit.standard_errors == pytest.approx(exact, rel=1e-4)
    assert fit.aic == pytest.approx(4 - 2 * fit.loglik)
    assert fit.bic == pytest.approx(2 * math.log(500) - 2 * fit.loglik)


@pytest.mark.parametrize("name", FAMILIES)
def test_wild_outliers_do_not_stop_a_fit(name):
    claims = np.r_[Lognormal(0, 0.3).sample(5000), 1e-7, 1e6]
    fit = fit_family(claims, name)
    assert fit.loglik == pytest.approx(fit.dist.logpdf(claims).sum(), rel=1e-9)


@given(st.integers(0, 10_000), st.sampled_from([1, 3, 12]))
def test_a_reduced_sample_keeps_smooth_averages(seed, decimals):
    sample = np.sort(np.random.default_rng(seed).standard_t(3, 3000).round(decimals))
    values, counts = tally(sample)
    points, weights = reduce_sample(values, counts, AsinhScale.of(values, counts), detail=1)
    assert points.size < 200 and (weights >= 0).all()
    for function in (np.ones_like, np.square, lambda x: np.log1p(x**2)):
        assert weights @ function(points) == pytest.approx(function(sample).sum(), rel=1e-10)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((range(1, 30), "cauchy"), "no family"),
        ((range(30), "gamma"), "1 zero or negative"),
        (([5.0] * 30, "gamma"), "hardly vary"),
        (([1, 2, 3], "gamma"), "at least 10"),
        ((range(1, 30), "gamma", [True] * 29), "uncapped"),
        ((range(1, 30), "gamma", [True]), "flags"),
        ((range(1, 30), "gamma", None, 3), "2 amounts under the reporting threshold"),
        ((range(1, 30), "gamma", None, -1), "reporting threshold"),
    ],
)
def test_refusals_name_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit_family(*arguments)
