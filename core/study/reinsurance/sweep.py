"""A programme at other retentions, on the same simulated years."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from ...errors import InputError
from ...memo import remembered
from ...progress import steps
from ...risk.programme import Layer, Programme
from ..study import Study
from ..years.book import modelling_choices
from .net import applicable, trial_totals
from .results import CoverPrice, Outcome, cover_prices, gross_premium, measured, outcome

_ROUND = (1, 1.5, 2, 3, 5, 7)
_BELOW, _ABOVE, _MOST_POINTS = 4, 10, 12


@dataclass(frozen=True)
class Swept:
    retention: float
    outcome: Outcome


def moved_tower(programme: Programme) -> list[Layer]:
    """The first layer and those stacked with it, lowest first; or else the stop loss."""
    if not programme.layers:
        return list(programme.covers)
    first = programme.layers[0]
    stacked = (o for o in programme.layers if o.per == first.per and _lines(o) == _lines(first))
    return sorted(stacked, key=lambda layer: layer.retention)


def _lines(layer: Layer) -> set[str]:
    return set(layer.lines or ())


def frontier(study: Study, programme: Programme) -> tuple[Swept, ...]:
    """By rising retention, its own among them. The top of the tower stays where it is."""
    if not programme.covers:
        raise InputError(
            "A quota share alone has no retention to move.", "Add a layer or a stop loss."
        )
    outcome(study, programme)  # refuses what has no price
    checked = applicable(study, programme)
    return _frontier(modelling_choices(study), checked, gross_premium(study))


@remembered
def _frontier(study: Study, programme: Programme, premium: float) -> tuple[Swept, ...]:
    tower, prices = moved_tower(programme), cover_prices(study, programme)
    retentions, found = _retentions(tower, is_stop_loss=not programme.layers), []
    for retention in steps(retentions, "Trying other retentions"):
        with suppress(InputError):  # a lower retention can run into another line's tower
            moved = _at_retention(programme, tower, retention, prices)
            net, paid = trial_totals(study, moved, programme)
            cost = moved.up_front_cost(paid, premium)
            found.append(Swept(retention, measured(study, moved, net, cost)))
    return tuple(found)


def _retentions(tower: list[Layer], is_stop_loss: bool) -> list[float]:
    own, top = tower[0].retention, tower[-1].top
    if not (scale := own or (top / _ABOVE if top < math.inf else 0.0)):
        return [own]
    if is_stop_loss:
        amounts = {float(f"{scale * (0.8 + step / 20):.2g}") for step in range(_MOST_POINTS)}
    else:
        low, high = (
            scale / _BELOW,
            top if top < math.inf else _ABOVE * max(scale, tower[-1].retention),
        )
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        ladder = [float(f"{lead}e{power}") for power in powers for lead in _ROUND]
        within = [amount for amount in ladder if low <= amount <= high]
        amounts = set(within[:: math.ceil(len(within) / _MOST_POINTS)])
    return sorted({own} | {amount for amount in amounts if amount < top * (1 - 1e-9)})


def _at_retention(
    programme: Programme, tower: list[Layer], retention: float, prices: list[CoverPrice]
) -> Programme:
    """Layers under the retention go. The lowest that is left starts at it, unless in a gap."""
    covers = []
    for layer, price in zip(programme.covers, prices, strict=True):
        is_moved = any(layer is each for each in tower)
        if is_moved and layer.top <= retention * (1 + 1e-9):
            continue
        is_cut = layer.retention < retention or (layer is tower[0] and layer.retention > retention)
        if is_moved and is_cut:
            limit = layer.limit and layer.top - retention
            layer = replace(
                layer, retention=retention, limit=limit, quote=None, loading=_loading(price)
            )
        covers.append(layer)
    if programme.stop_loss is None:
        return replace(programme, layers=tuple(covers))
    return replace(programme, layers=tuple(covers[:-1]), stop_loss=covers[-1])


def _loading(price: CoverPrice) -> float:
    """A quote holds for its own terms alone, so a changed layer takes the loading it implies."""
    if price.layer.quote is None or not price.expected:
        return price.layer.loading
    return min(max((price.premium + price.reinstatement_premium) / price.expected - 1, 0.0), 100.0)
