"""The cells of a file as text, before anyone knows where the table is or what it holds."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..table import Assumption

T = TypeVar("T")

ROWS_NAMED = 10
MAX_LABELS = 5000
_PADDING = " \t\r\n\0\x1a\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Cells:
    """One column, trimmed, with null for a blank.

    `native` marks cells that the file stored as numbers or dates. They are written in one fixed
    form (1234.5, 2021-01-31), whatever the local form of the text around them.
    """

    text: pa.Array
    native: np.ndarray

    @classmethod
    def of(cls, text: pa.Array | pa.ChunkedArray, native: np.ndarray | bool = False) -> "Cells":
        if isinstance(text, pa.ChunkedArray):
            text = text.combine_chunks()
        if _may_need_trimming(text):
            text = pc.utf8_trim(text, _PADDING)
            text = pc.if_else(pc.equal(pc.binary_length(text), 0), None, text)
        return cls(text, np.broadcast_to(native, len(text)))

    @cached_property
    def filled(self) -> np.ndarray:
        return (
            as_mask(self.text.is_valid()) if self.text.null_count else np.ones(len(self.text), bool)
        )

    def take(self, positions: np.ndarray) -> "Cells":
        """The cells at `positions`, which rise."""
        run = as_run(positions)
        text = self.text[run] if isinstance(run, slice) else self.text.take(run)
        return Cells(text, self.native[run])


def as_run(positions: np.ndarray) -> slice | np.ndarray:
    """Rising positions as a slice if they have no gap, which spares a copy."""
    if len(positions) and positions[-1] - positions[0] == len(positions) - 1:
        return slice(int(positions[0]), int(positions[-1]) + 1)
    return positions


def bytes_of(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each cell starts, and the bytes of all the cells end to end."""
    filled = text.fill_null("") if text.null_count else text
    _, starts, data = filled.buffers()
    offsets = np.frombuffer(starts, np.int32)[filled.offset : filled.offset + len(filled) + 1]
    return offsets, np.frombuffer(data or b"", np.uint8)


def _may_need_trimming(text: pa.Array) -> bool:
    offsets, data = bytes_of(text)
    if (offsets[1:] == offsets[:-1]).any():
        return True
    # As signed bytes, spaces, controls and all that is not ASCII are 32 or less.
    signed = data.view(np.int8)
    ends = (offsets[:-1], offsets[1:] - 1)
    return signed.min(initial=33) <= 32 and any((signed[end] <= 32).any() for end in ends)


@dataclass(frozen=True)
class Grid:
    """Position 0 is row 1. `widths` counts each row's cells in delimited text.

    `sheet` is the one read. `twins` reads each other sheet that has its columns, and
    `small_sheets` each short one that has not.
    """

    columns: list[Cells]
    names: list[str] | None = None
    widths: np.ndarray | None = None
    separator: str = ""
    sheets: tuple[str, ...] = ()
    sheet: str = ""
    twins: Mapping[str, Callable[[], "Grid"]] = field(default_factory=dict)
    small_sheets: Mapping[str, Callable[[], "Grid"]] = field(default_factory=dict)

    @property
    def height(self) -> int:
        return len(self.columns[0].text) if self.columns else 0

    def rows(self, positions: np.ndarray) -> list[list[str]]:
        columns = [cells.text.take(positions).fill_null("").to_pylist() for cells in self.columns]
        return [list(row) for row in zip(*columns, strict=True)]


@dataclass
class Remarks:
    """What the steps of reading assumed or skipped, gathered as they go."""

    notes: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    skipped: dict[str, np.ndarray] = field(default_factory=dict)

    def assume(
        self, setting: str, chosen: str, options: Sequence[str], text: str, column: str = ""
    ) -> None:
        self.assumptions.append(Assumption(setting, chosen, tuple(options), text, column))
        self.notes.append(text)

    def skip(self, positions: Sequence[int] | np.ndarray, reason: str, detail: str = "") -> None:
        if len(positions):
            self.skipped[reason] = np.asarray(positions)
            self.notes.append(f"{reason}, skipped: {name_rows(self.skipped[reason] + 1)}{detail}.")


def name_rows(numbers: Sequence[object] | np.ndarray, total: int | None = None) -> str:
    """`row 4`, `rows 4, 9 and 12`, or the first few and how many more."""
    total = len(numbers) if total is None else total
    named = [str(number) for number in numbers[:ROWS_NAMED]]
    if total == 1:
        return f"row {named[0]}"
    last = named.pop() if total == len(named) else f"{total - len(named):,} more"
    return f"rows {', '.join(named)} and {last}"


def as_mask(flags: pa.Array) -> np.ndarray:
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def distinct(text: pa.Array) -> tuple[np.ndarray, pa.Array]:
    """The distinct values, and each cell's position among them: -1 for a blank."""
    encoded = text.dictionary_encode()
    return encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary


def few_labels(text: pa.Array) -> tuple[np.ndarray, pa.Array] | None:
    """As `distinct`, for a column that repeats a few labels; None for ids and free text."""
    return distinct(text) if len(text[: 2 * MAX_LABELS].unique()) <= MAX_LABELS else None


def each_column(work: Callable[[Any], T], columns: Iterable[Any]) -> list[T]:
    """Columns side by side, since Arrow and NumPy let other threads run."""
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, columns))


def spread(size: int, count: int) -> np.ndarray:
    """At most `count` positions, evenly spread, so that a sorted file is sampled fairly."""
    return np.linspace(0, size - 1, min(size, count)).astype(np.int64)
