"""The copulas of the two paired lines."""

import numpy as np

from ...conventions import Array
from ...dependence.compare import Comparison, fit_candidates
from ...dependence.concentration import (
    Ranked,
    fitted_concentration,
    largest_with_ranks,
    rank_pairs,
)
from ...dependence.copula import CANDIDATES, PAPER_FAMILIES, Copula
from ...dependence.fit import CopulaFit
from ...dependence.goodness import KendallTest, kendall_test
from ...dependence.margins import probabilities
from ...memo import remembered
from ...progress import steps
from ...severity.distribution import Distribution
from ..study import Study
from .margins import joint_margins
from .pairs import fitted_pairs, pairs

_ranked = remembered(rank_pairs)
_largest = remembered(largest_with_ranks)


def ranked(study: Study) -> Ranked:
    return _ranked(fitted_pairs(study), pairs(study).names)


def largest_pairs(study: Study, each: int) -> tuple[Array, Array]:
    """The rows with each line's largest amounts, fitted or not, and their ranks."""
    return _largest(pairs(study).joint, fitted_pairs(study), ranked(study), each)


def method_in_force(study: Study) -> str:
    """Period totals have no spliced margins, so they are always fitted on ranks."""
    return "ranks" if pairs(study).of_totals else study.dependence.method


def comparison(study: Study) -> Comparison:
    ranks = ranked(study)
    if method_in_force(study) == "ranks":
        return _on_ranks(ranks)
    first, second = joint_margins(study)
    return _on_margins(fitted_pairs(study), first.dist, second.dist)


def copula_in_use(study: Study) -> CopulaFit:
    """The user's choice, or else the lowest AIC."""
    fits, name = comparison(study), study.dependence.copula
    return fits.best if name is None else fits.fits[name]


def tail_alternative(study: Study) -> Copula | None:
    """A copula that fits about as well as the one in use, but has a different upper tail."""
    return comparison(study).rival_in_the_tail(copula_in_use(study))


def chance_together(study: Study) -> float:
    """Under the copula in use: if one line is above its high level, the chance the other is."""
    level = np.array([ranked(study).high_level])
    return float(fitted_concentration(copula_in_use(study).copula, level)[0])


def fit_tests(study: Study) -> list[KendallTest]:
    """The tests that the user has asked for, the copula in use first."""
    settings = study.dependence
    if settings.fit_test == "off":
        return []
    others = PAPER_FAMILIES if settings.fit_test == "five" else ()
    names = dict.fromkeys([copula_in_use(study).copula.name, *others])
    return [
        _fit_test(ranked(study), name, settings.replicates, study.seed) for name in steps(names)
    ]


@remembered
def _on_ranks(ranks: Ranked) -> Comparison:
    return fit_candidates(ranks.u, ranks.v)


@remembered
def _on_margins(rows: Array, first: Distribution, second: Distribution) -> Comparison:
    u, v = probabilities(first, rows[:, 0]), probabilities(second, rows[:, 1])
    return fit_candidates(u, v)


@remembered
def _fit_test(ranks: Ranked, name: str, replicates: int, seed: int) -> KendallTest:
    return kendall_test(CANDIDATES[name], ranks.u, ranks.v, replicates, seed)
