"""Which column of a table plays which part."""

from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from .limits import MAX_LINES
from .table import Table

SINGLE_PARTS = (
    "total",
    "date",
    "line",
    "policy",
    "limit",
    "censored",
    "reported",
    "event",
    "sum_insured",
    "claim",
    "valued",
    "status",
    "closed",
    "reserve",
    "paid",
    "incurred",
    "exposure",
)


@dataclass(frozen=True)
class ColumnMapping:
    """Without `line`, each of `amounts` is a line; with it, they add up to one amount a row.

    `total` sums `amounts`: it can be analysed, but is no part of the book. `limit` and
    `censored` speak of the amount column `capped`, by default the first. `signs_reversed` is for
    ledgers that write a payment as a negative number.

    `reported` is the date a claim was notified, `event` the id of a storm or other catastrophe, and
    `sum_insured` bounds a claim. `claim` is the claim's number, and `valued` the date or number
    that orders its valuations.

    `status`, the date `closed` and the case `reserve` tell which claims are open. So does `paid`
    beside an amount that is incurred, and `incurred` beside one that is paid.

    `exposure` is the premium of each period. It counts only where the rows are period totals.
    """

    amounts: tuple[str, ...] = ()
    total: str | None = None
    date: str | None = None
    line: str | None = None
    policy: str | None = None
    limit: str | None = None
    censored: str | None = None
    capped: str | None = None
    are_totals: bool = False
    signs_reversed: bool = False
    reported: str | None = None
    event: str | None = None
    sum_insured: str | None = None
    claim: str | None = None
    valued: str | None = None
    status: str | None = None
    closed: str | None = None
    reserve: str | None = None
    paid: str | None = None
    incurred: str | None = None
    exposure: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        """Every column that has a part."""
        others = (getattr(self, part) for part in SINGLE_PARTS)
        return (*self.amounts, *(name for name in others if name is not None))

    @property
    def capped_amount(self) -> str:
        return (
            self.capped
            if self.capped is not None and self.capped in self.amounts
            else self.amounts[0]
        )

    def assign(self, part: str, chosen: str | tuple[str, ...] | None) -> "ColumnMapping":
        """Give `part` to the chosen column or columns, which give up any part they had."""
        if getattr(self, part) == chosen:
            return self
        taken = chosen if isinstance(chosen, tuple) else (chosen,)
        changes: dict[str, Any] = {
            other: None for other in SINGLE_PARTS if getattr(self, other) in taken
        }
        changes["amounts"] = tuple(name for name in self.amounts if name not in taken)
        mapping = replace(self, **(changes | {part: chosen}))
        if part != "total" and (mapping.line is not None or mapping.amounts != self.amounts):
            return replace(mapping, total=None)  # it may no longer sum the book
        return mapping


def check_mapping(table: Table, mapping: ColumnMapping) -> None:
    """Refuse a mapping that this table cannot carry."""
    if not mapping.amounts:
        raise InputError("No column is marked as the amount.", "Choose at least one.")
    if len(mapping.amounts) > MAX_LINES:
        raise InputError(f"There are more than {MAX_LINES} amount columns.", "Choose fewer.")
    for name in mapping.columns:
        if name not in table.frame:
            raise InputError(
                f"The file has no column '{name}'.",
                f"Its columns are {', '.join(table.frame.columns[:20])}. "
                "Rename the column in the file, or choose the columns again.",
            )
        if mapping.columns.count(name) > 1:
            raise InputError(
                f"Column '{name}' is chosen for two purposes.", "Choose it for one only."
            )
    _check_types(table, mapping)
    if mapping.total is not None and (mapping.line is not None or len(mapping.amounts) < 2):
        raise InputError(
            f"'{mapping.total}' can be a total only of several amount columns that are each a "
            "line.",
            "Clear the total column, or make it the amount.",
        )


def _check_types(table: Table, mapping: ColumnMapping) -> None:
    remedy = "Choose another column, or change how this one is read."
    money = mapping.limit, mapping.sum_insured, mapping.reserve, mapping.paid, mapping.incurred
    for name in (*mapping.amounts, mapping.total, mapping.exposure, *money):
        if name is not None and name not in table.number_columns:
            raise InputError(f"Column '{name}' does not hold numbers.", remedy)
    for name in (mapping.date, mapping.reported, mapping.closed):
        if name is not None and name not in table.date_columns:
            raise InputError(f"Column '{name}' does not hold dates.", remedy)
