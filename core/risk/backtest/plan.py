"""What a backtest is asked to do, and the work that its methods share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...conventions import Array
from .garch.errors import ErrorLaw
from .garch.fit import GarchFits, fit_garch
from .windows import Windows, batches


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
