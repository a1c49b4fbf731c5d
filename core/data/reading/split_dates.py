"""A date kept as separate year, month and day columns."""

import pyarrow as pa
import pyarrow.compute as pc

from .. import vocabulary as words
from .columns import Column
from .dates import DAY_FIRST, parse_dates
from .grid import Cells, Remarks

NAME = "Date"


def joined_date(columns: list[Column], remarks: Remarks) -> list[Column]:
    """One more column, if the parts are there, nearly all fit, and no column has the whole date."""
    dated = [c for c in columns if c.values is not None and not c.is_number]
    years = [column for column in dated if column.name in words.YEAR]
    if not years or len(years) < len(dated) or any(column.name == NAME for column in columns):
        return []
    month, day, quarter = (
        next((c for c in columns if c.name in kind and c.name not in words.DEVELOPMENT), None)
        for kind in (words.MONTH, words.DAY, words.QUARTER)
    )
    parts = [years[0], *filter(None, [month, day] if month else [quarter])]
    if len(parts) < 2:
        return []
    texts = [part.cells.text for part in parts]
    if month is None:
        texts[1] = pc.replace_substring_regex(texts[1], r"^\pL*", "Q")
    text = pc.binary_join_element_wise(*texts, pa.scalar("-"))
    dates = parse_dates(text)
    if dates.fitting(DAY_FIRST) < 0.9 * len(text):
        return []
    names = ", ".join(f"'{part.name}'" for part in parts)
    remarks.notes.append(f"Column '{NAME}' was put together from {names}.")
    return [Column(NAME, Cells.of(text), dates.values(DAY_FIRST))]
