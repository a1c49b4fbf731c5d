"""The cost of a claim, for a file that gives only what is paid and what is reserved."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import vocabulary as words
from ..arithmetic import (
    CERTAIN,
    CLEAR,
    LIKELY,
    Columns,
    may_be_money,
    or_row_order,
    rank_lead,
    reserves_by_values,
    splits,
    unlike_a_new_cover,
)
from ..guessing.sampling import sampled
from .columns import Column
from .grid import Cells, Remarks

NAME, TOTAL_RESERVE = "Incurred", "Total reserve"


def added_columns(columns: list[Column], kept: np.ndarray, remarks: Remarks) -> list[Column]:
    """The whole reserve if it is given in parts, and paid plus reserve unless the file has that.

    Paid alone would understate the open claims, which are the large ones. `kept` are the claims.
    """
    by_name, rows = {column.name: column for column in columns}, sampled(kept)
    typed = {c.name: c.values[rows] for c in columns if c.values is not None}
    numbers = {name: np.nan_to_num(typed[name]) for name in typed if by_name[name].is_number}
    dates = or_row_order([typed[name] for name in typed if name not in numbers], numbers)
    if len(numbers) < 2:
        return []
    found = splits(numbers, dates)
    paid, reserve = (
        named_parts(list(numbers), words.PAID),
        named_parts(list(numbers), words.RESERVE),
    )
    if found:
        reserve = reserve or max(([*split.reserve] for split in found), key=len)
    elif not (paid and reserve):
        paid, reserve = _by_values(numbers, dates, paid, reserve)
    added = []
    if len(reserve) > 1 and TOTAL_RESERVE not in by_name:
        added.append(_summed(TOTAL_RESERVE, [by_name[name] for name in reserve], remarks))
    if found or not paid or not reserve or set(paid) & set(reserve) or NAME in by_name:
        return added
    is_given = any(name in words.INCURRED or words.TOTAL.is_all_of(name) for name in numbers)
    is_commission = words.fold(reserve[0]) == "provision" and "zahl" in paid[0].lower()  # in German
    whole = added[0] if added else by_name[reserve[0]]
    if is_given or is_commission or not np.nansum(np.asarray(whole.values)):
        return added
    return [*added, _summed(NAME, [*(by_name[name] for name in paid), whole], remarks)]


def _by_values(
    numbers: Columns, dates: list[np.ndarray], paid: list[str], reserve: list[str]
) -> tuple[list[str], list[str]]:
    """What the names leave open. Less is paid on a claim that still has a reserve."""
    is_named, reserve = bool(reserve), reserve or reserves_by_values(numbers, dates, CERTAIN)
    if not reserve:
        return [], []
    held = np.abs(np.sum([numbers[name] for name in reserve], axis=0))
    if not paid and held.any():
        paid = [
            name
            for name, values in numbers.items()
            if name not in reserve and may_be_money(name, values)
            if not any(name in kind for kind in (words.RESERVE, *words.NO_PART_OF_A_CLAIM))
        ]
        if len(paid) > 1:
            paid = [name for name in paid if rank_lead(held > 0, -np.abs(numbers[name])) > CLEAR]
        # A column that is never under the reserve may hold it already.
        if any(np.mean((np.abs(numbers[name]) >= held)[held > 0]) > 0.95 for name in paid):
            paid = []
    so_far = np.sum([numbers[name] for name in paid], axis=0)
    is_shown = paid and unlike_a_new_cover(held > 0, so_far, dates) > LIKELY
    return (paid, reserve) if is_shown else ([], reserve if is_named else [])


def _summed(name: str, parts: list[Column], remarks: Remarks) -> Column:
    values = np.nansum([np.asarray(part.values) for part in parts], axis=0)
    filled = np.any([part.cells.filled for part in parts], axis=0)
    values[~filled | np.any([part.unreadable for part in parts], axis=0)] = np.nan
    text = pc.binary_join_element_wise(*(part.cells.text.fill_null("0") for part in parts), " + ")
    terms = " plus ".join(f"'{part.name}'" for part in parts)
    remarks.notes.append(f"Column '{name}' was added: it is {terms}.")
    return Column(name, Cells.of(pc.if_else(pa.array(filled), text, None)), values)


def named_parts(names: list[str], kind: words.Words) -> list[str]:
    """The only such column, their total, or several that each name another cover. Else none."""
    unlike = words.NO_PART_OF_A_CLAIM
    found = [name for name in names if name in kind and not any(name in other for other in unlike)]
    found = words.balances(found)
    if len(found) < 2:
        return found
    if totals := [name for name in found if name in words.TOTAL]:
        return totals if len(totals) == 1 else []
    covers = [words.COVER.found_in(name) for name in found]
    return found if all(covers) and len(set(covers)) == len(covers) else []
