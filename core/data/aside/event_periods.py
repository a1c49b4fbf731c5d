"""How many years a period table stands for. Years without loss have no rows to count."""

import numpy as np

from ...errors import InputError
from .event_columns import Columns

MAX_PERIODS = 10**9
_STATE_IT = "Add a column 'Weight' that holds 1 divided by the number of simulated years."
_USUAL = [int(size * 10**power) for power in range(2, 8) for size in (1, 2, 2.5, 5)]
_UNLIKELY = 0.001


def read_periods(columns: Columns) -> tuple[np.ndarray, int]:
    """Each row's period, counted from 0, and the number of periods."""
    numbers = columns.amounts("period")
    is_bad = (numbers != np.floor(numbers)) | (numbers > MAX_PERIODS)
    columns.refuse(is_bad, "period", "Number the simulated years 1, 2, 3 and so on.")
    numbers = numbers - min(numbers.min(), 1)
    if "weight" not in columns:
        return numbers, _inferred(numbers, columns.remarks.notes)
    weights = columns.amounts("weight")
    is_bad = (weights < 1 / MAX_PERIODS) | (weights > 1)
    columns.refuse(is_bad, "weight", "A weight is 1 divided by the number of simulated years.")
    columns.refuse(
        np.abs(weights / weights[0] - 1) > 1e-6,
        "weight",
        "Every year must have the same weight. Export equally likely years, or an event table.",
    )
    count = _from_weight(float(weights[0]))
    columns.refuse(numbers >= count, "period", f"The weights allow only {count:,} years.")
    columns.remarks.notes.append(f"The weights give {count:,} years, with those that have no loss.")
    return numbers, count


def _from_weight(weight: float) -> int:
    """The roundest count that fits, since Oasis writes 1 / 30,000 as 0.000033."""
    decimals = max(6, len(np.format_float_positional(weight).partition(".")[2]))
    slack = max(0.5 * 10.0**-decimals, 1e-7 * weight)
    counts = (round(float(f"{1 / weight:.{digits}g}")) for digits in range(1, 11))
    count = next((count for count in counts if abs(1 / count - weight) <= slack), None)
    if count is None:
        raise InputError(f"A weight of {weight:g} gives no whole number of years.", _STATE_IT)
    return count


def _inferred(numbers: np.ndarray, notes: list[str]) -> int:
    """Losses fall evenly over the years, so k of them all lie in a share s with chance s^k."""
    seen, reach, spanned = len(np.unique(numbers)), numbers.max() + 1, np.ptp(numbers) + 1
    for count in (next((n for n in _USUAL if n >= reach), 0), int(-(-reach // 1000) * 1000)):
        if count and seen >= 10 and seen * (spanned / count) ** (seen - 1) > _UNLIKELY:
            notes.append(
                f"The table does not state its number of years. Its losses run to year "
                f"{reach:,.0f}, so {count:,} years were assumed. If that is wrong: {_STATE_IT}"
            )
            return count
    raise InputError("The table does not show how many years were simulated.", _STATE_IT)
