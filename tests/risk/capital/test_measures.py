from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from core.dependence.vine import Edge, Vine
from core.dependence.vine_pairs import PairCopula
from core.risk.capital import simulation
from core.risk.capital.margins import PeriodMargin
from core.risk.capital.measures import exact_risks, simulated_risks, undiversified
from core.risk.capital.simulation import Simulation, copula_uniforms, line_losses, period_offsets
from core.severity.families import Exponential, Lognormal, Pareto


@dataclass(frozen=True)
class Normal:
    mu: float
    sd: float

    def ppf(self, p):
        return self.mu + self.sd * special.ndtri(p)

    def stop_loss(self, d):
        z = (d - self.mu) / self.sd
        return self.sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))

    def mean(self):
        return self.mu


def joined(*copulas):
    links = [(0, 1, ())] if len(copulas) == 1 else [(0, 1, ()), (1, 2, ()), (0, 2, (1,))]
    names = tuple(range(2 if len(copulas) == 1 else 3))
    edges = tuple(Edge(*link, copula) for link, copula in zip(links, copulas, strict=True))
    return Vine(names, names, edges, 0)


def simulate(margins, vine, periods=1, draws=2**16, seed=0):
    uniforms = copula_uniforms(vine, draws, seed)
    losses = [line_losses(margin, u) for margin, u in zip(margins, uniforms, strict=True)]
    return Simulation(margins, losses, period_offsets(periods, draws, seed))


INDEPENDENT = joined(PairCopula("independence"))
GUMBEL = joined(PairCopula("gumbel", (1.5,)))
NORMALS = [Normal(100, 10), Normal(200, 20), Normal(80, 5)]
GAUSSIAN = joined(*(PairCopula("gaussian", (rho,)) for rho in (0.5, -0.3, 0.4)))
FAR_CORRELATION = 0.4 * np.sqrt((1 - 0.5**2) * (1 - 0.3**2)) - 0.5 * 0.3
CORRELATION = np.array([[1, 0.5, FAR_CORRELATION], [0.5, 1, -0.3], [FAR_CORRELATION, -0.3, 1]])


def assert_within_error(estimate, truth, relative_error):
    assert abs(estimate.value - truth) < 3.5 * estimate.error
    assert estimate.error < relative_error * truth


@pytest.mark.parametrize("periods", [1, 12])
@pytest.mark.parametrize("weights", [(1, 1, 1), (0.2, 0.5, 3)])
def test_normal_margins_under_a_gaussian_copula(periods, weights):
    means = periods * np.array([m.mu for m in NORMALS]) * weights
    sds = np.sqrt(periods) * np.array([m.sd for m in NORMALS]) * weights
    covariances = sds * (CORRELATION @ sds)
    sd = np.sqrt(covariances.sum())
    for risk in simulated_risks(simulate(NORMALS, GAUSSIAN, periods), weights, [0.95, 0.995]):
        z = stats.norm.ppf(risk.level)
        beyond = stats.norm.pdf(z) / (1 - risk.level)
        assert_within_error(risk.var, means.sum() + z * sd, 0.001)
        assert_within_error(risk.tvar, means.sum() + beyond * sd, 0.001)
        for part, truth in zip(risk.contributions, means + beyond * covariances / sd, strict=True):
            assert_within_error(part, truth, 0.005)


def test_comonotonic_lines_do_not_diversify():
    margins = [Lognormal(1, 1), Pareto(1.5, 2)]
    lockstep = joined(PairCopula("gaussian", (0.9999,)))
    [risk] = simulated_risks(simulate(margins, lockstep), [1, 1], [0.995])
    added = undiversified([exact_risks(margin, [0.995])[0] for margin in margins], [1, 1])
    assert added.var.value == pytest.approx(sum(margin.ppf(0.995) for margin in margins))
    assert added.tvar.value == pytest.approx(sum(margin.tvar(0.995) for margin in margins))
    assert risk.var.value == pytest.approx(added.var.value, rel=0.005)
    assert risk.tvar.value == pytest.approx(added.tvar.value, rel=0.005)


