"""Quantiles of many windows at once: observed, and from a GPD on the largest losses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...severity.tail.fit import excess_quantile, log_excess_survival
from ...severity.tail.likelihood import fit_excesses
from ...severity.tail.losses import MIN_EXCEEDANCES
from .windows import Integers, Windows


@dataclass(frozen=True)
class Tails:
    """A GPD for each window; `xi`, `sigma` and `distance` are NaN where none could be fitted.

    `distance` is Kolmogorov-Smirnov's, between the excesses and their fitted distribution.
    """

    threshold: Array
    exceedances: Array
    xi: Array
    sigma: Array
    distance: Array


def observed_quantiles(descending: Array, sizes: Integers, levels: Array) -> Array:
    """The smallest loss at which each window's empirical distribution reaches each level."""
    at_or_below = np.maximum(np.ceil(sizes[:, None] * levels - 1e-9), 1).astype(np.intp)
    return np.take_along_axis(descending, sizes[:, None] - at_or_below, axis=1)


def tail_quantiles(windows: Windows, levels: Array, shares: Sequence[float]) -> tuple[Array, Tails]:
    """From the GPD on whichever top share of each window it fits most closely.

    A level below the threshold takes the observed quantile, since the GPD says nothing there.
    """
    descending = windows.descending()
    candidates = np.array([_fit_top(descending, windows.sizes, share) for share in shares])
    closest = np.nan_to_num(candidates[:, -1], nan=np.inf).argmin(axis=0)
    tails = Tails(*candidates[closest, :, np.arange(len(closest))].T)
    beyond = (1 - levels) * (windows.sizes / np.maximum(tails.exceedances, 1))[:, None]
    excess = excess_quantile(tails.xi[:, None], tails.sigma[:, None], np.minimum(beyond, 1))
    quantiles = np.where(
        beyond < 1 - 1e-9,
        tails.threshold[:, None] + excess,
        observed_quantiles(descending, windows.sizes, levels),
    )
    quantiles[np.isnan(tails.xi)] = np.nan
    return quantiles, tails


def _top_count(sizes: Integers, share: float) -> Integers:
    return np.maximum(np.rint(share * sizes), MIN_EXCEEDANCES).astype(np.intp)


def _fit_top(descending: Array, sizes: Integers, share: float) -> Array:
    """The fields of `Tails`, as rows. Ties with the threshold are not exceedances."""
    threshold = descending[np.arange(len(sizes)), _top_count(sizes, share)]
    widest = _top_count(np.array(descending.shape[1]), share)
    excesses = np.maximum(descending[:, :widest] - threshold[:, None], 0.0)
    # Most steps leave the largest losses as they were, and then the last fit still stands.
    changed = np.r_[True, (excesses[1:] != excesses[:-1]).any(axis=1)]
    return np.vstack([threshold, _fit_rows(excesses[changed])[:, np.cumsum(changed) - 1]])


def _fit_rows(excesses: Array) -> Array:
    counts = np.count_nonzero(excesses, axis=1)
    smallest = excesses[np.arange(len(counts)), counts - 1]
    usable = (counts >= MIN_EXCEEDANCES) & (excesses[:, 0] > smallest)
    fits = np.full((3, len(counts)), np.nan)
    if usable.any():
        rows = excesses[usable]
        xi, sigma, _ = fit_excesses(rows)
        fits[:, usable] = xi, sigma, _distance(rows, counts[usable, None], xi, sigma)
    return np.vstack([counts, fits])


def _distance(excesses: Array, counts: Integers, xi: Array, sigma: Array) -> Array:
    fitted = np.exp(log_excess_survival(xi[:, None], sigma[:, None], excesses))
    midway = (np.arange(excesses.shape[1]) + 0.5) / counts
    return np.abs(fitted - midway).max(axis=1, where=excesses > 0, initial=0) + 0.5 / counts[:, 0]
