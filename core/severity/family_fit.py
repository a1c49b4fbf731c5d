"""Fitting a family to claim amounts. A new family is one entry in `FAMILIES`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .distribution import Distribution
from .estimate import Fit, fit_by_reduction, maximise
from .families import Exponential, Gamma, Logistic, Lognormal, Pareto, Weibull
from .mixture import MAX_GAP, TwoLognormals
from .observations import Observations, claim_amounts
from .skew_t_fit import Method, estimate_skew_t
from .transforms import Exponentiated, Truncated

_LEAST_NU_OF_LOGS = 2.0


class Family(Protocol):
    @property
    def label(self) -> str: ...

    def fit(self, observed: Observations, method: Method) -> Fit:
        """The distribution before truncation, with its log-likelihood on money amounts."""


@dataclass(frozen=True)
class Size:
    """The rough size of the claims, which frees a family's coordinates of the currency unit."""

    median: float
    mean: float
    log_sd: float


@dataclass(frozen=True)
class ClassicalFamily:
    """`build` turns the claims' size and coordinates, zero at a first guess, into a member."""

    label: str
    build: Callable[..., Distribution]
    bounds: Sequence[tuple[float, float]]
    starts: Sequence[Sequence[float]] = ()  # if one search from zero could miss the maximum

    def fit(self, observed: Observations, method: Method) -> Fit:
        logs = observed.in_logs()
        log_mean = np.average(logs.values, weights=logs.counts)
        size = Size(
            median=math.exp(logs.scale.centre),
            mean=float(np.average(observed.values, weights=observed.counts)),
            log_sd=math.sqrt(np.average((logs.values - log_mean) ** 2, weights=logs.counts)),
        )
        build, starts = partial(self.build, size), self.starts or [[0.0] * len(self.bounds)]

        def fit_reduced(detail: int) -> Fit:
            few = logs.reduced(detail)  # densities are smoother in log amounts
            values, caps = np.exp(few.values), np.exp(few.caps)
            few = replace(few, values=values, caps=caps, low=observed.low, high=observed.high)
            return maximise(few.loglik, build, starts, self.bounds, observed.size)

        return fit_by_reduction(observed, fit_reduced)


class SkewTOfLogs:
    """The skew-t fitted to log amounts, and read in money."""

    label = "Skew-t on logs"

    def fit(self, observed: Observations, method: Method) -> Fit:
        logs = observed.in_logs()
        fit = estimate_skew_t(logs, method, _LEAST_NU_OF_LOGS)
        jacobian = float(logs.counts @ logs.values)
        return replace(fit, dist=Exponentiated(fit.dist), loglik=fit.loglik - jacobian)


# Truncation gives these likelihoods ridges that end in a power law. The coordinates are chosen so
# that each ridge runs along one of them.


def _lognormal(size: Size, slope: float, spread: float) -> Distribution:
    sigma = size.log_sd * math.exp(spread)
    return Lognormal(math.log(size.median) + slope * sigma**2 / size.log_sd, sigma)


def _two_lognormals(
    size: Size, shift: float, spread: float, gap: float, odds: float
) -> Distribution:
    sigma, share = size.log_sd * math.exp(spread), 1 / (1 + math.exp(-odds))
    mu = math.log(size.median) + (shift - share * gap) * sigma
    return TwoLognormals(mu, sigma, min(max(gap, 0), MAX_GAP), share)


def _gamma(size: Size, peak: float, reach: float) -> Distribution:
    shape = math.exp(peak) / size.log_sd**2
    return Gamma(shape, size.mean * math.exp(reach * min(size.log_sd, 1)) / shape)


def _weibull(size: Size, peak: float, hazard: float) -> Distribution:
    shape = math.exp(peak) / size.log_sd
    return Weibull(shape, size.median * math.exp((peak - hazard) / shape))


def _logistic(size: Size, shift: float, spread: float) -> Distribution:
    scale = size.mean * min(size.log_sd, 1) * math.exp(spread)
    return Logistic(size.median + shift * scale, scale)


def _exponential(size: Size, reach: float) -> Distribution:
    return Exponential(size.mean * math.exp(reach))


def _pareto(size: Size, lightness: float, reach: float) -> Distribution:
    shape = 2 * math.exp(lightness)
    return Pareto(shape, size.median * shape * math.exp(reach))


FAMILIES: dict[str, Family] = {
    "skew_t": SkewTOfLogs(),
    "lognormal": ClassicalFamily("Lognormal", _lognormal, [(-20, 20), (-3, 2.5)]),
    "gamma": ClassicalFamily("Gamma", _gamma, [(-12, 6), (-30, 30)]),
    "weibull": ClassicalFamily("Weibull", _weibull, [(-3.5, 4), (-20, 10)], [(0, 0), (-2, -2)]),
    "logistic": ClassicalFamily("Logistic", _logistic, [(-20, 20), (-15, 10)]),
    "exponential": ClassicalFamily("Exponential", _exponential, [(-20, 20)]),
    "pareto": ClassicalFamily("Pareto", _pareto, [(-4, 13), (-15, 15)]),
    "two_lognormals": ClassicalFamily(
        "Two lognormals",
        _two_lognormals,
        [(-30, 30), (-3, 2.5), (0, MAX_GAP), (-8, 8)],
        [(0, -0.3, 2.5, -2), (0, -0.3, 2.5, 2), (0, -0.7, 3, 0)],
    ),
}


def family(name: str) -> Family:
    if not isinstance(name, str) or name.lower() not in FAMILIES:
        raise InputError(f"There is no family {name!r}.", f"Choose from {', '.join(FAMILIES)}.")
    return FAMILIES[name.lower()]


def fit_family(
    losses: ArrayLike,
    name: str,
    censored: ArrayLike | None = None,
    truncation: float = 0,
    *,
    method: Method = "direct",
) -> Fit:
    """Fit one family to claim amounts by maximum likelihood.

    Args:
        losses: Positive amounts.
        name: lognormal, gamma, weibull, logistic, exponential, pareto, two_lognormals, or skew_t
            (fitted to the logs).
        censored: True for each claim capped at a policy limit.
        truncation: The reporting threshold. `.dist` describes the claims from that amount up.
        method: For the skew-t, "direct" or "em".
    """
    ordered = claim_amounts(losses, censored, truncation)
    return fit_whole(Observations.of(ordered, float(truncation) or -math.inf), name, method)


def fit_whole(observed: Observations, name: str, method: Method) -> Fit:
    """As `fit_family`. With `low` at zero, a family on the whole line is cut off there."""
    observed.require_enough("", "Load more claims, or check that the column holds amounts.")
    fit = family(name).fit(observed, method)
    if observed.low > fit.dist.support()[0]:
        return replace(fit, dist=Truncated(fit.dist, observed.low))
    return fit
