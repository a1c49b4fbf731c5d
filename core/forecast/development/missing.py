"""The claims that a file does not show yet, because they are unsettled, unpaid or unreported.

A file of closed claims holds a claim only if it closed between two dates. Recent years then lack
their slow claims, which are the large ones, and the first years may lack their quick ones. A chain
ladder on the delays gives the share of each period that is on file: once for the count, and once
for the money. Their ratio is how much larger a year's claims will be when all have come.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...conventions import Array
from ...data.loss_run import LossRun, years_before
from ...data.periods import DAY, month_numbers
from ..calendar import Calendar
from ..delays import share_beyond

_FEWEST_CLAIMS = 20
_CAP_QUANTILE = 0.995
"""One huge claim would make its own delay look like the usual one for money."""
_MOST_ROUNDS, _SETTLED = 2000, 1e-6
_CHANGE_OF_SPEED = 0.1
"""The standard error of a log share, relative to it: claims do not always settle at one speed."""
_LEAST_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Missing:
    shares: Array
    """Of each period's claims, the share that has an amount on file. Years by periods."""
    variance: Array
    """Of the log of each year's share."""
    kind: Literal["at nil", "unreported", "unsettled"]
    """The unsettled include the unreported, who must then not be added again."""
    sizes: Array
    """For each year, the mean of all its claims over that of those on file."""

    def yearly_shares(self, calendar: Calendar) -> Array:
        return np.average(self.shares, axis=1, weights=calendar.mix).clip(_LEAST_SHARE, 1)


