"""Heavy ties, such as months with no claims.

On average ranks, the rows where two sparse lines are both zero pile up at one point, and a fit
reads the pile as strong dependence. So a tied value stands for the whole range of ranks that it
shares, and enters the likelihood by that range's probability.
"""

import numpy as np

from ..conventions import Array
from .copula import Copula
from .family import Uniform

HEAVY_TIES = 0.04
"""The chance that two rows tie, from which ranges are used: a fifth of them at one value."""
_NARROWEST = 0.01  # a smaller share of the rows is as good as a point


def tie_chance(values: Array) -> float:
    """The chance that two different rows hold the same value."""
    counts = np.unique(values, return_counts=True)[1].astype(float)
    return float(counts @ (counts - 1)) / (len(values) * (len(values) - 1))


def tie_reach(ranks: Array) -> Array:
    """Half the width of the range that each rank stands for; zero unless ties are heavy."""
    if tie_chance(ranks) < HEAVY_TIES:
        return np.zeros(len(ranks))
    _, level, counts = np.unique(ranks, return_inverse=True, return_counts=True)
    wide = counts > max(1, _NARROWEST * len(ranks))
    return np.where(wide, counts / (2 * (len(ranks) + 1)), 0.0)[level]


class TiedPairs:
    """Which pairs stand for a segment or a rectangle of the unit square."""

    def __init__(self, u: Array, v: Array, reaches: tuple[Array, Array]) -> None:
        self._reaches = reaches
        first, second = reaches[0] > 0, reaches[1] > 0
        self._first_only, self._second_only = first & ~second, second & ~first
        self._both = np.flatnonzero(first & second)
        _, distinct, self._cell = np.unique(
            u[self._both] + 1j * v[self._both], return_index=True, return_inverse=True
        )
        self._distinct = self._both[distinct]

    def logpdf(self, copula: Copula, u: Uniform, v: Uniform) -> Array:
        """The log of the copula's mean density over what each pair stands for."""
        result = copula.logpdf(u, v)
        across, up = _ends(u, self._reaches[0]), _ends(v, self._reaches[1])
        for rows, given, point, ends in (
            (self._second_only, copula, u, up),
            (self._first_only, copula.swapped(), v, across),
        ):
            if rows.any():
                low, high = given.conditional(point.value[rows], ends[:, rows])
                result[rows] = _log_ratio(high - low, np.ptp(ends[:, rows], axis=0))
        if self._both.size:
            across, up = across[:, self._distinct], up[:, self._distinct]
            corners = copula.cdf(across[:, None], up[None])
            mass = corners[1, 1] - corners[1, 0] - corners[0, 1] + corners[0, 0]
            area = np.ptp(across, axis=0) * np.ptp(up, axis=0)
            result[self._both] = _log_ratio(mass, area)[self._cell]
        return result


def _ends(ranks: Uniform, reach: Array) -> Array:
    return np.clip([ranks.value - reach, ranks.value + reach], 0, 1)


def _log_ratio(mass: Array, size: Array) -> Array:
    return np.log(np.maximum(mass, 1e-300) / size)
