"""Goodness of fit by the Kendall process (Genest, Quessy and Rémillard, 2006)."""

from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..progress import steps
from .copula import Copula
from .fit import PairSample, fit_copula
from .kendall import kendall_distribution, pairs_below

LEVELS = np.linspace(0.0, 1.0, 201)


@dataclass(frozen=True, eq=False)
class KendallTest:
    """`observed` and `fitted` are Kendall's distribution at `LEVELS`."""

    copula: Copula
    statistic: float
    p_value: float
    observed: Array
    fitted: Array


def kendall_test(form: Copula, u: Array, v: Array, replicates: int, seed: int) -> KendallTest:
    """Fit a family to ranks, and test it by a parametric bootstrap that refits each replicate."""
    copula = fit_copula(form, PairSample(u, v)).copula
    statistic, observed, fitted = _distance(copula, u, v)
    rng = np.random.default_rng(seed)
    ranks = np.sort(u), np.sort(v)
    as_far = 0
    for _ in steps(range(replicates), f"Testing the {form.label} copula"):
        # Reusing the observed ranks gives each replicate the data's ties (Kojadinovic, 2017).
        first, second = map(_reranked, copula.sample(len(u), rng), ranks)
        refitted = fit_copula(copula, PairSample(first, second)).copula
        as_far += _distance(refitted, first, second)[0] >= statistic
    return KendallTest(copula, statistic, (as_far + 1) / (replicates + 1), observed, fitted)


def _distance(copula: Copula, u: Array, v: Array) -> tuple[float, Array, Array]:
    """The Cramér-von Mises distance n * integral of (K_n - K)^2 dK, then K_n and K."""
    n = len(u)
    shares = np.sort(pairs_below(u, v) - 1) / (n - 1)
    observed = np.searchsorted(shares, LEVELS, side="right") / n
    fitted = kendall_distribution(copula, LEVELS)
    return n * float(np.trapezoid((observed - fitted) ** 2, fitted)), observed, fitted


def _reranked(draws: Array, sorted_ranks: Array) -> Array:
    ranks = np.empty_like(sorted_ranks)
    ranks[np.argsort(draws)] = sorted_ranks
    return ranks
