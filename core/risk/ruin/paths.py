"""Simulated surplus paths, to look at. No probability on the page rests on them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from .atoms import Atoms, typical_claim
from .inversion import reach_for
from .process import SurplusProcess

CLAIMS_DRAWN = 600
"""On each path, about this many of the largest claims are drawn; the rest add up as a normal."""


@dataclass(frozen=True, eq=False)
class Paths:
    """Gains since the start, a row per path, so one simulation serves every starting surplus.

    `lows` holds the least gain since the time before.
    """

    times: Array
    gains: Array
    lows: Array

    def ruin_steps(self, surplus: float) -> np.ndarray:
        """The first time index by which each path is ruined; 0 if it never is."""
        return np.asarray(np.argmax(self.lows < -surplus, axis=1))


def simulate_paths(
    process: SurplusProcess, years: float, paths: int, steps: int, seed: int
) -> Paths:
    rng = np.random.default_rng(seed)
    unit, expected = typical_claim(process.severity), process.claim_rate * years
    premium = process.premium_rate * years / unit
    atoms = Atoms.of(process.severity, unit, 0.01, reach_for(1e3 * premium))
    amounts, rates = atoms.amounts[::-1], expected * atoms.masses[::-1].clip(0)
    drawn = np.minimum(np.cumsum(rates), CLAIMS_DRAWN)
    pooled = (rates - np.diff(drawn, prepend=0.0)).clip(0)

    # Time runs from 0 to 1. Claims and reporting times are merged in order.
    most = int(drawn[-1] + 8 * np.sqrt(drawn[-1]) + 8)
    arrivals = np.cumsum(rng.exponential(1 / drawn[-1], (paths, most)), axis=1)
    sizes = amounts[np.searchsorted(drawn, drawn[-1] * rng.random((paths, most)))] * (arrivals < 1)
    marks = np.tile(np.linspace(0, 1, steps + 1), (paths, 1))
    times = np.hstack([marks, np.minimum(arrivals, 1)])
    order = np.argsort(times, axis=1, kind="stable")
    waits = np.diff(np.take_along_axis(times, order, axis=1), prepend=0.0)
    jumps = np.take_along_axis(np.hstack([np.zeros_like(marks), sizes]), order, axis=1)
    small = rng.normal(waits * (pooled @ amounts), np.sqrt(waits * (pooled @ amounts**2)))
    gains = unit * np.cumsum(premium * waits - small - jumps, axis=1)

    is_mark = order <= steps
    step = np.minimum(np.cumsum(is_mark, axis=1) - is_mark, steps)
    lows = np.full(marks.shape, np.inf)
    np.minimum.at(lows, (np.arange(paths)[:, None], step), gains)
    return Paths(years * marks[0], gains[is_mark].reshape(marks.shape), lows)


def ruined_share_interval(ruined: int, paths: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the share of paths ruined."""
    low = special.betaincinv(ruined, paths - ruined + 1, 0.025) if ruined else 0.0
    high = special.betaincinv(ruined + 1, paths - ruined, 0.975) if ruined < paths else 1.0
    return float(low), float(high)
