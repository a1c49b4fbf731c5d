"""Whether rows that share a claim number are payments, valuations or separate claims."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ...formats import plural
from .. import vocabulary as words
from ..labels import label_codes
from ..periods import resolution_of
from .questions import Question, Reply
from .sampling import SAMPLE_ROWS, figures

# A column with fewer values than this share of the rows holds codes, or claims 1, 2 and 3.
FEWEST_DISTINCT = 0.02
_FEWEST_IN_A_RUN = 10
WAYS = {
    "sum": "Payments: add them up",
    "latest": "Valuations of one claim",
    "separate": "Separate claims",
}


@dataclass(frozen=True, eq=False)
class Repeats:
    """A claim number that repeats, and the rows of a sample of the claims that have several."""

    claim: str
    is_named: bool
    claims: int
    rows: pd.DataFrame
    codes: np.ndarray

    def is_steady(self, name: str) -> bool:
        """Whether a column nearly always has one value for each claim."""
        counts = self.rows[name].groupby(self.codes).nunique()
        return bool(counts.any() and (counts[counts > 0] == 1).mean() >= 0.9)

    def adds_up_to(self, part: str, whole: str) -> bool:
        sums = pd.Series(figures(self.rows[part])).groupby(self.codes).sum()
        stated = pd.Series(figures(self.rows[whole])).groupby(self.codes).first()
        return bool(np.isclose(sums, stated, rtol=5e-3, atol=0).mean() >= 0.8)


def find_repeats(
    frame: pd.DataFrame, names: list[str], date: str | None, policy: str | None
) -> Repeats | None:
    """A column named as a claim's number, or an id whose rows always share their day of loss."""
    named = sorted(
        (name for name in names if names_a_claim(name)), key=lambda n: n not in words.CLAIM
    )
    unnamed = [name for name in names if may_be_an_id(name, frame[name].iloc[:1000])]
    for name in named or (unnamed if date is not None else []):
        found = _repeats_in(frame if named else frame.iloc[:SAMPLE_ROWS], name, bool(named))
        if found is None or (policy and not found.is_steady(policy)):
            continue
        if date is None:
            return found
        if named and (found.is_steady(date) or date not in words.LOSS_DATE):
            return found
        days = frame[date].iloc[:SAMPLE_ROWS].dropna().unique().to_numpy().astype("datetime64[D]")
        is_common = len(found.rows) >= 0.2 * min(len(frame), SAMPLE_ROWS)
        is_finer = found.claims >= len(days) >= 8 and resolution_of(np.unique(days))[0] == "day"
        if not named and is_common and is_finer and found.is_steady(date):
            return _repeats_in(frame, name, False)
    return None


def names_a_claim(name: str) -> bool:
    if any(name in kind for kind in (words.KIND, words.MONEY, words.NEVER_A_LOSS, words.POLICY)):
        return False
    is_file = name in words.CLAIM or name in words.CASE
    is_bare = words.CASE.is_all_of(name) or (words.CLAIM.is_all_of(name) and name[-1] not in "sS")
    return is_bare or (is_file and name in words.IDENTIFIER and name not in words.LINE)


def may_be_an_id(name: str, column: pd.Series) -> bool:
    unlike = (
        words.EVENT,
        words.POLICY,
        words.AMOUNT,
        words.NOT_A_LOSS,
        words.DATE,
        words.DURATION,
        words.NEVER_A_LOSS,
    )
    given = column.dropna()
    if not len(given) or column.dtype.kind == "M" or any(name in kind for kind in unlike):
        return False
    if column.dtype.kind in "iuf":
        return bool((given % 1 == 0).all())
    return bool(given.astype("str").str.fullmatch(r"\S*\d\S*").all())


