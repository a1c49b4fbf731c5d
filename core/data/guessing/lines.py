"""Which column, if any, names each row's line of business or cover."""

import re
from dataclasses import dataclass

import pandas as pd

from .. import vocabulary as words
from ..limits import MAX_LINES
from .payments import names_a_claim
from .questions import Question, Reply, quoted
from .standing import merit_as_status

MOST_UNNAMED = 20
NEARLY_ONE_VALUE = 0.95


@dataclass(frozen=True)
class Lines:
    """`offers` are the other columns that could divide the claims, the likeliest first."""

    taken: str | None
    offers: tuple[str, ...]
    unknown: tuple[str, ...]

    @property
    def question(self) -> Question | None:
        if self.taken is not None or not self.unknown:
            return None
        shown = self.unknown[:3]
        return Question(
            "line",
            f"Does {quoted(shown, 'or')} name lines of business or covers? For now the claims are "
            "not divided by it.",
            (Reply("No", {"line": None}), *(Reply(f"Lines by {n}", {"line": n}) for n in shown)),
        )


def choose_line(frame: pd.DataFrame, names: list[str], date: str | None) -> Lines:
    """Taken on its name or its labels, unless the labels show it to be something else."""
    points = {
        name: _points(name, frame[name], None if date is None else frame[date])
        for name in names
        if _divides(name, frame[name])
    }
    ranked = sorted(points, key=lambda name: -points[name])
    taken = ranked[0] if ranked and points[ranked[0]] >= 2 else None
    return Lines(
        taken,
        tuple(name for name in ranked if name != taken),
        tuple(name for name in ranked if 0 <= points[name] < 2),
    )


def is_flag(column: pd.Series) -> bool:
    values = column.dropna().unique()
    known = words.YES | words.NO
    return len(values) <= 6 and all(words.fold(str(v).removesuffix(".0")) in known for v in values)


def _divides(name: str, column: pd.Series) -> bool:
    labels, is_named = column.nunique(), name in words.LINE
    if not 2 <= labels <= MAX_LINES or column.notna().mean() <= 0.5:
        return False
    if names_a_claim(name) and name in words.IDENTIFIER:
        return False
    if pd.api.types.is_string_dtype(column):
        return is_named or labels <= max(len(column) / 2, 3)
    is_code = column.dtype.kind in "iuf" and column.abs().max() < 1e4 and labels <= len(column) / 2
    is_label = is_named or (labels <= MOST_UNNAMED and words.names_a_label(name))
    unlike = (words.AMOUNT, words.NOT_A_LOSS, words.NEVER_A_LOSS, words.TERMS, words.LIMIT)
    return is_label and is_code and not any(name in kind for kind in unlike)


def _points(name: str, column: pd.Series, dates: pd.Series | None) -> float:
    shares = column.value_counts(normalize=True)

    def share(kind: words.Words, whole: bool = False) -> float:
        test = kind.is_all_of if whole else kind.__contains__
        return float(sum(part for label, part in shares.items() if test(str(label))))

    covers = share(words.COVER) + share(words.BUSINESS)
    is_named = name in words.LINE and name not in words.NOT_A_LINE
    is_state = share(words.STATES, whole=True) > 0.6 or (is_flag(column) and not is_named)
    is_state |= merit_as_status(column) > 0 and covers < 0.5
    is_state |= (
        shares.iloc[0] >= NEARLY_ONE_VALUE and covers < 0.5 and not words.LINE.is_all_of(name)
    )
    if is_state or _are_times(shares.index, column, dates, is_named or covers >= 0.5):
        return -2.0
    if name in words.NOT_A_LINE or (
        name in words.POLICY and name not in words.KIND and not is_named
    ):
        return -1.0
    points = 2.0 * is_named + 2.0 * (covers >= 0.5) + 0.5 * (name in words.KIND)
    if name in words.LINE_OR_ELSE and is_named:
        points -= 1
    is_other = (
        column.dtype.kind in "iuf"
        or len(shares) > MOST_UNNAMED
        or name in words.IDENTIFIER
        or name in words.EVENT
    )
    return points if points >= 2 or not is_other else -1.0


def _are_times(labels: pd.Index, column: pd.Series, dates: pd.Series | None, named: bool) -> bool:
    """Labels that hold a year, or that follow one another in time as `Phase 1` and `Phase 2` do."""
    year = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)|^[FAU]W?Y ?\d\d", re.IGNORECASE)
    if all(year.search(str(label)) for label in labels):
        return True
    if dates is None or named or len(column) < 20:
        return False
    spans = dates.groupby(column).agg(["min", "max"]).dropna().sort_values("min").to_numpy()
    return len(spans) > 1 and bool((spans[1:, 0] > spans[:-1, 1]).all())
