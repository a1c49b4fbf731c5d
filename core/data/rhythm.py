"""What the dates show of how a file was kept: periods that it lacks, and days of payment runs.

Either would pass for risk. A gap cuts the claim rate and looks like a shock, and a payment run
looks like a storm.
"""

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from . import vocabulary as words
from .periods import DAY, MONTHS_IN, Gap, Window, month_numbers

_FALSE_GAPS = 1e-4
"""The chance that a whole file shows a gap, if its claims vary as they do around it."""
_FEWEST_DUE = 12
_NEARLY_EMPTY = 0.2
_FEWEST_BESIDE = 3
_SPORADIC_SILENCES, _SPORADIC_SHARE = 4, 0.15
"""A book that falls silent so many times, and after this share of its periods, does so by habit."""

_FEWEST_IN_A_RUN, _FEWEST_RUNS, _RUNS_A_YEAR = 5, 8, 3
_LEAST_SHARE_IN_RUNS, _NEARLY_ALL_IN_RUNS = 1 / 3, 0.8
_FALSE_TIMETABLE = 1e-3
_ALIKE_IN_SIZE = 0.15
"""The squared coefficient of variation beyond Poisson's. That of storms is about 1 or more."""
_GROWS_WITH_THE_WAIT = 0.6


def find_gaps(dates: np.ndarray, window: Window, totals: Array | None = None) -> tuple[Gap, ...]:
    """Runs of periods with no row at all, in which the book cannot have been so quiet.

    `totals` are the rows' amounts, if each is a period's total.
    """
    step = MONTHS_IN.get(window.resolution, 1)
    first = int(month_numbers(np.datetime64(window.start)))
    inside = (dates >= np.datetime64(window.start)) & (dates <= np.datetime64(window.end))
    cells = (month_numbers(dates[inside]) - first) // step
    counts = np.bincount(cells).astype(float)
    edges = np.flatnonzero(np.diff(counts == 0, prepend=False, append=False))
    silences = [(int(start), int(stop)) for start, stop in edges.reshape(-1, 2) if start]
    if not silences:
        return ()
    is_empty = counts == 0
    if totals is not None:
        counts = _claims_behind(np.bincount(cells, totals[inside]).clip(0), is_empty)
    surprises = [_surprise(counts, start, stop, 12 // step) for start, stop in silences]
    out_of_season = np.count_nonzero(surprises)
    if out_of_season >= max(_SPORADIC_SILENCES, _SPORADIC_SHARE * (~is_empty).sum()):
        return ()

    def first_day(cell: int) -> np.datetime64:
        return np.datetime64(first + cell * step, "M").astype("datetime64[D]")

    # A table of totals has a row for each period by design, so less is needed to doubt a hole.
    needed = np.log(len(counts) / _FALSE_GAPS) if totals is None else np.log(len(counts))
    return tuple(
        (str(first_day(start)), str(first_day(stop) - DAY))
        for (start, stop), surprise in zip(silences, surprises, strict=True)
        if surprise > needed
    )


def _claims_behind(totals: Array, is_empty: np.ndarray) -> Array:
    """Totals as counts that vary as they do. The steadier they are, the more claims they hold."""
    given = totals[~is_empty]
    if len(given) < _FEWEST_BESIDE or not given.all():
        return 0 * totals  # a table that writes its nil periods is not busy
    variance_of_logs = max(float(np.mean(np.diff(np.log(given)) ** 2) / 2), 1e-3)
    return np.asarray(totals / np.median(given) * max(1 / variance_of_logs, 1.0) * _FEWEST_DUE)


def _surprise(counts: Array, start: int, stop: int, per_year: int) -> float:
    """Minus the log of the chance of no claim from `start` up to `stop`.

    A period is due what the same period has in other years, at the level of the quieter side of the
    silence. Its count is negative binomial, so P(0) = (1 + c due)^(-1 / c), where c is the squared
    coefficient of variation beyond Poisson's.
    """
    cells = np.arange(len(counts))
    others = pd.Series(counts).mask((cells >= start) & (cells < stop))
    usual = others.groupby(cells % per_year).transform("median")
    if len(counts) > per_year and usual[start:stop].isna().all():
        return 0.0  # the file starts and ends with the same season, and lacks only the other
    usual_counts = usual.fillna(others.median()).to_numpy()
    reach = max(per_year, _FEWEST_BESIDE)
    sides = slice(max(start - reach, 0), start), slice(stop, stop + reach)
    level = min(counts[side].sum() / max(usual_counts[side].sum(), 1.0) for side in sides)
    due = level * usual_counts[start:stop]
    if due.sum() < 1:
        return 0.0
    busy = counts > 0
    before, after = counts[busy][:-1], counts[busy][1:]
    of_pairs = ((after - before) ** 2 - after - before) / (after + before) ** 2
    excess = max(2 * float(of_pairs.mean()), 1e-6)
    nearly_empty = float(np.mean(counts[busy] < _NEARLY_EMPTY * usual_counts[busy]))
    chances = np.maximum((1 + excess * due) ** (-1 / excess), max(nearly_empty, 1e-300))
    surprise = float(-np.log(chances).sum())
    return surprise if due.sum() >= _FEWEST_DUE else min(surprise, 1.0)


def has_payment_runs(dates: np.ndarray, heading: str) -> bool:
    """Whether the crowded days are those on which claims were paid or booked in batches.

    Runs are frequent, last one day and hold much of the book. They keep to a timetable, or else
    leave few claims to other days and are alike in size or as large as the wait before them.
    """
    if heading in words.LOSS_DATE and heading not in words.SETTLED:
        return False
    counts = np.bincount((dates - dates.min()).astype(np.intp))
    is_heap = counts >= _FEWEST_IN_A_RUN
    usual = counts[~is_heap].mean() if is_heap.mean() < 0.5 else counts.mean()
    is_heap &= (counts >= 4 * usual) & (special.pdtrc(counts - 1, usual) * len(counts) < 0.01)
    days, sizes = np.flatnonzero(is_heap), counts[is_heap]
    if heading in words.SETTLED and heading not in words.LOSS_DATE:
        return bool(len(days))
    if len(days) < max(_FEWEST_RUNS, _RUNS_A_YEAR * len(counts) / 365):
        return False
    waits = np.diff(days)
    if sizes.sum() < _LEAST_SHARE_IN_RUNS * len(dates) or np.mean(waits == 1) > 0.2:
        return False
    if _keep_a_timetable(dates.min() + days * DAY):
        return True
    if sizes.sum() < _NEARLY_ALL_IN_RUNS * len(dates):
        return False
    if sizes.var() - sizes.mean() < _ALIKE_IN_SIZE * sizes.mean() ** 2:
        return True
    return bool(np.corrcoef(waits, sizes[1:])[0, 1] > _GROWS_WITH_THE_WAIT)


def _keep_a_timetable(days: np.ndarray) -> bool:
    """Whether the days favour some weekdays or days of the month more than weather could."""
    dated, waits = pd.DatetimeIndex(days), np.diff(days) / DAY
    # For each timetable, the days that keep it and the share of all days that would.
    kept = [(int((dated.day_of_week < 5).sum()), 5 / 7)]
    for slots, size in (
        (dated.day_of_week, 7),
        (dated.day, 30),
        (dated.days_in_month - dated.day, 30),
    ):
        most = np.sort(np.bincount(slots))[::-1]
        kept += [(int(most[:few].sum()), few / size) for few in (1, 2)]
    chances = (
        special.bdtrc(hits - 1, len(days), share) for hits, share in kept if hits > 0.6 * len(days)
    )
    # The favourite days are picked after the event, from about 20 ways to pick them.
    return bool(np.ptp(waits) == 0 or 20 * min(chances, default=1.0) < _FALSE_TIMETABLE)
