"""The sequence of losses that a backtest walks through."""

from dataclasses import dataclass

import numpy as np

from ...data.claims import Claims, LineClaims
from ...errors import InputError
from ...memo import remembered
from ...risk.backtest.order import sorted_share
from ..study import Study

_MOSTLY_SORTED = 0.75
SHUFFLED_LABEL = "Random order"


@dataclass(frozen=True, eq=False)
class LossSeries:
    """Oldest first. `step` names one loss: claim, day or period. `earlier` were cut off."""

    losses: np.ndarray
    dates: np.ndarray | None
    step: str
    earlier: int
    sorted_by: str | None
    """The line by whose amounts the file is partly sorted, if any."""


def series_labels(claims: Claims) -> dict[str, str]:
    """The series that these claims allow, by their name in the settings."""
    labels = {"claims": "Date order" if claims.has_dates else "File order"}
    if _has_days(claims):
        labels["daily"] = "Daily totals"
    return labels | {"shuffled": SHUFFLED_LABEL}


def series_in_force(study: Study) -> str:
    """A setting kept from other data may ask for days that these claims do not have."""
    chosen = study.backtest.series
    return chosen if chosen in series_labels(study.restated.recorded.claims) else "claims"


def loss_series(study: Study, line: str) -> LossSeries:
    return _series(
        study.restated.recorded.claims,
        line,
        series_in_force(study),
        study.backtest.latest,
        study.seed,
    )


@remembered
def _has_days(claims: Claims) -> bool:
    """False if every date is the first of a month, as when the file gives only months or years."""
    dates = (line.dates for line in claims.by_line.values() if line.dates is not None)
    return not claims.are_totals and any((d > d.astype("datetime64[M]")).any() for d in dates)


@remembered
def _series(claims: Claims, name: str, kind: str, latest: int, seed: int) -> LossSeries:
    line = _dated(claims.line(name))
    if kind == "daily" and line.dates is not None and len(line.dates):
        days = (line.dates - line.dates.min()).astype(np.intp)
        losses = np.bincount(days, line.amounts)
        dates, step, sorted_by = line.dates.min() + np.arange(len(losses)), "day", None
        if claims.window is not None:
            is_observed = ~claims.window.in_gap(dates)
            losses, dates = losses[is_observed], dates[is_observed]
    else:
        order = _order(line, seed if kind == "shuffled" else None)
        losses, dates = line.amounts[order], None if line.dates is None else line.dates[order]
        step = "period" if claims.are_totals else "claim"
        sorted_by = None if kind == "shuffled" else _sorted_by(claims, line)
    recent = losses[-latest:].copy()
    recent.flags.writeable = False
    recent_dates = None if dates is None else dates[-latest:].copy()
    return LossSeries(recent, recent_dates, step, len(losses) - len(recent), sorted_by)


def _dated(line: LineClaims) -> LineClaims:
    """An undated claim has no place in the sequence. A line with no dates keeps the file's."""
    if line.dates is None or (dated := ~np.isnat(line.dates)).all():
        return line
    if not dated.any():
        return LineClaims(line.name, line.amounts, censored=line.censored)
    censored = None if line.censored is None else line.censored[dated]
    return LineClaims(line.name, line.amounts[dated], line.dates[dated], censored)


def _order(line: LineClaims, seed: int | None) -> np.ndarray:
    """By date; claims of one date keep the file's order, or are shuffled if there is a seed."""
    n = len(line.amounts)
    order = np.arange(n) if seed is None else np.random.default_rng(seed).permutation(n)
    return order if line.dates is None else order[np.argsort(line.dates[order], kind="stable")]


@remembered
def _sorted_share(line: LineClaims) -> float:
    line = _dated(line)
    order = _order(line, None)
    return sorted_share(line.amounts[order], None if line.dates is None else line.dates[order])


def _sorted_by(claims: Claims, line: LineClaims) -> str | None:
    """The line by whose amounts the rows are partly sorted. Mostly sorted rows are refused."""
    candidates = [line, *claims.by_line.values()] if "row" in claims.pairings else [line]
    most_sorted = max(candidates, key=_sorted_share)
    if _sorted_share(most_sorted) > _MOSTLY_SORTED:
        where = "" if line.dates is None else " within each date"
        raise InputError(
            f"The file is sorted by the amount of {most_sorted.name}{where}, so its order is no "
            "history and a backtest in that order would mean nothing.",
            f'Choose "{SHUFFLED_LABEL}" on the Backtest page, or load claims with their '
            "day of loss.",
        )
    return most_sorted.name if _sorted_share(most_sorted) else None
