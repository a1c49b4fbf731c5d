"""Adding, changing and removing the user's events."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...arguments import filled_cells
from ...data.aside.events import EventTable, NamedEvent, read_events
from ...errors import InputError
from ...text import encodable
from ..study import AnyStudy, Study
from .settings import NO_CATASTROPHES, CatastropheSettings

Row = Mapping[str, Any]
"""By the names of `NamedEvent`'s fields. An empty cell is None."""
ALL_LINES = "(whole book)"
"""A row must say so, because the editor empties a pasted line that is not on its list."""


def with_events(study: AnyStudy, source: Any, line: str | None = None, name: str = "") -> AnyStudy:
    """Adds to the events that it has. Giving the same ones again does not count them twice."""
    if source is None:
        return replace(study, catastrophes=NO_CATASTROPHES)
    named, tables = read_events(source, line, encodable(name))
    named = tuple(_on_book(study, event, f"Row {row}") for row, event in enumerate(named, 1))
    tables = tuple(_table_on_book(study, table) for table in tables)
    given = study.catastrophes
    kept = [old for old in given.named if not any(_supersedes(new, old) for new in named)]
    others = [old for old in given.tables if not any(_is_same(new, old) for new in tables)]
    return study.edit(
        "catastrophes",
        named=_numbered([*kept, *named]),
        tables=(*others, *_told_apart(tables, others)),
    )


def _supersedes(new: NamedEvent, old: NamedEvent) -> bool:
    if new.name:
        return (new.name, new.line) == (old.name, old.line)
    return new == replace(old, name="")


def _is_same(new: EventTable, old: EventTable) -> bool:
    return (new.lines, new.periods, new.packed) == (old.lines, old.periods, old.packed)


def _free_names(stem: str, taken: Iterable[str]) -> Iterable[str]:
    taken = set(taken)
    return (name for n in itertools.count(1) if (name := f"{stem} {n}") not in taken)


def _numbered(events: Sequence[NamedEvent]) -> tuple[NamedEvent, ...]:
    free = iter(_free_names("Event", (event.name for event in events)))
    return tuple(event if event.name else replace(event, name=next(free)) for event in events)


def _told_apart(tables: Sequence[EventTable], others: Sequence[EventTable]) -> list[EventTable]:
    taken = [table.name for table in others]
    free = iter(_free_names("Table", taken))
    return [t if t.name and t.name not in taken else replace(t, name=next(free)) for t in tables]


def _line_on_book(study: Study, line: str | None, called: str) -> str | None:
    """As the book spells it. A line that sums the others stands for the whole book."""
    book = study.claims.book
    if line is not None and line not in study.claims.lines:
        alike = [name for name in book if name.casefold() == line.casefold()]
        if len(alike) != 1:
            raise InputError(
                f'{called} is for "{line}", which is not a line of this book.',
                f"Choose from {', '.join(book)}, or leave the line empty for the whole book.",
            )
        return alike[0]
    return line if line in book else None


def _on_book(study: Study, event: NamedEvent, called: str) -> NamedEvent:
    return replace(event, line=_line_on_book(study, event.line, called))


def _table_on_book(study: Study, table: EventTable) -> EventTable:
    lines = (_line_on_book(study, line, "Part of the table") for line in table.lines)
    return replace(table, lines=tuple(lines))


def without_table(study: AnyStudy, name: str) -> AnyStudy:
    tables = tuple(table for table in study.catastrophes.tables if table.name != name)
    return study.edit("catastrophes", tables=tables)


def rows_of(study: Study) -> list[Row]:
    return [vars(event) | {"line": event.line or ALL_LINES} for event in study.catastrophes.named]


def read_rows(study: Study, rows: Sequence[Row]) -> CatastropheSettings | list[str]:
    """The settings with these named events, or what is wrong with each row that cannot be used."""
    events, faults = [], []
    for number, row in enumerate(rows, start=1):
        given = filled_cells(row)
        try:
            events += [_on_book(study, _event(study, given), "It")] if given else []
        except InputError as refusal:
            faults.append(f"Row {number}: {refusal}")
    try:
        return faults or replace(study.catastrophes, named=_numbered(events))
    except InputError as refusal:
        return [str(refusal)]


def _event(study: Study, given: Row) -> NamedEvent:
    if "return_period" not in given:
        raise InputError("It has no return period.", "Give one in years, such as 100.")
    if "loss" not in given:
        raise InputError("It has no loss.", "Give what it would cost before reinsurance.")
    if (line := given.get("line")) is None and len(study.claims.book) > 1:
        raise InputError("It has no line of this book.", f"Choose one, or {ALL_LINES}.")
    name, sizes = str(given.get("name", "")).strip(), (given["return_period"], given["loss"])
    return NamedEvent(name, None if line == ALL_LINES else line, *map(float, sizes))
