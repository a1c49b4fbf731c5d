"""A first guess at the columns that tell how far each claim has got.

Names and arithmetic propose them. Whether one marks open claims is left to `status.py`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..arithmetic import (
    CERTAIN,
    CLEAR,
    Columns,
    Split,
    or_row_order,
    reserves_by_values,
    runs_off,
    splits,
    unlike_a_new_cover,
)
from ..labels import as_labels
from ..mapping import ColumnMapping
from ..maturity import is_paid_only
from ..reading.incurred import NAME as ADDED
from ..reading.incurred import TOTAL_RESERVE
from ..status import closing_days, meaning_of
from ..table import Table
from .questions import Question, Reply, quoted
from .sampling import figures, sampled
from .terms import MOSTLY

_MOST_STATES = 30


def with_standing(table: Table, mapping: ColumnMapping) -> ColumnMapping:
    """Fills in those of the status, reserve, paid, incurred and their dates that have no column."""
    frame = sampled(table.frame)
    amounts = np.abs(np.sum([figures(frame[name]) for name in mapping.amounts], axis=0))

    def free(names: list[str]) -> list[str]:
        return [name for name in names if name not in mapping.columns]

    def money(kind: words.Words, *, is_within: bool | None = None) -> str | None:
        """The largest such column; `is_within` asks that it be at most, or at least, the amount."""
        sizes = {
            name: np.abs(figures(frame[name]))
            for name in free(table.number_columns)
            if name in kind
            if not any(
                name in other
                for other in words.NO_PART_OF_A_CLAIM
                if other is not words.NEVER_A_LOSS
            )
            if name not in words.NEVER_A_LOSS or name in words.TO_DATE
        }
        if is_within is not None:
            sign = 1 if is_within else -1
            sizes = {
                name: size
                for name, size in sizes.items()
                if np.mean(sign * (amounts - size) >= -0.005 * amounts) >= MOSTLY
            }
        return max(words.balances([*sizes]), key=lambda name: sizes[name].sum(), default=None)

    def fill(part: str, name: str | None) -> None:
        nonlocal mapping
        if getattr(mapping, part) is None and name is not None:
            mapping = replace(mapping, **{part: name})  # type: ignore[arg-type]

    numbers, days = _values(table)
    for split in splits(numbers, days):
        is_paid = mapping.amounts == split.paid and not split.recovered
        if (is_paid or mapping.amounts == (split.incurred,)) and len(split.reserve) == 1:
            fill("reserve", next(iter(free([*split.reserve])), None))
            if is_paid:
                fill("incurred", next(iter(free([split.incurred])), None))
            elif len(split.parts) == 2:
                fill("paid", next(iter(free([*split.paid])), None))
    fill("reserve", money(words.RESERVE))
    if is_paid_only(mapping):
        fill("incurred", money(words.UNSETTLED, is_within=False))
    elif (found := money(words.PAID, is_within=True)) is not None:
        # Beside a reserve, a column that is only a part of what is paid would leave false reserves.
        is_all_paid = mapping.reserve is None or _is_all_paid(
            frame, found, mapping.reserve, amounts
        )
        fill("paid", found if is_all_paid else None)
    if mapping.reserve is None and mapping.paid is None and not is_paid_only(mapping):
        for part, name in _running_off({n: numbers[n] for n in free([*numbers])}, amounts, days):
            fill(part, name)
    if mapping.date is not None:
        dates = free(table.date_columns)
        fill("valued", next((n for n in dates if _is_as_at(frame, n, mapping.date)), None))
    closings = (n for n in free(table.date_columns) if _is_closing_date(frame, n, mapping.date))
    fill("closed", max(closings, key=lambda name: name in words.CLOSING, default=None))
    labels = [name for name in free(list(frame)) if name not in table.date_columns]
    merits = {name: merit for name in labels if (merit := merit_as_status(frame[name]))}
    fill("status", max(merits, key=merits.__getitem__, default=None))
    return mapping


def _running_off(
    numbers: Columns, amounts: np.ndarray, days: list[np.ndarray]
) -> Iterator[tuple[str, str]]:
    """With no sum to confirm it, a reserve or what is paid lies within the amount and runs off."""
    within = {
        name: np.abs(values)
        for name, values in numbers.items()
        if np.sum(np.abs(values) > 1.005 * amounts) < 0.05 * np.count_nonzero(values)
        if not any(name in kind for kind in (words.COVER, *words.NO_PART_OF_A_CLAIM))
    }
    reserves = reserves_by_values(within, days, CERTAIN)
    for name, values in within.items():
        marks = values > 0 if name in reserves else values < 0.995 * amounts
        if runs_off(marks, days, CERTAIN) and unlike_a_new_cover(marks, 0 * values, days) > CLEAR:
            yield "reserve" if name in reserves else "paid", name


def _values(table: Table) -> tuple[dict[str, np.ndarray], list[np.ndarray]]:
    frame = sampled(table.frame)
    numbers = {name: figures(frame[name]) for name in table.number_columns}
    return numbers, or_row_order([frame[name].to_numpy() for name in table.date_columns], numbers)


def splits_in(table: Table) -> list[Split]:
    return splits(*_values(table))


def reserve_question(table: Table, mapping: ColumnMapping, found: list[Split]) -> Question | None:
    """Asked of a reserve that no name marks, unless the file's own sum and its run-off both do."""
    if (reserve := mapping.reserve) is None:
        return None
    numbers, days = _values(table)
    names = [n for n in numbers if n != reserve] if reserve == TOTAL_RESERVE else [reserve]
    if any(name in words.RESERVE or name in words.CASE_ESTIMATE for name in names):
        return None
    whole = mapping.amounts if mapping.total is None else (mapping.total,)
    split = next((each for each in found if whole == (each.incurred,)), None)
    none = dict.fromkeys(("reserve", "paid", "incurred"))
    others, effect = [Reply("No", none)], ""
    if split is not None:
        is_own = bool(table.date_columns) and not any(
            f"Column '{ADDED}' was added" in note for note in table.notes
        )
        paid = np.sum([numbers[name] for name in split.paid], axis=0)
        if is_own and unlike_a_new_cover(numbers[reserve] != 0, paid, days) > CLEAR:
            return None
        effect = f"it is added to {quoted(split.paid)}, and "
        others = [
            Reply("No, it is another cover", {"amounts": (*split.paid, reserve), **none}),
            Reply("No, leave it out", {"amounts": split.paid, **none}),
        ]
    return Question(
        "reserve",
        f"Is '{reserve}' the case reserve? It is nil on old claims and common on recent ones. For "
        f"now {effect}the claims that have it count as open.",
        (Reply("Yes, it is the reserve", {"reserve": reserve}), *others),
    )


