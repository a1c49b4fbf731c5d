"""The VaR methods. To add one, write its function and put it in `METHODS`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from ...conventions import Array
from .garch.errors import NORMAL, STUDENT_T, ErrorLaw
from .garch.fit import GarchFits, fit_garch
from .garch.likelihood import K
from .tails import observed_quantiles, tail_quantiles
from .windows import Windows, batches

ADAPTIVE_SHARES = (0.025, 0.05, 0.10, 0.15, 0.20)


@dataclass(frozen=True)
class Forecasts:
    """What a method gives: `var` has a row for each step and a column for each level.

    A step whose window failed to fit is NaN. `parameters` have one value for each fitted window,
    and `ends` is the position of the first loss that each of those forecasts.
    """

    var: Array
    ends: np.ndarray
    parameters: dict[str, Array] = field(default_factory=dict)

    @staticmethod
    def joined(parts: Sequence["Forecasts"]) -> "Forecasts":
        return Forecasts(
            np.concatenate([p.var for p in parts]),
            np.concatenate([p.ends for p in parts]),
            {
                name: np.concatenate([p.parameters[name] for p in parts])
                for name in parts[0].parameters
            },
        )


@dataclass(frozen=True)
class Plan:
    """What a backtest is asked to do, and the work that its methods share."""

    losses: Array
    window: int
    levels: Array
    expanding: bool
    refit_every: int
    tail_share: float
    _garch_fits: dict[tuple[ErrorLaw, int], GarchFits] = field(default_factory=dict, repr=False)

    def batches(self, every: int) -> Iterator[Windows]:
        return batches(self.losses, self.window, self.expanding, every)

    def garch(self, windows: Windows, law: ErrorLaw) -> GarchFits:
        """Fitted once, however many methods build on it."""
        key = (law, int(windows.ends[0]))
        if key not in self._garch_fits:
            self._garch_fits[key] = fit_garch(windows, law)
        return self._garch_fits[key]


Forecaster = Callable[[Plan, Windows], Forecasts]
"""Forecasts from one batch of windows: a step for each, or all the steps up to the next refit."""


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
