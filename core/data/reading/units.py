"""The unit that a header or a title gives its amounts, as in `Paid ('000)` or "in millions"."""

import re

from ..table import Table
from ..vocabulary import fold
from .characters import CURRENCY_CODES, currency_in, plain

_MONEY = rf"(?:[a-z]{{0,2}}[$£¥€₹]|{'|'.join(sorted(CURRENCY_CODES)).lower()}|euros?|kr)"
_SIZES = {
    1e9: (r"billions?|milliarden?|milliards?|bn|bln|mrd|mld|میلیارد", "b", r"9"),
    1e6: (
        r"millions?|millionen|millones|milioni|miljoen|mio|mln|mill?(?=[.)\]]|$)|mn|میلیون",
        "mm?",
        r"6",
    ),
    1e3: (r"thousands?|tausend|tsd|milliers|miles de|migliaia|tys|هزار", "k", r"3"),
}
_ZEROS = {1e6: r"(?:1|')?000[,' ]?000s?", 1e3: r"(?:1[,. ]?|')?000'?s?"}
# "Claims over 1 million" gives a size, not a unit; "2019 millions" gives a base year.
_AN_AMOUNT = re.compile(
    rf"(?:\b(?:over|above|exceeding|xs|uber|ab|than)|>=?) ?{_MONEY}? ?(?:[\d.,]+|one|a) ?[a-z]*"
    r"|(?<![\d^])(?!(?:19|20)\d\d\b|0|1[,. ]?000|10 ?(?:\^|\*\*)|1e)\d[\d.,]* ?[a-z]+"
)
TITLES = ("Above the header", "Above the table", "Text below the table")
_UNITS_ROW = "Units under the header"


def unit_in(text: str) -> float:
    """1 where the text names none."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", re.sub(r"10([³⁶⁹])", r"10^\1", text))
    text = _AN_AMOUNT.sub(" ", fold(plain(text)))
    for unit, (names, letter, power) in _SIZES.items():
        zeros = _ZEROS.get(unit, "(?!)")
        forms = (
            rf"(?:\b|(?<=[$£¥€])){_MONEY}?(?:{names})\b",
            rf"(?<![a-z]){_MONEY} ?(?:{letter}|{zeros})(?![\w,.]?\w)",
            rf"(?<![\w,.])(?:{letter}|(?!1){zeros}) ?{_MONEY}(?![a-z])",
            rf"[(\[](?:in |x ?)?(?:{letter}|{zeros}) ?{_MONEY}?[)\]]",
            rf"(?:\b(?:in|of|x) ?|(?<![\d,.])(?='|0)){zeros}(?![\w,.]?\w)",
            rf"\b(?:10 ?(?:\^|\*\*) ?|1e\+?0?){power}\b",
        )
        if re.search("|".join(forms), text):
            return unit
    return 1e3 if re.search(r"\bt(?:eur|chf|dkk|sek|nok|kr)\b|\bt€", text) else 1.0


def unit_of(table: Table, column: str) -> float:
    return next((unit for text in _said_of(table, column) if (unit := unit_in(text)) != 1), 1.0)


def currency_of(table: Table, column: str) -> str:
    """The column's own currency, else the one that the file names throughout, else its title's."""
    titled = (currency_in(text) for text in _said_of(table, column)[1:])
    return table.currencies.get(column) or table.currency or next(filter(None, titled), "")


def _said_of(table: Table, column: str) -> list[str]:
    """The header, then the cell under it in a row of units, then titles and closing remarks."""
    skipped, said = table.skipped, [column]
    for row in skipped["text"][skipped["reason"] == _UNITS_ROW][:1]:
        cells, place = row.split(" | "), list(table.frame).index(column)
        said += cells[place : place + 1]
    return said + [text[:300] for text in skipped["text"][skipped["reason"].isin(TITLES)]]
