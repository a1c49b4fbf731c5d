"""A programme at other retentions: which to try, and what its layers become at each.

One tower moves, and its top stays where it is. So the sweep asks how much of the bottom of that
tower is worth buying.
"""

import math
from dataclasses import replace

from .layer import ROUNDING, Layer
from .programme import Programme
from .towers import round_amounts, rounded

_MOST_POINTS = 12
# Layers are tried from a quarter of their retention, and if unlimited up to ten times it.
_TIMES_BELOW, _TIMES_ABOVE = 4, 10
# A year's total varies far less than one claim, so a stop loss is tried from 80%, in steps of 5%.
_STOP_LOSS_START, _STOP_LOSS_STEPS_PER_WHOLE = 0.8, 20


def moved_tower(programme: Programme) -> list[Layer]:
    """The first layer and those stacked with it, lowest first; or else the stop loss."""
    if not programme.layers:
        return list(programme.covers)
    first = programme.layers[0]
    stacked = (
        layer
        for layer in programme.layers
        if (layer.per, layer.of_premium) == (first.per, first.of_premium)
        and set(layer.lines or ()) == set(first.lines or ())
    )
    return sorted(stacked, key=lambda layer: layer.retention)


def retentions_to_try(programme: Programme) -> list[float]:
    """Round amounts under the top of the tower, and its own retention, in rising order."""
    tower = moved_tower(programme)
    own, top = tower[0].retention, tower[-1].top
    if not own and top == math.inf:
        return [own]  # it has no amount to take a scale from
    scale = own or top / _TIMES_ABOVE
    if programme.layers:
        highest = top if top < math.inf else _TIMES_ABOVE * max(scale, tower[-1].retention)
        ladder = round_amounts(scale / _TIMES_BELOW, highest)
        amounts = ladder[:: math.ceil(len(ladder) / _MOST_POINTS)]
    else:
        amounts = [
            rounded(scale * (_STOP_LOSS_START + step / _STOP_LOSS_STEPS_PER_WHOLE))
            for step in range(_MOST_POINTS)
        ]
    return sorted({own, *(amount for amount in amounts if amount < top * (1 - ROUNDING))})


def at_retention(programme: Programme, retention: float) -> Programme:
    """Layers under the retention go. The lowest that are left start at it, unless in a gap.

    A quote holds for its own terms alone, so a layer that changes loses it.
    """
    tower = moved_tower(programme)

    def moved(layer: Layer) -> Layer | None:
        if not any(layer is each for each in tower):
            return layer
        if layer.top <= retention * (1 + ROUNDING):
            return None
        is_lowest = layer.retention == tower[0].retention
        if layer.retention == retention or not (is_lowest or layer.retention < retention):
            return layer
        limit = None if layer.limit is None else layer.top - retention
        loading = layer.loading if layer.quote is None else None
        return replace(layer, retention=retention, limit=limit, quote=None, loading=loading)

    return programme.with_covers(map(moved, programme.covers))
