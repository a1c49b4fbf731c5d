"""The cost of a claim, for a file that gives only what is paid and what is reserved."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import vocabulary as words
from .columns import Column
from .grid import Cells, Remarks

NAME, _TOTAL_RESERVE = "Incurred", "Total reserve"


def total_reserve_column(columns: list[Column], remarks: Remarks) -> list[Column]:
    """One more column where the reserve is given in parts, such as indemnity and expense."""
    numbers = {column.name: column for column in columns if column.is_number}
    parts = _parts(list(numbers), words.RESERVE)
    if len(parts) < 2 or any(column.name == _TOTAL_RESERVE for column in columns):
        return []
    return [_summed(_TOTAL_RESERVE, [numbers[name] for name in parts], remarks)]


def incurred_column(columns: list[Column], remarks: Remarks) -> list[Column]:
    """One more column, paid plus reserve, unless the file has its own.

    Paid alone would understate the open claims, which are the large ones.
    """
    numbers = {c.name: c.values for c in columns if c.values is not None and c.is_number}
    paid, reserve = paid_and_reserve(list(numbers))
    if not paid or not reserve or reserve in paid or any(c.name == NAME for c in columns):
        return []
    is_given = any(name in words.INCURRED or words.TOTAL.is_all_of(name) for name in numbers)
    is_commission = words.fold(reserve) == "provision" and "zahl" in paid[0].lower()  # in German
    if is_given or is_commission or not np.nansum(numbers[reserve]):
        return []
    names = [*paid, reserve]
    values = np.nansum([numbers[name] for name in names], axis=0)
    others = (numbers[name] for name in numbers if name not in names)
    if any(np.isclose(other, values, rtol=5e-3, atol=0).mean() >= 0.9 for other in others):
        return []
    by_name = {column.name: column for column in columns}
    return [_summed(NAME, [by_name[name] for name in names], remarks)]


def paid_and_reserve(names: list[str]) -> tuple[list[str], str | None]:
    """The columns that add up to what is paid, and the one that is the whole reserve."""
    reserves = _parts(names, words.RESERVE)
    return _parts(names, words.PAID), reserves[0] if len(reserves) == 1 else None


def _summed(name: str, parts: list[Column], remarks: Remarks) -> Column:
    values = np.nansum([np.asarray(part.values) for part in parts], axis=0)
    filled = np.any([part.cells.filled for part in parts], axis=0)
    values[~filled | np.any([part.unreadable for part in parts], axis=0)] = np.nan
    text = pc.binary_join_element_wise(*(part.cells.text.fill_null("0") for part in parts), " + ")
    terms = " plus ".join(f"'{part.name}'" for part in parts)
    remarks.notes.append(f"Column '{name}' was added: it is {terms}.")
    return Column(name, Cells.of(pc.if_else(pa.array(filled), text, None)), values)


def _parts(names: list[str], kind: words.Words) -> list[str]:
    """The only such column, their total, or several that each name another cover. Else none."""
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
    if len(found) < 2:
        return found
    if totals := [name for name in found if name in words.TOTAL]:
        return totals if len(totals) == 1 else []
    covers = [words.COVER.found_in(name) for name in found]
    return found if all(covers) and len(set(covers)) == len(covers) else []
