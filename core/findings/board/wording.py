"""Amounts and users' names, short enough for a page whose length is fixed."""

import unicodedata
from collections.abc import Iterable

from ...formats import Money
from ..capital.basis import rounded
from .values import Bar, BarChart, Role

_NAME_WIDTH, _NAME_WORDS = 28, 4


def amount(value: float, money: Money) -> str:
    return money(rounded(value))


def bar(
    label: str, value: float, money: Money, role: Role = "main", line: str | None = None
) -> Bar:
    return Bar(label, value * money.unit, money.bare(rounded(value)), role, line=line)


def money_chart(title: str, bars: Iterable[Bar], money: Money) -> BarChart:
    return BarChart(f"{title} ({money.currency})" if money.currency else title, tuple(bars))


def text_width(text: str) -> int:
    """In Latin letters, of which a Chinese character takes the room of two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def brief(name: str, width: int = _NAME_WIDTH, from_end: bool = False) -> str:
    """A name on one line, in a few words. An ellipsis shows where it was cut."""
    words = "".join(" " if unicodedata.category(c) == "Cc" else c for c in name).split()
    whole = " ".join(words)
    kept = " ".join(words[-_NAME_WORDS:] if from_end else words[:_NAME_WORDS])
    while text_width(kept) > width:
        kept = kept[1:] if from_end else kept[:-1]
    if kept == whole:
        return whole
    return f"…{kept.lstrip()}" if from_end else f"{kept.rstrip()}…"


def brief_names(names: Iterable[str]) -> dict[str, str]:
    """No two alike: cut at the end, else at the start, else numbered."""
    names = list(names)
    for from_end in (False, True):
        short = {name: brief(name, from_end=from_end) for name in names}
        if len(set(short.values())) == len(short):
            return short
    return {name: f"{n}.{brief(name, _NAME_WIDTH - 3)}" for n, name in enumerate(names, 1)}
