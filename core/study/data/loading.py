"""From a file or a sample to a table and its settings."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...data.reader import Source, content_of, read_table
from ...data.reading.encoding import with_encoding_doubt
from ...data.reading.options import Reading
from ...data.table import Table
from ...errors import InputError
from .carrying import carried_over
from .questions import money_of
from .results import guessed, prepared
from .settings import DataSettings


def guessed_settings(
    table: Table, name: str, reading: Reading | None = None, named: Mapping[str, Any] | None = None
) -> DataSettings:
    """`named` gives the user's own `amounts`, `date` or `line`."""
    guess = guessed(table, named or {})
    money = money_of(table, guess.mapping.amounts)
    return DataSettings(
        name,
        False,
        reading or Reading(),
        guess.mapping,
        guess.preparation,
        money,
        tuple(named or ()),
    )


def check_usable(table: Table, settings: DataSettings) -> None:
    try:
        prepared(table, settings)
    except InputError as refusal:
        raise with_encoding_doubt(refusal, table.assumptions) from None


def load_data(
    source: Source, name: str | None = None, reading: Reading | None = None
) -> tuple[Table, DataSettings]:
    """Read a path or bytes and guess the columns. Refuses a file that gives no usable claims."""
    table = read_table(source, reading)
    settings = guessed_settings(table, name or _name_of(source), reading)
    check_usable(table, settings)
    return table, settings


def reload_data(
    source: Source, name: str | None, previous: DataSettings
) -> tuple[Table, DataSettings, tuple[str, ...]]:
    """A later file under the settings of an earlier one, with notes on what to check."""
    table, reading, notes = _read_as_before(content_of(source), previous.reading)
    settings = replace(previous, name=name or _name_of(source), sample=False, reading=reading)
    try:
        table, settings, more = carried_over(table, settings)
    except InputError as refusal:
        raise with_encoding_doubt(refusal, table.assumptions) from None
    check_usable(table, settings)
    return table, settings, (*notes, *more)


def _read_as_before(content: bytes, reading: Reading) -> tuple[Table, Reading, list[str]]:
    """Sheets are often named after their quarter, so the old one may be gone."""
    try:
        return read_table(content, reading), reading, []
    except InputError:
        if reading.sheet is None:
            raise
    anywhere = replace(reading, sheet=None)
    note = f"The new file has no claims on a sheet '{reading.sheet}', so another was read."
    return read_table(content, anywhere), anywhere, [note]


def _name_of(source: Source) -> str:
    return "Claims" if isinstance(source, bytes) else Path(source).name
