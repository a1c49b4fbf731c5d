"""Starting points: the peaks of a rough profile of the likelihood over beta.

On claims the likelihood has several maxima, which differ mainly in beta. For a fixed beta the
variance is linear in omega and alpha, so a few rounds of weighted least squares (Fisher scoring)
come close to the best pair. Single precision is enough for that, and twice as quick.
"""

import numpy as np
from numpy.typing import NDArray

from ....conventions import Array
from .likelihood import BETA, MU, OMEGA, SHARE, K, Likelihood, Recursion

_BETAS = np.array([0, 0.4, 0.65, 0.8, 0.9, 0.95, 0.98, 0.993, 0.998, 0.9999])
_FIRST_SHARE = 0.4
_ROUNDS = 3
_MOST_PEAKS, _DEEPEST_PEAK = 3, 2.0  # the latter in log-likelihood points below the highest
_CACHE_CELLS = 100_000

Singles = NDArray[np.float32]


def starting_points(likelihood: Likelihood) -> tuple[Array, Array]:
    """Points (windows, starts, parameters) and their log-likelihoods, -inf for those not needed."""
    grid, profile = _profile(likelihood)
    sides = np.pad(profile, ((0, 0), (1, 1)), constant_values=-np.inf)
    peaks = (profile >= sides[:, :-2]) & (profile >= sides[:, 2:])
    peaks &= profile >= profile.max(axis=1, keepdims=True) - _DEEPEST_PEAK
    order = np.argsort(np.where(peaks, -profile, np.inf), axis=1, kind="stable")[:, :_MOST_PEAKS]
    starts = np.take_along_axis(grid, order[..., None], axis=1)
    starts = np.clip(starts, likelihood.lower, likelihood.upper)
    wanted = np.take_along_axis(peaks, order, axis=1)
    start_logliks = np.full(wanted.shape, -np.inf)
    start_logliks[wanted] = likelihood(np.nonzero(wanted)[0], starts[wanted])
    return starts, start_logliks


def _profile(likelihood: Likelihood) -> tuple[Array, Array]:
    """A point for each window and beta, and its log-likelihood up to the window's constant."""
    count, width = likelihood.values.shape
    grid = np.empty((count, len(_BETAS), 5))
    profile = np.empty(grid.shape[:2])
    scoring = _Scoring(likelihood)
    step = max(1, _CACHE_CELLS // (width * len(_BETAS)))
    mu, variance, k = likelihood.law.constant_variance_fit(likelihood.values, likelihood.sizes)
    grid[..., MU], grid[..., K] = mu[:, None], k[:, None]
    grid[..., BETA], grid[..., SHARE] = _BETAS, _FIRST_SHARE
    grid[..., OMEGA] = variance[:, None] * (1 - _BETAS) * (1 - 0.7 * _FIRST_SHARE)
    for first in range(0, count, step):
        part = slice(first, first + step)
        profile[part] = scoring.improve(part, grid[part])
    return grid, profile


class _Scoring:
    """h = omega `level` + alpha `news` + what is left of the start-up value, for every beta."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self._steps = np.arange(likelihood.values.shape[1])
        fading = _BETAS[:, None] ** (self._steps + 1)
        self._fading = _single(fading * (fading > 1e-12))
        self._level = _single((1 - fading) / (1 - _BETAS[:, None]))
        self._recursion = Recursion(_BETAS)
        self._highest_alpha = _single(1 - _BETAS)

    def improve(self, part: slice, grid: Array) -> Singles:
        """Move omega and alpha of `grid` uphill, in place, and give the log-likelihoods."""
        law, start_up = self._likelihood.law, self._likelihood.start_up[part]
        observed = _single(self._steps < self._likelihood.sizes[part, None, None])
        residuals = self._likelihood.values[part] - grid[:, :1, MU]
        lagged = np.column_stack([start_up, residuals[:, :-1] ** 2])
        news = _single(self._recursion(np.tile(lagged, (len(_BETAS), 1, 1))).swapaxes(0, 1))
        remains = self._fading * _single(start_up)[:, None, None]
        squares, k = _single(residuals**2)[:, None], _single(grid[:, :1, K, None])
        omega, alpha = _single(grid[..., OMEGA]), _single(grid[..., SHARE]) * self._highest_alpha

        h = omega[..., None] * self._level + alpha[..., None] * news + remains
        for _ in range(_ROUNDS):
            precision = observed / h
            scaled_score = law.scaled_score(squares * precision, k)
            omega, alpha = self._regress(
                scaled_score, self._level * precision, news * precision, omega, alpha
            )
            h = omega[..., None] * self._level + alpha[..., None] * news + remains
        grid[..., OMEGA], grid[..., SHARE] = omega, alpha / self._highest_alpha
        return -0.5 * np.vecdot(np.log(h) + law.deviance(squares / h, k), observed)

    def _regress(
        self, y: Singles, a: Singles, b: Singles, omega: Singles, alpha: Singles
    ) -> tuple[Singles, Singles]:
        """Least squares of y on a and b gives the changes in omega and alpha, kept in bounds."""
        aa, ab, bb = np.vecdot(a, a), np.vecdot(a, b), np.vecdot(b, b) + 1e-12
        ay, by = np.vecdot(a, y), np.vecdot(b, y)
        least, most = float(self._likelihood.lower[OMEGA]), float(self._likelihood.upper[OMEGA])
        fall, rise = -self._likelihood.law.steepest_fall * alpha, self._highest_alpha - alpha
        slope = ab / aa
        free_change = (by - slope * ay) / np.maximum(bb - slope * ab, 1e-6 * bb)
        moved = np.clip(omega + ay / aa - slope * np.clip(free_change, fall, rise), least, most)
        return moved, alpha + np.clip((by - ab * (moved - omega)) / bb, fall, rise)


def _single(values: np.ndarray) -> Singles:
    return values.astype(np.float32, order="C")
