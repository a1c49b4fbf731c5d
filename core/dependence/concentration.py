"""Tail concentration (Venter, 2002): how often one variable is extreme, given that the other is.

Below the median it is P(V <= z | U <= z), and above it P(V > z | U > z). The two ends tend to the
coefficients of lower and upper tail dependence.
"""

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from .copula import Copula

_FEWEST_BEYOND = 5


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