def test_a_year_of_exponential_months_is_gamma():
    [risk] = simulated_risks(simulate([Exponential(1)] * 2, INDEPENDENT, 12), [1, 1], [0.995])
    var = stats.gamma(24).ppf(0.995)
    assert_within_error(risk.var, var, 0.005)
    assert_within_error(risk.tvar, 24 * stats.gamma(25).sf(var) / 0.005, 0.01)


def test_tvar_with_infinite_variance_matches_quadrature():
    line = Pareto(1.2, 1)
    [risk] = simulated_risks(simulate([line, line], INDEPENDENT), [1, 1], [0.995])
    v = risk.var.value
    inside = integrate.quad(lambda x: line.pdf(x) * line.stop_loss(v - x), 0, v, limit=200)[0]
    excess = inside + line.stop_loss(v) + line.sf(v) * line.mean()
    assert_within_error(risk.tvar, v + excess / 0.005, 0.002)


@pytest.mark.parametrize("periods", [1, 12])
def test_the_stated_error_is_the_spread_over_seeds(periods):
    margins, found = [Lognormal(0, 1), Pareto(1.6, 1)], []
    for seed in range(40):
        vine, apart = (
            simulated_risks(simulate(margins, copula, periods, 2**14, seed), [1, 1], [0.98])[0]
            for copula in (GUMBEL, INDEPENDENT)
        )
        found.append([vine.var, vine.tvar, vine.contributions[0], vine.var - apart.var])
    for figures in zip(*found, strict=True):
        stated = np.sqrt(np.mean([figure.error**2 for figure in figures]))
        assert 0.7 < stated / np.std([figure.value for figure in figures], ddof=1) < 1.4


def test_no_tvar_without_a_mean_unless_that_line_is_left_out():
    run = simulate([Lognormal(0, 1), Pareto(0.9, 1)], GUMBEL, draws=2**14)
    assert simulated_risks(run, [1, 1], [0.99])[0].tvar is None
    assert exact_risks(Pareto(0.9, 1), [0.99])[0].tvar is None
    rest = simulated_risks(run, [1, 0], [0.99])[0].tvar
    assert rest.value == pytest.approx(Lognormal(0, 1).tvar(0.99), rel=1e-5)


def test_mostly_empty_periods_have_no_var_but_a_tvar():
    rare = PeriodMargin(Exponential(10), zero_share=0.99)
    [risk] = simulated_risks(simulate([rare, rare], GUMBEL, draws=2**14), [1, 1], [0.95])
    assert risk.var.value == 0
    assert risk.tvar.value == pytest.approx(0.2 / 0.05)


SMALL = simulate([Lognormal(0, 1), Pareto(2.5, 3)], GUMBEL, 4, 2**14)


@given(st.floats(0.01, 100), st.floats(0.5, 0.999), st.floats(-6, 12))
def test_figures_are_ordered_and_ignore_the_unit(weight, level, exponent):
    unit = 10**exponent
    [risk] = simulated_risks(SMALL, [1, weight], [level])
    [scaled] = simulated_risks(SMALL, [unit, weight * unit], [level])
    total = SMALL.total([1, weight])
    assert (
        np.mean(total < risk.var.value) <= level + 1e-9 <= np.mean(total <= risk.var.value) + 2e-9
    )
    assert risk.tvar.value > risk.var.value
    assert scaled.var.value == pytest.approx(unit * risk.var.value)
    assert scaled.tvar.value == pytest.approx(unit * risk.tvar.value)


def test_one_seed_gives_one_answer_whatever_the_threads(monkeypatch):
    runs = []
    for threads in (1, 3):
        monkeypatch.setattr(simulation, "THREADS", threads)
        runs.append(simulate(NORMALS, GAUSSIAN).total([1, 1, 1]))
    assert np.array_equal(*runs)
    assert not np.array_equal(runs[0], simulate(NORMALS, GAUSSIAN, seed=1).total([1, 1, 1]))
