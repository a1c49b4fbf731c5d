"""Which column of a table of period totals is the premium."""

from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import partial

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..mapping import ColumnMapping
from ..table import Table
from .likeness import sum_among
from .merit import merit_of
from .questions import Question, Reply, quoted
from .sampling import figures

_LOWEST_RATIO, _HIGHEST_RATIO = 0.1, 1.3
_LOWEST_USUAL_RATIO = 0.3
"""Below it, with no ratio column, a small line beside a large one is likelier."""
_MOSTLY_LARGER = 0.6
_SMOOTHER, _SMOOTH = 0.6, 0.1
"""Beyond its growth, premium moves by under this share of what claims do, and of itself."""
_FEWEST_ROWS = 4
_MOST_COMPARED = 12


@dataclass(frozen=True)
class Premium:
    """`ratio` is a column of loss ratios that confirms it, and `claims` what that divides."""

    name: str
    is_sure: bool
    ratio: str | None = None
    claims: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    """The premiums of the other lines, where each column of claims has its own."""


def find_premium(
    table: Table, mapping: ColumnMapping, numbers: list[str], amounts: tuple[str, ...]
) -> Premium | None:
    """By its name, as the base of a loss ratio, or as smooth and larger than the claims.

    `amounts` are the claims, if the user has named them.
    """
    frame = table.frame.sort_values(str(mapping.date))
    if len({*numbers, *amounts}) < 2:
        return None
    if pairs := premium_of_each_line(table, mapping):
        first, *others = (pairs[name] for name in pairs)
        if set(amounts) <= set(pairs):
            return Premium(first, words.names_premium(first), None, tuple(pairs), tuple(others))
    if named := words.likeliest_premiums(numbers):
        if len(named) > 1 and all(name in words.COVER or name in words.BUSINESS for name in named):
            return None  # each is one line's, and none the book's
        return Premium(named[0], len(named) == 1)
    merits = {name: merit_of(table, name, True) for name in (*numbers[:_MOST_COMPARED], *amounts)}
    money = [name for name, merit in merits.items() if merit.is_plausible or name in amounts]
    bases = [
        name
        for name in money
        if name not in amounts and name not in words.BUSINESS and name not in words.TOTAL
        if merits[name].by_name <= 0 and (frame[name].dropna() > 0).all()
    ]
    for base in bases:
        for claims in amounts or money:
            if claims != base and (ratio := _ratio_column(frame, claims, base)):
                return Premium(
                    base, _is_smoother(frame, mapping, base, frame[claims]), ratio, (claims,)
                )
    for base in bases:
        others = list(amounts) or [name for name in money if name != base]
        total = frame[others].sum(axis=1, min_count=1)
        ratios = (total / frame[base]).dropna()
        if len(ratios) < _FEWEST_ROWS or (ratios < 1).mean() < _MOSTLY_LARGER:
            continue
        is_plausible = _LOWEST_USUAL_RATIO < ratios.median() < _HIGHEST_RATIO
        if is_plausible and _is_smoother(frame, mapping, base, total):
            return Premium(base, False)
    return None


