"""The skew-t's likelihood on a reduced sample, cheap enough to evaluate thousands of times."""

import math

import numpy as np

from ..conventions import Array
from .observations import Observations
from .reduction import AsinhScale
from .skew_t import SkewT

MAX_NU = 1e5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class ReducedLikelihood:
    """The skew-t has no closed CDF, so masses come from a quadrature grid laid once over the data.

    `points` holds the reduced sample and then the grid: one call gives the density at both.
    """

    def __init__(self, observed: Observations, detail: int, whole_line: bool = False) -> None:
        self.sample = sample = observed.reduced(detail)
        self.grid = self.grid_weights = np.empty(0)
        if not sample.is_complete:
            self.grid, self.grid_weights = _grid(sample, observed.scale, detail, whole_line)
        self.points = np.concatenate([sample.values, self.grid])
        inside = self.grid < sample.high
        self.regions = (self.grid > np.r_[sample.low, sample.caps][:, None]) & inside

    def __call__(self, dist: SkewT) -> float:
        return self.evaluate(dist)[0]

    def evaluate(self, dist: SkewT) -> tuple[float, Array]:
        """The log-likelihood, and the probability that each grid point stands for."""
        log_density = dist.log_density(self.points - dist.mu)
        size = self.sample.values.size
        at_values, on_grid = log_density[:size], log_density[size:]
        if not self.grid.size:
            return float(self.sample.counts @ at_values), self.grid
        masses = np.exp(on_grid) * self.grid_weights
        return self.sample.loglik_from(at_values, self.regions @ masses), masses


def least_nu(observed: Observations, floor: float) -> float:
    """The fewest degrees of freedom allowed.

    If a share p of the values is one amount, the likelihood grows without bound as the scale
    shrinks round it, whenever nu < 2 p / (1 - p). Twice that keeps well clear.
    """
    share = observed.counts.max() / observed.size
    return float(np.clip(4 * share / (1 - share), floor, 100))


def _grid(
    sample: Observations, scale: AsinhScale, detail: int, whole_line: bool
) -> tuple[Array, Array]:
    """Gauss-Legendre panels: even across the data, ever wider outside, and cut at every bound."""
    ends = np.r_[sample.values[[0, -1]], sample.caps]
    even = scale.panel_edges(ends.min(), ends.max(), detail)
    outwards = np.geomspace(1, 60, 12 * detail + 1)[1:] - 1
    cuts = scale.measure(np.r_[sample.low, sample.caps, sample.high])
    edges = np.unique(np.r_[even[0] - outwards, even, even[-1] + outwards, cuts])
    start, end = (-math.inf, math.inf) if whole_line else cuts[[0, -1]]
    edges = edges[np.isfinite(edges) & (edges >= start) & (edges <= end)]
    half = np.diff(edges)[:, None] / 2
    measures = edges[:-1, None] + half * (1 + _NODES)
    weights = half * _WEIGHTS * scale.spread * np.cosh(measures)
    return scale.value(measures).ravel(), weights.ravel()
