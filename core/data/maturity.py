"""How mature a file is.

The file's own evidence decides, in this order: valuations that change make a history; open claims
make a snapshot, or paid only; closing dates that stop with the losses make closed claims only. A
file that tells nothing is final, unless its column is named as paid or incurred and its latest
claims are plainly smaller than those before.
"""

import numpy as np
import pandas as pd

from . import vocabulary as words
from .loss_run import DAYS_A_YEAR, LossRun, Maturity, years_before
from .mapping import ColumnMapping
from .periods import DAY
from .status import Status
from .valuations import (
    last_day,
)

FEWEST_CHANGES = 20
"""A history must show so many claims changing from one year to the next."""
_LEAST_SHARE_UNSETTLED = 0.02
_LEAST_FALL, _SURE_OF_A_FALL = 0.2, 3.3
"""The latest year's claims must be this much smaller, and by so many standard errors."""
_FEWEST_TO_COMPARE = 10
_YEARS_COMPARED = 2, 6


def is_paid_only(mapping: ColumnMapping) -> bool:
    named_paid = all(name in words.PAID and name not in words.INCURRED for name in mapping.amounts)
    return named_paid or mapping.incurred is not None


def detect_maturity(
    book: list[LossRun], mapping: ColumnMapping, status: Status | None, closed: np.ndarray | None
) -> tuple[Maturity, str]:
    """The maturity, and the column that shows it. `closed` dates each row's closing."""
    unfinished: Maturity = "paid" if is_paid_only(mapping) else "snapshot"
    has_open = any(run.is_open is not None and run.is_open.any() for run in book)
    told_by = "" if status is None else status.column
    yearly_changes, changes = np.sum([_changes(run) for run in book], axis=0)
    if changes >= FEWEST_CHANGES and (has_open or status is None):
        maturity = "history" if yearly_changes >= FEWEST_CHANGES else unfinished
        return maturity, told_by or str(mapping.valued)
    # An ultimate is a final cost already, and claims that are dated by their settlement have one.
    is_ultimate = all(name in words.ULTIMATE for name in mapping.amounts)
    if is_ultimate or (mapping.claim is None and _is_settlement(mapping.date)):
        return "final", told_by
    if has_open:
        return unfinished, told_by
    if book[0].dates is None:
        return "final", told_by
    if closed is not None and _lacks_unsettled_claims(book, closed):
        return "closed", str(mapping.closed)
    is_named = all(name in words.PAID or name in words.UNSETTLED for name in mapping.amounts)
    if closed is None and status is not None and _latest_are_few(book):
        return "closed", told_by
    if closed is None and (is_named or status is not None) and _latest_are_smaller(book):
        return (unfinished, mapping.amounts[0]) if status is None else ("closed", told_by)
    return "final", told_by


def _is_settlement(date: str | None) -> bool:
    return date is not None and date in words.SETTLED and date not in words.LOSS_DATE


def _changes(run: LossRun) -> tuple[int, int]:
    """How many claims change between valuations a year apart, and between any."""
    if run.valuations is None:
        return 0, 0
    is_change = np.abs(np.diff(run.valuations, axis=1)) > 0
    yearly = is_change[:, run.is_yearly_step]
    return int(yearly.any(axis=1).sum()), int(is_change.any(axis=1).sum())


def _lacks_unsettled_claims(book: list[LossRun], closings: np.ndarray) -> bool:
    """Whether claims of the last year, if they took as long as the others, would still be open."""
    dates = np.concatenate([run.dates for run in book])
    closed = closings[np.concatenate([run.rows for run in book])]
    is_known = ~np.isnat(dates) & ~np.isnat(closed)
    if is_known.sum() < _FEWEST_TO_COMPARE:
        return False
    dates, closed = dates[is_known], closed[is_known]
    delays = np.sort(closed - dates)
    time_left = last_day(closed) - dates[(dates.max() - dates) / DAY < DAYS_A_YEAR]
    share_settled = np.searchsorted(delays, time_left, "right").mean() / len(delays)
    return bool(1 - share_settled >= _LEAST_SHARE_UNSETTLED)


def _latest_are_few(book: list[LossRun]) -> bool:
    """Whether the last year has under half the claims of each year two to five years before."""
    dates = np.concatenate([run.dates for run in book])
    ages = (last_day(dates) - dates[~np.isnat(dates)]) / DAY // DAYS_A_YEAR
    counts = np.bincount(ages[ages >= 0].astype(np.intp))[:-1]  # the first year may be partial
    if not len(earlier := counts[slice(*_YEARS_COMPARED)]):
        return False
    usual = earlier.min()
    return bool(counts[0] < usual / 2 and usual - counts[0] > _SURE_OF_A_FALL * np.sqrt(usual))


def _latest_are_smaller(book: list[LossRun]) -> bool:
    """Whether the last year's claims are smaller than those of two to five years before.

    They are also smaller if more of them are at nil. Each line is taken from its own mean, so that
    a change of mix is no fall. A short file compares them with its older half.
    """
    last = last_day(*(run.dates for run in book))
    parts = []
    for run in book:
        logs = np.log(np.where(run.amounts > 0, run.amounts, np.nan))
        is_paid = (run.amounts > 0).astype(float)
        parts.append(
            pd.DataFrame(
                {
                    "log": logs - np.nanmean(logs),
                    "paid": is_paid - is_paid.mean(),
                    "age": years_before(last, np.asarray(run.dates)),
                }
            )
        )
    claims = pd.concat(parts)
    ages, (youngest, oldest) = claims["age"], _YEARS_COMPARED
    latest = claims[ages < min(1, ages.max() / 2)]
    earlier = claims[ages.between(min(youngest, ages.max() / 2), oldest)]
    return _falls(earlier["log"], latest["log"], -np.log1p(-_LEAST_FALL)) or _falls(
        earlier["paid"], latest["paid"], _LEAST_FALL
    )


def _falls(earlier: pd.Series, latest: pd.Series, least: float) -> bool:
    """Welch's test, one-sided."""
    if min(latest.count(), earlier.count()) < _FEWEST_TO_COMPARE:
        return False
    fall, error = earlier.mean() - latest.mean(), np.hypot(earlier.sem(), latest.sem())
    return bool(fall > least and fall > _SURE_OF_A_FALL * error)