def _is_all_paid(frame: pd.DataFrame, paid: str, reserve: str, amounts: np.ndarray) -> bool:
    is_settled = figures(frame[reserve]) == 0
    agrees = np.isclose(np.abs(figures(frame[paid])), amounts, rtol=5e-3)[is_settled]
    return not len(agrees) or bool(agrees.mean() >= MOSTLY)


def _is_as_at(frame: pd.DataFrame, name: str, date: str) -> bool:
    """The date of a single loss run: nearly all its rows have it, and it follows their losses."""
    days = frame[name].dropna()
    if name not in words.VALUED or days.empty:
        return False
    is_one_day = days.value_counts(normalize=True).iloc[0] >= MOSTLY
    return bool(is_one_day and (days.dt.year < frame[date].dt.year[days.index]).mean() < 1 - MOSTLY)


def _is_closing_date(frame: pd.DataFrame, name: str, date: str | None) -> bool:
    """The date on which the file was drawn up lies after each loss too, but hardly varies."""
    unlike = words.VALUED, words.NO_CLAIM_DATE, words.NOT_THE_CLOSING, words.REOPENED
    is_named = name in words.SETTLED or name in words.CLOSING
    if not is_named or any(name in kind for kind in unlike):
        return False
    if date is None:
        return name in words.CLOSING
    both = pd.DataFrame({"loss": frame[date], "closed": closing_days(frame[name])}).dropna()
    if date in words.SETTLED or both["closed"].nunique() < 2:
        return False
    return bool((both["closed"].dt.year >= both["loss"].dt.year).mean() >= MOSTLY)


def merit_as_status(column: pd.Series) -> float:
    """The share of rows whose label is a known state, plus one for a heading such as `Status`."""
    name = str(column.name)
    if name in words.POLICY or name in words.NO_CLAIM_STATUS or column.nunique() > _MOST_STATES:
        return 0.0
    shares = as_labels(column).value_counts(normalize=True)
    is_named = name in words.STATUS
    # A lone letter is a state only under such a heading: elsewhere, C may be a class.
    is_asked = is_named or name in words.IS_OPEN or name in words.IS_CLOSED
    is_pair = {words.fold(label) for label in shares.index} == {"o", "c"}
    known = sum(
        share
        for label, share in shares.items()
        if not np.isnan(meaning_of(name, label)) and (is_asked or is_pair or len(label) > 2)
    )
    return float(known + 1 if is_named else known * (known >= MOSTLY))
