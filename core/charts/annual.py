"""The cost of a line's layers."""

import numpy as np

from ..findings.ruin.wording import layer_words
from ..study.annual.layers import layer_costs
from ..study.next_year.results import claim_rate
from ..study.study import Study
from ..text import chart_text
from .template import NEUTRAL, Chart, figure, line_colour


def layer_chart(study: Study) -> Chart:
    line, money = study.line, study.money
    costs = [cost for cost in layer_costs(study, line) if np.isfinite(cost.expected)]
    names = [chart_text(layer_words(c.layer.retention, c.layer.limit, money)) for c in costs]
    bars = {"type": "bar", "x": names}
    errors = {"type": "data", "array": [cost.burning_error for cost in costs]}
    traces = [
        bars
        | {"y": [cost.expected for cost in costs], "name": "Expected, by the model"}
        | {"marker": {"color": line_colour(study, line)}},
        bars
        | {"y": [cost.burning for cost in costs], "name": "Burning cost", "error_y": errors}
        | {"marker": {"color": NEUTRAL}},
    ]
    period = "a claim" if claim_rate(study, line) is None else "a year"
    return Chart(
        f"Expected and burning cost of layers of {line}",
        figure(traces, "Layer of each claim", money.label(f"Cost {period}")),
        "Low layers, which many claims reach, should agree within the whisker of one standard "
        "error. In high layers the burning cost is luck, and only the model can price them.",
    )