def by_closing_dates(run: LossRun, amounts: Array, calendar: Calendar) -> Missing | None:
    """From the delays to settlement. None with too few of those."""
    dates, closed = (np.asarray(days)[: len(amounts)] for days in (run.dates, run.entered))
    usable = closed >= dates
    if usable.sum() < _FEWEST_CLAIMS:
        return None
    # The triangle can be no finer than the closing dates, which may be bare quarters or years.
    months = month_numbers(closed[usable]) - int(month_numbers(calendar.edges[0]))
    coarsest = math.gcd(12, *np.unique(months + 1).tolist())
    cells_in_step = max(coarsest // calendar.step, 1)
    origins = calendar.cells(dates[usable]) // cells_in_step
    arrivals = months // (calendar.step * cells_in_step)
    by_count, by_money = (
        _shares_on_file(origins, arrivals, weights, calendar.observed.size // cells_in_step)
        .repeat(cells_in_step)
        .reshape(calendar.shape)
        for weights in (np.ones(len(origins)), _capped(amounts[usable]))
    )
    yearly = np.average(by_count, axis=1, weights=calendar.mix)
    variance = (_CHANGE_OF_SPEED * np.log(yearly)) ** 2
    return Missing(by_count, variance, "unsettled", _sizes(by_count, by_money, calendar))


def _capped(amounts: Array) -> Array:
    return np.minimum(amounts, np.quantile(amounts, _CAP_QUANTILE))


def _sizes(by_count: Array, by_money: Array, calendar: Calendar) -> Array:
    mix = calendar.mix
    return np.asarray((by_count * mix).sum(axis=1) / (by_money * mix).sum(axis=1))


def _shares_on_file(
    origins: np.ndarray, arrivals: np.ndarray, weights: Array, periods: int
) -> Array:
    """Each period's share that falls between the first and the last arrival.

    A cell of the triangle is its period's total times its delay's share. Fitting each set in turn
    to the cells that could be seen is the chain ladder, and also serves a triangle that is cut off
    at the top.
    """
    delays = np.arange(arrivals.max() - origins.min() + 1)
    arrival = np.add.outer(np.arange(periods), delays)
    could_be_seen = ((arrival >= arrivals.min()) & (arrival <= arrivals.max())).astype(float)
    by_period = np.bincount(origins, weights, periods)
    by_delay = np.bincount(arrivals - origins, weights, len(delays))
    pattern = by_delay / by_delay.sum()
    for _ in range(_MOST_ROUNDS):
        totals = by_period / np.maximum(could_be_seen @ pattern, _LEAST_SHARE)
        exposed = totals @ could_be_seen
        fitted = np.divide(by_delay, exposed, out=np.zeros(len(delays)), where=exposed > 0)
        pattern, last = fitted / fitted.sum(), pattern
        if np.abs(pattern - last).sum() < _SETTLED:
            break
    shares = could_be_seen @ pattern * (1 - share_beyond(np.cumsum(pattern)))
    return np.asarray(shares.clip(_LEAST_SHARE))


def by_first_sightings(run: LossRun, amounts: Array, calendar: Calendar) -> Missing:
    """A history shows the claims to come as those that first had an amount a year or more later.

    For incurred amounts these are the late reports. For paid ones they are all the claims on which
    nothing is paid yet, and those are the larger ones. Origins are years counted back from each
    valuation, so that each is whole at its first.
    """
    dates = np.asarray(run.dates)[: len(amounts)]
    counted = ~np.isnat(dates) & (amounts > 0)
    is_seen = np.asarray(run.valuations)[: len(amounts)][counted] > 0
    is_on_file = np.maximum.accumulate(is_seen, axis=1)

    step_starts = np.array(run.valued_on[:-1])
    ages = np.floor(years_before(step_starts, dates[counted, None])).astype(np.intp)
    period_ages = years_before(run.valued_at, calendar.edges[1:] - DAY).clip(0)
    period_ages = period_ages.astype(np.intp).reshape(calendar.shape)
    oldest = max(ages.max(initial=0), period_ages.max()) + 1
    is_step = (ages >= 0) & run.is_yearly_step

    def chain_ladder(weights: Array) -> tuple[Array, Array]:
        """By period: the share on file, and the variance of its log (Greenwood's formula)."""
        before, after = (
            np.bincount(ages[is_step], (seen * weights[:, None])[is_step], oldest)
            for seen in (is_on_file[:, :-1], is_on_file[:, 1:])
        )
        factors = np.divide(after, before, out=np.ones(oldest), where=before > 0)
        variances = np.cumsum(((factors - 1) / np.maximum(after, 1))[::-1])[::-1]
        return 1 / np.cumprod(factors[::-1])[::-1][period_ages], variances[period_ages]

    by_count, variance = chain_ladder(np.ones(counted.sum()))
    if not run.is_paid_only:
        return Missing(by_count, variance.mean(axis=1), "unreported", np.ones(len(by_count)))
    by_money, _ = chain_ladder(_capped(amounts[counted]))
    return Missing(
        by_count, variance.mean(axis=1), "unsettled", _sizes(by_count, by_money, calendar)
    )


def still_at_nil(run: LossRun, calendar: Calendar) -> Missing | None:
    """Claims that are listed at nil and will cost something, as when nothing is paid on them yet.

    Where the file does not tell which are open, they are the excess over the older half's share.
    """
    rows, years = calendar.rows(run.dates), len(calendar.years)
    is_nil, is_dated = run.amounts <= 0, rows >= 0

    def count(which: np.ndarray) -> Array:
        return np.bincount(rows[which & is_dated], minlength=years).astype(float)

    with_amount = count(~is_nil)
    if run.is_open is not None:
        ending_at_nil = is_nil[~run.is_open].mean() if not run.is_open.all() else 0.0
        waiting = count(is_nil & run.is_open) * (1 - ending_at_nil)
    else:
        is_old = is_dated & (rows < years // 2)
        ending_at_nil = is_nil[is_old].mean() if is_old.any() else 1.0
        waiting = (count(is_dated) * (1 - ending_at_nil) - with_amount).clip(0)
        waiting[: years // 2] = 0
    if not waiting.any():
        return None
    shares = np.divide(with_amount, with_amount + waiting, out=np.ones(years), where=waiting > 0)
    grid = np.repeat(shares.clip(_LEAST_SHARE)[:, None], calendar.shape[1], axis=1)
    return Missing(grid, np.zeros(years), "at nil", np.ones(years))
