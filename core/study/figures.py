"""Headline figures, as a study records them to show what has changed since."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class KeyFigure:
    """A headline figure. Where it does not exist, `value` is None and `detail` says why."""

    label: str
    value: float | None
    text: str
    detail: str = ""
    key: str = ""

    def __post_init__(self) -> None:
        if self.value is not None and not math.isfinite(self.value):  # JSON has no such numbers
            object.__setattr__(self, "value", None)


@dataclass(frozen=True)
class EarlierFigures:
    """A study's headline figures and lines before it took new claims, or restored its defaults."""

    name: str
    figures: tuple[KeyFigure, ...]
    lines: tuple[str, ...] = ()
    of_past_basis: bool = False
    """The name under which study files hold `is_of_same_claims`."""

    @property
    def is_of_same_claims(self) -> bool:
        """Whether what changed is that estimates were switched on."""
        return self.of_past_basis


@dataclass(frozen=True)
class Revision:
    """A study's headline figures as it was saved, and as they came out when it was opened.

    Both are kept, so that the user's later edits are not put down to the release. Either is empty
    if it could not be worked out.
    """

    before: tuple[KeyFigure, ...] = ()
    after: tuple[KeyFigure, ...] = ()
    saved_by: str = ""
    opened_by: str = ""
    is_for_open_claims: bool = False
    """Whether the study was saved by a release that took every claim as final."""

    @property
    def pairs(self) -> list[tuple[KeyFigure, KeyFigure]]:
        return paired(self.before, self.after)


def paired(
    before: Sequence[KeyFigure], after: Sequence[KeyFigure]
) -> list[tuple[KeyFigure, KeyFigure]]:
    """Each figure before and after, if both have it.

    Without reserves the capital needed is that for next year's claims, so the one stands for the
    other where only one side knows the reserves.
    """
    by_key = {figure.key: figure for figure in before}
    if "capital" in by_key:
        needed = by_key.setdefault("total_capital", by_key["capital"])
        if all(figure.key != "total_capital" for figure in after):
            by_key["capital"] = needed
    return [(by_key[figure.key], figure) for figure in after if figure.key in by_key]


def capital_pair(
    pairs: Sequence[tuple[KeyFigure, KeyFigure]],
) -> tuple[KeyFigure, KeyFigure] | None:
    """The capital needed, before and after."""
    by_key = {now.key: (then, now) for then, now in pairs}
    return by_key.get("total_capital") or by_key.get("capital")
