"""The trend and the shocks of the lines' claim counts.

Each year's claims are set against the share of a next year that it shows (`volume.py`), and the log
of that rate is the series that `trend.py` carries on. Period totals are treated as counts too, in a
unit of money that makes them vary as Poisson counts do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from . import patterns
from .assumptions import Assumptions, LineAssumptions
from .belief import belief, ramp
from .calendar import Calendar
from .prices import LinePrices
from .terms import Step, as_answered, find_step
from .trend import FEWEST_YEARS, UNOBSERVED, Prior, Trend, TrendFit, even_normals, fit_trends
from .volume import Volume, pooled_counts

BOOK_PRIOR = Prior(
    {
        Trend(): 0.65,
        Trend(0.04): 0.07,
        Trend(0.12): 0.11,
        Trend(0.05, bend=0.015): 0.02,
        Trend(0.15, bend=0.05): 0.007,
        Trend(0.02, walk=0.05): 0.1,
        Trend(0.05, walk=0.15): 0.04,
        Trend(0.4, walk=0.2, bend=0.15): 0.003,
    },
    {
        0.0: 0.35, 0.012: 0.07, 0.025: 0.1, 0.045: 0.17, 0.07: 0.09, 0.1: 0.07, 0.14: 0.06,
        0.19: 0.046, 0.26: 0.028, 0.36: 0.012, 0.55: 0.004,
    },
    ignored_below=0.36,
)  # fmt: skip
"""Of the book's count. Real books wander, and have yearly shocks, more often than not."""
YEARLY_TOTALS_PRIOR = Prior(
    {
        Trend(): 0.08,
        Trend(0.04): 0.03,
        Trend(0.12): 0.06,
        Trend(0.01, walk=0.06): 0.27,
        Trend(0.02, walk=0.12): 0.33,
        Trend(0.02, walk=0.24): 0.16,
        Trend(0.12, walk=0.08): 0.06,
        Trend(0.4, walk=0.2, bend=0.15): 0.01,
    },
    {
        0.012: 0.14, 0.025: 0.08, 0.045: 0.1, 0.07: 0.22, 0.1: 0.18, 0.14: 0.06, 0.19: 0.05,
        0.26: 0.11, 0.36: 0.04, 0.55: 0.02,
    },
)  # fmt: skip
"""Of a book's yearly totals, from US insurers' loss ratios. These nearly always wander."""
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
_DOUBTED_DECLINE, _SURE_OF_A_DECLINE = 1e-3, 1e-5
"""The chances of no trend between which a decline before a late fall is faded in."""
_GENTLE_FALL, _STEEP_FALL = 0.15, 0.3
"""In logs, a year. A decline is faded out between these, until the user calls it real."""
_YEARS_OF_A_FALL = 3
_STEP_DRAWS = 9
"""Seeds the order of the draws that stand for the error in a step."""


