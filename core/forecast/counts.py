"""The trend and the shocks of the lines' claim counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from . import history
from .assumptions import Assumptions
from .calendar import Calendar
from .prices import LinePrices
from .trend import FEWEST_YEARS, UNOBSERVED, Prior, Trend, TrendFit, fit_trends
from .volume import Volume, pooled_counts

BOOK_PRIOR = Prior(
    {
        Trend(): 0.72,
        Trend(0.04): 0.09,
        Trend(0.12): 0.14,
        Trend(0.05, bend=0.015): 0.025,
        Trend(0.15, bend=0.05): 0.006,
        Trend(0.02, walk=0.05): 0.014,
        Trend(0.05, walk=0.15): 0.004,
        Trend(0.4, walk=0.2, bend=0.15): 0.001,
    },
    {
        0.0: 0.58, 0.012: 0.055, 0.025: 0.06, 0.045: 0.065, 0.07: 0.06, 0.1: 0.053, 0.14: 0.048,
        0.19: 0.042, 0.26: 0.025, 0.36: 0.01, 0.55: 0.002,
    },
)  # fmt: skip
OWN_PRIOR = Prior(
    {
        Trend(): 0.85,
        Trend(0.08): 0.11,
        Trend(0.1, bend=0.04): 0.025,
        Trend(0.05, walk=0.12): 0.012,
        Trend(0.4, walk=0.2, bend=0.15): 0.003,
    },
    {0.0: 0.86, 0.04: 0.06, 0.1: 0.05, 0.22: 0.025, 0.5: 0.005},
)
# Logs are taken about a year's count, pulled to its trend with the weight of this many claims.
_STEADYING = 10.0
_SURE_OF_A_DECLINE = 0.9999


def count_weights(volume: Volume, prices: LinePrices) -> Array:
    """What each period shows of next year, before any trend."""
    return volume.weights * prices.recorded_share[:, None]


def count_trends(
    lines: Sequence[LineClaims],
    volumes: Sequence[Volume],
    prices: Sequence[LinePrices],
    units: Sequence[float],
    calendar: Calendar,
    assumptions: Assumptions,
    are_totals: bool,
) -> tuple[TrendFit, list[Array], list[str]]:
    """The fit, and each line's level by year and where that comes from."""
    weights = [count_weights(*pair) for pair in zip(volumes, prices, strict=True)]
    counts = [volume.values / unit for volume, unit in zip(volumes, units, strict=True)]
    pooled, due = pooled_counts(counts, weights)
    # Claims that cluster within years make the years vary too. Totals have that in their margins.
    extra = 0.0 if are_totals else history.clustering(pooled, due) - 1
    least_shock = float(np.sqrt(extra / due.sum(axis=1).max()))
    told = [assumptions.of(line.name) for line in lines]
    given = [said.trend for said in told]
    times = np.append(calendar.times, 0.0)
    levels = [(1 + (rate or 0.0)) ** times for rate in given]

    def fit(book: Prior, own: Prior, offsets: Sequence[Array]) -> TrendFit:
        parts = zip(counts, weights, offsets, volumes, strict=True)
        logs = np.array(
            [_log_rates(n, w * f[:-1, None], v, calendar.times) for n, w, f, v in parts]
        )
        return fit_trends(logs[:, 0], logs[:, 1], calendar.times, book, own, least_shock)

    long_enough = [weight.any(axis=1).sum() >= FEWEST_YEARS for weight in weights]
    is_free = np.array([assumptions.trend and rate is None for rate in given])
    sources = [
        "given" if rate is not None else "estimated" if free and enough else "none"
        for rate, free, enough in zip(given, is_free, long_enough, strict=True)
    ]
    if is_free.any():
        found = fit(BOOK_PRIOR, OWN_PRIOR, [np.ones(len(times))] * len(lines))
        # Reports thin out before a fall is plain, and that must not pass for a decline.
        is_cut = [
            volume.falls_from is not None and not said.complete
            for volume, said in zip(volumes, told, strict=True)
        ]
        is_doubtful = is_cut & (found.path[:, -2] > 0) & (found.trend_chance < _SURE_OF_A_DECLINE)
        found = replace(found, path=np.where(is_doubtful[:, None], 0.0, found.path))
    if not is_free.all():
        fixed = fit(BOOK_PRIOR.without_trend(), OWN_PRIOR.without_trend(), levels)
        if not is_free.any():
            return fixed, levels, sources
        found = replace(found, errors=np.where(is_free[:, None], found.errors, fixed.errors))
    return found, list(np.where(is_free[:, None], np.exp(found.path), levels)), sources


def _log_rates(counts: Array, weights: Array, volume: Volume, times: Array) -> tuple[Array, Array]:
    """Each year's log rate and its sampling variance, linearised so that a nil year counts."""
    seen, time = np.where(weights > 0, counts, 0).sum(axis=1), weights.sum(axis=1)
    nearby = np.exp(-np.abs(np.subtract.outer(times, times)) / 2)
    due = time * (nearby @ seen) / (nearby @ time)
    centre = np.where(time > 0, due * (seen + _STEADYING) / (due + _STEADYING), 1.0)
    logs = np.log(centre / np.where(time > 0, time, 1.0)) + seen / centre - 1
    variance = 1 / centre + (0.0 if volume.delays is None else volume.delays.variance)
    return np.where(time > 0, logs, logs[time > 0].mean()), np.where(
        time > 0, np.minimum(variance, UNOBSERVED), UNOBSERVED
    )
