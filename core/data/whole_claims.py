"""A claim defined once: the covers of one row, or the claims of one event, summed to a line."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from .claims import Claims, LineClaims, Payments
from .loss_run import summed_run

WHOLE_CLAIM, PER_EVENT = "Whole claim", "Per event"


@dataclass(frozen=True, eq=False)
class WholeClaims:
    """Where `members` is not empty, the total line holds the claims and the other lines share them.

    It then gives, for each claim of each line, its position in the total line; -1 if it has none.
    """

    claims: Claims
    members: Mapping[str, np.ndarray]

    @property
    def modelled(self) -> tuple[str, ...]:
        """The lines whose claims are counted and simulated."""
        return (str(self.claims.total_line),) if self.members else self.claims.book

    def shares(self) -> np.ndarray:
        """Whole claims by lines. One that no line shows is shared as the others are on average."""
        size = len(self.claims.line(self.modelled[0]).amounts)
        parts = np.transpose(
            [
                np.bincount(members + 1, self.claims.line(name).amounts, size + 1)[1:]
                for name, members in self.members.items()
            ]
        )
        parts[~parts.any(axis=1)] = parts.sum(axis=0)
        return np.asarray(parts / parts.sum(axis=1, keepdims=True))


def by_row(claims: Claims) -> WholeClaims:
    """The file's own total column serves, if it has one."""
    if not claims.shares_rows:
        return WholeClaims(claims, {})
    rows = {name: np.asarray(claims.line(name).rows) for name in claims.book}
    if claims.total_line is None:
        return _summed(claims, rows, WHOLE_CLAIM)
    total = claims.line(claims.total_line)
    members = {name: pd.Index(total.rows).get_indexer(keys) for name, keys in rows.items()}
    total = replace(total, limits=_limits(claims, members, total.amounts))
    return WholeClaims(replace(claims, by_line={**claims.by_line, total.name: total}), members)


def by_event(claims: Claims, days: int) -> WholeClaims:
    """By the event column if `days` is 0, and otherwise by windows of so many days."""
    lines = [claims.line(name) for name in claims.book]
    if claims.are_totals:
        raise InputError("Period totals cannot be summed by event.", "Load single claims.")
    if not days and any(line.events is None for line in lines):
        raise InputError(
            "No column names the events.", "Choose one on the Data page, or give days."
        )
    if days and (claims.window is None or claims.window.resolution != "day"):
        raise InputError("A window of days needs the day of each loss.", "Use an event column.")
    if days:
        events = _windows(np.concatenate([line.dates for line in lines]), days)
    else:
        events = np.concatenate([line.events for line in lines])
    rows = np.concatenate([line.rows for line in lines])
    keys = np.where(events >= 0, events, -1 - rows)
    parts = np.split(keys, np.cumsum([len(line.amounts) for line in lines])[:-1])
    return _summed(claims, dict(zip(claims.book, parts, strict=True)), PER_EVENT)


def _windows(dates: np.ndarray, days: int) -> np.ndarray:
    """The fullest window is closed first, as a cedant would set its hours clause."""
    known = ~np.isnat(dates)
    day = (dates[known] - dates[known].min()).astype(np.intp)
    counts = np.bincount(day)
    window = np.full(len(counts), -1)
    within = np.convolve(counts, np.ones(days))[days - 1 :]
    for start in np.argsort(-within, kind="stable"):
        if counts[start] and window[start] < 0:
            free = window[start : start + days]
            free[np.cumsum(free >= 0) == 0] = start
    events = np.full(len(dates), -1)
    events[known] = window[day]
    return events


def _summed(claims: Claims, keys: Mapping[str, np.ndarray], name: str) -> WholeClaims:
    while name in claims.by_line:
        name += " (all lines)"
    lines = [claims.line(line) for line in keys]
    _, first, group = np.unique(
        np.concatenate(list(keys.values())), return_index=True, return_inverse=True
    )
    members = dict(
        zip(keys, np.split(group, np.cumsum([len(k) for k in keys.values()])[:-1]), strict=True)
    )
    amounts = np.bincount(group, np.concatenate([line.amounts for line in lines]))

    def earliest(field: str) -> np.ndarray | None:
        if any(getattr(line, field) is None for line in lines):
            return None
        days = pd.Series(np.concatenate([getattr(line, field) for line in lines]))
        return np.asarray(days.groupby(group).min().to_numpy(), "datetime64[D]")

    def of_first(field: str) -> np.ndarray | None:
        values = [getattr(line, field) for line in lines]
        return None if any(part is None for part in values) else np.concatenate(values)[first]

    capped = np.zeros(len(amounts), dtype=bool)
    for line in lines:
        if line.censored is not None:
            capped[members[line.name][line.censored]] = True
    is_row = name.startswith(WHOLE_CLAIM)
    whole = LineClaims(
        name,
        amounts,
        earliest("dates"),
        # An event has no limit of its own, so it counts as it was paid.
        capped if is_row and capped.any() else None,
        min(line.truncation for line in lines),
        rows=of_first("rows"),
        reported=earliest("reported"),
        limits=_limits(claims, members, amounts) if is_row else None,
        sums_insured=of_first("sums_insured") if is_row else None,
        events=of_first("events") if is_row else None,
    )
    if runs := [line.run for line in lines if line.run is not None]:
        whole = whole.with_run(summed_run(runs, list(members.values()), amounts.astype(float)))
    paid = Payments(amounts, whole.dates, np.asarray(whole.rows), None)
    by_line = {name: whole} | {line.name: line for line in lines}
    payments = {name: paid} | {line: claims.payments[line] for line in keys}
    return WholeClaims(
        replace(claims, by_line=by_line, payments=payments, total_line=name), members
    )


def _limits(
    claims: Claims, members: Mapping[str, np.ndarray], amounts: np.ndarray
) -> np.ndarray | None:
    """A limit speaks of one cover, so the whole claim could rise by the room left under it."""
    for name, positions in members.items():
        if (line := claims.line(name)).limits is not None:
            limits, inside = np.full(len(amounts), np.inf), positions >= 0
            room = (line.limits - line.amounts).clip(0)
            limits[positions[inside]] = amounts[positions[inside]] + room[inside]
            return limits
    return None
