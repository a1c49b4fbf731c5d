"""How well a D-vine fits: Breymann's test, and an R-vine for comparison."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtr, chdtrc, ndtri

from ..conventions import Array
from ..progress import steps
from ..severity.tail.checks import anderson_darling_of_logs
from .vine import Edge, Vine, as_vinecop, fit_edges
from .vine_pairs import PairCopula, best_pair_copula, fit_pair_copula, library_family, vinecopulib

BOOTSTRAP_SAMPLES = 199


@dataclass(frozen=True)
class BreymannTest:
    statistic: float
    p_value: float


def breymann_statistic(vine: Vine, ranks: Array) -> float:
    """Anderson-Darling of the squared normal scores of the Rosenblatt transform, summed by row.

    If the vine is right, those sums are chi-square with a degree of freedom for each line.
    """
    scores = ndtri(as_vinecop(vine).rosenblatt(np.asfortranarray(ranks)))
    sums = np.maximum(np.sort((scores**2).sum(axis=1)), 1e-12)
    lines = ranks.shape[1]
    return float(anderson_darling_of_logs(np.log(chdtr(lines, sums)), np.log(chdtrc(lines, sums))))


def breymann_test(
    vine: Vine,
    ranks: Array,
    seed: int,
    samples: int = BOOTSTRAP_SAMPLES,
) -> BreymannTest:
    """The statistic, with a p-value by parametric bootstrap.

    The textbook p-value ignores the ranking and the fitting, and hardly ever rejects.
    """
    observed = breymann_statistic(vine, ranks)
    in_order = np.sort(ranks, axis=0)
    links = [(edge.first, edge.second, edge.given) for edge in vine.edges]
    draws = vine.sample(samples * len(ranks), seed).to_numpy().reshape(samples, *ranks.shape)
    as_extreme = 0
    for draw in steps(draws, "Bootstrapping Breymann's test"):
        # Borrowing the observed ranks gives each sample the same ties as the data.
        resampled = np.take_along_axis(in_order, draw.argsort(axis=0).argsort(axis=0), axis=0)
        edges = fit_edges(resampled, links, lambda i, pairs: _refit(vine.edges[i].copula, pairs))
        as_extreme += breymann_statistic(replace(vine, edges=edges), resampled) >= observed
    return BreymannTest(observed, (as_extreme + 1) / (samples + 1))


def _refit(copula: PairCopula, pairs: Array) -> PairCopula:
    """The same family on new pairs. A t keeps its degrees of freedom, which are slow to fit."""
    if copula.family != "t":
        return fit_pair_copula(pairs, copula.family, copula.rotation)

    def with_rho(rho: float) -> PairCopula:
        return replace(copula, parameters=(rho, copula.parameters[1]))

    found = minimize_scalar(lambda rho: -with_rho(rho).bicop(pairs).loglik(pairs), bounds=(-1, 1))
    return with_rho(float(found.x))


def fit_regular_vine(ranks: Array, families: Iterable[str]) -> tuple[Edge, ...]:
    """An R-vine: pyvinecopulib picks the trees, and the pairs are fitted as the D-vine's are."""
    library = vinecopulib()
    names = tuple(families)
    controls = library.FitControlsVinecop(
        family_set=[library_family(name) for name in names], preselect_families=False
    )
    trees = library.Vinecop.from_data(np.asfortranarray(ranks), controls).structure.get_trees()
    links = [
        (first - 1, second - 1, tuple(column - 1 for column in given))
        for tree in trees
        for first, second, given in tree
    ]
    return fit_edges(ranks, links, lambda _, pairs: best_pair_copula(pairs, names))
