"""From a file to a table and its settings, by way of a draft that the user confirms."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...data.mapping import check_mapping
from ...data.reader import Content, Source, contents_of, read_table
from ...data.reading.encoding import with_encoding_doubt
from ...data.reading.options import Reading
from ...data.table import Table
from ...errors import InputError
from ...formats import plural
from .carrying import as_joined, carried_over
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


def reload_data(
    source: Source | Content, name: str | None, previous: DataSettings
) -> tuple[Table, DataSettings, tuple[str, ...]]:
    """A later file under the settings of an earlier one, with notes on what to check."""
    table, reading, notes = _read_as_before(contents_of(source), previous.reading)
    settings = replace(previous, name=name or name_of(source), sample=False, reading=reading)
    try:
        table, settings, more = carried_over(table, settings)
    except InputError as refusal:
        raise with_encoding_doubt(refusal, table.assumptions) from None
    check_usable(table, settings)
    return table, settings, (*notes, *more)


def _read_as_before(content: Content, reading: Reading) -> tuple[Table, Reading, list[str]]:
    """Sheets are often named after their quarter, so the old one may be gone."""
    try:
        return read_table(content, reading), reading, []
    except InputError:
        if reading.sheet is None:
            raise
    anywhere = replace(reading, sheet=None)
    note = f"The new file has no claims on a sheet '{reading.sheet}', so another was read."
    return read_table(content, anywhere), anywhere, [note]


def name_of(source: Source | Content) -> str:
    if isinstance(source, Mapping):
        *others, last = sorted(source)
        return f"{last} and {plural(len(others), 'more file')}" if others else last
    return "Claims" if isinstance(source, bytes) else Path(source).name


@dataclass(frozen=True, eq=False)
class Draft:
    """`table` is None while the file cannot be read; `problem` then says why.

    `follows` holds the settings of the study that this file continues, if it does.
    """

    content: Content
    settings: DataSettings
    table: Table | None = None
    problem: str = ""
    follows: DataSettings | None = None
    notes: tuple[str, ...] = ()


def open_draft(
    content: Content, name: str, reading: Reading | None = None, follows: DataSettings | None = None
) -> Draft:
    reading = reading or (follows.reading if follows else Reading())
    try:
        if follows is not None:
            table, settings, notes = reload_data(content, name, replace(follows, reading=reading))
            return Draft(content, settings, table, follows=follows, notes=notes)
        table = read_table(content, reading)
        return Draft(content, guessed_settings(table, name, reading), table)
    except InputError as refusal:
        return Draft(content, DataSettings(name, reading=reading), None, str(refusal), follows)


def reread(
    content: Content, settings: DataSettings, reading: Reading
) -> tuple[Table, DataSettings]:
    """The same file read another way. The columns chosen are kept if they are all still there."""
    table = read_table(content, reading)
    try:
        check_mapping(table, settings.mapping)
    except InputError:
        return table, guessed_settings(table, settings.name, reading)
    return table, as_joined(table, replace(settings, reading=reading))