def _repeats_in(frame: pd.DataFrame, name: str, is_named: bool) -> Repeats | None:
    codes = label_codes(frame[name])
    counts = np.bincount(codes + 1)[1:]
    if len(counts) < max(2, FEWEST_DISTINCT * len(frame)) or counts.max() == 1:
        return None
    several = np.flatnonzero(counts > 1)
    several = several[:: 1 + counts[several].sum() // SAMPLE_ROWS]
    rows = np.flatnonzero(np.isin(codes, several))
    return Repeats(name, is_named, len(counts), frame.iloc[rows], codes[rows])


def valuation_column(repeats: Repeats, names: list[str]) -> str | None:
    """What orders a claim's rows: a date or development that varies within it."""
    kinds = {name: repeats.rows[name].dtype.kind for name in names}
    is_named = {name: name in words.VALUED or name in words.DEVELOPMENT for name in names}
    is_age = {n: n in words.VALUED or n in words.AGE or words.DURATION.is_all_of(n) for n in names}
    possible = [
        name
        for name in names
        if kinds[name] == "M"
        or (kinds[name] in "iuf" and is_age[name] and _is_whole(repeats, name))
    ]
    varying = [name for name in possible if not repeats.is_steady(name)]
    return max(varying, key=is_named.__getitem__, default=None)


def _is_whole(repeats: Repeats, name: str) -> bool:
    """A development age or a number in a sequence, unlike money under a name such as `Value`."""
    values = figures(repeats.rows[name])
    return not (values % 1).any() and name not in words.MONEY and name not in words.RESERVE


def _are_loss_runs(rows: pd.DataFrame, now: pd.Series, before: pd.Series) -> bool:
    """Claims listed together on a few dates, many with just the amount that they had before."""
    is_on_few_dates = 1 < rows["when"].nunique() <= len(rows) / _FEWEST_IN_A_RUN
    return bool(is_on_few_dates and np.mean((now == before) & (now != 0)) >= 0.2)


def choose_way(
    repeats: Repeats, amounts: tuple[str, ...], line: str | None, valued: str | None, is_sure: bool
) -> tuple[Literal["sum", "latest"], Question | None]:
    """Valuations of one claim lie close together or rise. Payments are unlike one another."""
    rows = pd.DataFrame(
        {
            "claim": repeats.codes,
            "line": 0 if line is None else label_codes(repeats.rows[line]),
            "when": 0 if valued is None else repeats.rows[valued].to_numpy(),
            "amount": np.sum([figures(repeats.rows[name]) for name in amounts], axis=0),
        }
    ).sort_values("when", kind="stable")
    before = rows.groupby(["claim", "line"])["amount"].shift()
    now, before = rows["amount"][before.notna()], before.dropna()
    if is_sure or now.empty:
        return "sum", None
    is_close = np.mean(np.abs(now - before) <= 0.25 * np.abs(before)) >= 0.5
    rises = len(now) >= 8 and np.mean(now >= before) >= 0.9 and np.mean(now > before) >= 0.2
    names = " ".join(amounts)
    is_paid_out = names in words.INSTALMENT or (valued or "") in words.SETTLED
    points = (
        (1.5 if is_close else -1.0)
        + 3.0 * rises
        + 3.0 * (not is_paid_out and _are_loss_runs(rows, now, before))
        + 2.0 * (valued is not None and valued in words.VALUED)
        + 1.5 * (names in words.INCURRED or names in words.TO_DATE)
        - 2.0 * is_paid_out
        - 3.0 * (np.mean(rows["amount"] < 0) > 0.01)
    )
    way: Literal["sum", "latest"] = "latest" if points > 0 else "sum"
    if abs(points) >= 3 and repeats.is_named:
        return way, None
    done = "they are taken as valuations" if way == "latest" else "they are added up"
    return way, Question(
        "claim",
        f"Are rows with the same '{repeats.claim}' payments on one claim, or valuations of it? For "
        f"now {done}, which gives {plural(repeats.claims, 'claim')}.",
        tuple(
            Reply(WAYS[choice], choices={"repeated_claims": choice})
            for choice in sorted(WAYS, key=lambda choice: choice != way)
        ),
    )
