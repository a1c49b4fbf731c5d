"""What the claims leave open about the tail: equally likely thresholds, shapes and scales.

If a GPD holds above one threshold, it holds above every higher one; if it does not quite hold, the
higher ones are nearer the truth. So the threshold in force is mixed with those that leave a half
and a quarter of its exceedances.

With theta = xi / sigma and a prior flat in xi and log sigma, sigma given theta is inverse gamma,
which leaves one dimension to integrate on a grid. A wide normal prior on xi is put on that grid.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import GOLDEN_RATIO, Array
from .losses import OrderedLosses

FRACTIONS = (1.0, 0.5, 0.25)
WEIGHTS = (0.3, 0.5, 0.2)
XI_PRIOR = 0.35, 0.4
"""The mean and the standard deviation: claims have tails from none to too heavy for a mean."""

_FEWEST = 25
_MOST_EXACT = 1000


@dataclass(frozen=True, eq=False)
class TailDraws:
    """A value for each draw. `share` is the chance of exceeding its threshold."""

    threshold: Array
    share: Array
    xi: Array
    sigma: Array


def draw_tails(losses: OrderedLosses, above: int, draws: int) -> TailDraws:
    """Even quantiles of the posterior, so a small move of the threshold moves each a little."""
    parts = []
    edges = np.round(np.cumsum([0, *WEIGHTS]) * draws).astype(int)
    for fraction, size in zip(FRACTIONS, np.diff(edges), strict=True):
        threshold = _leaving(losses, max(round(above * fraction), min(above, _FEWEST)), above)
        steps = np.arange(size) + 0.5
        xi, sigma = _posterior(*losses.excesses(threshold), steps / size, steps * GOLDEN_RATIO % 1)
        share = losses.survival[losses.count_up_to(threshold)]
        parts.append([np.full(size, threshold), np.full(size, share), xi, sigma])
    return TailDraws(*np.concatenate(parts, axis=1))


def _leaving(losses: OrderedLosses, above: int, most: int) -> float:
    """The amount with about so many claims above it, or a lower one if ties or limits forbid."""
    while above < most and not losses.can_fit(losses.values[-1 - above]):
        above = min(above + 1 + above // 10, most)
    return float(
        losses.values[max(len(losses) - 1 - above, 0)] if above < len(losses) else losses.values[0]
    )


def _posterior(
    excesses: Array, observed: np.ndarray | None, first: Array, second: Array
) -> tuple[Array, Array]:
    """xi and sigma at these quantiles: of theta, and of sigma given theta."""
    largest = excesses[-1]
    exact = np.ones(len(excesses)) if observed is None else observed.astype(float)
    values, counts, exact = _thinned(excesses / largest, exact)
    shape, low, high = exact.sum() - 1, -8.0, 40.0
    for _ in range(3):
        # On this scale theta covers its whole range, from -1 up.
        grid = np.linspace(low, high, 96)
        theta = np.expm1(grid) + (grid == 0) * 1e-12
        logs = np.log1p(np.outer(theta, values))
        hazard = logs @ counts / theta
        xi = theta * hazard / shape
        # Given theta, xi still varies as sigma does, which widens its prior here.
        gap, spread = xi - XI_PRIOR[0], XI_PRIOR[1] ** 2 + xi**2 / shape
        density = grid - shape * np.log(hazard) - logs @ exact
        density -= (gap**2 / spread + np.log(spread)) / 2
        alive = np.flatnonzero(density > density.max() - 14)
        low, high = grid[max(alive[0] - 1, 0)], grid[min(alive[-1] + 1, len(grid) - 1)]
    chances = special.softmax(density)
    drawn = np.interp(first, np.cumsum(chances) - chances / 2, grid)
    log_scale = np.log(hazard) - gap * xi / shape / spread
    sigma = np.exp(np.interp(drawn, grid, log_scale)) / special.gammaincinv(shape, second)
    return np.expm1(drawn) * sigma, sigma * largest


def _thinned(values: Array, exact: Array) -> tuple[Array, Array, Array]:
    """Below the largest thousand, neighbours are merged, so that the cost has a bound."""
    many = max(len(values) - _MOST_EXACT, 0)
    edges = len(values) - np.geomspace(len(values), len(values) - many, _MOST_EXACT)
    starts = np.union1d(edges.astype(int), np.arange(many, len(values)))
    counts = np.diff(starts, append=len(values))
    return (
        np.add.reduceat(values, starts) / counts,
        counts.astype(float),
        np.add.reduceat(exact, starts),
    )
