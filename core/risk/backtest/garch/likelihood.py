"""The GARCH(1,1) log-likelihood of many windows, with its exact gradient and Hessian.

    x[t] = mu + e[t],    h[t] = omega + alpha e[t-1]^2 + beta h[t-1]

A point is (mu, omega, share, beta, k) with alpha = share (1 - beta), which turns
alpha + beta <= 1 into a box.
"""

from collections.abc import Iterator

import numpy as np

from ....conventions import Array
from ..windows import BLOCK, Integers
from .errors import ErrorLaw, Slopes, sum_of_logs

MU, OMEGA, SHARE, BETA, K = range(5)

_CACHE_CELLS = 32_000
_START_UP_STEPS, _START_UP_DECAY = 75, 0.94
_LAGS = np.arange(BLOCK) - np.arange(BLOCK)[:, None]
_POWER_INDEX = np.where(_LAGS >= 0, _LAGS, BLOCK + 1)
_NEGLIGIBLE = 1e-30  # smaller powers become zero: subnormal numbers are slow


class Recursion:
    """y[t] = x[t] + beta y[t-1] with a beta for each row, as a matrix product for each block.

    scipy.signal.lfilter takes one beta a call and is several times slower for each step.
    """

    def __init__(self, beta: Array) -> None:
        powers = np.zeros((len(beta), BLOCK + 2))
        powers[:, 0] = 1.0
        powers[:, 1:-1] = beta[:, None]
        np.cumprod(powers, axis=1, out=powers)
        powers[powers < _NEGLIGIBLE] = 0.0
        self._within_block = powers.take(_POWER_INDEX, axis=1)
        self._to_next_block = powers[:, BLOCK:0:-1, None].copy()
        self._across_block = powers[:, BLOCK]

    def __call__(self, inputs: Array) -> Array:
        """Filter (rows, steps) or (rows, series, steps) along the steps. Overwrites `inputs`."""
        rows, blocks = len(inputs), inputs.shape[-1] // BLOCK
        stacked = inputs.reshape(rows, -1, BLOCK)
        # What each block hands to the next, accumulated by doubling the reach.
        carried = (stacked @ self._to_next_block).reshape(rows, -1, blocks).T.copy()
        decay, reach = self._across_block, 1
        while reach < blocks and decay.any():
            carried[reach:] += decay * carried[:-reach]
            decay, reach = decay * decay * (decay * decay > _NEGLIGIBLE), 2 * reach
        stacked.reshape(rows, -1, blocks, BLOCK)[:, :, 1:, 0] += carried[:-1].T
        return (stacked @ self._within_block).reshape(inputs.shape)


