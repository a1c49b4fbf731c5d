"""Fitting the skew-t, by direct maximum likelihood or by EM."""

import math
from functools import partial
from typing import Literal, get_args

from numpy.typing import ArrayLike

from ..errors import InputError
from .estimate import Fit, fit_by_reduction, maximise
from .observations import Observations
from .reduction import AsinhScale
from .skew_t import SkewT
from .skew_t_em import run_em
from .skew_t_likelihood import MAX_NU, ReducedLikelihood, least_nu
from .tail.losses import order_losses

Method = Literal["direct", "em"]

_STARTS = ((0.0, 0.0, 0.4, 0.3), (0.0, 0.0, -0.4, 0.3))
_LEAST_WIDTH = 0.02  # of the sample's spread


def fit_skew_t(values: ArrayLike, method: Method = "direct") -> Fit:
    """Fit a `SkewT` by maximum likelihood.

    Args:
        values: Fitted as given, so take logs first to model log amounts.
        method: "direct" for a quasi-Newton search, or "em" for the slower EM algorithm.
    """
    observed = Observations.of(order_losses(values), -math.inf)
    observed.require_enough("", "Give more values, or check that the column holds amounts.")
    return estimate_skew_t(observed, method, nu_floor=0.2)


def estimate_skew_t(observed: Observations, method: Method, nu_floor: float) -> Fit:
    """Fit a reduced sample, and check the result on the full one."""
    if method not in get_args(Method):
        raise InputError(f"There is no method {method!r}.", 'Choose "direct" or "em".')
    estimate = _by_em if method == "em" else _directly
    nu_floor = least_nu(observed, nu_floor)
    return fit_by_reduction(observed, lambda detail: estimate(observed, detail, nu_floor))


def _directly(observed: Observations, detail: int, nu_floor: float) -> Fit:
    turn = math.pi / 2 - 1e-3
    return maximise(
        ReducedLikelihood(observed, detail),
        partial(_skew_t_at, observed.scale),
        _STARTS,
        [(-30, 30), (math.log(_LEAST_WIDTH), 4), (-turn, turn), (MAX_NU**-0.5, nu_floor**-0.5)],
        observed.size,
    )


def _by_em(observed: Observations, detail: int, nu_floor: float) -> Fit:
    likelihood = ReducedLikelihood(observed, detail, whole_line=True)
    starts = [_skew_t_at(observed.scale, *at[:3], min(at[3], nu_floor**-0.5)) for at in _STARTS]
    start = max(starts, key=likelihood)
    dist, loglik, iterations, converged = run_em(likelihood, start, nu_floor)
    at_limit = dist.nu in (nu_floor, MAX_NU)
    return Fit(dist, loglik, round(observed.size), 4, iterations, converged, at_limit)


def _skew_t_at(
    scale: AsinhScale, position: float, log_width: float, angle: float, heaviness: float
) -> SkewT:
    """The skew-t in coordinates that straighten the ridges of its likelihood.

    They are the bulk's position, its log width, an angle that shares the width between the normal
    and the inverse gamma term, and 1 / sqrt(nu). The normal limit and both inverse gamma limits,
    which lie at infinity in (mu, delta, beta, nu), are then a short step away.
    """
    width, nu = scale.spread * math.exp(log_width), heaviness**-2
    normal, drift = width * math.cos(angle), width * math.sin(angle) * math.sqrt(nu / 2)
    mu = scale.centre + scale.spread * position - drift
    return SkewT(mu, normal * math.sqrt(nu), drift / normal**2, nu)
