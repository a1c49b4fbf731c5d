"""Which column dates the claims, and whether the rows are period totals."""

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..limits import MAX_LINES
from ..periods import DAY, MONTHS_IN, month_numbers, resolution_of
from ..valuations import at_period_end
from .questions import Question, Reply

FEWEST_DATES = 20
_SHARP_START = 0.5


def choose_date(frame: pd.DataFrame, names: list[str]) -> tuple[str | None, Question | None]:
    """The date of loss, though some are missing, unless the file was selected by a later date."""
    if not names:
        return None, None
    merits = {name: _merit(name, frame[name]) for name in names}
    equals = [name for name in names if merits[name] == max(merits.values())]
    date = equals[0]
    for name in equals[1:]:
        # A loss comes before its report, but not decades before, as a birth does.
        lead = (frame[date] - frame[name]).dt.days.median()
        date = name if 0 < lead < 3650 or lead < -3650 else date
    for name in names:
        if name != date and _selects(frame, name, date):
            form = "%Y" if _is_by_year(frame[name]) else "%B %Y"
            first, last = (f"{day:{form}}" for day in (frame[name].min(), frame[name].max()))
            return name, Question(
                "date",
                f"Was the file selected by '{name}'? That runs only from {first} to "
                f"{last}, while '{date}' goes back to {frame[date].min():%Y}. For now "
                f"'{name}' dates the claims and gives the years observed.",
                (
                    Reply(f"Yes, use {name}", {"date": name}),
                    Reply(f"No, use {date}", {"date": date}),
                ),
            )
    rivals = [n for n in equals if n != date and not frame[n].equals(frame[date])][:3]
    if not rivals or date in words.LOSS_DATE or date in words.OTHER_DATE or date in words.YEAR:
        return date, None
    replies = tuple(Reply(name, {"date": name}) for name in (date, *rivals))
    return date, Question("date", f"Is '{date}' the date of loss, as taken for now?", replies)


def _merit(name: str, days: pd.Series) -> tuple[bool, ...]:
    is_later = name in words.REPORTED or name in words.SETTLED or name in words.VALUED
    return (
        bool(days.notna().mean() >= 0.5 and (days.nunique() > 1 or name in words.YEAR)),
        name not in words.NO_CLAIM_DATE,
        not is_later and name not in words.OTHER_DATE,
        name not in words.YEAR,
        name in words.LOSS_DATE,
        name in words.REPORTED,
        not _is_by_year(days),
        bool(days.notna().mean() > 0.9),
    )


def _is_by_year(days: pd.Series) -> bool:
    distinct = np.unique(days.dropna().to_numpy().astype("datetime64[D]"))
    return bool(len(distinct)) and resolution_of(distinct)[0] == "year"


def _selects(frame: pd.DataFrame, later: str, date: str) -> bool:
    """A year's settlements hold losses of many years, but few of the old ones."""
    both = frame[[date, later]].dropna()
    if len(both) < FEWEST_DATES or frame[later].notna().mean() < 0.95 or later in words.VALUED:
        return False
    lost, ended = (both[name].to_numpy().astype("datetime64[D]").astype(int) for name in both)
    loss_span, span = (np.ptp(np.quantile(days, (0.01, 0.99))) for days in (lost, ended))
    if _is_by_year(both[date]):
        loss_span -= 366
    ages = ended.min() - lost[lost < ended.min()]
    period_ends = at_period_end(ended.astype("datetime64[D]")).astype(int)
    if _is_by_year(both[later]):
        # A selection starts at full strength, where the settlements of chosen losses build up.
        yearly = np.unique(ended, return_counts=True)[1]
        if yearly[0] < _SHARP_START * np.median(yearly):
            return False
        if len(yearly) == 1 and later not in words.SETTLED:
            return False  # it may be the year in which the file was drawn up
        span, period_ends = np.ptp(ended) + 365, ended + 365
    if np.mean(period_ends >= lost) < 0.95 or len(ages) < max(5, 0.05 * len(both)) or span < 60:
        return False
    # Claims that were chosen by their loss take at least as long to settle as they took to occur.
    thins_out = np.median(ages) < 0.35 * np.quantile(ages, 0.98)
    return bool(span < 0.9 * loss_span and (thins_out or later in words.SETTLED))


def are_period_totals(frame: pd.DataFrame, date: str, label: str | None, hit: int) -> bool:
    """One row for each label and date, and dates that tick like a clock.

    `hit` counts the columns of money that are filled in nearly every row.
    """
    days = frame[date].dropna().unique().to_numpy().astype("datetime64[D]")
    has_premium = any(map(words.names_premium, frame.columns)) and _is_by_year(frame[date])
    if len(days) < (3 if has_premium else 8) or len(days) * MAX_LINES < len(frame):
        return False
    if frame[[date] if label is None else [date, label]].dropna().duplicated().any():
        return False
    days = np.unique(days)
    resolution, _ = resolution_of(days)
    if resolution != "day":
        return bool(np.mean(np.diff(month_numbers(days)) == MONTHS_IN[resolution]) >= 0.9)
    gaps = np.diff(days) // DAY
    step = np.median(gaps)
    # One claim every day or two is also what a listing looks like, so that takes more evidence.
    every_label = label is not None and len(frame) >= 1.9 * len(days)
    evident = step % 7 == 0 or step >= 28 or hit >= 3 or every_label or date in words.PERIOD
    return bool(evident and np.mean(gaps == step) >= 0.9)
