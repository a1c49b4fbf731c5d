"""Every column of numbers, with what became of it."""

import pandas as pd

from ...data.guessing.questions import quoted
from ...data.guessing.sampling import sampled
from ...data.mapping import SINGLE_PARTS, ColumnMapping
from ...data.table import Table
from ...memo import remembered
from ...study.data.questions import guess_around
from ...study.data.settings import DataSettings
from ..values import ResultTable

PART_TITLES = {
    "total": "Total of the amounts",
    "date": "Date",
    "line": "Line or cover",
    "policy": "Policy id",
    "limit": "Policy limit",
    "censored": "Censoring flag",
    "reported": "Date reported",
    "event": "Event id",
    "sum_insured": "Sum insured",
    "claim": "Claim number",
    "valued": "Date of valuation",
    "status": "Status",
    "closed": "Date closed",
    "reserve": "Case reserve",
    "paid": "Paid so far",
    "incurred": "Incurred, beside paid",
    "exposure": "Premium, as exposure",
}
VALUES_SHOWN = 3


def numbers_table(table: Table, settings: DataSettings) -> ResultTable:
    """The columns taken come first."""
    mapping, guess = settings.mapping, guess_around(table, settings)
    reasons = dict(guess.reasons if guess else {})
    for part in SINGLE_PARTS:
        reasons[getattr(mapping, part)] = f"Used as: {PART_TITLES[part].lower()}"
    rows = [
        (name, *figures, taken, "" if taken else reasons.get(name, "Not chosen"))
        for name, figures in _figures(table).items()
        for taken in [name in mapping.amounts]
    ]
    frame = pd.DataFrame(
        sorted(rows, key=lambda row: not row[4]),
        columns=["Column", "Sum", "Largest", "A few values", "Taken", "Why not"],
    )
    formats = {"Sum": "in_full", "Largest": "in_full"}
    return ResultTable("Columns of numbers", frame, formats, addition_in_words(mapping))


@remembered
def _figures(table: Table) -> dict[str, tuple[float, float, str]]:
    found = {}
    for name in table.number_columns:
        values = table.frame[name].dropna().astype(float)
        few = sampled(values[values != 0], VALUES_SHOWN)
        found[name] = (values.sum(), values.max(), "; ".join(f"{value:,.10g}" for value in few))
    return found


def addition_in_words(mapping: ColumnMapping) -> str:
    if len(mapping.amounts) < 2:
        return ""
    how = "to give one amount a row" if mapping.line else "in the book's total, each as a line"
    return f"{quoted(mapping.amounts)} will be added together {how}."
