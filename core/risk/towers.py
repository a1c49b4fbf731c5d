"""Towers of round layers that suit a book, and what a plain layer of one line's claims costs."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..errors import InputError
from ..severity.distribution import Distribution
from .layer import Layer
from .reinsurance import layer_cost
from .years.limits import Limits

RETURN_PERIODS = (3, 10, 40, 250)
"""The edges of a suggested tower are the losses that are exceeded once in so many years."""
_EDGE_LEVELS = 1 - 1 / np.array(RETURN_PERIODS)
_REINSTATEMENTS = (2, 1, 1)  # from the lowest layer up, each at 100% of the premium

_LEADING_DIGITS = (1, 1.5, 2, 3, 5, 7)
_EXACT_DIGITS = 10  # enough for any term, and few enough to drop the error of a subtraction
_LARGE_CLAIM_LEVEL, _STANDARD_LAYERS = 0.9, 4
_NEGLIGIBLE = 1e-12  # of the mean claim: a cost this small is rounding error


def rounded(amount: float, digits: int = 2) -> float:
    return float(f"{amount:.{digits}g}")


def round_amounts(low: float, high: float) -> list[float]:
    """Those from `low` to `high` in the series 1, 1.5, 2, 3, 5, 7, 10, 15 and so on."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ladder = (float(f"{lead}e{power}") for power in powers for lead in _LEADING_DIGITS)
    return [amount for amount in ladder if low <= amount <= high]


def round_tower(edges: Array, digits: int = 1) -> list[tuple[float, float]]:
    """The retention and limit of each layer between these amounts, once they are rounded."""
    distinct = sorted({rounded(edge, digits) for edge in edges})
    return [(low, rounded(high - low, _EXACT_DIGITS)) for low, high in itertools.pairwise(distinct)]


def standard_layers(amounts: Array) -> tuple[Layer, ...]:
    """A tower of round layers, from a large claim to twice the largest, and all above it."""
    bottom, largest = np.quantile(amounts, [_LARGE_CLAIM_LEVEL, 1.0])
    edges = np.geomspace(bottom, 2 * largest, _STANDARD_LAYERS + 1)
    tower = [Layer(*terms) for terms in round_tower(edges)]
    return (*tower, Layer(rounded(tower[-1].top, _EXACT_DIGITS)))


def suggested_tower(largest_claims: Array, largest_events: Array) -> tuple[Layer, ...]:
    """From each simulated year's largest claim and event. It is per event if those reach higher."""
    claims = np.quantile(largest_claims, _EDGE_LEVELS)
    events = np.quantile(largest_events, _EDGE_LEVELS)
    by_event = events[-1] > claims[-1]
    spans = _spans(events if by_event else claims)
    return tuple(
        Layer(
            retention,
            limit,
            reinstatements=reinstatements,
            reinstatement_rate=1.0,
            per="event" if by_event else "claim",
        )
        for (retention, limit), reinstatements in zip(spans, _REINSTATEMENTS, strict=False)
    )


def suggested_stop_loss(yearly_totals: Array) -> Layer:
    """From the second of the return periods to the last."""
    edges = np.quantile(yearly_totals, _EDGE_LEVELS[[1, -1]])
    return Layer(*_spans(edges, digits=2)[0])


def _spans(edges: Array, digits: int = 1) -> list[tuple[float, float]]:
    """Under policy limits the edges can all be the limit. The tower is then its upper half."""
    if not edges[-1] > 0:
        raise InputError("No claims are expected next year.", "Check the Next year page.")
    return round_tower(edges[edges > 0], digits) or round_tower(edges[-1] * np.array([0.5, 1]), 2)


@dataclass(frozen=True)
class LayerCost:
    """Costs are a year, or a claim where the line's rate is unknown."""

    layer: Layer
    is_chosen: bool
    expected: float
    burning: float
    burning_error: float
    claims_reaching: int
    expected_reaching: float


def cost_of_layer(
    layer: Layer,
    amounts: Array,
    severity: Distribution,
    limits: Limits,
    claim_rate: float,
    is_chosen: bool,
) -> LayerCost:
    """By the model and on the past `amounts`, before any annual terms.

    A policy limit inside the layer narrows it, so the model's cost is averaged over the limits.
    """
    can_reach = limits.amounts > layer.retention
    widths, width_of = np.unique(layer.part_of(limits.amounts[can_reach]), return_inverse=True)
    by_width = np.array([layer_cost(severity, layer.retention, width) for width in widths])
    per_claim = float(limits.chances[can_reach] @ by_width[width_of])
    chance_of_reaching = float(limits.chances[can_reach].sum()) * severity.sf(layer.retention)
    if per_claim < _NEGLIGIBLE * amounts.mean():
        per_claim = chance_of_reaching = 0.0
    paid = layer.part_of(amounts)
    return LayerCost(
        layer,
        is_chosen,
        expected=claim_rate * per_claim,
        burning=claim_rate * float(paid.mean()),
        burning_error=claim_rate * float(paid.std(ddof=1) / np.sqrt(paid.size)),
        claims_reaching=int(np.count_nonzero(paid)),
        expected_reaching=amounts.size * chance_of_reaching,
    )
