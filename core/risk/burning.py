"""Burning cost: what a cover would have paid on the past claims.

The claims come restated to next year's money. Each recovery is then scaled to next year's volume,
before the annual terms apply, since a larger book has more claims and not larger ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..conventions import Array
from .layer import ROUNDING, Layer
from .programme import Programme, SurplusTreaty
from .years.ceding import share_of

UNDATED = -1


@dataclass(frozen=True, eq=False)
class PastLosses:
    """A row for each line's part of a restated claim.

    `line` is a position in `book`. `claim` and `event` number the losses; a claim of no event is
    one of its own. `volume` is next year's claim count over the line's past average.
    """

    book: tuple[str, ...]
    amount: Array
    line: np.ndarray
    claim: np.ndarray
    event: np.ndarray
    year: np.ndarray
    volume: Array
    sum_insured: Array | None = None
    """NaN on a line that has none, and inf where a claim lacks its own."""

    def after(self, treaty: SurplusTreaty | None) -> "PastLosses":
        if treaty is None or self.sum_insured is None:
            return self
        whole_claims = np.bincount(self.claim, self.amount)[self.claim]
        kept = treaty.share_kept(whole_claims, self.sum_insured)
        return replace(self, amount=self.amount * np.where(np.isnan(self.sum_insured), 1, kept))

    def are_under(self, layer: Layer) -> np.ndarray:
        return np.asarray(np.array([layer.is_on(name) for name in self.book])[self.line])


@dataclass(frozen=True, eq=False)
class Burn:
    """A layer at 100%: the `rows` of `PastLosses` that reach it, and what it `paid` on each."""

    rows: np.ndarray
    paid: Array
    losses: int


@dataclass(frozen=True)
class BurningCost:
    """A year, at 100%, and how many past losses reached the cover. NaN if no year is complete."""

    cost: float
    losses: int


def burn(past: PastLosses, layer: Layer, inuring: Sequence[tuple[Layer, Burn]] = ()) -> Burn:
    """Annual terms apply to each calendar year, so undated claims go without them."""
    amounts = past.amount * past.are_under(layer)
    for other, before in inuring:
        amounts[before.rows] -= other.share * share_of(before.paid, past.volume[before.rows])
    amounts = amounts.clip(0)
    loss_of_row = past.event if layer.per == "event" else past.claim
    losses = np.bincount(loss_of_row, amounts)
    is_hit = losses > layer.retention * (1 + ROUNDING)
    rows = np.flatnonzero(is_hit[loss_of_row] & (amounts > 0))
    # The rows of one loss share the layer's part of it pro rata.
    whole_loss = losses[loss_of_row[rows]]
    in_layer = past.volume[rows] * layer.part_of(whole_loss) * amounts[rows] / whole_loss
    years, year_of_row = np.unique(past.year[rows], return_inverse=True)
    by_year = np.asarray(np.bincount(year_of_row, in_layer), float)
    paid_share = np.where(years == UNDATED, 1.0, share_of(layer.recovered(by_year), by_year))
    return Burn(rows, in_layer * paid_share[year_of_row], int(np.count_nonzero(is_hit)))


def recovered_by_year(
    past: PastLosses, programme: Programme, burns: Sequence[Burn], years: np.ndarray
) -> Array:
    """What the surplus treaty, and the layers with these `burns`, took of the stop loss's lines."""
    ceded = past.volume * (past.amount - past.after(programme.surplus_treaty).amount)
    if programme.stop_loss is not None:
        ceded = ceded * past.are_under(programme.stop_loss)
    recovered = np.array([ceded[past.year == year].sum() for year in years])
    for layer, burnt in zip(programme.layers, burns, strict=True):
        paid = layer.share * burnt.paid
        if programme.stop_loss is not None:
            paid = paid * past.are_under(programme.stop_loss)[burnt.rows]
        recovered += (years[:, None] == past.year[burnt.rows]) @ paid
    return recovered


def stop_loss_cost(cover: Layer, quota_share: float, after_layers: Array) -> BurningCost:
    """`after_layers` has the total of its lines in each complete past year."""
    paid = cover.recovered(cover.part_of((1 - quota_share) * after_layers))
    return BurningCost(float(paid.mean()) if paid.size else math.nan, int(np.count_nonzero(paid)))


@dataclass(frozen=True, eq=False)
class LargestLosses:
    """Largest first. `line` is the position in the book of the line that bore most of each."""

    amount: Array
    line: np.ndarray
    year: np.ndarray


def largest_of(past: PastLosses, by_event: bool, count: int) -> LargestLosses:
    loss_of_row = past.event if by_event else past.claim
    losses = np.asarray(np.bincount(loss_of_row, past.amount), float)
    largest = np.argsort(-losses, kind="stable")[: min(count, np.count_nonzero(losses))]
    parts = [np.flatnonzero(loss_of_row == loss) for loss in largest]
    lines = [np.bincount(past.line[rows], past.amount[rows]).argmax() for rows in parts]
    return LargestLosses(losses[largest], np.array(lines), past.year[[rows[0] for rows in parts]])
