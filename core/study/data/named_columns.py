"""A notebook's claims: a file or a DataFrame, with some of its columns named by keyword."""

from collections.abc import Callable, Hashable, Iterable

from ...data.guess import NAMEABLE
from ...data.mapping import ColumnMapping
from ...data.reading.frame import column_name
from ...data.reading.options import Reading
from ...data.table import Table
from ...errors import InputError
from .loading import check_usable, guessed_settings
from .settings import DataSettings

Amounts = Hashable | Iterable[Hashable]


def load_with_columns(
    read: Callable[[Reading], Table], name: str, amount: Amounts, date: Hashable, line: Hashable
) -> tuple[Table, DataSettings]:
    """What is not named is guessed. Refuses columns that give no usable claims."""
    table = read(Reading())
    named = _named_columns(table, amount, date, line)
    reading = _reading_for(table, named)
    if reading.columns:
        table = read(reading)
    _check_types(table, named, reading)
    given = {part: chosen for part in NAMEABLE if (chosen := getattr(named, part))}
    settings = guessed_settings(table, name, reading, given)
    check_usable(table, settings)
    return table, settings


def _named_columns(table: Table, amount: Amounts, date: Hashable, line: Hashable) -> ColumnMapping:
    columns = list(table.frame.columns)

    def found(label: object) -> str:
        if (name := column_name(label)) not in columns:
            raise InputError(
                f"There is no column '{name[:60]}', or it is empty.",
                f"Choose from {', '.join(columns[:30])}.",
            )
        return name

    if isinstance(amount, Iterable) and not isinstance(amount, str):
        amounts = [amount] if column_name(amount) in columns else list(amount)
        if not amounts:
            raise InputError("The list of amounts is empty.", "Name a column, or leave it out.")
    else:
        amounts = [] if amount is None else [amount]
    named = ColumnMapping(
        tuple(map(found, amounts)),
        date=None if date is None else found(date),
        line=None if line is None else found(line),
    )
    if twice := [name for name in named.columns if named.columns.count(name) > 1]:
        raise InputError(f"Column '{twice[0]}' is named twice.", "Choose it for one purpose only.")
    return named


def _reading_for(table: Table, named: ColumnMapping) -> Reading:
    """A number such as 2019 can be a year, an amount or a line's code. Naming it settles which."""
    forms = {name: "decimal_point" for name in named.amounts if name in table.date_columns}
    if named.date is not None and named.date in table.number_columns:
        forms[named.date] = "date_number"
    if named.line is not None and named.line in table.date_columns:
        forms[named.line] = "text"
    return Reading(columns=forms)


def _check_types(table: Table, named: ColumnMapping, reading: Reading) -> None:
    """A column read against the reader's own judgement must nearly all fit its part."""
    wanted = dict.fromkeys(named.amounts, ("numbers", table.number_columns))
    if named.date is not None:
        wanted[named.date] = ("dates", table.date_columns)
    for name, (kind, typed) in wanted.items():
        misfits = name in reading.columns and table.unreadable_in(name).mean() > 0.2
        if name not in typed or misfits:
            raise InputError(f"Column '{name}' does not hold {kind}.", "Name another column.")
