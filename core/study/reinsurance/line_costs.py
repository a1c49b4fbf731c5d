"""What layers of one line's claims cost before any annual terms. It needs no dates."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...memo import remembered
from ...risk.programme import Layer
from ...risk.reinsurance import layer_cost
from ..annual.frequency import require_single_claims
from ..next_year.results import claim_rate, modelled_lines
from ..severity.results import severity_model
from ..study import Study
from ..years.sizes import limits_in_force

_NEGLIGIBLE = 1e-12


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


def round_tower(edges: Array, digits: int = 1) -> list[tuple[float, float]]:
    """The retention and limit of each layer between these amounts, once they are rounded."""
    rounded = sorted({float(f"{edge:.{digits}g}") for edge in edges})
    return [(low, float(f"{high - low:.10g}")) for low, high in itertools.pairwise(rounded)]


@remembered
def standard_layers(amounts: Array) -> tuple[Layer, ...]:
    """A tower of round layers, from a large claim to twice the largest, and all above it."""
    bottom, largest = np.quantile(amounts, [0.9, 1.0])
    tower = [Layer(*terms) for terms in round_tower(np.geomspace(bottom, 2 * largest, 5))]
    return (*tower, Layer(float(f"{tower[-1].top:.10g}")))


def chosen_layers(study: Study, line: str) -> list[Layer]:
    """The layers of the study's programmes that apply to this line's claims, as bare as these."""
    is_modelled = line in modelled_lines(study)
    found = (
        Layer(layer.retention, layer.limit)
        for programme in study.reinsurance.programmes
        for layer in programme.layers
        if layer.per == "claim" and (is_modelled if layer.lines is None else line in layer.lines)
    )
    return list(dict.fromkeys(found))


def layer_costs(study: Study, line: str) -> list[LayerCost]:
    """The chosen layers, then the standard tower."""
    require_single_claims(study.claims)
    chosen, tower = chosen_layers(study, line), standard_layers(study.claims.line(line).amounts)
    return [
        _cost(study, line, layer, at < len(chosen)) for at, layer in enumerate([*chosen, *tower])
    ]


def _cost(study: Study, line: str, layer: Layer, is_chosen: bool) -> LayerCost:
    amounts, severity = study.claims.line(line).amounts, severity_model(study, line).dist
    rate, limits = claim_rate(study, line) or 1.0, limits_in_force(study, line)
    reach = limits.amounts > layer.retention
    widths, each = np.unique(layer.part_of(limits.amounts[reach]), return_inverse=True)
    by_width = np.array([layer_cost(severity, layer.retention, width) for width in widths])
    cost = float(limits.chances[reach] @ by_width[each])
    chance = float(limits.chances[reach].sum()) * severity.sf(layer.retention)
    if cost < _NEGLIGIBLE * amounts.mean():
        cost = chance = 0.0
    paid = layer.part_of(amounts)
    return LayerCost(
        layer,
        is_chosen,
        expected=rate * cost,
        burning=rate * float(paid.mean()),
        burning_error=rate * float(paid.std(ddof=1) / np.sqrt(paid.size)),
        claims_reaching=int(np.count_nonzero(paid)),
        expected_reaching=amounts.size * chance,
    )
