"""The guess's open questions, and the changes that the user's choices of columns make."""

from collections.abc import Iterator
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
from .results import guessed
from .settings import DataSettings

PREMIUM_SHEET = "premium sheet"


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
        for question in (*(guess.questions if guess else ()), *_about_premium(table, settings))
        if question.topic not in settings.settled and question.replies[0].applied(*now) == now
    )


def _about_premium(table: Table, settings: DataSettings) -> Iterator[Question]:
    """It is only offered: beside single claims, premium also moves with rates and prices."""
    sheet, mapping = table.premiums, settings.mapping
    if sheet is not None and mapping.date is not None and mapping.exposure is None:
        yield Question(
            PREMIUM_SHEET,
            f"Is sheet '{sheet.sheet}' the premium of these claims? It can be the exposure, which "
            "also gives loss ratios. For now it is not used.",
            (
                Reply("Do not use it", choices={"premium_sheet": False}),
                Reply("Take it as exposure", choices={"premium_sheet": True}),
            ),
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


def money_of(table: Table, amounts: tuple[str, ...]) -> Money:
    return Money(currency_of(table, amounts[0]), unit_of(table, amounts[0]))
