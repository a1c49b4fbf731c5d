"""Numbers typed or pasted into the cells of a table, in whichever local form."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ..reading.numbers import COMMA, POINT, has_multiple, parse_numbers

_THREE_DECIMALS, _ROUND = re.compile(r"\.\d{3}(?!\d)"), re.compile(r"\.\d00(?!\d)")


@dataclass(frozen=True)
class Typed:
    """A ratio, unlike an amount, never has thousands."""

    text: str
    row: int
    column: str
    is_ratio: bool = False
    is_money: bool = True

    def refusal(self, fault: str, remedy: str) -> InputError:
        return InputError(f'Row {self.row}, {self.column}: "{self.text}" {fault}.', remedy)


def read_typed(cells: Sequence[Typed], unit: float = 1.0, assume_point: bool = True) -> list[float]:
    """The cells of a column settle one another's decimal mark: 1.250 under 7,5 is 1250.

    Failing that the mark is a point, if `assume_point` and no other column has a decimal comma.
    `20m` is twenty million of the currency, so money is divided by the `unit` of the claims. A
    percent sign is left to the caller.
    """
    if not cells:
        return []
    texts = [cell.text.replace("%", "").strip() for cell in cells]
    read = parse_numbers(pa.array(texts, pa.string()))
    by_point, by_comma = read.by_convention[POINT], read.by_convention[COMMA]
    has_point, has_comma = np.isnan(by_comma), np.isnan(by_point)
    columns = np.array([cell.column for cell in cells])
    numbers = np.where(has_comma, by_comma, by_point)
    if (unread := np.isnan(numbers)).any():
        raise cells[int(unread.argmax())].refusal(
            "is not a number", "Correct that cell, or empty it."
        )
    for at in np.flatnonzero(read.disputed).tolist():
        cell, beside = cells[at], columns == columns[at]
        if cell.is_ratio:
            numbers[at] = min(by_point[at], by_comma[at], key=abs)
        elif has_point[beside].any() != has_comma[beside].any():
            numbers[at] = by_point[at] if has_point[beside].any() else by_comma[at]
        elif has_comma.any() or not assume_point or _are_round(cell, cells):
            raise cell.refusal(
                f"could be {by_point[at]:g} or {by_comma[at]:g}",
                "Leave out the mark for thousands, or give more or fewer than three decimals.",
            )
    return [
        float(number / unit if cell.is_money and has_multiple(text) else number)
        for number, text, cell in zip(numbers, texts, cells, strict=True)
    ]


def _are_round(cell: Typed, cells: Sequence[Typed]) -> bool:
    """Whether all its column's three decimals are as in 250.000, which few would write for 250."""
    beside = (each.text for each in cells if each.column == cell.column)
    return all(map(_ROUND.search, [cell.text, *filter(_THREE_DECIMALS.search, beside)]))
