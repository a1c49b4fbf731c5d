"""The stretches of past losses from which each forecast is made."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...conventions import Array
from ...progress import steps

Integers = NDArray[np.intp]

BLOCK = 16
"""Every padded width is a multiple of this."""

_BATCH_CELLS = 500_000


@dataclass(frozen=True)
class Windows:
    """Row i holds the `sizes[i]` losses before position `ends[i]`, oldest first, then zeros."""

    values: Array
    sizes: Integers
    ends: Integers

    @property
    def observed(self) -> NDArray[np.bool_]:
        return np.arange(self.values.shape[1]) < self.sizes[:, None]

    def descending(self) -> Array:
        """Each row's losses from the largest down, then minus infinity. It is read-only."""
        return self._descending

    @cached_property
    def _descending(self) -> Array:
        """Sorted once, however many methods read the batch."""
        rising = _set_padding(self.values.copy(), self.sizes, -np.inf)
        rising.sort(axis=1)
        rising.flags.writeable = False
        return rising[:, ::-1]

    def standardised(self) -> tuple[Array, Array, Array]:
        """Each row's mean, its standard deviation (over n), and the row in those terms.

        A constant row gives exactly its value and zeros, so rounding cannot cause a breach.
        """
        first = self.values[:, :1]
        deviations = _set_padding(self.values - first, self.sizes, 0.0)
        # Dividing by the largest deviation keeps the squares in range.
        unit = np.maximum(deviations.max(axis=1), -deviations.min(axis=1))[:, None]
        deviations /= np.where(unit > 0, unit, 1.0)
        offset = deviations.sum(axis=1, keepdims=True) / self.sizes[:, None]
        deviations -= offset
        _set_padding(deviations, self.sizes, 0.0)
        spread = np.sqrt(np.vecdot(deviations, deviations) / self.sizes)[:, None]
        deviations /= np.where(spread > 0, spread, 1.0)
        return (first + unit * offset)[:, 0], (unit * spread)[:, 0], deviations


def _set_padding(rows: Array, sizes: Integers, value: float) -> Array:
    """Fill each row past its size, in place. Only the last few columns can hold padding."""
    shortest = sizes.min()
    is_padding = np.arange(shortest, rows.shape[1]) >= sizes[:, None]
    np.copyto(rows[:, shortest:], value, where=is_padding)
    return rows


def batches(losses: Array, window: int, expanding: bool, every: int = 1) -> Iterator[Windows]:
    """The window before every `every`-th forecast, in order, a few megabytes at a time."""
    ends = np.arange(window, len(losses), every)
    sizes = ends if expanding else np.full_like(ends, window)
    widths = _padded(sizes)
    padded = np.concatenate([losses, np.zeros(widths[-1])])
    for width in steps(np.unique(widths)):
        alike = np.flatnonzero(widths == width)
        stretches = sliding_window_view(padded, width)
        count = max(1, _BATCH_CELLS // width)
        for first in steps(range(0, len(alike), count)):
            rows = alike[first : first + count]
            values = _set_padding(stretches[ends[rows] - sizes[rows]], sizes[rows], 0.0)
            yield Windows(values, sizes[rows], ends[rows])


def _padded(sizes: Integers) -> Integers:
    """Sizes rounded up by at most an eighth, so that expanding windows can share a batch.

    The width depends on a window's own size alone. Otherwise the rounding of its sums would
    change with the length of the series.
    """
    grain = np.maximum(BLOCK, 2 ** np.maximum(np.frexp(sizes)[1] - 4, 0))
    return -(-sizes // grain) * grain
