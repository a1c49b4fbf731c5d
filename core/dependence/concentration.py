"""What pairs show as ranks before any model is fitted, above all their tail concentration.

Tail concentration (Venter, 2002) is how often one variable is extreme, given that the other is.
Below the median it is P(V <= z | U <= z), and above it P(V > z | U > z). The two ends tend to the
coefficients of lower and upper tail dependence.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from .compare import ranked_pair
from .copula import Copula
from .kendall import Tau, kendall_tau
from .ties import tie_chance

FEW_PAIRS = 200
_HIGH_LEVEL, _HIGH_LEVEL_OF_FEW = 0.95, 0.9
_FEWEST_BEYOND = 5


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


def rank_pairs(rows: Array, names: tuple[str, str]) -> Ranked:
    u, v = ranked_pair(rows[:, 0], rows[:, 1], names)
    high_level = _HIGH_LEVEL if len(u) >= FEW_PAIRS else _HIGH_LEVEL_OF_FEW
    return Ranked(
        u,
        v,
        kendall_tau(u, v),
        (tie_chance(u), tie_chance(v)),
        observed_concentration(u, v, concentration_levels(len(u))),
        high_level,
        observed_concentration(u, v, np.array([high_level])),
    )


def largest_with_ranks(rows: Array, ranked: Array, ranks: Ranked, each: int) -> tuple[Array, Array]:
    """The rows with the `each` largest amounts of either column, and their ranks.

    `ranks` are those of `ranked`, which may be a random part of `rows`, so they are interpolated.
    """
    largest = rows[np.unique(np.argpartition(rows, -each, axis=0)[-each:])]
    columns = zip(largest.T, ranked.T, (ranks.u, ranks.v), strict=True)
    return largest, np.column_stack([np.interp(at, np.sort(x), np.sort(u)) for at, x, u in columns])


def fitted_concentration(copula: Copula, levels: Array) -> Array:
    joint = np.where(levels < 0.5, copula.cdf(levels, levels), copula.survival(levels, levels))
    return joint / np.minimum(levels, 1 - levels)


def observed_concentration(u: Array, v: Array, levels: Array) -> pd.DataFrame:
    """`level beyond together share low high`, where ranks leave any row beyond the level.

    `beyond` is the mean of the two variables' counts, which differ only through ties. The
    interval is Jeffreys's, at 95%.
    """

    def tail_counts(lower: Array, upper: Array) -> Array:
        under = np.searchsorted(np.sort(lower), levels, side="right")
        over = len(upper) - np.searchsorted(np.sort(upper), levels, side="right")
        return np.where(levels < 0.5, under, over)

    beyond = (tail_counts(u, u) + tail_counts(v, v)) / 2
    together = tail_counts(np.maximum(u, v), np.minimum(u, v))
    seen = beyond > 0
    beyond, together = beyond[seen], together[seen]
    low, high = special.betaincinv(together + 0.5, beyond - together + 0.5, [[0.025], [0.975]])
    return pd.DataFrame(
        {
            "level": levels[seen],
            "beyond": beyond,
            "together": together,
            "share": together / beyond,
            "low": np.where(together == 0, 0.0, low),
            "high": np.where(together == beyond, 1.0, high),
        }
    )


def concentration_levels(n: int) -> Array:
    """Levels that crowd towards both ends, as far out as `n` pairs leave data."""
    edge = special.logit(np.clip(_FEWEST_BEYOND / n, 0.001, 0.25))
    return special.expit(np.linspace(edge, -edge, 61))
