"""A whole programme on simulated years: what is kept, and what the cover costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...conventions import Array
from ..programme import Layer, Programme
from .book import Years
from .ceding import Columns, LayerYears, layer_years, stop_loss_years


@dataclass(frozen=True, eq=False)
class NetYears:
    """`columns` are the claims kept. `paid` follows the programme's `covers`, each at 100%."""

    programme: Programme
    columns: Columns
    paid: tuple[LayerYears, ...]

    @cached_property
    def premiums(self) -> tuple[float, ...]:
        """Each cover's up-front premium at 100%, priced on these years unless it is quoted."""
        return tuple(map(_premium, self.programme.covers, self.paid))

    def reinstatement_premiums(self, premiums: Sequence[float]) -> Columns:
        """By line, as the recoveries fell. The quota share bears its share, as of the premium."""
        columns: Columns = {}
        kept = 1 - self.programme.quota_share
        for layer, paid, premium in zip(self.programme.covers, self.paid, premiums, strict=True):
            if layer.reinstatement_rate:
                due = kept * layer.share * premium * layer.reinstatement_factor(paid.total)
                due /= np.maximum(paid.total, 1e-300)
                for name, column in paid.columns.items():
                    columns[name] = columns.get(name, 0.0) + due * column
        return columns

    def outgo(self, premiums: Sequence[float]) -> tuple[Array, ...]:
        """Each line's claims kept and reinstatement premiums."""
        due = self.reinstatement_premiums(premiums)
        return tuple(kept + due[n] if n in due else kept for n, kept in self.columns.items())


def _premium(layer: Layer, paid: LayerYears) -> float:
    """The loading is on the expected loss, which the reinstatement premiums help to pay."""
    if layer.quote is not None:
        return layer.quote
    later = layer.reinstatement_factor(paid.total).mean() if layer.reinstatement_rate else 0.0
    return float((1 + layer.loading) * paid.total.mean() / (1 + later))


def inuring_to(layer: Layer, programme: Programme) -> tuple[Layer, ...]:
    """The layers whose recoveries come off a loss before this one sees it."""
    if layer.per == "claim":
        return ()
    return tuple(o for o in programme.layers if o.per == "claim" and o.shares_lines_with(layer))


def net_of(gross: Columns, programme: Programme, paid: Sequence[LayerYears]) -> NetYears:
    """`paid` follows the programme's layers."""
    columns = dict(gross)
    pairs = zip(programme.layers, paid, strict=True)
    for layer, each in sorted(pairs, key=lambda pair: (pair[0].per, len(pair[1].columns))):
        _recover(columns, layer, each)
    if programme.quota_share:
        columns = {name: (1 - programme.quota_share) * kept for name, kept in columns.items()}
    if programme.stop_loss is not None:
        paid = [*paid, stop_loss_years(columns, programme.stop_loss)]
        _recover(columns, programme.stop_loss, paid[-1])
    return NetYears(programme, columns, tuple(paid))


def _recover(columns: Columns, layer: Layer, paid: LayerYears) -> None:
    """Never more than is there. What one line no longer has comes from the layer's other lines.

    That is where a layer on several lines stands on one that has taken most of a line's part, or
    where the layers' parts of the small claims, each drawn alone, add to more than their sum.
    """
    left = {
        name: columns[name] - (column if layer.share == 1 else layer.share * column)
        for name, column in paid.columns.items()
    }
    if any(kept.min() < 0 for kept in left.values()):
        there = {name: kept.clip(0) for name, kept in left.items()}
        share = np.maximum(sum(left.values()), 0) / np.maximum(sum(there.values()), 1e-300)
        left = {name: share * kept for name, kept in there.items()}
    columns |= left


def cede(years: Years, programme: Programme) -> NetYears:
    """The whole of it at once, with nothing remembered."""
    per_claim = {o: layer_years(years, o) for o in programme.layers if o.per == "claim"}
    paid = [
        per_claim.get(layer)
        or layer_years(years, layer, [(o, per_claim[o]) for o in inuring_to(layer, programme)])
        for layer in programme.layers
    ]
    return net_of(years.columns, programme, paid)
