"""The cost of a claim, for a file that gives only what is paid and what is reserved."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import vocabulary as words
from .columns import Column
from .grid import Cells, Remarks

NAME = "Incurred"


def incurred_column(columns: list[Column], remarks: Remarks) -> list[Column]:
    """One more column, paid plus reserve, unless the file has its own.

    Paid alone would understate the open claims, which are the large ones.
    """
    numbers = {c.name: c.values for c in columns if c.values is not None and c.is_number}
    paid, reserve = paid_and_reserve(list(numbers))
    if not paid or not reserve or paid == reserve or any(c.name == NAME for c in columns):
        return []
    is_given = any(name in words.INCURRED or words.TOTAL.is_all_of(name) for name in numbers)
    is_commission = words.fold(reserve) == "provision" and "zahl" in paid.lower()  # in German
    if is_given or is_commission or not np.nansum(numbers[reserve]):
        return []
    values = np.nansum([numbers[paid], numbers[reserve]], axis=0)
    others = (numbers[name] for name in numbers if name not in (paid, reserve))
    if any(np.isclose(other, values, rtol=5e-3, atol=0).mean() >= 0.9 for other in others):
        return []
    parts = [column for column in columns if column.name in (paid, reserve)]
    filled = parts[0].cells.filled | parts[1].cells.filled
    values[~filled | parts[0].unreadable | parts[1].unreadable] = np.nan
    text = pc.binary_join_element_wise(*(part.cells.text.fill_null("0") for part in parts), " + ")
    remarks.notes.append(f"Column '{NAME}' was added: it is '{paid}' plus '{reserve}'.")
    return [Column(NAME, Cells.of(pc.if_else(pa.array(filled), text, None)), values)]


def paid_and_reserve(names: list[str]) -> tuple[str | None, str | None]:
    return _the_one(names, words.PAID), _the_one(names, words.RESERVE)


def _the_one(names: list[str], kind: words.Words) -> str | None:
    unlike = (
        words.NOT_A_LOSS,
        words.NEVER_A_LOSS,
        words.DURATION,
        words.TERMS,
        words.IDENTIFIER,
        words.NET,
        words.EARLIER,
    )
    found = [name for name in names if name in kind and not any(name in other for other in unlike)]
    if len(found) > 1:
        found = [name for name in found if name in words.TOTAL]
    return found[0] if len(found) == 1 else None
