"""Amounts and users' names, short enough for a page whose length is fixed."""

import unicodedata
from collections.abc import Iterable
from itertools import takewhile

from ...formats import Money
from ...text import one_line
from .values import Bar, BarChart, Role

_NAME_WIDTH, _LETTERS_A_WORD = 28, 5


def bar(
    label: str, value: float, money: Money, role: Role = "main", line: str | None = None
) -> Bar:
    return Bar(label, value * money.unit, money.bare(value), role, line=line)


def money_chart(title: str, bars: Iterable[Bar], money: Money) -> BarChart:
    return BarChart(f"{title} ({money.currency})" if money.currency else title, tuple(bars))


def text_width(text: str) -> int:
    """In Latin letters, of which a Chinese character takes the room of two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def brief(name: str, width: int = _NAME_WIDTH) -> str:
    """A name on one line, in a few words. An ellipsis shows where it was cut."""
    words = _words(name)
    kept = " ".join(words[: width // _LETTERS_A_WORD])
    while text_width(kept) > width:
        kept = kept[:-1]
    return kept if kept == " ".join(words) else f"{kept.rstrip()}…"


def brief_names(names: Iterable[str]) -> dict[str, str]:
    """No two alike: cut at the end; else also where they begin alike; else numbered."""
    short = {name: brief(name) for name in names}
    alike = {cut: [name for name in short if short[name] == cut] for cut in short.values()}
    for group in (group for group in alike.values() if len(group) > 1):
        words = [_words(name) for name in group]
        places = zip(*words, strict=False)
        shared = len(list(takewhile(lambda place: len(set(place)) == 1, places)))
        start = max(shared - 1, 0)
        for name, own in zip(group, words, strict=True):
            short[name] = brief(("…" if start else "") + " ".join(own[start:]))
    if len(set(short.values())) == len(short):
        return short
    return {name: f"{n}. {brief(name, _NAME_WIDTH - 4)}" for n, name in enumerate(short, 1)}


def _words(name: str) -> list[str]:
    return one_line(name).split()
