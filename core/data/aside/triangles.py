"""A run-off triangle, from the forms in which spreadsheets hold it.

Every form is brought to one: each origin's amounts by age in months. An origin's start plus the age
is the date of valuation, and the latest such date is the latest diagonal. Holes, the future and
the step from quarters to years are then all questions about those dates.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ..reading.grid import Remarks
from .cells import TableSource
from .triangle_labels import SHORT_PERIOD, STEPS, Label
from .triangle_layout import LAY_OUT, Layout, find_layout

LEAST_ORIGINS = 4


@dataclass(frozen=True)
class Triangle:
    """Cumulative amounts by yearly origin, oldest first, and yearly age, up to the latest known.

    A row starts with None where old diagonals were not kept. `notes` say what was assumed.
    """

    origins: tuple[str, ...]
    rows: tuple[tuple[float | None, ...], ...]
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _require_origins(len(self.origins))
        if not len(self.rows) == len(self.origins) == len(set(self.origins)):
            raise InputError("The triangle does not have one row for each origin.", LAY_OUT)
        ages, newest = len(self.rows[0]), len(self.rows[-1])
        if newest >= ages:
            raise _no_future()
        for later, (origin, row) in enumerate(
            zip(self.origins[::-1], self.rows[::-1], strict=True)
        ):
            if len(row) != min(ages, newest + later) or not row or row[-1] is None:
                raise InputError(f"Origin {origin} does not end on the latest diagonal.", LAY_OUT)
            first = next(age for age, cell in enumerate(row) if cell is not None)
            for age, cell in enumerate(row[first:], first + 1):
                if cell is None or not math.isfinite(cell):
                    raise _hole(f"Origin {origin}", f"age {age}")
                if cell <= 0:
                    raise _not_positive(origin, f"age {age}", cell)

    def cells(self) -> Array:
        """Origins by ages, NaN where unknown."""
        ages = len(self.rows[0])
        return np.array([[*row, *[None] * (ages - len(row))] for row in self.rows], float)


@dataclass(frozen=True)
class _Dated:
    """Origins by ages, all in months. `places` has the user's own name for each cell's age."""

    origins: list[Label]
    starts: np.ndarray
    ages: np.ndarray
    amounts: Array
    places: np.ndarray

    @property
    def valuations(self) -> np.ndarray:
        return self.starts[:, None] + self.ages


def read_triangle(source: TableSource, is_cumulative: bool | None = None) -> Triangle:
    """Read a triangle that is wide or long, and by years, half-years or quarters.

    Args:
        source: A DataFrame, a file's path, or the bytes of a file or of pasted text.
        is_cumulative: None leaves it to be told from the amounts.
    """
    remarks = Remarks()
    layout, notes = find_layout(source, remarks), remarks.notes
    dated = _up_to_latest(_in_months(layout, notes), notes)
    if not _is_cumulative(dated, is_cumulative, layout.headings, notes):
        if np.isnan(dated.amounts[0, 0]) or dated.ages[0] >= 24:
            raise InputError(
                f"The amounts are incremental, but origin {dated.origins[0].text} lacks its first.",
                "Give the cumulative triangle, or every amount from the first age.",
            )
        dated = replace(dated, amounts=dated.amounts.cumsum(axis=1))
    return Triangle(*_by_years(dated, notes), tuple(dict.fromkeys(notes)))


def _require_origins(count: int) -> None:
    if count < LEAST_ORIGINS:
        raise InputError(
            f"A triangle needs at least {LEAST_ORIGINS} origin years; this one has {count}.",
            "Give more years, or type the booked reserve instead.",
        )


def _hole(origin: str, place: str) -> InputError:
    return InputError(
        f"{origin} has no amount at {place}.",
        "Fill it in. If nothing changed, repeat the cumulative amount, or type an increment of 0.",
    )


def _not_positive(origin: str, place: str, amount: float) -> InputError:
    return InputError(
        f"Origin {origin} has a cumulative amount of {amount:,.10g} at {place}.",
        "The chain ladder needs amounts above zero. Correct it, or type the booked reserve.",
    )


def _no_future() -> InputError:
    return InputError(
        "The newest origin has as many ages as the oldest, so the future seems to be filled in.",
        "Empty the cells after the latest diagonal.",
    )


def _not_yearly() -> InputError:
    return InputError(
        "The origins and ages cannot be brought to years that end on one date.",
        "Label the origins like 2021 or 2021 Q3, and give ages in steps no longer than an origin.",
    )


def _step(labels: list[Label], what: str) -> float:
    """The even step between sorted labels."""
    gaps = np.diff([label.value for label in labels])
    step = float(min(Counter(gaps).most_common(), key=lambda pair: (-pair[1], pair[0]))[0])
    for at in np.flatnonzero((gaps != step) | (gaps == 0))[:1]:
        before, after = labels[at].text, labels[at + 1].text
        if not gaps[at]:
            raise InputError(f"The {what} {after} appears twice.", "Keep one triangle only.")
        raise InputError(
            f"The {what}s go from {before} to {after}, which is not their usual step.",
            f"Give every {what} in even steps, with none missing.",
        )
    return step


def _in_months(layout: Layout, notes: list[str]) -> _Dated:
    down, across = (
        np.argsort([label.value for label in labels], kind="stable")
        for labels in (layout.origins, layout.developments)
    )
    origins = [layout.origins[at] for at in down]
    labels = [layout.developments[at] for at in across]
    amounts = layout.amounts[np.ix_(down, across)]
    known = np.nan_to_num(amounts) != 0
    _require_origins(len(origins))
    if len(labels) < 2 or not known.any():
        raise InputError("The triangle has no amounts that develop.", LAY_OUT)
    span = _step(origins, "origin")
    step = _step(labels, "valuation" if labels[0].is_date else "age")
    span = span if origins[0].is_date else 12 * span
    starts = span * np.arange(len(origins))
    if origins[0].is_date:
        starts += origins[0].value - (0 if origins[0].is_start else span)
    values = np.array([label.value for label in labels], float)
    is_right_aligned = not known[-1, : len(labels) // 2].any() and known[len(origins) // 2, -1]
    if labels[0].is_date or (is_right_aligned and known[-1, -1]):
        notes.append("Development was read as dates of valuation, not as ages.")
        if not labels[0].is_date:
            values = span * np.arange(len(labels))
        step = values[1] - values[0]
        if not (labels[0].is_date and origins[0].is_date):
            values += starts[-1] + step - values[known[-1].argmax()]
        elif labels[0].is_start and known[values == starts[:, None]].any():
            values += step  # each period is named by its first day
        ages, prefix = values - starts[:, None], ""
    else:
        unit = 1 if step in STEPS[:-1] else 12 if step != 1 else _age_unit(known, starts, span)
        step *= unit
        if step > span or (unit == 12 and SHORT_PERIOD.search(labels[0].text)):
            raise _not_yearly()
        first = unit * values[0] if values[0] > 0 else step
        ages = np.tile(first + step * np.arange(len(labels)), (len(origins), 1))
        prefix = "age "
    if span not in STEPS or step not in STEPS:
        raise _not_yearly()
    for row, column in np.argwhere(known & (ages <= 0))[:1]:
        raise InputError(
            f"Origin {origins[row].text} has an amount at {labels[column].text}, before it began.",
            "Empty that cell, or correct the headings.",
        )
    given = (ages > 0) & ~np.isnan(amounts)
    lattice = np.unique(ages[(ages >= ages[given].min()) & (ages <= ages[given].max())])
    inside = np.isin(ages, lattice)
    rows, columns = np.nonzero(inside)
    at = rows, np.searchsorted(lattice, ages[inside])
    by_age = np.full((len(origins), len(lattice)), np.nan)
    places = np.full(by_age.shape, "", object)
    by_age[at] = amounts[inside]
    places[at] = [prefix + labels[column].text for column in columns]
    return _Dated(origins, starts, lattice, by_age, places)


def _age_unit(known: np.ndarray, starts: np.ndarray, span: float) -> float:
    """Ages 1, 2, 3 are in the unit that ends most origins on one diagonal."""
    lengths = (known * np.arange(1, known.shape[1] + 1)).max(axis=1)
    return max((span, *STEPS), key=lambda unit: max(Counter(starts + unit * lengths).values()))


def _up_to_latest(dated: _Dated, notes: list[str]) -> _Dated:
    """Empties the future, which some sheets fill with zeros, and refuses holes in the past."""
    valuations, known = dated.valuations, np.nan_to_num(dated.amounts) != 0
    if known[-1, -1]:
        raise _no_future()
    ends = np.where(known, valuations, -np.inf).max(axis=1)
    usual, count = Counter(ends[np.isfinite(ends)]).most_common(1)[0]
    latest = ends.max()
    if usual < latest and count > max(2, len(ends) / 2):
        row, column = np.argwhere(known & (valuations > usual))[0]
        raise InputError(
            f"Origin {dated.origins[row].text} has an amount at {dated.places[row, column]}, "
            "after the diagonal on which most origins end.",
            "Empty that cell, or fill in that diagonal for every origin.",
        )
    given = ~np.isnan(dated.amounts)
    earliest = valuations[given].min()
    past = (valuations <= latest) & (dated.places != "")
    for row, column in np.argwhere(past & (valuations >= earliest) & ~given)[:1]:
        raise _hole(f"Origin {dated.origins[row].text}", dated.places[row, column])
    if earliest > valuations[0, 0] and not given[0, 0]:
        notes.append("The oldest diagonals are empty. They were taken as not kept.")
    height, width = (int(np.flatnonzero(past.any(axis=axis))[-1]) + 1 for axis in (1, 0))
    if height < len(past):
        notes.append(f"Origins from {dated.origins[height].text} on have no amounts yet.")
    amounts = np.where(past, dated.amounts, np.nan)[:height, :width]
    return _Dated(
        dated.origins[:height], dated.starts[:height], dated.ages[:width], amounts, dated.places
    )


def _looks_cumulative(amounts: Array) -> bool | None:
    """Cumulative amounts settle near their peak. Increments fade, and jump about as they do."""
    before, after = amounts[:, :-1], amounts[:, 1:]
    paired = ~np.isnan(before + after)
    late = paired & (np.arange(paired.shape[1]) >= paired.shape[1] // 2)
    if not late.any():
        return None
    old = [row[~np.isnan(row)] for row in amounts[late.any(axis=1)]]
    kept = np.median([row[-1] / (np.abs(row).max() or 1) for row in old])
    size = np.maximum(np.abs(before[late]), np.abs(after[late]))
    change = np.median(
        np.divide(np.abs(after - before)[late], size, np.ones_like(size), where=size > 0)
    )
    # Over a few ages, increments may still be rising and an incurred amount may still be falling.
    is_long = amounts.shape[1] >= 9
    rises = np.mean(after[paired] >= before[paired])
    if (rises >= 0.85 and kept >= 0.95 and (is_long or rises == 1)) or (
        kept >= 0.7 and change < 0.08
    ):
        return True
    if kept >= 0.3 and change < 0.03:
        return True
    has_gaps = np.mean(after[paired] <= 0) > 0.1
    if change > 0.25 and kept < (0.5 if is_long or has_gaps else 0.2):
        return False
    if change > 0.05 and kept < 0.1:
        return False
    return None


def _is_cumulative(dated: _Dated, given: bool | None, headings: str, notes: list[str]) -> bool:
    amounts, words = dated.amounts, {True: "cumulative", False: "incremental"}
    seems = _looks_cumulative(amounts)
    if not dated.origins[0].is_date and seems is not False:
        across, down = (np.diff(amounts, axis=axis) for axis in (1, 0))
        if not (down < 0).any() and (across < 0).any() and _looks_cumulative(amounts.T):
            raise InputError("The amounts seem to develop downwards, not across.", LAY_OUT)
    if given is not None:
        if seems not in (None, given):
            notes.append(f"The amounts look {words[not given]}, but were read as {words[given]}.")
        return given
    said = {not word for word in re.findall(r"(?i)(incr(?:em|\b)|non.?cum)|\bcum", headings)}
    if len(verdicts := (said if len(said) == 1 else set()) | ({seems} - {None})) != 1:
        raise InputError(
            "It is not clear whether the amounts are cumulative or incremental.",
            "Say which they are.",
        )
    verdict = bool(verdicts.pop())
    notes.append(f"The amounts were taken as {words[verdict]}.")
    return verdict


def _by_years(
    dated: _Dated, notes: list[str]
) -> tuple[tuple[str, ...], tuple[tuple[float | None, ...], ...]]:
    """Adds up each year's origins at the latest valuation and at whole years before it."""
    starts, valuations = dated.starts, dated.valuations
    years = ((starts - starts[0]) // 12).astype(int)
    _require_origins(years[-1] + 1)
    latest = valuations[~np.isnan(dated.amounts)].max()
    first_age = dated.ages[0] + (latest - starts[0] - dated.ages[0]) % 12
    ages = np.arange(first_age, dated.ages[-1] + 1, 12)
    names, rows = [], []
    for year in range(years[-1] + 1):
        members = np.flatnonzero(years == year)
        first, start = dated.origins[members[0]], starts[members[0]]
        is_plain = first.is_date and (len(starts) == len(set(years)) or start % 12 == 0)
        names.append(
            first.year if is_plain else f"From {first.text}" if first.is_date else first.text
        )
        row: list[float | None] = []
        for date in start + ages[start + ages <= latest]:
            at = valuations[members] == date
            amount = float(dated.amounts[members][at].sum())
            if amount <= 0:
                place = dated.places[members[0], at[0].argmax()]
                raise _not_positive(names[-1], place, amount)
            row.append(None if math.isnan(amount) else amount)
        rows.append(tuple(row))
    if len(starts) > len(rows) or len(dated.ages) > len(ages):
        notes.append(
            "Periods shorter than a year were brought to years, up to the latest diagonal."
        )
    if len(rows[-1]) > 1:
        notes.append(f"The newest origin, {names[-1]}, is already at age {len(rows[-1])}.")
    elif first_age < 12:
        notes.append(
            f"Origin {names[-1]} is only {first_age:g} months old. The chain ladder takes it to a "
            "whole year, so its reserve includes claims that have not happened yet."
        )
    return tuple(names), tuple(rows)
