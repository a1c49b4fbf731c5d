"""The trend and the shocks of the lines' claim counts.

Each year's claims are set against the share of a next year that it shows (`volume.py`), and the log
of that rate is the series that `trend.py` carries on. Period totals are treated as counts too, in a
unit of money that makes them vary as Poisson counts do.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from . import patterns
from .assumptions import Assumptions, LineAssumptions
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
_PULL_TO_NEIGHBOURS = 10.0
"""The weight, in claims, with which a year's count is pulled to what the years around it show."""
_REACH_OF_NEIGHBOURS = 2.0
"""In years: a year's weight falls by a factor of e over this distance."""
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
    """The fit, and each line's level by year and where that comes from.

    A line whose trend is given or switched off takes its errors from a second fit, which has shocks
    but no trend, since its given growth must not be doubted.
    """
    weights = [count_weights(*pair) for pair in zip(volumes, prices, strict=True)]
    counts = [volume.values / unit for volume, unit in zip(volumes, units, strict=True)]
    # Totals have their clustering in their margins.
    least_shock = 0.0 if are_totals else _shock_from_clustering(counts, weights)
    given = [assumptions.of(line.name) for line in lines]
    times = np.append(calendar.times, 0.0)
    given_levels = [(1 + (said.trend or 0.0)) ** times for said in given]

    def fit(book: Prior, own: Prior, levels: Sequence[Array]) -> TrendFit:
        """The trend that is left once each year has been divided by its level."""
        series = [
            _log_rates(claims, weight * level[:-1, None], volume, calendar.times)
            for claims, weight, level, volume in zip(counts, weights, levels, volumes, strict=True)
        ]
        logs, variances = np.array(series).swapaxes(0, 1)
        return fit_trends(logs, variances, calendar.times, book, own, least_shock)

    is_estimated = np.array([assumptions.trend and said.trend is None for said in given])
    sources = [
        _source(said, estimated and weight.any(axis=1).sum() >= FEWEST_YEARS)
        for said, estimated, weight in zip(given, is_estimated, weights, strict=True)
    ]
    if not is_estimated.all():
        fixed = fit(BOOK_PRIOR.without_trend(), OWN_PRIOR.without_trend(), given_levels)
        if not is_estimated.any():
            return fixed, given_levels, sources
    found = fit(BOOK_PRIOR, OWN_PRIOR, [np.ones(len(times))] * len(lines))
    found = _without_doubtful_declines(found, volumes, given)
    if not is_estimated.all():
        found = replace(found, errors=np.where(is_estimated[:, None], found.errors, fixed.errors))
    return found, list(np.where(is_estimated[:, None], np.exp(found.path), given_levels)), sources


def _source(said: LineAssumptions, is_estimated: bool) -> str:
    if said.trend is not None:
        return "given"
    return "estimated" if is_estimated else "none"


def _shock_from_clustering(counts: Sequence[Array], weights: Sequence[Array]) -> float:
    """Claims that cluster within years make the years vary too.

    A count with mean n and dispersion d has the variance n + (d - 1) n. A yearly shock with the
    standard deviation s gives n + (s n)^2. They agree where s^2 = (d - 1) / n.
    """
    pooled, due = pooled_counts(counts, weights)
    dispersion, yearly_claims = patterns.clustering(pooled, due), due.sum(axis=1).max()
    return float(np.sqrt((dispersion - 1) / yearly_claims))


def _without_doubtful_declines(
    fit: TrendFit, volumes: Sequence[Volume], given: Sequence[LineAssumptions]
) -> TrendFit:
    """Reports thin out before a late fall is plain, and that must not pass for a decline."""
    has_late_fall = [
        volume.falls_from is not None and not said.complete
        for volume, said in zip(volumes, given, strict=True)
    ]
    declines = fit.path[:, -2] > fit.path[:, -1]
    is_doubtful = has_late_fall & declines & (fit.trend_chance < _SURE_OF_A_DECLINE)
    return replace(fit, path=np.where(is_doubtful[:, None], 0.0, fit.path))


def _log_rates(counts: Array, weights: Array, volume: Volume, times: Array) -> tuple[Array, Array]:
    """Each year's log rate and its sampling variance.

    A year without claims has no logarithm, yet it is evidence. So, as in a Poisson regression, the
    log of a count n is replaced by its tangent at a centre m: log m + n / m - 1, with variance
    1 / m. The centre is the credibility estimate of the year's mean, given the years around it.
    """
    claims, time = np.where(weights > 0, counts, 0).sum(axis=1), weights.sum(axis=1)
    is_seen = time > 0
    nearness = np.exp(-np.abs(np.subtract.outer(times, times)) / _REACH_OF_NEIGHBOURS)
    due = time * (nearness @ claims) / (nearness @ time)
    credible = due * (claims + _PULL_TO_NEIGHBOURS) / (due + _PULL_TO_NEIGHBOURS)
    centre = np.where(is_seen, credible, 1.0)
    logs = np.log(centre / np.where(is_seen, time, 1.0)) + claims / centre - 1
    reports = volume.estimated_reports
    variances = 1 / centre + (0.0 if reports is None else reports.variance)
    return (
        np.where(is_seen, logs, logs[is_seen].mean()),
        np.where(is_seen, np.minimum(variances, UNOBSERVED), UNOBSERVED),
    )
