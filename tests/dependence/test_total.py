import numpy as np
import pytest
from scipy import integrate

from core.dependence.copula import INDEPENDENCE, Copula
from core.dependence.joint import JointLoss, TotalLoss, observed_var
from core.dependence.margins import MarginSpecification, probabilities
from core.severity.families import Exponential, Gamma, Lognormal, Pareto

LEVELS = np.array([0.005, 0.5, 0.9, 0.995, 0.999])


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e12])
def test_independent_gammas_add_to_a_gamma(unit):
    total = TotalLoss(JointLoss(Gamma(0.7, unit), Gamma(3.0, unit), INDEPENDENCE))
    exact, var = Gamma(3.7, unit), total.var(LEVELS)
    assert var / exact.ppf(LEVELS) == pytest.approx(1, rel=1e-4)
    assert total.tvar(LEVELS, var) / exact.tvar(LEVELS) == pytest.approx(1, rel=1e-4)


def test_the_bivariate_lomax_has_a_known_sum():
    """Lomax margins under a survival Clayton: exponentials that share a gamma rate."""
    shape, margin = 1.5, Pareto(1.5, 1.0)
    total = TotalLoss(JointLoss(margin, margin, Copula("clayton", (1 / shape,), 180)))

    def sf(s):
        return (1 + s) ** -shape * (1 + shape * s / (1 + s))

    var = total.var(LEVELS)
    assert sf(var) == pytest.approx(1 - LEVELS, rel=1e-4)
    excess = np.array([integrate.quad(sf, point, np.inf)[0] for point in var])
    assert total.tvar(LEVELS, var) == pytest.approx(var + excess / (1 - LEVELS), rel=1e-4)


def test_under_nearly_perfect_dependence_risk_measures_add():
    first, second = Lognormal(0, 1), Pareto(2.5, 4)
    total = TotalLoss(JointLoss(first, second, Copula("gumbel", (200.0,))))
    var = total.var(LEVELS)
    assert var == pytest.approx(first.ppf(LEVELS) + second.ppf(LEVELS), rel=2e-3)
    assert total.tvar(LEVELS, var) == pytest.approx(first.tvar(LEVELS) + second.tvar(LEVELS), 1e-3)


@pytest.mark.parametrize("copula", [Copula("t", (0.6, 3.0)), Copula("joe", (3.0,), 90)])
def test_a_total_with_zero_covers_matches_simulation(copula):
    first, second, alone = Lognormal(0, 0.7), Gamma(2, 1.5), Exponential(4)
    total = TotalLoss(JointLoss(first, second, copula), ((0.25, alone),))
    u, v = copula.sample(300_000, seed=0)
    drawn = np.sort(np.r_[first.ppf(u) + second.ppf(v), alone.sample(100_000, 1)])
    levels = np.array([0.1, 0.5, 0.99])
    var = total.var(levels)
    assert var == pytest.approx(observed_var(drawn, levels), rel=0.015)
    assert total.tvar(levels, var) == pytest.approx([drawn[drawn > x].mean() for x in var], 0.015)
    assert total.mean() == pytest.approx(drawn.mean(), rel=0.005)


def test_a_margin_with_no_mean_leaves_var_but_no_tvar():
    total = TotalLoss(JointLoss(Pareto(0.9, 1), Exponential(1), Copula("frank", (3.0,))))
    var = total.var(LEVELS)
    assert total.sf(var) == pytest.approx(1 - LEVELS, rel=1e-4)
    assert np.isinf(total.tvar(LEVELS, var)).all()


def test_a_margin_says_when_it_is_not_the_splice_asked_for():
    amounts = Lognormal(0, 1).sample(400, seed=0)
    asked, moved = MarginSpecification(3.0).fit(amounts), MarginSpecification(500.0).fit(amounts)
    assert (asked.threshold, asked.exceedances, asked.note) == (3.0, (amounts > 3).sum(), "")
    assert moved.exceedances == 60
    assert "threshold" in moved.note
    simple = MarginSpecification(3.0).fit(amounts[:80])
    assert (simple.label, simple.note) == ("Lognormal", "Too few amounts for a splice.")


def test_an_amount_at_the_end_of_its_margin_stays_inside_the_square():
    assert probabilities(Exponential(1), np.r_[np.ones(7), 0, 1e3])[-2:] == pytest.approx(
        [0.01, 0.99]
    )
