"""Fitting a body below a threshold and a GPD tail above it, and the recipe for any line's fit."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import require_positive
from ..errors import InputError
from ..formats import as_typed
from .distribution import Distribution
from .empirical import survival_variances
from .estimate import Fit
from .family_fit import family, fit_whole
from .flat_rates import fit_around
from .gpd import GPD
from .observations import Observations, claim_amounts
from .skew_t_fit import Method
from .splice import Spliced
from .tail.fit import GpdFit, fit_tail
from .tail.losses import OrderedLosses
from .transforms import Exponentiated, Truncated

Weighting = Literal["observed", "as_published"]
TailScale = Literal["money", "log"]


@dataclass(frozen=True)
class Recipe:
    """All that a fit depends on besides the claims. `threshold` is None for a plain family."""

    family: str
    truncation: float
    method: Method
    threshold: float | None = None
    weighting: Weighting = "observed"
    tail_scale: TailScale = "money"
    flat_rates: tuple[float, ...] = ()

    def fit(self, losses: OrderedLosses) -> Fit:
        if self.flat_rates:
            return fit_around(losses, self.flat_rates, replace(self, flat_rates=()).fit)
        if self.threshold is None:
            return fit_whole(Observations.of(losses, self.truncation), self.family, self.method)
        options = self.weighting, self.tail_scale, self.method
        return fit_splice(losses, self.threshold, self.truncation, self.family, *options)


def fit_spliced(
    losses: ArrayLike,
    threshold: float,
    truncation: float = 0,
    censored: ArrayLike | None = None,
    body: str = "skew_t",
    *,
    weighting: Weighting = "observed",
    tail_scale: TailScale = "money",
    method: Method = "direct",
) -> Fit:
    """Fit a family up to a threshold and a GPD above it. The result is on money amounts.

    Args:
        losses, truncation, censored, method: As in `fit_family`.
        threshold: The amount at which the body ends and the tail begins.
        body: The family below the threshold, by its name in `fit_family`.
        weighting: "observed" fits the body by its truncated likelihood, and gives the tail the
            observed share of claims. "as_published" fits the body as if it were a whole sample,
            and gives the tail only what that fit leaves above the threshold.
        tail_scale: "money", or "log" to put the GPD on log amounts.
    """
    ordered = claim_amounts(losses, censored, truncation)
    require_positive(threshold=threshold)
    options = body, weighting, tail_scale, method
    return fit_splice(ordered, float(threshold), float(truncation), *options)


def fit_splice(
    losses: OrderedLosses,
    threshold: float,
    truncation: float,
    body: str,
    weighting: Weighting,
    tail_scale: TailScale,
    method: Method,
) -> Fit:
    """As `fit_spliced`, for losses that are already checked."""
    require_positive(threshold=threshold)
    for given, known in ((weighting, get_args(Weighting)), (tail_scale, get_args(TailScale))):
        if given not in known:
            raise InputError(f"There is no option {given!r}.", f"Choose {' or '.join(known)}.")
    tail, tail_fit = _fit_tail(losses, threshold, tail_scale)
    below = losses.count_up_to(threshold)
    weight = float(losses.survival[below])
    observed = Observations.of(losses, truncation, threshold, weight)
    observed.require_enough(
        f" up to the threshold of {as_typed(threshold)}",
        "Raise the threshold, or choose a model that is not spliced.",
    )
    errors = {"tail_xi": tail_fit.xi_se, "tail_sigma": tail_fit.sigma_se}
    if weighting == "observed":
        fit = family(body).fit(observed, method)
        errors["tail_weight"] = weight * math.sqrt(survival_variances(losses)[below])
    else:
        fit, weight = _fit_as_published(observed, body, method)
    errors |= {f"body_{name}": error for name, error in fit.standard_errors.items()}
    return replace(
        fit,
        dist=Spliced(Truncated(fit.dist, truncation, threshold), tail, weight),
        loglik=fit.loglik + (len(losses) - below) * math.log(weight) + tail_fit.loglik,
        n=len(losses),
        n_parameters=fit.n_parameters + (3 if weighting == "observed" else 2),
        standard_errors={name: error for name, error in errors.items() if error is not None},
    )


def _fit_as_published(observed: Observations, body: str, method: Method) -> tuple[Fit, float]:
    """The body fitted as a whole sample, and the weight that it leaves to the tail."""
    fit = family(body).fit(replace(observed, high=math.inf, beyond=0.0), method)
    weight = fit.dist.sf(observed.high) / fit.dist.sf(observed.low)
    if not 0 < weight < 1:
        raise InputError(
            "Fitted as published, the body leaves no weight at all to the tail.",
            "Give the tail its observed share.",
        )
    return fit, weight


def _fit_tail(
    losses: OrderedLosses, threshold: float, scale: TailScale
) -> tuple[Distribution, GpdFit]:
    """The distribution above the threshold, and its fit with the log-likelihood on money."""
    losses.check_tail(threshold)
    if scale == "money":
        fit = fit_tail(losses, threshold)
        return GPD(fit.xi, fit.sigma, threshold), fit
    first = losses.count_up_to(threshold)
    logs, start = np.log(losses.values), math.log(threshold)
    logs[:first] = np.minimum(logs[:first], start)  # rounding must not move a claim across
    logs[first:] = np.maximum(logs[first:], np.nextafter(start, math.inf))
    fit = fit_tail(replace(losses, values=logs), start)
    exact = logs[first:] if losses.observed is None else logs[first:][losses.observed[first:]]
    on_money = replace(fit, loglik=fit.loglik - float(exact.sum()))
    return Exponentiated(GPD(fit.xi, fit.sigma, start)), on_money
