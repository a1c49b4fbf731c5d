"""The labels along a triangle's edges: dates such as `2021 Q3`, and counts such as `Dev 2`."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..reading.characters import plain
from ..reading.numbers import is_number

STEPS = (12, 6, 3, 1)
"""The months from one origin or age to the next."""
BESIDE = re.compile(
    r"total|\bsum\b|summe|premium|prämie|exposure|\bult|latest|ibnr|reserve|ratio|factor|average"
    r"|\bldf|\bcdf|\btail|prior|جمع|مجموع|حق.?بیمه",
    re.IGNORECASE,
)
"""Headings of rows and columns that stand beside a triangle."""
SHORT_PERIOD = re.compile(r"quarter|qtr|half|month|^[qh] ?\d", re.IGNORECASE)

_YEAR = r"(?P<year>(?:1[34]|19|20)\d\d)"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = [
    re.compile(rf"\D*?{form}\D*")
    for form in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[ t][\d:.]+)?",
        rf"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}",
        rf"{_YEAR}\W*(?P<part>[qhs])(?P<number>[1-4])",
        rf"(?P<part>[qhs])(?P<number>[1-4])\W*{_YEAR}",
        rf"(?P<number>[1-4])(?P<part>[qhs])\W*{_YEAR}",
        rf"(?:(?P<day>\d\d?)\W*)?(?P<word>{'|'.join(_MONTHS)})[a-z]*\W*(?P<year>(?:19|20)?\d\d)",
        rf"{_YEAR}[-/](?P<next>(?:\d\d)?\d\d)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])",
        _YEAR,
    )
]
_COUNT = re.compile(r"\D*?((?:(?<![\w])-)?\d{1,3}(?:[.,](?:25|50?|75))?)\D*")


@dataclass(frozen=True)
class Label:
    """A date's value is in months since year 0, at its period's end unless it `is_start`."""

    text: str
    value: float
    is_date: bool = False
    is_start: bool = False
    year: str = ""

    @property
    def form(self) -> tuple[bool, str]:
        return self.is_date, re.sub(rf"[\W\d]|{'|'.join(_MONTHS)}", "", self.text.lower())


@lru_cache(maxsize=4096)
def label_of(cell: str) -> Label | None:
    text = re.sub(r"\.00?$", "", plain(cell[:60]))
    if len(text) > 40 or BESIDE.search(text):
        return None
    if found := next(filter(None, (form.fullmatch(text.lower()) for form in _DATES)), None):
        return _date(text, found.groupdict(""))
    found = _COUNT.fullmatch(text)
    return Label(text, float(found[1].replace(",", "."))) if found else None


def _date(text: str, parts: dict[str, str]) -> Label | None:
    year, month, day = int(parts["year"]), int(parts.get("month", 12)), int(parts.get("day") or 0)
    if year < 100:
        year += 2000 if year < 50 else 1900
    if "part" in parts:
        month = int(parts["number"]) * (3 if parts["part"] == "q" else 6)
    elif "word" in parts:
        month = _MONTHS.index(parts["word"]) + 1
    elif "next" in parts:
        if int(parts["next"]) % 100 == (year + 1) % 100:
            return Label(text, 12 * year + 12, True, year=f"{year}/{parts['next']}")
        month = int(parts["next"])
    elif month > 12 or (month == 1 and day in (4, 7, 10)):
        month, day = day, month  # written month first, since periods start or end with a month
    if not 1 <= month <= 12:
        return None
    return Label(text, 12 * year + month - (day == 1), True, day == 1, str(year))


def edge_in(line: np.ndarray, start: int = 0, corner: int = 0) -> dict[int, Label]:
    """The labels that make a row or column an edge, by position; none if it holds amounts.

    The edge ends where its labels start again. Up to `corner` numbers may come before it.
    """
    for first in range(start, min(len(line) - 2, start + 60)):
        edge = _run_from(line, first)
        if _is_regular(list(edge.values())):
            return edge
        corner -= is_number(line[first])
        if corner < 0:
            break
    return {}


def _run_from(line: np.ndarray, first: int) -> dict[int, Label]:
    opening = label_of(line[first])
    if opening is None:
        return {}
    edge, last, strays = {first: opening}, first, 0
    for position in range(first + 1, len(line)):
        label = label_of(line[position])
        if label is None or label.is_date != opening.is_date:
            strays += is_number(line[position])
            continue
        is_next = position == last + 1
        if not is_next and any(label.value == seen.value for seen in edge.values()):
            break
        # `1 year` may be followed by `2 years`, but a title's year starts no edge.
        gap = label.value - edge[last].value
        if label.form == opening.form or (is_next and gap in (STEPS if label.is_date else (1,))):
            edge[position], last = label, position
    return edge if strays < len(edge) else {}


def _is_regular(labels: list[Label]) -> bool:
    """Mostly even steps: a missing year is left to be refused by name."""
    if len(labels) < 3:
        return False
    values = [label.value for label in labels]
    gaps = np.diff(sorted(values) if labels[0].is_date else values)
    return any(
        max(np.mean(gaps == step), np.mean(gaps == -step)) >= 0.5
        and (labels[0].is_date or min(values) <= 2 * step)
        for step in (*STEPS, 0.5, 0.25)
    )
