"""The guess's open questions, and the changes that the user's choices of columns make."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...data.guess import NAMEABLE, Guess
from ...data.guessing.questions import Question, Reply
from ...data.guessing.standing import with_standing
from ...data.mapping import ColumnMapping
from ...data.reading.units import currency_of, unit_of
from ...data.table import Table
from ...errors import InputError
from ...formats import Money
from .results import guessed, line_names
from .settings import DataSettings


def guess_around(table: Table, settings: DataSettings) -> Guess | None:
    """The guess that fits the columns that the user has settled. None if the table allows none."""
    named = {part: getattr(settings.mapping, part) for part in NAMEABLE if part in settings.settled}
    try:
        return guessed(table, named) if named.get("amounts", True) else None
    except InputError:
        return None


def open_questions(table: Table, settings: DataSettings) -> tuple[Question, ...]:
    """Those that the user has not answered, and whose guessed answer is the one in force."""
    guess, now = guess_around(table, settings), (settings.mapping, settings.preparation)
    return tuple(
        question
        for question in (guess.questions if guess else ())
        if question.topic not in settings.settled and question.replies[0].applied(*now) == now
    )


def with_reply(table: Table, settings: DataSettings, topic: str, reply: Reply) -> DataSettings:
    """The currency and unit follow a new amount column, unless the user has set them."""
    mapping, preparation = reply.applied(settings.mapping, settings.preparation)
    if mapping.amounts not in ((), settings.mapping.amounts) and not mapping.are_totals:
        mapping = _with_standing_anew(table, mapping, (*settings.settled, *reply.parts))
    money = settings.money
    if mapping.amounts and money == money_of(table, settings.mapping.amounts or mapping.amounts):
        money = money_of(table, mapping.amounts)
    settled = tuple(dict.fromkeys((*settings.settled, topic)))
    return replace(settings, mapping=mapping, preparation=preparation, money=money, settled=settled)


def _with_standing_anew(
    table: Table, mapping: ColumnMapping, settled: tuple[str, ...]
) -> ColumnMapping:
    """What is paid or incurred beside the amount depends on which column that is."""
    parts = [part for part in ("reserve", "paid", "incurred") if part not in settled]
    cleared: dict[str, Any] = dict.fromkeys(parts)
    found = with_standing(table, replace(mapping, **cleared))
    return replace(mapping, **{part: getattr(found, part) for part in parts})


def with_part(table: Table, settings: DataSettings, part: str, chosen: Any) -> DataSettings:
    return with_reply(table, settings, part, Reply("", {part: chosen}))


def with_line_names(table: Table, settings: DataSettings, typed: Mapping[str, str]) -> DataSettings:
    """A blank keeps the file's name. A line that is only renamed keeps its preparation."""
    before = settings.preparation
    names = {old: new.strip() for old, new in typed.items() if new.strip() not in ("", old)}
    lines = line_names(table, settings.mapping)
    was, now = ([given.get(line, line) for line in lines] for given in (before.line_names, names))
    moved = {a: b for a, b in zip(was, now, strict=True) if was.count(a) == now.count(b) == 1}

    def followed(by_line: Mapping[str, Any]) -> dict[str, Any]:
        return {moved.get(line, line): value for line, value in by_line.items()}

    indexing = before.indexing
    preparation = replace(
        before,
        line_names=names,
        reporting_thresholds=followed(before.reporting_thresholds),
        indexing=replace(
            indexing, line_rates=followed(indexing.line_rates), tables=followed(indexing.tables)
        ),
    )
    return replace(settings, preparation=preparation)


def money_of(table: Table, amounts: tuple[str, ...]) -> Money:
    return Money(currency_of(table, amounts[0]), unit_of(table, amounts[0]))
