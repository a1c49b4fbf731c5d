"""A date kept as separate year, month and day columns."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...formats import plural
from .. import vocabulary as words
from .columns import Column
from .dates import DAY_FIRST, parse_dates
from .grid import Cells, Remarks

NAME = "Date"


def joined_date(columns: list[Column], remarks: Remarks) -> list[Column]:
    """One more column, if the parts are there, most fit, and no column has the whole date."""
    dated = [c for c in columns if c.values is not None and not c.is_number]
    years = [column for column in dated if column.name in words.YEAR]
    whole = [c for c in dated if c.name not in words.YEAR and not _is_clerical(c.name)]
    if not years or whole or any(column.name == NAME for column in columns):
        return []
    month, day, quarter = (
        next((c for c in columns if c.name in kind and c.name not in words.DEVELOPMENT), None)
        for kind in (words.MONTH, words.DAY, words.QUARTER)
    )
    parts = [years[0], *filter(None, [month, day] if month else [quarter])]
    if len(parts) < 2:
        return []
    texts = [pc.replace_substring_regex(part.cells.text, r"\.0$", "") for part in parts]
    if month is None:
        texts[1] = pc.replace_substring_regex(texts[1], r"^\pL*", "Q")
    text = pc.binary_join_element_wise(*texts[:2], pa.scalar("-"))
    days = parse_dates(text).values(DAY_FIRST)
    if np.isnat(days).mean() > 0.1:
        return []
    said = f"Column '{NAME}' was put together from {', '.join(repr(part.name) for part in parts)}."
    if len(parts) == 3:
        exact = parse_dates(pc.binary_join_element_wise(*texts, pa.scalar("-"))).values(DAY_FIRST)
        if dayless := int((np.isnat(exact) & ~np.isnat(days)).sum()):
            said += f" With no day, the first of the month stands in: {plural(dayless, 'row')}."
        days = np.where(np.isnat(exact), days, exact)
    remarks.notes.append(said)
    return [Column(NAME, Cells.of(text), days)]


def _is_clerical(name: str) -> bool:
    return name in words.NO_CLAIM_DATE or name in words.REPORTED or name in words.SETTLED
