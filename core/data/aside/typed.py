"""Numbers typed or pasted into the cells of a table, in whichever local form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ..reading.numbers import COMMA, POINT, has_multiple, parse_numbers


@dataclass(frozen=True)
class Typed:
    """`place` names the cell in a message. A ratio, unlike an amount, never has thousands."""

    text: str
    place: str
    is_ratio: bool = False


def read_typed(cells: Sequence[Typed], unit: float = 1.0, assume_point: bool = True) -> list[float]:
    """Cells that come together settle one another's decimal mark: 1.250 beside 7,5 is 1250.

    `20m` is twenty million of the currency, so it is divided by the `unit` of the claims. A percent
    sign is left to the caller.
    """
    texts = [cell.text.replace("%", "").strip() for cell in cells]
    if not texts:
        return []
    read = parse_numbers(pa.array(texts, pa.string()))
    by_point, by_comma = read.by_convention[POINT], read.by_convention[COMMA]
    marks = [
        values
        for values, other in ((by_point, by_comma), (by_comma, by_point))
        if (np.isfinite(values) & np.isnan(other)).any()
    ]
    numbers = np.where(np.isnan(by_point), by_comma, by_point)
    for at, cell in enumerate(cells):
        if np.isnan(numbers[at]):
            raise InputError(
                f'{cell.place}: "{cell.text}" is not a number.', "Correct that cell, or empty it."
            )
        if read.disputed[at]:
            if cell.is_ratio:
                numbers[at] = min(by_point[at], by_comma[at], key=abs)
            elif len(marks) == 1:
                numbers[at] = marks[0][at]
            elif marks or not assume_point:
                raise InputError(
                    f'{cell.place}: "{cell.text}" could be {by_point[at]:g} or {by_comma[at]:g}.',
                    "Type it without a mark for thousands, and with other than three decimals.",
                )
        if has_multiple(texts[at]):
            numbers[at] /= unit
    return [float(number) for number in numbers]
