import numpy as np
import pytest
from scipy import stats

from core import compare_copulas, fit_vine
from core.dependence.ranks import pseudo_observations
from core.dependence.vine_checks import breymann_test


def sparse_lines(correlation, empty, n, seed=0):
    """Totals under a Gaussian copula, of which the lowest share `empty` are zero."""
    normal = np.random.default_rng(seed).multivariate_normal(np.zeros(len(empty)), correlation, n)
    uniform = stats.norm.cdf(normal)
    return np.where(uniform > empty, uniform, 0)


def test_empty_months_do_not_pass_for_dependence():
    lines = sparse_lines(np.eye(2), [0.8, 0.8], 180)
    assert fit_vine(lines).loglik < 3  # about 40 on average ranks
    assert compare_copulas(*lines.T, ["gaussian", "clayton", "frank"])["loglik"].max() < 3


def test_a_vine_recovers_its_correlations_through_empty_months():
    lines = sparse_lines([[1, 0.6, 0.5], [0.6, 1, 0.3], [0.5, 0.3, 1]], [0.5, 0.6, 0], 3000)
    found = [edge.copula.parameters[0] for edge in fit_vine(lines, [0, 1, 2], "gaussian").edges]
    assert found == pytest.approx([0.6, 0.3, (0.5 - 0.6 * 0.3) / np.sqrt(0.64 * 0.91)], abs=0.05)


@pytest.mark.parametrize(("family", "rho"), [("gumbel", 0.5), ("clayton", -0.5), ("frank", 0.5)])
def test_the_pair_table_agrees_with_the_vine_librarys_discrete_likelihood(family, rho):
    lines = sparse_lines([[1, rho], [rho, 1]], [0.3, 0.6], 150)
    edge = fit_vine(lines, families=family).edges[0].copula
    name = f"{family}_{edge.rotation}" if edge.rotation else family
    row = compare_copulas(*lines.T, name).loc[name]
    assert (row.parameter, row.loglik) == pytest.approx((*edge.parameters, edge.loglik), rel=1e-3)


def test_a_table_of_counts_gives_the_tetrachoric_correlation():
    x, y = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [200, 100, 100, 200], axis=1)
    row = compare_copulas(x, y, "gaussian").loc["gaussian"]
    assert row.parameter == pytest.approx(np.sin(2 * np.pi * (1 / 3 - 1 / 4)), abs=0.005)


def test_breymanns_test_passes_the_true_family_through_empty_months():
    lines = sparse_lines([[1, 0.5], [0.5, 1]], [0.4, 0.4], 100)
    vine = fit_vine(lines, families="gaussian")
    assert breymann_test(vine, pseudo_observations(lines), 0, 39).p_value > 0.05
