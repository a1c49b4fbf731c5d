"""A file that has been read but is not yet the study's, or whose reading may still be switched."""

from dataclasses import dataclass, replace

from ...data.mapping import check_mapping
from ...data.reader import read_table
from ...data.reading.options import Reading
from ...data.table import Table
from ...errors import InputError
from .loading import guessed_settings, reload_data
from .settings import DataSettings


@dataclass(frozen=True, eq=False)
class Draft:
    """`table` is None while the file cannot be read; `problem` then says why.

    `follows` holds the settings of the study that this file continues, if it does.
    """

    content: bytes
    settings: DataSettings
    table: Table | None = None
    problem: str = ""
    follows: DataSettings | None = None
    notes: tuple[str, ...] = ()


def open_draft(
    content: bytes, name: str, reading: Reading | None = None, follows: DataSettings | None = None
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


def reread(content: bytes, settings: DataSettings, reading: Reading) -> tuple[Table, DataSettings]:
    """The same file read another way. The columns chosen are kept if they are all still there."""
    table = read_table(content, reading)
    try:
        check_mapping(table, settings.mapping)
    except InputError:
        return table, guessed_settings(table, settings.name, reading)
    return table, replace(settings, reading=reading)
