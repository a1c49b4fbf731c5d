"""One suite for every family and rotation."""

import numpy as np
import pytest
import pyvinecopulib as pv
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from core.dependence.copula import CANDIDATES, Copula
from core.dependence.kendall import kendall_distribution, kendall_tau

VALUES = {
    "gaussian": [(0.6,), (-0.85,)],
    "t": [(0.5, 4.0), (-0.3, 3.0)],
    "clayton": [(2.0,)],
    "gumbel": [(1.7,)],
    "frank": [(5.0,), (-12.0,)],
    "joe": [(2.0,)],
    "bb1": [(0.8, 1.5)],
    "independence": [()],
}
COPULAS = [
    Copula(form.family, values, form.rotation)
    for form in CANDIDATES.values()
    for values in VALUES[form.family]
]
U, V = np.random.default_rng(0).uniform(0.002, 0.998, (2, 60))
each_copula = pytest.mark.parametrize("copula", COPULAS, ids=lambda copula: copula.name)


@each_copula
def test_formulas_agree_with_pyvinecopulib(copula):
    name = {"t": "student", "independence": "indep"}.get(copula.family, copula.family)
    values = {"parameters": np.array(copula.values)[:, None]} if copula.values else {}
    peer = pv.Bicop(family=getattr(pv.BicopFamily, name), rotation=copula.rotation, **values)
    pairs = np.c_[U, V]
    assert np.exp(copula.logpdf(U, V)) == pytest.approx(peer.pdf(pairs), rel=1e-6, abs=0)
    assert copula.cdf(U, V) == pytest.approx(peer.cdf(pairs), abs=1e-7)
    assert copula.conditional(U, V) == pytest.approx(peer.hfunc1(pairs), abs=1e-7)
    assert copula.swapped().conditional(V, U) == pytest.approx(peer.hfunc2(pairs), abs=1e-7)
    assert copula.tau == pytest.approx(peer.tau, abs=1e-4)


@each_copula
def test_draws_follow_the_distribution_function(copula):
    u, v = copula.sample(20_000, seed=1)
    below = ((u[:, None] <= U) & (v[:, None] <= V)).mean(axis=0)
    assert below == pytest.approx(copula.cdf(U, V), abs=0.012)
    assert kendall_tau(u, v).value == pytest.approx(copula.tau, abs=0.015)


@each_copula
def test_tail_dependence_is_the_limit_of_the_corners(copula):
    edge = 1e-9
    corners = copula.cdf(edge, edge) / edge, copula.survival(1 - edge, 1 - edge) / edge
    assert corners == pytest.approx(copula.tails, abs=0.003)


@each_copula
def test_kendalls_distribution_has_the_mean_that_tau_implies(copula):
    levels = np.linspace(0, 1, 801)
    area = integrate.simpson(kendall_distribution(copula, levels), x=levels)
    assert 3 - 4 * area == pytest.approx(copula.tau, abs=0.002)


def test_kendalls_distribution_of_gumbel_is_the_closed_form():
    w = np.linspace(0.01, 1, 50)
    found = kendall_distribution(Copula("gumbel", (2.0,)), w)
    assert found == pytest.approx(w - w * np.log(w) / 2, abs=2e-4)


def test_t_between_whole_degrees_of_freedom():
    rho, nu = 0.7, 1.4
    scores = stats.t.ppf(np.c_[U, V], nu)
    joint = stats.multivariate_t(shape=[[1, rho], [rho, 1]], df=nu).logpdf(scores)
    copula = Copula("t", (rho, nu))
    assert copula.logpdf(U, V) == pytest.approx(joint - stats.t.logpdf(scores, nu).sum(1), abs=1e-7)
    mass = integrate.quad(lambda u: copula.conditional(u, 0.31), 0, 0.3)[0]
    assert copula.cdf(0.3, 0.31) == pytest.approx(mass, abs=1e-7)


@given(st.sampled_from(list(CANDIDATES.values())), st.data())
def test_every_value_in_range_gives_a_proper_copula(form, data):
    values = tuple(data.draw(st.floats(p.low, p.high)) for p in form.formulas.parameters)
    copula = Copula(form.family, values, form.rotation)
    u, v = np.meshgrid(*[[1e-7, 0.01, 0.3, 0.5, 0.99, 1 - 1e-7]] * 2)
    mass = copula.cdf(u, v)
    assert np.isfinite(copula.logpdf(u, v)).all()
    assert np.diff(np.diff(mass, axis=0), axis=1).min() > -1e-7
    assert mass[-1] == pytest.approx(u[-1], abs=1e-6)
    assert -1 < copula.tau < 1
