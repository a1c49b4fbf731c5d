"""What the yearly totals and the layer costs say."""

import math
from contextlib import suppress
from typing import Any

import pandas as pd

from ... import formats
from ...errors import InputError
from ...progress import Progress, silent
from ...risk.annual import AnnualTotal
from ...study.annual.frequency import claim_counts
from ...study.annual.layers import layer_costs
from ...study.annual.results import annual_loss
from ...study.figures import KeyFigure
from ...study.next_year.results import claim_rate
from ...study.study import Study
from ..ruin.wording import layer_words, rate_words, treaty_words
from ..values import Answer, Choice, ResultTable
from .cautions import annual_cautions

LEVEL = 0.995
_NO_MEAN = "no finite mean"


def answer(study: Study, progress: Progress = silent) -> Answer:
    """About the line in view."""
    line, money = study.line, study.money
    progress(0.0, f"Adding up a year of {line}")
    gross = annual_loss(study, line)
    net = annual_loss(study, line, net=True) if study.reinsurance.treaty_or_none.cedes else None
    level = formats.level(LEVEL)
    measures = (
        ("Expected claims a year", line, "annual_mean", AnnualTotal.mean),
        ("1-in-200 year", f"VaR {level}, one year", "annual_var", _var),
        ("Average year beyond it", f"TVaR {level}, one year", "annual_tvar", _tvar),
    )
    figures = []
    for label, detail, key, measure in measures:
        value = measure(gross)
        if net is not None:
            detail += f"; net of reinsurance {money(measure(net))}"
        if math.isinf(value):
            figures.append(KeyFigure(label, None, "None", "The fitted tail has no mean", key))
        else:
            figures.append(KeyFigure(label, value, money(value), detail, key))
    sentence = (
        f"With {rate_words(gross.counts.mean)} claims a year, {line} costs under "
        f"{money(gross.ppf(0.5))} in half of all years and over {money(_var(gross))} "
        f"in {formats.one_in(1 - LEVEL)}."
    )
    return Answer(tuple(figures), sentence, annual_cautions(study, line))


def _var(total: AnnualTotal) -> float:
    return total.ppf(LEVEL)


def _tvar(total: AnnualTotal) -> float:
    return total.tvar(LEVEL)


def annual_table(study: Study, progress: Progress = silent) -> ResultTable:
    return _annual_table(study, study.claims.lines, "Yearly claims by line", progress)


def _annual_table(
    study: Study, lines: tuple[str, ...], title: str, progress: Progress
) -> ResultTable:
    rows, refusals = [], []
    bases = (
        {"Gross": False, "Net": True}
        if study.reinsurance.treaty_or_none.cedes
        else {"Gross": False}
    )
    for done, line in enumerate(lines):
        progress(done / len(lines), f"Adding up a year of {line}")
        try:
            for basis, net in bases.items():
                rows.append({"Line": line, "Basis": basis, **_row(annual_loss(study, line, net))})
        except InputError as refusal:
            refusals.append(refusal)
            rows.append({"Line": line, "Counts": refusal.cause})
    if len(refusals) == len(lines):
        raise refusals[0]
    frame = pd.DataFrame(rows)
    amounts = [name for name in frame if name.startswith(("Mean", "VaR", "TVaR"))]
    note = "The grid error is how far quantiles move on a grid of half the points."
    if study.reinsurance.treaty_or_none.cedes:
        note += f" Net is after {treaty_words(study.reinsurance.treaty_or_none, study.money)}."
    kinds = dict.fromkeys(amounts, "money") | {"Grid error": "percent"}
    return ResultTable(title, frame, kinds, note)


def _row(total: AnnualTotal) -> dict[str, Any]:
    amounts = {"Mean": total.mean()}
    for level in (0.99, LEVEL):
        amounts[f"VaR {formats.level(level)}"] = total.ppf(level)
        amounts[f"TVaR {formats.level(level)}"] = total.tvar(level)
    return {
        "Claims a year": total.counts.mean,
        "Counts": total.counts.label,
        **{name: _NO_MEAN if math.isinf(value) else value for name, value in amounts.items()},
        "Grid error": total.grid_error,
    }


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


def tables(study: Study, progress: Progress = silent) -> list[ResultTable]:
    line, layers = study.line, layer_table(study)
    with suppress(InputError):  # undated claims still have layer costs
        return [_annual_table(study, (line,), f"Yearly claims of {line}", progress), layers]
    return [layers]


def choices(study: Study) -> list[Choice]:
    line, found = study.line, []
    with suppress(InputError):  # undated claims have no counts
        counts = claim_counts(study, line)
        text = f"{counts.label}, {rate_words(counts.mean)} a year"
        is_default = line not in study.annual.counts and study.claims.years is not None
        found.append(Choice(f"Claim counts of {line}", text, is_default))
    return found