def premium_of_each_line(table: Table, mapping: ColumnMapping) -> dict[str, str]:
    """For a table with two columns a line, each column of claims and its premium. Else empty.

    Premiums are named so, or are the steadier of a pair. Pairs share the line's name, or else come
    in the same order, and each must give a usual loss ratio.
    """
    if mapping.line is not None or len(table.frame) < _FEWEST_ROWS:
        return {}
    frame = table.frame.sort_values(str(mapping.date))
    money = [name for name in table.number_columns if frame[name].median() > 0]
    ratios = {n for n in money if frame[n].median() < 1e-3 * frame[money].median().max()}
    money = [n for n in money if n not in ratios or words.names_premium(n) or n in words.HARM]
    money = [n for n in money if n not in words.NEVER_A_LOSS]
    values = {name: figures(frame[name]) for name in money}
    money = [name for name in money if not sum_among(values, [name])]
    named = words.likeliest_premiums(money)
    claims = [name for name in money if not words.names_premium(name)]
    if not named:
        by_steadiness = sorted(claims, key=lambda name: _roughness(frame, mapping, frame[name]))
        steady = by_steadiness[: len(claims) // 2]
        named, claims = [n for n in claims if n in steady], [n for n in claims if n not in steady]
    if len(named) < 2 or len(named) != len(claims):
        return {}

    def shared(first: str, second: str) -> int:
        return SequenceMatcher(None, first.lower(), second.lower()).find_longest_match().size

    by_name = [max(named, key=partial(shared, name)) for name in claims]
    pairs = dict(zip(claims, by_name if len(set(by_name)) == len(named) else named, strict=True))
    for cost, base in pairs.items():
        is_named = words.names_premium(base)
        lowest = _LOWEST_RATIO if is_named else _LOWEST_USUAL_RATIO
        if not lowest < (frame[cost] / frame[base]).median() < _HIGHEST_RATIO:
            return {}
        is_claims = base in words.HARM or words.BUSINESS.is_all_of(base)
        if not is_named and (is_claims or not _is_smoother(frame, mapping, base, frame[cost])):
            return {}
    return pairs


def _roughness(frame: pd.DataFrame, mapping: ColumnMapping, values: pd.Series) -> float:
    lines = pd.Series(0, frame.index) if mapping.line is None else frame[mapping.line]
    steps = pd.Series(np.log(values.where(values > 0))).groupby(lines).diff()
    return float((steps - steps.groupby(lines).transform("median")).abs().mean())


def _is_smoother(frame: pd.DataFrame, mapping: ColumnMapping, base: str, claims: pd.Series) -> bool:
    of_base, of_claims = (_roughness(frame, mapping, each) for each in (frame[base], claims))
    return of_base < min(_SMOOTHER * of_claims, _SMOOTH)


def _ratio_column(frame: pd.DataFrame, claims: str, base: str) -> str | None:
    """One that is the claims over the base, as a fraction or a percentage."""
    ratios = (frame[claims] / frame[base]).dropna()
    if len(ratios) < _FEWEST_ROWS or not _LOWEST_RATIO < ratios.median() < _HIGHEST_RATIO:
        return None
    for name in frame.columns.drop([claims, base]):
        column = frame[name][ratios.index]
        if column.dtype.kind == "M":
            continue
        if column.dtype.kind not in "iuf":
            column = column.astype("str").str.rstrip("% ").str.replace(",", ".")
        written = pd.to_numeric(column, errors="coerce").to_numpy(float)
        if any(np.mean(np.abs(written / scale - ratios) < 0.0051) >= 0.9 for scale in (1, 100)):
            return str(name)
    return None


def premium_question(
    premium: Premium, mapping: ColumnMapping, numbers: list[str]
) -> Question | None:
    if premium.is_sure:
        return None
    name, neither = premium.name, Reply("No, leave it out", {"exposure": None})
    if premium.others:
        premiums = (name, *premium.others)
        return Question(
            "exposure",
            f"Are {quoted(premiums)} the premiums of {quoted(premium.claims)}? They are larger and "
            "steadier. For now they are taken as the exposure.",
            (
                Reply("Yes, they are the premiums", {"exposure": name}),
                Reply("No, they are other lines", {"amounts": (*mapping.amounts, *premiums)}),
                Reply("No, leave them out", {"exposure": None}),
            ),
        )
    replies = [Reply("Yes, it is the premium", {"exposure": name})]
    if words.names_premium(name):
        why = "Other columns are named so too."
        replies += [
            Reply(f"No, use {n}", {"exposure": n}) for n in words.likeliest_premiums(numbers)[1:]
        ]
    else:
        why = "It is larger than the claims" + (
            f", and '{premium.ratio}' is their ratio to it." if premium.ratio else " and steadier."
        )
        replies.append(Reply("No, it is the claims", {"amounts": (name,)}))
        if mapping.line is None:
            replies.append(Reply("No, it is another line", {"amounts": (*mapping.amounts, name)}))
    text = f"Is '{name}' the premium? {why} For now it is taken as the exposure."
    return Question("exposure", text, (*replies, neither))
