"""Kendall's tau and Kendall's distribution, both from counts of the pairs below each pair."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..conventions import Array
from ..severity.tail.scan import Z_95
from .copula import Copula

Counts = NDArray[np.intp]

_EDGES = np.sin(np.linspace(0, math.pi / 2, 401)) ** 2
_HEIGHTS = special.expit(np.linspace(-9.0, 9.0, 181))


@dataclass(frozen=True)
class Tau:
    """Kendall's tau-b with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def is_significant(self) -> bool:
        return not self.low <= 0 <= self.high


def kendall_tau(x: Array, y: Array) -> Tau:
    """With the U-statistic's standard error, which scipy gives only under independence."""
    agreement = pairs_below(x, y) + pairs_below(-x, -y) - pairs_below(x, -y) - pairs_below(-x, y)
    untied_x, untied_y = _untied(x), _untied(y)
    scale = math.sqrt(untied_x.mean() * untied_y.mean())
    tau = float(agreement.mean() / scale)
    if abs(tau) > 1 - 1e-12:
        return Tau(tau, tau, tau)
    tie_effect = tau / 2 * (untied_x / untied_x.mean() + untied_y / untied_y.mean())
    error = 2 * float(np.std(agreement / scale - tie_effect, ddof=1)) / math.sqrt(len(x))
    centre, reach = math.atanh(tau), Z_95 * error / (1 - tau**2)
    return Tau(tau, math.tanh(centre - reach), math.tanh(centre + reach))


def kendall_matrix(values: Array) -> Array:
    """Kendall's tau-b between each pair of columns, none of which may be constant."""
    untied = [_untied(column).sum() / 2 for column in values.T]
    matrix = np.eye(len(untied))
    for i, j in zip(*np.triu_indices(len(untied), 1), strict=True):
        x, y = values[:, i], values[:, j]
        concordant_less_discordant = pairs_below(x, y).sum() - pairs_below(x, -y).sum()
        matrix[i, j] = matrix[j, i] = concordant_less_discordant / math.sqrt(untied[i] * untied[j])
    return matrix


def pairs_below(x: Array, y: Array) -> Counts:
    """For each pair, how many pairs (itself included) are no greater in both variables."""
    level_x, level_y = (np.unique(values, return_inverse=True)[1] for values in (x, y))
    key = level_x * len(x) + level_y
    order = np.argsort(key)
    rank = np.empty(len(x), dtype=np.intp)
    rank[np.argsort(level_y[order], kind="stable")] = np.arange(len(x))
    in_order = _smaller_before(rank) + 1
    last_identical = np.searchsorted(key[order], key[order], side="right") - 1
    counts = np.empty_like(in_order)
    counts[order] = in_order[last_identical]
    return counts


def kendall_distribution(copula: Copula, levels: Array) -> Array:
    """K(w) = P(C(U, V) <= w), by integrating the conditional distribution over a grid."""
    widths = np.diff(_EDGES)
    centres = _EDGES[:-1] + widths / 2
    given = np.pad(copula.conditional(centres[:, None], _HEIGHTS), ((0, 0), (1, 1)))
    given[:, -1] = 1
    mass = given * widths[:, None]
    joint = np.cumsum(mass, axis=0) - mass / 2
    below = [np.interp(levels, *row) for row in zip(joint, given, strict=True)]
    # Where U <= w the event is certain; elsewhere it is V falling under the contour C = w.
    beyond = np.clip(_EDGES[1:, None] - levels, 0, widths[:, None])
    return levels + (beyond * below).sum(axis=0)


def _untied(values: Array) -> Array:
    _, level, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (len(values) - counts[level]).astype(float)


def _smaller_before(permutation: Counts) -> Counts:
    """For each entry, how many earlier entries are smaller: a radix sort that keeps count."""
    n = len(permutation)
    values, found = permutation, np.zeros(n, dtype=np.intp)
    for bit in reversed(range((n - 1).bit_length())):
        is_high = (values >> bit) & 1
        start = values >> (bit + 1) << (bit + 1)
        highs_before = np.cumsum(is_high) - is_high
        highs_before -= highs_before[start]
        lows_before = np.arange(n) - start - highs_before
        found += is_high * lows_before
        source = np.empty(n, dtype=np.intp)
        source[start + np.where(is_high, (1 << bit) + highs_before, lows_before)] = np.arange(n)
        values, found = values[source], found[source]
    return found[permutation]
