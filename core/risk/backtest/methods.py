"""The VaR methods. To add one, write its function and put it in `METHODS`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...conventions import Array
from .garch.errors import NORMAL, STUDENT_T
from .garch.fit import GarchFits
from .garch.likelihood import K
from .plan import Forecaster, Forecasts, Plan
from .tails import observed_quantiles, tail_quantiles
from .windows import Windows

ADAPTIVE_SHARES = (0.025, 0.05, 0.10, 0.15, 0.20)


def historical(plan: Plan, windows: Windows) -> Forecasts:
    var = observed_quantiles(windows.descending(), windows.sizes, plan.levels)
    return Forecasts(var, windows.ends)


def normal(plan: Plan, windows: Windows) -> Forecasts:
    mean, sd, _ = windows.standardised()
    sd = sd * np.sqrt(windows.sizes / (windows.sizes - 1))
    var = mean[:, None] + sd[:, None] * ndtri(plan.levels)
    return Forecasts(var, windows.ends, {"mean": mean, "sd": sd})


def garch(plan: Plan, windows: Windows) -> Forecasts:
    fits = plan.garch(windows, NORMAL)
    return _filtered(plan, windows, fits, NORMAL.quantiles(plan.levels, fits.points[:, K]))


def garch_t(plan: Plan, windows: Windows) -> Forecasts:
    fits = plan.garch(windows, STUDENT_T)
    return _filtered(plan, windows, fits, STUDENT_T.quantiles(plan.levels, fits.points[:, K]))


def gpd(plan: Plan, windows: Windows) -> Forecasts:
    return _from_tail(windows, plan.levels, [plan.tail_share])


def adaptive_gpd(plan: Plan, windows: Windows) -> Forecasts:
    return _from_tail(windows, plan.levels, ADAPTIVE_SHARES)


def garch_evt(plan: Plan, windows: Windows) -> Forecasts:
    fits = plan.garch(windows, NORMAL)
    errors = _from_tail(fits.residuals(windows), plan.levels, [plan.tail_share])
    scaled = _filtered(plan, windows, fits, errors.var)
    return Forecasts(scaled.var, windows.ends, scaled.parameters | errors.parameters)


def _from_tail(windows: Windows, levels: Array, shares: Sequence[float]) -> Forecasts:
    var, tails = tail_quantiles(windows, levels, shares)
    names = ("threshold", "exceedances", "xi", "sigma")
    return Forecasts(var, windows.ends, {name: getattr(tails, name) for name in names})


def _filtered(plan: Plan, windows: Windows, fits: GarchFits, quantiles: Array) -> Forecasts:
    """Mean plus volatility times the errors' quantiles, at every step up to the next refit."""
    positions = windows.ends[:, None] + np.arange(plan.refit_every)
    volatility = fits.volatility(plan.losses.take(positions, mode="clip"))
    parameters = fits.parameters()
    var = parameters["mu"][:, None, None] + volatility[:, :, None] * quantiles[:, None]
    return Forecasts(var[positions < len(plan.losses)], windows.ends, parameters)


@dataclass(frozen=True)
class Method:
    """`fails_when` completes "A window fails when"; `periodic` methods refit only so often."""

    label: str
    forecast: Forecaster
    least_window: int
    fails_when: str = "its amounts are too large to compute with"
    periodic: bool = False


_NO_TAIL = "ties leave fewer than 10 losses above the threshold, or those are all equal"
_NO_GARCH = "so many of its losses are equal that the variance collapses, or no maximum is found"
_NO_FILTERED_TAIL = "its GARCH fit fails, or ties leave too few residuals above the threshold"

METHODS = {
    "historical": Method("Historical", historical, 2),
    "normal": Method("Normal", normal, 2),
    "garch": Method("GARCH-normal", garch, 20, _NO_GARCH, periodic=True),
    "garch_t": Method("GARCH-t", garch_t, 20, _NO_GARCH, periodic=True),
    "gpd": Method("GPD", gpd, 20, _NO_TAIL),
    "adaptive_gpd": Method("Adaptive GPD", adaptive_gpd, 20, _NO_TAIL),
    "garch_evt": Method("GARCH-EVT", garch_evt, 20, _NO_FILTERED_TAIL, periodic=True),
}
