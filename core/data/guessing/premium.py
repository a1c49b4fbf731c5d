"""Which column of a table of period totals is the premium."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..mapping import ColumnMapping
from ..table import Table
from .merit import merit_of
from .questions import Question, Reply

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
    claims: str | None = None


def find_premium(
    table: Table, mapping: ColumnMapping, numbers: list[str], amounts: tuple[str, ...]
) -> Premium | None:
    """By its name, as the base of a loss ratio, or as smooth and larger than the claims.

    `amounts` are the claims, if the user has named them.
    """
    frame = table.frame.sort_values(str(mapping.date))
    if len({*numbers, *amounts}) < 2:
        return None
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
                    base, _is_smoother(frame, mapping, base, frame[claims]), ratio, claims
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


def _is_smoother(frame: pd.DataFrame, mapping: ColumnMapping, base: str, claims: pd.Series) -> bool:
    lines = pd.Series(0, frame.index) if mapping.line is None else frame[mapping.line]

    def roughness(values: pd.Series) -> float:
        steps = pd.Series(np.log(values.where(values > 0))).groupby(lines).diff()
        return float((steps - steps.groupby(lines).transform("median")).abs().mean())

    return roughness(frame[base]) < min(_SMOOTHER * roughness(claims), _SMOOTH)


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
