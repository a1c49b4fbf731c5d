"""A large sample reduced to about a hundred weighted points with the same smooth averages.

The range is cut into panels, and the values in each are replaced by the Gaussian quadrature rule
of their own distribution. Six points then reproduce every polynomial up to degree 11. Unlike
interpolation weights these are positive, so the result is again a sample, on which EM is monotone.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..conventions import Array

_POINTS_PER_PANEL = 6
_PANEL_WIDTH = 0.35


@dataclass(frozen=True)
class AsinhScale:
    """The scale asinh((x - centre) / spread): linear in the bulk, logarithmic in the tails."""

    centre: float
    spread: float

    @classmethod
    def of(cls, values: Array, counts: Array) -> "AsinhScale":
        """From the quartiles of distinct rising values."""
        shares = np.cumsum(counts) / counts.sum()
        low, centre, high = values[np.searchsorted(shares, [0.25, 0.5, 0.75])]
        # Repeated amounts can squeeze the quartiles together; the distinct values cannot.
        distinct = values[math.ceil(0.75 * (values.size - 1))] - values[(values.size - 1) // 4]
        return cls(float(centre), float(max(high - low, distinct / 4)) / 1.35)

    def measure(self, x: Array) -> Array:
        return np.arcsinh((x - self.centre) / self.spread)

    def value(self, measure: Array) -> Array:
        return self.centre + self.spread * np.sinh(measure)

    def panel_edges(self, first: float, last: float, detail: int) -> Array:
        """Measures from `first` to `last`, evenly spaced."""
        start, end = self.measure(np.array([first, last]))
        return np.linspace(start, end, math.ceil((end - start) * detail / _PANEL_WIDTH) + 1)


def reduce_sample(
    values: Array, counts: Array, scale: AsinhScale, detail: int
) -> tuple[Array, Array]:
    """Points and weights that stand for distinct rising `values`; more at higher `detail`."""
    if values.size <= _POINTS_PER_PANEL:
        return values, counts
    edges = scale.value(scale.panel_edges(values[0], values[-1], detail))
    cuts = np.searchsorted(values, edges[1:-1])
    rules = map(_gauss_rule, np.split(values, cuts), np.split(counts, cuts))
    points, weights = zip(*rules, strict=True)
    return np.concatenate(points), np.concatenate(weights)


def _gauss_rule(values: Array, counts: Array) -> tuple[Array, Array]:
    """Golub and Welsch's rule, from Lanczos's recurrence on the values."""
    if values.size <= _POINTS_PER_PANEL:
        return values, counts
    width, total = values[-1] - values[0], counts.sum()
    x = (values - values[0]) / width
    previous, current, link = np.zeros_like(x), np.sqrt(counts / total), 0.0
    diagonal, links = [], []
    for _ in range(_POINTS_PER_PANEL):
        following = x * current - link * previous
        diagonal.append(following @ current)
        following -= diagonal[-1] * current
        link = math.sqrt(following @ following)
        if link < 1e-7:  # the values form fewer clusters than there are points
            break
        links.append(link)
        previous, current = current, following / link
    roots, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(links[: len(diagonal) - 1], -1))
    return values[0] + width * np.clip(roots, 0, 1), total * vectors[0] ** 2
