"""Diagnostics of a tail fit: a test of fit, quantile pairs, and another estimator."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...memo import remembered
from .fit import GpdFit, excess_quantile, fit_one, log_excess_survival
from .likelihood import fit_excesses
from .losses import OrderedLosses

POOR_FIT = 1.0  # about the statistic's 5% point
REJECTED = 0.01  # at 5%, one book of five sound lines in four would have a tail rejected

_RESAMPLES = 999
_LARGEST_RESAMPLE = 200  # the statistic's distribution has settled by this size


@dataclass(frozen=True)
class TailTest:
    statistic: float
    p_value: float


def anderson_darling(rows: np.ndarray, xi: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """The statistic of each row of sorted excesses against its own GPD."""
    log_survival = np.clip(log_excess_survival(xi[:, None], sigma[:, None], rows), -40, -1e-17)
    return anderson_darling_of_logs(np.log(-np.expm1(log_survival)), log_survival)


def anderson_darling_of_logs(log_cdf: np.ndarray, log_survival: np.ndarray) -> np.ndarray:
    """The statistic of complete samples, from a model's tails at their sorted values."""
    k = log_cdf.shape[-1]
    odd = 2 * np.arange(k) + 1.0
    return -k - (log_cdf @ odd + log_survival @ odd[::-1]) / k


def tail_statistic(fit: GpdFit) -> float:
    excesses = _uncensored_excesses(fit, "The Anderson-Darling test")
    return float(anderson_darling(excesses[None], np.array([fit.xi]), np.array([fit.sigma]))[0])


def check_fit(fit: GpdFit, seed: int = 0) -> TailTest:
    """Anderson-Darling, with a p-value from a parametric bootstrap that refits each resample."""
    statistic = tail_statistic(fit)
    return TailTest(statistic, _p_value(statistic, fit.xi, fit.n_exceed, seed))


def completed_excesses(fit: GpdFit, seed: int) -> tuple[np.ndarray, float, float]:
    """Sorted excesses, each capped one continued by a draw from the fit, with their xi and sigma.

    If the fit is right they are a complete GPD sample, so checks made for those apply.
    """
    excesses, observed = fit._losses.excesses(fit.threshold)
    if observed is None:
        return excesses, fit.xi, fit.sigma
    # Counting from the top gives a claim the same draw at every threshold.
    beyond = 1 - np.random.default_rng(seed).random(len(excesses))[::-1]
    further = excess_quantile(fit.xi, np.maximum(fit.sigma + fit.xi * excesses, 0), beyond)
    completed = np.sort(np.where(observed, excesses, excesses + further))
    return completed, *fit_one(completed, None)[:2]


def completed_test(fit: GpdFit, seed: int) -> TailTest:
    """As `check_fit`, capped claims included. A plainly good fit gets p = 1 with no bootstrap."""
    excesses, xi, sigma = completed_excesses(fit, seed)
    statistic = float(anderson_darling(excesses[None], np.array([xi]), np.array([sigma]))[0])
    is_good = statistic <= POOR_FIT
    return TailTest(statistic, 1.0 if is_good else _p_value(statistic, xi, fit.n_exceed, seed))


def _p_value(statistic: float, xi: float, n_exceed: int, seed: int) -> float:
    # The null distribution changes slowly with xi and size, so nearby thresholds share one.
    size = min(int(float(f"{n_exceed:.1g}")), _LARGEST_RESAMPLE)
    null = _null_statistics(round(xi, 1), size, seed)
    return (1 + int((null >= statistic).sum())) / (1 + len(null))


@remembered
def _null_statistics(xi: float, size: int, seed: int) -> np.ndarray:
    beyond = 1 - np.sort(np.random.default_rng(seed).uniform(1e-16, 1, (_RESAMPLES, size)))
    rows = excess_quantile(xi, 1.0, beyond)
    return anderson_darling(rows, *fit_excesses(rows, start=xi, tolerance=1e-2)[:2])


def tail_order_statistics(
    losses: OrderedLosses, threshold: float, keep: Callable[[int], np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Uncensored exceedances, and the two shapes of the beta law of the chance of exceeding each.

    `keep` picks which to return, given how many there are.
    """
    first = losses.count_up_to(threshold)
    above, positions = len(losses) - first, np.arange(first, len(losses))
    if losses.observed is not None:
        positions = positions[losses.observed[first:]]
    positions = positions[keep(len(positions))]
    from_top = above * losses.survival[positions] / losses.survival[first]
    return losses.values[positions], from_top, above + 1 - from_top


def probability_weighted_moments(fit: GpdFit) -> tuple[float, float]:
    """xi and sigma by Hosking and Wallis's unbiased moments. This xi is always below 1."""
    excesses = _uncensored_excesses(fit, "The probability-weighted moments estimator")
    mean = excesses.mean()
    weighted = (np.linspace(1, 0, len(excesses)) * excesses).mean()
    spread = mean - 2 * weighted
    return float(2 - mean / spread), float(2 * mean * weighted / spread)


def _uncensored_excesses(fit: GpdFit, method: str) -> np.ndarray:
    excesses, observed = fit._losses.excesses(fit.threshold)
    if observed is not None:
        raise InputError(
            f"{method} does not apply: some claims in the tail are capped at a limit.",
            "Judge the fit by the QQ and survival plots.",
        )
    return excesses