class Likelihood:
    """Of windows scaled to mean 0 and variance 1. `rows[i]` is the window of `points[i]`."""

    def __init__(self, values: Array, sizes: Integers, law: ErrorLaw) -> None:
        self.values, self.sizes, self.law = values, sizes.astype(float), law
        self.lower = np.array([-np.inf, 1e-8, 0.0, 0.0, law.k_range[0]])
        self.upper = np.array([np.inf, 10.0, 1.0, 1 - 1e-7, law.k_range[1]])
        steps = np.arange(values.shape[1])
        self._shortest = int(sizes.min())
        self._padding = steps[self._shortest :] >= sizes[:, None]
        early = steps[:_START_UP_STEPS]
        weights = _START_UP_DECAY**early * (early < sizes[:, None])
        # Stands for both e^2 and h before the first step.
        self.start_up = np.vecdot(values[:, : len(early)] ** 2, weights) / weights.sum(axis=1)

    def variances(self, rows: Integers, points: Array) -> Array:
        squares = (self.values[rows] - points[:, MU, None]) ** 2
        return self._variances(rows, points, squares, Recursion(points[:, BETA]))

    def __call__(self, rows: Integers, points: Array) -> Array:
        loglik = np.empty(len(rows))
        for part in self._parts(len(rows)):
            loglik[part] = self._loglik(rows[part], points[part])
        return loglik

    def derivatives(self, rows: Integers, points: Array) -> tuple[Array, Array]:
        gradient, hessian = np.zeros((len(rows), 5)), np.zeros((len(rows), 5, 5))
        for part in self._parts(len(rows)):
            self._differentiate(rows[part], points[part], gradient[part], hessian[part])
        return _from_alpha_to_share(points, gradient, hessian)

    def _parts(self, count: int) -> Iterator[slice]:
        """Few enough rows at a time to stay in the processor's cache."""
        step = max(1, _CACHE_CELLS // self.values.shape[1])
        return (slice(first, first + step) for first in range(0, count, step))

    def _pad(self, rows: Integers, steps: Array, value: float) -> Array:
        np.copyto(steps[:, self._shortest :], value, where=self._padding[rows])
        return steps

    def _variances(
        self, rows: Integers, points: Array, squares: Array, recursion: Recursion
    ) -> Array:
        inputs = _lagged(squares, self.start_up[rows], np.empty_like(squares))
        inputs *= alpha_of(points)[:, None]
        inputs += points[:, OMEGA, None]
        inputs[:, 0] += points[:, BETA] * self.start_up[rows]
        return recursion(inputs)

    def _loglik(self, rows: Integers, points: Array) -> Array:
        squares = self.values[rows]
        squares -= points[:, MU, None]
        squares *= squares
        h = self._variances(rows, points, squares, Recursion(points[:, BETA]))
        ratio = self._pad(rows, np.divide(squares, h, out=squares), 0.0)
        errors = self.law.loglik(ratio, self.sizes[rows], points[:, K])
        return errors - 0.5 * sum_of_logs(self._pad(rows, h, 1.0))

    def _differentiate(
        self, rows: Integers, points: Array, gradient: Array, hessian: Array
    ) -> None:
        """Fill in the derivatives in (mu, omega, alpha, beta, k)."""
        recursion = Recursion(points[:, BETA])
        e = self.values[rows]
        e -= points[:, MU, None]
        squares = e * e
        h = self._variances(rows, points, squares, recursion)
        precision = self._pad(rows, 1 / h, 0.0)
        slopes = self.law.slopes(e, precision, squares * precision, self.sizes[rows], points[:, K])

        # Each derivative of h obeys the same recursion as h itself.
        inputs = np.empty((len(rows), 4, e.shape[1]))
        _lagged(e, 0.0, inputs[:, MU])
        inputs[:, OMEGA] = 1.0
        _lagged(squares, self.start_up[rows], inputs[:, SHARE])
        _lagged(h, self.start_up[rows], inputs[:, BETA])
        _assemble(recursion(inputs), slopes, recursion, alpha_of(points), gradient, hessian)


def alpha_of(points: Array) -> Array:
    return points[:, SHARE] * (1 - points[:, BETA])


def _lagged(steps: Array, first: Array | float, out: Array) -> Array:
    out[:, 0] = first
    out[:, 1:] = steps[:, :-1]
    return out


def _assemble(
    paths: Array,
    slopes: Slopes,
    recursion: Recursion,
    alpha: Array,
    gradient: Array,
    hessian: Array,
) -> None:
    """The chain rule. `paths` are the derivatives of h, mu's not yet scaled by -2 alpha."""
    scale = np.ones((len(alpha), 4))
    scale[:, MU] = -2 * alpha
    through_h = np.vecdot(paths, slopes.h[:, None])
    gradient[:, :K] = scale * through_h
    gradient[:, MU] -= slopes.e
    gradient[:, K] = slopes.k

    # Second derivatives of h enter only through sums, which one backward pass supplies.
    backward = recursion(slopes.h[:, ::-1].copy())[:, -2::-1].copy()
    cross = np.zeros_like(hessian)  # added together with its transpose
    cross[:, BETA, :K] = scale * np.vecdot(paths[:, :, :-1], backward[:, None])
    cross[:, MU, :K] = -scale * np.vecdot(paths, slopes.he[:, None])
    cross[:, MU, MU] += alpha * backward.sum(axis=1) + slopes.ee / 2
    cross[:, MU, SHARE] -= 2 * through_h[:, MU]
    if slopes.hk is not None:
        cross[:, K, :K] = scale * np.vecdot(paths, slopes.hk[:, None])
        cross[:, K, MU] -= slopes.ek
        cross[:, K, K] = slopes.kk / 2
    outer = (paths * slopes.hh[:, None]) @ paths.mT
    hessian[:, :K, :K] = outer * scale[:, None] * scale[:, :, None]
    hessian += cross + cross.mT


def _from_alpha_to_share(points: Array, gradient: Array, hessian: Array) -> tuple[Array, Array]:
    jacobian = np.tile(np.eye(5), (len(points), 1, 1))
    jacobian[:, SHARE, SHARE] = 1 - points[:, BETA]
    jacobian[:, SHARE, BETA] = -points[:, SHARE]
    hessian = jacobian.mT @ hessian @ jacobian
    hessian[:, SHARE, BETA] -= gradient[:, SHARE]
    hessian[:, BETA, SHARE] -= gradient[:, SHARE]
    return (gradient[:, None] @ jacobian)[:, 0], hessian
