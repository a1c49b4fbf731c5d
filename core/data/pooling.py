"""Lines that are renamed or merged by the user, or pooled because they are too small to model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .ledger import NO_LINE, Entries, Fate

POOL = "Other lines"
# A threshold can be chosen from 12 claims. A book that can spare them is asked for 30.
FEWEST_CLAIMS, ENOUGH_CLAIMS = 12, 30


@dataclass(frozen=True)
class Pool:
    """The `small` lines, with `claims` between them, are modelled within the line `into`."""

    small: tuple[str, ...]
    claims: int
    into: str
    joins_a_line: bool


def pool_of(counts: Mapping[str, int]) -> Pool | None:
    """Small lines make one line. If that is small too, it joins the smallest line that is not."""
    total = sum(counts.values())
    enough = np.clip(total / 10, FEWEST_CLAIMS, ENOUGH_CLAIMS)
    small = tuple(name for name, claims in counts.items() if 0 < claims < enough)
    large = [name for name, claims in counts.items() if claims >= enough]
    if not small or (not large and (len(small) < 2 or total < FEWEST_CLAIMS)):
        return None
    pooled = sum(counts[name] for name in small)
    if POOL in large or pooled < enough:
        host = next((n for n in (POOL, NO_LINE) if n in large), min(large, key=counts.__getitem__))
        return Pool(small, pooled, host, joins_a_line=True)
    return Pool(small, pooled, POOL, joins_a_line=False)


def merged(entries: dict[str, Entries], names: Mapping[str, str]) -> dict[str, Entries]:
    """Each line under its new name, if it has one. Lines that share a name become one."""
    groups: dict[str, list[Entries]] = {}
    for name, line in entries.items():
        groups.setdefault(names.get(name, name), []).append(line)
    return {name: lines[0] if len(lines) == 1 else _as_one(lines) for name, lines in groups.items()}


def _as_one(lines: list[Entries]) -> Entries:
    if all(np.array_equal(line.rows, lines[0].rows) for line in lines):
        return _added_across(lines)
    rows = np.concatenate([line.rows for line in lines])
    order = np.argsort(rows, kind="stable")
    amounts = np.concatenate([line.amounts for line in lines])
    return Entries(rows[order], amounts[order], np.concatenate([e.fates for e in lines])[order])


def _added_across(covers: list[Entries]) -> Entries:
    """Covers side by side become one amount a row."""
    amounts = np.sum([cover.amounts for cover in covers], axis=0)
    each = np.array([cover.fates for cover in covers])
    unreadable, missing = (each == Fate.UNREADABLE).any(axis=0), (each == Fate.MISSING).all(axis=0)
    fates = np.select(
        [unreadable, missing, amounts == 0, amounts < 0],
        [Fate.UNREADABLE, Fate.MISSING, Fate.ZERO, Fate.NEGATIVE],
        Fate.USED,
    )
    return Entries(covers[0].rows, amounts, fates.astype(np.int8))
