"""What layers of each claim cost, by the model and by the claims themselves."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...memo import remembered
from ...risk.programme import Layer
from ...risk.reinsurance import layer_cost, layer_losses
from ..next_year.results import claim_rate
from ..severity.results import severity_model
from ..study import Study
from .frequency import require_single_claims

_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class LayerCost:
    """Costs are a year, or a claim where the line's rate is unknown."""

    layer: Layer
    expected: float
    burning: float
    burning_error: float
    claims_reaching: int
    expected_reaching: float


@remembered
def standard_layers(amounts: Array) -> tuple[Layer, ...]:
    """A tower of round layers, from a large claim to twice the largest, and all above it."""
    bottom, largest = np.quantile(amounts, [0.9, 1.0])
    edges = sorted({float(f"{edge:.1g}") for edge in np.geomspace(bottom, 2 * largest, 5)})
    tower = [Layer(low, float(f"{high - low:.10g}")) for low, high in itertools.pairwise(edges)]
    return (*tower, Layer(edges[-1]))


def layer_costs(study: Study, line: str) -> list[LayerCost]:
    require_single_claims(study.claims)
    amounts, severity = study.claims.line(line).amounts, severity_model(study, line).dist
    rate, costs = claim_rate(study, line) or 1.0, []
    for layer in standard_layers(amounts):
        paid = layer_losses(amounts, layer.retention, layer.limit)
        cost, chance = (
            layer_cost(severity, layer.retention, layer.limit),
            severity.sf(layer.retention),
        )
        if cost < _NEGLIGIBLE * amounts.mean():
            cost = chance = 0.0
        costs.append(
            LayerCost(
                layer,
                expected=rate * cost,
                burning=rate * float(paid.mean()),
                burning_error=rate * float(paid.std(ddof=1) / np.sqrt(paid.size)),
                claims_reaching=int(np.count_nonzero(paid)),
                expected_reaching=amounts.size * chance,
            )
        )
    return costs
