"""What the layer costs say."""

import math

import pandas as pd

from ...study.annual.layers import layer_costs
from ...study.next_year.results import claim_rate
from ...study.study import Study
from ..ruin.wording import layer_words
from ..values import ResultTable

_NO_MEAN = "no finite mean"


def layer_table(study: Study) -> ResultTable:
    line = study.line
    period = "a claim" if claim_rate(study, line) is None else "a year"
    expected, burning = f"Expected cost {period}", f"Burning cost {period}"
    rows = [
        {
            "Layer": layer_words(cost.layer.retention, cost.layer.limit, study.money),
            expected: _NO_MEAN if math.isinf(cost.expected) else cost.expected,
            burning: cost.burning,
            "Its standard error": cost.burning_error if cost.claims_reaching else math.nan,
            "Claims reaching it": cost.claims_reaching,
            "The model expects": cost.expected_reaching,
        }
        for cost in layer_costs(study, line)
    ]
    claims = study.claims.line(line)
    note = "The burning cost is what the layer would have paid on the claims in the file."
    if claims.censored is not None:
        note += " It counts claims as capped at their policy limits; the expected cost does not."
    if claims.truncation:
        note += f" Claims under {study.money(claims.truncation)} are in neither cost."
    kinds = dict.fromkeys((expected, burning, "Its standard error"), "money")
    return ResultTable(f"Cost of layers of {line}", pd.DataFrame(rows), kinds, note)
