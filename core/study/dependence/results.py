"""The copulas of the two paired lines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...conventions import Array
from ...dependence.compare import Comparison, fit_candidates, ranked_pair
from ...dependence.concentration import (
    concentration_levels,
    fitted_concentration,
    observed_concentration,
)
from ...dependence.copula import CANDIDATES, PAPER_FAMILIES, Copula
from ...dependence.fit import CopulaFit
from ...dependence.goodness import KendallTest, kendall_test
from ...dependence.kendall import Tau, kendall_tau
from ...dependence.margins import probabilities
from ...dependence.ties import tie_chance
from ...memo import remembered
from ...progress import steps
from ...severity.distribution import Distribution
from ..study import Study
from .margins import joint_margins
from .pairs import fitted_pairs, pairs

HIGH_LEVEL = 0.95
_FEW_PAIRS_LEVEL = 0.9
FEW_PAIRS = 200
CLOSE_AIC = 4.0
_DIFFERENT_TAIL = 0.15


@dataclass(frozen=True, eq=False)
class Ranked:
    """The pairs as ranks, and what they show before any model is fitted."""

    u: Array
    v: Array
    tau: Tau
    tie_chances: tuple[float, float]
    concentration: pd.DataFrame
    high_level: float
    at_high_level: pd.DataFrame
    """One row of concentration, or none if ties leave no rank above that level."""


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
    used = copula_in_use(study)

    def difference(copula: Copula) -> float:
        return abs(copula.tails[1] - used.copula.tails[1])

    close = [f.copula for f in comparison(study).fits.values() if f.aic < used.aic + CLOSE_AIC]
    furthest = max(close, key=difference)
    return furthest if difference(furthest) > _DIFFERENT_TAIL else None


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
def _ranked(rows: Array, names: tuple[str, str]) -> Ranked:
    u, v = ranked_pair(rows[:, 0], rows[:, 1], names)
    high_level = HIGH_LEVEL if len(u) >= FEW_PAIRS else _FEW_PAIRS_LEVEL
    return Ranked(
        u,
        v,
        kendall_tau(u, v),
        (tie_chance(u), tie_chance(v)),
        observed_concentration(u, v, concentration_levels(len(u))),
        high_level,
        observed_concentration(u, v, np.array([high_level])),
    )


@remembered
def _largest(joint: Array, fitted: Array, ranks: Ranked, each: int) -> tuple[Array, Array]:
    rows = joint[np.unique(np.argpartition(joint, -each, axis=0)[-each:])]
    columns = zip(rows.T, fitted.T, (ranks.u, ranks.v), strict=True)
    return rows, np.column_stack([np.interp(at, np.sort(x), np.sort(u)) for at, x, u in columns])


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
