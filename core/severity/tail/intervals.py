"""Intervals for a tail fit: by profile likelihood, and by a bootstrap of the whole procedure."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import lambertw

from ...errors import InputError
from ...progress import steps
from .fit import GpdFit, excess_quantile, fit_tail, mean_excess
from .likelihood import off_zero
from .losses import OrderedLosses, order_losses
from .scan import Z_95
from .suggest import suggest_ordered

Interval = tuple[float, float]

BOOTSTRAP_RESAMPLES = 200
_DROP = Z_95**2 / 2
_LOWEST_T = -25.0


@dataclass(frozen=True, eq=False)
class LikelihoodRegion:
    """Points on the edge of the 95% likelihood region of xi, sigma and the tail's share.

    The profile interval of any quantity is its range over that region, so one region serves them
    all, and VaR's includes the uncertainty in how many claims exceed the threshold.
    """

    fit: GpdFit
    xi: np.ndarray
    sigma: np.ndarray
    share: np.ndarray

    def xi_interval(self) -> Interval:
        return _span(np.maximum(self.xi, -1))

    def sigma_interval(self) -> Interval:
        return _span(self.sigma)

    def var_interval(self, level: float) -> Interval | None:
        """None for a level below the threshold, where the GPD says nothing."""
        excess = self._excess(level)
        return None if excess is None else _span(self.fit.threshold + excess)

    def tvar_interval(self, level: float) -> Interval | None:
        excess = self._excess(level)
        if excess is None:
            return None
        return _span(self.fit.threshold + excess + mean_excess(self.xi, self.sigma, excess))

    def _excess(self, level: float) -> np.ndarray | None:
        if 1 - level > self.fit.tail_share:
            return None
        with np.errstate(over="ignore"):
            return excess_quantile(self.xi, self.sigma, (1 - level) / self.share)


def _span(values: np.ndarray) -> Interval:
    return float(values.min()), float(values.max())


def likelihood_region(fit: GpdFit) -> LikelihoodRegion:
    if fit.xi_se is None:
        raise InputError(
            "There are no intervals: the fitted tail ends abruptly (xi is -0.5 or less).",
            "Look for a policy limit and mark it on the Data page, or lower the threshold.",
        )
    excesses, observed = fit._losses.excesses(fit.threshold)
    largest = excesses[-1]
    y = excesses / largest
    d = len(y) if observed is None else int(observed.sum())

    def profile(t: float) -> tuple[float, float]:
        """The best log(sigma) at t = log(1 + max(y) xi / sigma), and its log-likelihood."""
        theta = np.expm1(off_zero(np.asarray(t)))
        logs = np.log1p(theta * y)
        log_sigma = np.log(logs.sum() / (d * theta))
        return log_sigma, -d * log_sigma - (logs if observed is None else logs[observed]).sum()

    centre = float(np.log1p(fit.xi / fit.sigma * largest))
    floor = profile(centre)[1] - _DROP
    step = 2 * fit.xi_se / max(abs(fit.xi), fit.xi_se)
    ends = [_crossing(lambda t: profile(t)[1] - floor, centre, s) for s in (-step, step)]

    # Both are smooth in t, so a few passes over the claims give them everywhere.
    nodes = np.mean(ends) + np.ptp(ends) / 2 * np.cos(np.linspace(0, np.pi, 17))
    values = np.array([profile(t) for t in nodes])
    t = np.mean(ends) + np.ptp(ends) / 2 * np.cos(np.linspace(0, np.pi, 129))[:, None]
    log_sigma, loglik = (Chebyshev.fit(nodes, column, 16)(t) for column in values.T)

    # What is left of the allowed drop is shared between sigma and the tail's share.
    angle = np.linspace(0, 2 * np.pi, 97)
    reach = np.sqrt(2 * np.maximum(loglik - floor, 0))
    sigma = np.exp(log_sigma) * _scale_ratio(reach * np.cos(angle), d)
    share = _share_at(reach * np.sin(angle), fit)
    return LikelihoodRegion(fit, np.expm1(t) * sigma, sigma * largest, share)


def _crossing(height: Callable[[float], float], start: float, step: float) -> float:
    from scipy.optimize import brentq

    inside, outside = start, max(start + step, _LOWEST_T)
    while height(outside) > 0:
        if outside <= _LOWEST_T:
            return outside
        inside, outside = outside, max(outside + step, _LOWEST_T)
    return float(brentq(height, inside, outside, xtol=1e-6 * abs(step)))


def _scale_ratio(z: np.ndarray, d: int) -> np.ndarray:
    """The factor r on sigma that costs z^2 / 2: d (log r + 1 / r - 1), above 1 where z is."""
    argument = -np.exp(-1 - np.maximum(z**2 / (2 * d), 1e-14))
    return -1 / lambertw(argument, np.where(z > 0, 0, -1)).real


def _share_at(z: np.ndarray, fit: GpdFit) -> np.ndarray:
    """The tail share whose binomial log-likelihood is z^2 / 2 below the best."""
    if fit.tail_share == 1:
        return np.ones(z.shape)
    seen, n = fit.tail_share, fit.n_exceed / fit.tail_share
    shift = np.linspace(-4, 4, 400) / np.sqrt(n * seen * (1 - seen))
    share = 1 / (1 + (1 / seen - 1) * np.exp(-shift))
    drop = n * (seen * np.log(seen / share) + (1 - seen) * np.log((1 - seen) / (1 - share)))
    return np.interp(z, np.sign(shift) * np.sqrt(2 * np.maximum(drop, 0)), share)


@dataclass(frozen=True)
class BootstrapIntervals:
    threshold: Interval
    xi: Interval
    var: Interval
    tvar: Interval
    failed: int


def bootstrap_intervals(
    losses: OrderedLosses,
    level: float,
    seed: int,
    resamples: int = BOOTSTRAP_RESAMPLES,
) -> BootstrapIntervals:
    """95% percentile intervals, with the threshold suggested afresh in every resample."""
    rng = np.random.default_rng(seed)
    draws = []
    for done in steps(range(resamples), "Resampling the claims and choosing the threshold again"):
        picks = rng.integers(len(losses), size=len(losses))
        capped = None if losses.observed is None else ~losses.observed[picks]
        resample = order_losses(losses.values[picks], capped)
        try:
            fit = fit_tail(resample, suggest_ordered(resample, seed + done, resamples=20).threshold)
        except InputError:
            continue
        draws.append((fit.threshold, fit.xi, fit.var(level), fit.tvar(level)))
    if len(draws) < 0.9 * resamples:
        raise InputError(
            f"Only {len(draws)} of {resamples} resamples had a tail that could be fitted.",
            "The bootstrap needs more claims.",
        )
    low, high = np.quantile(draws, [0.025, 0.975], axis=0, method="inverted_cdf").tolist()
    threshold, xi, var, tvar = zip(low, high, strict=True)
    return BootstrapIntervals(threshold, xi, var, tvar, resamples - len(draws))