@dataclass(frozen=True, eq=False)
class CountTrends:
    """Lists have an entry for each line."""

    fit: TrendFit
    levels: list[Array]
    """In each year, and then next year's 1. A change of terms is in them."""
    terms: Array
    """Lines by years: the part of each level that is a change of terms."""
    sources: list[str]
    steps: list[Step | None]
    falls_held: list[float]
    """The yearly fall that the counts show, where it is too steep to be projected; else 0."""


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
) -> CountTrends:
    """A change of terms is taken out first, and the trend and the shocks are fitted to the rest.

    A line whose trend is given or switched off takes its errors from a second fit, which has shocks
    but no trend, since its given growth must not be doubted.
    """
    weights = [count_weights(*pair) for pair in zip(volumes, prices, strict=True)]
    counts = [volume.values / unit for volume, unit in zip(volumes, units, strict=True)]
    # Totals have their clustering in their margins.
    least_shock = 0.0 if are_totals else _shock_from_clustering(counts, weights)
    if calendar.window.in_batches:
        # A year with more payment runs is no worse a year, so their clustering is noise.
        dispersion = patterns.clustering(*pooled_counts(counts, weights))
        counts, least_shock = [claims / dispersion for claims in counts], 0.0
    book_prior = YEARLY_TOTALS_PRIOR if are_totals and calendar.shape[1] == 1 else BOOK_PRIOR
    given = [assumptions.of(line.name) for line in lines]
    times = np.append(calendar.times, 0.0)

    def fit(book: Prior, own: Prior, levels: Array) -> TrendFit:
        """The trend that is left once each year has been divided by its level."""
        series = [
            _log_rates(claims, weight * level[:-1, None], volume, calendar.times)
            for claims, weight, level, volume in zip(counts, weights, levels, volumes, strict=True)
        ]
        logs, variances = np.array(series).swapaxes(0, 1)
        return fit_trends(logs, variances, calendar.times, book, own, least_shock)

    steps, terms = [], np.ones((len(lines), len(times)))
    for row, said in enumerate(given):
        logs, variances = _log_rates(counts[row], weights[row], volumes[row], calendar.times)
        step = None
        if (in_sizes := prices[row].step) is not None:
            step = _step_beside(in_sizes, logs, variances, times[:-1])
        elif assumptions.own_spans and said.lasting_step is not False:
            step = as_answered(find_step(logs, variances, times[:-1]), said)
        steps.append(step)
        if step is not None:
            terms[row] = np.exp(step.offsets(len(times)))

    levels = terms * [(1 + (said.trend or 0.0)) ** times for said in given]
    is_estimated = np.array([assumptions.trend and said.trend is None for said in given])
    if not is_estimated.all():
        found = fixed = fit(book_prior.without_trend(), OWN_PRIOR.without_trend(), levels)
    if is_estimated.any():
        found = fit(book_prior, OWN_PRIOR, terms)
    errors = found.errors
    if not is_estimated.all():
        errors = np.where(is_estimated[:, None], errors, fixed.errors)
    of_steps = [_error_of_step(*pair) for pair in zip(steps, weights, strict=True)]
    found = replace(found, errors=errors + np.outer(of_steps, even_normals(_STEP_DRAWS)))

    falls_held = [0.0] * len(lines)
    for row in np.flatnonzero(is_estimated).tolist():
        path = found.path[row]
        if not given[row].complete:
            chance = found.trend_chance[row]
            path, falls_held[row] = _without_doubtful_decline(path, chance, volumes[row])
        path = path + np.log(terms[row])
        levels[row], terms[row] = (
            np.exp(_net_of_small_claims(each, prices[row].fall_ignored))
            for each in (path, np.log(terms[row]))
        )
    sources = [
        _source(said, estimated and weight.any(axis=1).sum() >= FEWEST_YEARS)
        for said, estimated, weight in zip(given, is_estimated, weights, strict=True)
    ]
    return CountTrends(found, list(levels), terms, sources, steps, falls_held)


def _step_beside(in_sizes: Step, logs: Array, variances: Array, times: Array) -> Step | None:
    """Where the sizes have a step, the count is free to have one in the same year."""
    if (step := find_step(logs, variances, times, in_sizes.row)) is None:
        return None
    if in_sizes.reach is None:
        return replace(step, belief=in_sizes.belief)
    return step.within(in_sizes.reach)


def _error_of_step(step: Step | None, weights: Array) -> float:
    """The years before a step do not pin the level down, though the fit takes it that they do."""
    if step is None:
        return 0.0
    return step.belief * step.error * float(weights[: step.row].sum() / weights.sum())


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


def _net_of_small_claims(path: Array, fall_in_sizes: Array | float) -> Array:
    """A count that grows while the claims shrink is mostly more small ones being recorded.

    The fall in sizes is not projected, so the growth that it offsets must not be either.
    """
    return np.where(path < 0, np.minimum(path + fall_in_sizes, 0), path)


def _without_doubtful_decline(
    path: Array, trend_chance: float, volume: Volume
) -> tuple[Array, float]:
    """The path, and the yearly fall if it is held back for being steep.

    A count that dwindles is far more often a file that lacks its latest claims than a book that is
    closing. And reports thin out before a late fall is plain, which must not pass for a decline.
    """
    yearly_falls = -np.diff(path)[-_YEARS_OF_A_FALL:]
    if yearly_falls[-1] <= 0:
        return path, 0.0
    too_steep = ramp(float(yearly_falls.mean()), _GENTLE_FALL, _STEEP_FALL)
    is_sure = belief(1 - trend_chance, _DOUBTED_DECLINE, _SURE_OF_A_DECLINE)
    kept = (1 - too_steep) * (1 - volume.late_fall * (1 - is_sure))
    return kept * path, float(-np.expm1(-yearly_falls.mean())) if too_steep else 0.0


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
