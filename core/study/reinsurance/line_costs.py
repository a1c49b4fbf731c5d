"""What layers of one line's claims cost before any annual terms. It needs no dates."""

from ...memo import remembered
from ...risk.layer import Layer
from ...risk.towers import LayerCost, cost_of_layer, standard_layers
from ..annual.frequency import require_single_claims
from ..next_year.results import claim_rate, modelled_lines
from ..severity.results import severity_model
from ..study import Study
from ..years.sizes import limits_in_force

_standard_layers = remembered(standard_layers)


def chosen_layers(study: Study, line: str) -> list[Layer]:
    """The layers of the study's programmes that apply to this line's claims, as bare as these."""
    is_modelled = line in modelled_lines(study)
    found = (
        Layer(layer.retention, layer.limit)
        for programme in study.reinsurance.programmes
        for layer in programme.layers
        if layer.per == "claim"
        and not layer.of_premium
        and (is_modelled if layer.lines is None else line in layer.lines)
    )
    return list(dict.fromkeys(found))


def layer_costs(study: Study, line: str) -> list[LayerCost]:
    """The chosen layers, then the standard tower."""
    require_single_claims(study.claims)
    amounts, severity = study.claims.line(line).amounts, severity_model(study, line).dist
    rate, limits = claim_rate(study, line) or 1.0, limits_in_force(study, line)
    chosen = chosen_layers(study, line)
    return [
        cost_of_layer(layer, amounts, severity, limits, rate, is_chosen=position < len(chosen))
        for position, layer in enumerate([*chosen, *_standard_layers(amounts)])
    ]
