"""VaR, TVaR and each line's contribution to TVaR, with their simulation errors.

A plain average over the simulated tail has no standard error when a margin's variance is infinite,
and is usually too low. But losses are never negative, so a line's period above the VaR v puts the
total in the tail whatever else happens, and

    E[X; total in the tail] = E[min(X, v); total in the tail] + E[(X - v)+].

The first term is bounded and is simulated. The second is the margin's own stop-loss premium.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...conventions import Array
from .estimate import REPLICATES, ZERO, Estimate
from .simulation import Margin, Simulation

_WINDOW = 0.25
"""The draws taken to lie at the VaR: this share of the tail's count, on either side."""


@dataclass(frozen=True)
class Risk:
    """The figures at one level. `contributions` add up to TVaR; without a mean there are none."""

    level: float
    var: Estimate
    contributions: tuple[Estimate, ...] | None

    @property
    def tvar(self) -> Estimate | None:
        return None if self.contributions is None else sum(self.contributions, ZERO)


def simulated_risks(
    simulation: Simulation, weights: Sequence[float], levels: Sequence[float]
) -> list[Risk]:
    """The weighted total's figures at each level."""
    total = simulation.total(weights)
    needed = min(len(total), math.ceil(len(total) * (1 - min(levels)) * (1 + _WINDOW)) + 4)
    worst = np.argpartition(-total, needed - 1)[:needed]
    worst = worst[np.lexsort((worst, -total[worst]))]
    has_mean = all(
        math.isfinite(margin.mean())
        for margin, weight in zip(simulation.margins, weights, strict=True)
        if weight
    )
    risks = []
    for level in levels:
        tail = _Tail(simulation, total, worst, level)
        risks.append(Risk(level, tail.var(), tail.contributions(weights) if has_mean else None))
    return risks


def stand_alone_risks(simulation: Simulation, levels: Sequence[float]) -> list[list[Risk]]:
    """Each line's own figures, by line and then by level."""
    return [
        simulated_risks(Simulation([margin], [losses], simulation.offsets), [1.0], levels)
        for margin, losses in zip(simulation.margins, simulation.periods, strict=True)
    ]


def exact_risks(margin: Margin, levels: Sequence[float]) -> list[Risk]:
    """One line's figures over one period, which need no simulation."""
    risks = []
    for level in levels:
        var = float(margin.ppf(level))
        tvar = var + float(margin.stop_loss(var)) / (1 - level)
        risks.append(Risk(level, Estimate(var), (Estimate(tvar),) if tvar < math.inf else None))
    return risks


def undiversified(lines: Sequence[Risk], weights: Sequence[float]) -> Risk:
    """The sum of stand-alone figures, which is the total's if all lines have bad years together."""
    weighted = list(zip(lines, weights, strict=True))
    var = sum((line.var * weight for line, weight in weighted), ZERO)
    if any(weight and line.tvar is None for line, weight in weighted):
        return Risk(lines[0].level, var, None)
    parts = tuple((line.tvar or ZERO) * weight for line, weight in weighted)
    return Risk(lines[0].level, var, parts)


class _Tail:
    """The simulated horizons at and above one level's VaR."""

    def __init__(
        self, simulation: Simulation, total: Array, worst: NDArray[np.intp], level: float
    ) -> None:
        self.simulation = simulation
        self.chance = 1 - level
        self.count = round(len(total) * self.chance, 6)
        edge = int(self.count)
        self.rows = worst[: edge + 1]
        self.value = float(total[worst[edge]])
        # The draw at the VaR counts in part, so that the tail's probability is exact.
        self.shares = np.append(np.ones(edge), self.count - edge)
        reach = max(1, int(_WINDOW * edge))
        self.near = worst[max(edge - reach, 0) : edge + reach + 1]
        self.step = float(total[self.near[0]] - total[self.near[-1]]) / (len(self.near) - 1)

    def var(self) -> Estimate:
        # A replicate with more than its share of the tail pushes the VaR up by so many draws.
        surplus = self._replicate_means(np.ones(len(self.rows))) - 1
        return Estimate(self.value, surplus * self.count * self.step)

    def contributions(self, weights: Sequence[float]) -> tuple[Estimate, ...]:
        at_var = np.array(
            [self._capped(line, weight, self.near).mean() for line, weight in enumerate(weights)]
        )
        if at_var.sum() > 0:
            at_var *= self.value / at_var.sum()
        return tuple(
            self._contribution(line, weight, at_var[line]) if weight else ZERO
            for line, weight in enumerate(weights)
        )

    def _contribution(self, line: int, weight: float, at_var: float) -> Estimate:
        capped = self._capped(line, weight, self.rows)
        per_period = weight * float(self.simulation.margins[line].stop_loss(self.value / weight))
        beyond_cap = len(self.simulation.offsets) * per_period / self.chance
        # Measured from the line's loss at the VaR, since an error in the VaR moves the tail's edge.
        means = self._replicate_means(capped - at_var)
        return Estimate(float(at_var + means.mean() + beyond_cap), means - means.mean())

    def _capped(self, line: int, weight: float, rows: NDArray[np.intp]) -> Array:
        periods = self.simulation.periods[line][self.simulation.periods_of(rows)]
        return np.minimum(weight * periods, self.value).sum(axis=1)

    def _replicate_means(self, values: Array) -> Array:
        replicate = self.simulation.replicate_of(self.rows)
        sums = np.bincount(replicate, self.shares * values, minlength=REPLICATES)
        return np.asarray(sums * (REPLICATES / self.count), dtype=np.float64)
