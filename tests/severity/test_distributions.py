"""One suite of properties, which every distribution must pass."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from core.errors import InputError
from core.severity.distribution import Distribution
from core.severity.families import Exponential, Gamma, Logistic, Lognormal, Pareto, Weibull
from core.severity.goodness import ks_statistic
from core.severity.gpd import GPD, ParetoForm
from core.severity.mixture import TwoLognormals, WeightedParts
from core.severity.point_masses import WithPointMasses
from core.severity.skew_t import SkewT
from core.severity.splice import Spliced
from core.severity.transforms import Exponentiated, Scaled, Truncated

BODY = Truncated(Exponentiated(SkewT(0.2, 1.5, 1, 6)), 1, 10)
CATALOGUE = [
    Exponential(3),
    Gamma(0.6, 20),
    Gamma(124.493, 0.1434),
    Pareto(4.5, 2),
    Pareto(0.8, 2),
    Lognormal(1, 1.2),
    Weibull(0.7, 10),
    Weibull(3, 2),
    Logistic(8, 3),
    TwoLognormals(0.2, 0.5, 4, 0.2),
    GPD(0.2, 7, 10),
    GPD(1e-12, 7, 10),
    GPD(1.0, 7, 10),
    GPD(-0.3, 2, 1),
    SkewT(0, 1, 1, 12),
    SkewT(19.493, 2.693, -19.327, 40.267),
    SkewT(28.519, 26.943, -7.862, 569.509),
    SkewT(1, 2, 0, 7),
    Scaled(Gamma(2, 3), 1e6),
    Exponentiated(SkewT(1, 2, -3, 15)),
    Exponentiated(GPD(-0.2, 0.6, 2)),
    Truncated(Lognormal(-4.6, 2.2), 1),
    Truncated(Logistic(-30, 2), 0),
    BODY,
    Spliced(BODY, GPD(0.2, 7, 10), 0.05),
]
LEVELS = np.array([0.001, 0.05, 0.3, 0.6, 0.9, 0.97, 0.999])

every = pytest.mark.parametrize("dist", CATALOGUE, ids=lambda dist: type(dist).__name__)


def expectation(dist, function, start=0.0):
    """E[function(X); X above the `start` quantile], by Gauss-Legendre on the density alone."""
    ends = 10.0 ** -np.arange(2, 60, 0.5)
    cuts = np.r_[dist.ppf(ends), dist.ppf(np.linspace(0.01, 0.99, 99)), dist.isf(ends)]
    cuts = np.unique(np.maximum(cuts, dist.ppf(start) if start else -np.inf))
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half = np.diff(cuts)[:, None] / 2
    x = cuts[:-1, None] + half * (1 + nodes)
    return np.sum(function(x) * dist.pdf(x) * half * weights)


def test_the_catalogue_holds_every_kind():
    def kinds(base):
        return {kind for sub in base.__subclasses__() for kind in {sub} | kinds(sub)}

    ours = {kind for kind in kinds(Distribution) if kind.__module__.startswith("core.severity")}
    # These properties are of a density. Point masses have their own, in test_flat_rates.py.
    assert ours - {ParetoForm, WeightedParts, WithPointMasses} == {type(dist) for dist in CATALOGUE}


@every
def test_the_density_integrates_to_the_survival_function(dist):
    for p in (0.0, 0.3, 0.999):
        assert expectation(dist, np.ones_like, p) == pytest.approx(1 - p, rel=1e-8)


@every
def test_quantiles_invert_the_distribution(dist):
    x = dist.ppf(LEVELS)
    assert dist.cdf(x) == pytest.approx(LEVELS, rel=1e-9)
    assert dist.sf(x) == pytest.approx(1 - LEVELS, rel=1e-9)
    assert dist.isf(1 - LEVELS) == pytest.approx(x, rel=1e-9)
    assert (dist.ppf(0), dist.ppf(1)) == dist.support()


@pytest.mark.parametrize("dist", [d for d in CATALOGUE if d.support()[1] == math.inf], ids=repr)
def test_the_far_tail_keeps_its_relative_accuracy(dist):
    for p in (1e-10, 1e-30):
        x = dist.isf(p)
        assert dist.sf(x) == pytest.approx(p, rel=1e-8, abs=0)
        width = p / dist.pdf(x)
        mass = quad(lambda t, x=x, w=width, p=p: dist.pdf(x + w * t) * w / p, 0, np.inf)[0]
        assert mass == pytest.approx(1, rel=1e-7)
        if dist.tail_index() > 1:
            area = quad(lambda t, x=x, w=width, p=p: dist.sf(x + w * t) / p, 0, np.inf)[0]
            assert dist.stop_loss(x) == pytest.approx(area * width * p, rel=1e-7, abs=0)


@every
def test_moments_match_the_density_or_are_infinite(dist):
    for k in (1, 2, 3):
        if k >= dist.tail_index():
            assert dist.moment(k) == math.inf
        else:
            assert dist.moment(k) == pytest.approx(expectation(dist, lambda x, k=k: x**k), rel=1e-7)
    if dist.tail_index() > 2:
        spread = expectation(dist, lambda x: (x - dist.mean()) ** 2)
        assert dist.variance() == pytest.approx(spread, rel=1e-7)
    else:
        assert dist.variance() == math.inf


@every
def test_limited_value_and_tvar_match_the_density(dist):
    for p in (0.3, 0.97):
        x = dist.ppf(p)
        limited = expectation(dist, lambda y, x=x: np.minimum(y, x))
        assert dist.lev(x) == pytest.approx(limited, rel=1e-8)
        if dist.tail_index() > 1:
            assert dist.tvar(p) == pytest.approx(expectation(dist, np.array, p) / (1 - p), rel=1e-8)
        else:
            assert dist.tvar(p) == dist.stop_loss(x) == math.inf


@every
def test_on_a_fine_grid_all_is_monotone_and_consistent(dist):
    x = np.linspace(dist.ppf(1e-4) - 1, dist.ppf(0.9999) + 1, 2**14)
    rounding = 1e-14 * np.abs(x).max()
    assert (np.diff(dist.sf(x)) <= 1e-15).all()
    assert (np.diff(dist.ppf(np.linspace(0, 1, 2**12))) > 0).all()
    assert (np.diff(dist.lev(x)) >= -rounding).all()
    if dist.tail_index() > 1:
        assert (np.diff(dist.stop_loss(x)) <= rounding).all()
        assert np.allclose(dist.lev(x) + dist.stop_loss(x), dist.mean(), rtol=1e-9, atol=rounding)


@every
def test_samples_are_seeded_and_follow_the_distribution(dist):
    draws = dist.sample(4000, seed=3)
    assert np.array_equal(draws, dist.sample(4000, seed=3))
    assert ks_statistic(dist, draws) < 1.63 / math.sqrt(4000)


@every
def test_scalars_shapes_and_the_ends_of_the_line(dist):
    x = dist.ppf(0.4)
    for name in ("logpdf", "pdf", "cdf", "sf", "lev", "stop_loss"):
        function = getattr(dist, name)
        assert type(function(x)) is float
        assert function(np.full((2, 3), x)).shape == (2, 3)
        assert function(pd.Series([x]))[0] == function([x])[0] == function(x)
        assert function([]).size == 0
    assert dist.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert dist.pdf([-np.inf, np.inf]).tolist() == [0, 0]
    assert not np.isnan(dist.logpdf(dist.support())).any()
    assert dist.lev(np.inf) == dist.tvar(0) == dist.mean()


@pytest.mark.parametrize(
    "call",
    [
        lambda: Gamma(0, 1),
        lambda: Gamma("2", 1),
        lambda: Exponential(-1),
        lambda: Pareto(2, math.nan),
        lambda: SkewT(0, 1, math.inf, 5),
        lambda: TwoLognormals(0, 1, 2, 1),
        lambda: Truncated(GPD(-1, 1), 2),
        lambda: Spliced(BODY, GPD(0.2, 7, 11), 0.05),
        lambda: Gamma(2, 1).ppf(99.5),
        lambda: Gamma(2, 1).cdf([1, math.nan]),
        lambda: Gamma(2, 1).sf("large"),
        lambda: Gamma(2, 1).sample(-1),
        lambda: Gamma(2, 1).moment(1.5),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()


def test_the_parameterisations_are_those_of_scipy():
    from scipy import stats

    x = np.array([0.1, 2.0, 9.0])
    for ours, theirs in [
        (Exponential(mean=3), stats.expon(scale=3)),
        (Gamma(2, 3), stats.gamma(2, scale=3)),
        (Pareto(2, 3), stats.lomax(2, scale=3)),
        (Lognormal(1, 2), stats.lognorm(2, scale=math.e)),
        (Weibull(2, 3), stats.weibull_min(2, scale=3)),
        (Logistic(2, 3), stats.logistic(2, 3)),
        (GPD(0.4, 3, 0.05), stats.genpareto(0.4, 0.05, 3)),
        (SkewT(1, 4, 0, 4), stats.t(4, 1, 2)),
    ]:
        assert ours.logpdf(x) == pytest.approx(theirs.logpdf(x), rel=1e-12)
        assert ours.cdf(x) == pytest.approx(theirs.cdf(x), rel=1e-10, abs=0)


def test_generating_functions_exist_only_for_light_or_bounded_tails():
    assert Gamma(2, 4).mgf_limit() == Scaled(Exponential(2), 2).mgf_limit() == 0.25
    assert Lognormal(0, 1).mgf_limit() == Weibull(0.9, 1).mgf_limit() == 0
    assert CATALOGUE[-1].mgf_limit() == 0
    assert BODY.mgf_limit() == GPD(-0.1, 1).mgf_limit() == math.inf


def test_a_layer_costs_what_actuar_says():
    assert Lognormal(0, 1).lev(20) - Lognormal(0, 1).lev(5) == pytest.approx(0.16768351, abs=5e-9)


@given(st.floats(-14, 27), st.floats(0.05, 3), st.floats(0.01, 0.9))
def test_tabulated_integrals_match_closed_forms_in_any_unit(mu, sigma, cut):
    whole = Lognormal(mu, sigma)
    low = whole.ppf(cut)
    upper = Truncated(whole, low)
    for x, y in pairwise(upper.isf(np.array([0.9, 0.1, 1e-4, 1e-20]))):
        layer = (whole.stop_loss(x) - whole.stop_loss(y)) / (1 - cut)
        assert upper.stop_loss(x) - upper.stop_loss(y) == pytest.approx(layer, rel=1e-8, abs=0)
