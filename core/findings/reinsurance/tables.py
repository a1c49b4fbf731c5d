"""The tables of the Reinsurance page."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ... import formats
from ...errors import InputError
from ...risk.cover_value import CoverPrice, Outcome
from ...risk.programme import Programme
from ...risk.sweep import moved_tower
from ...study.next_year.results import claim_rate
from ...study.reinsurance.advice import comparison, frontier, loss_ranges
from ...study.reinsurance.edits import put_in_force
from ...study.reinsurance.line_costs import layer_costs
from ...study.reinsurance.net import net_totals
from ...study.reinsurance.prices import price_curve, price_source
from ...study.reinsurance.recoveries import gross_premium
from ...study.reinsurance.results import break_even_premium, cover_prices, gross_outcome, outcome
from ...study.reserves.results import is_developed
from ...study.ruin.model import fit_scenario
from ...study.ruin.scenarios import with_position
from ...study.study import Study
from ...study.years.gross import gross_totals
from ..ruin import findings as ruin
from ..values import ResultTable
from .wording import (
    PRICE_SOURCES,
    capital_words,
    cover_words,
    price_words,
    programme_words,
    rate_words,
    span_words,
)

_NO_MEAN = "no finite mean"
_NEVER = "not reached"
_WORTH = ("Up-front cost", "Net cost", "Capital", "Capital saved", "Gain a year")


def shown_programme(study: Study) -> Programme:
    programme = study.reinsurance.shown
    if programme is None or not programme.cedes:
        raise InputError(
            "There is no reinsurance programme to show.",
            "Enter one on the Reinsurance page, or call with_programme.",
        )
    return programme


def _with_layers(study: Study) -> Programme:
    if not (programme := shown_programme(study)).covers:
        raise InputError("The programme has no layers to price.", "Add one to the table.")
    return programme


def break_even_table(study: Study) -> ResultTable:
    programme = _with_layers(study)
    each = zip(
        programme.covers, cover_prices(study, programme), loss_ranges(study, programme), strict=True
    )
    rows = []
    for position, (layer, price, (low, high)) in enumerate(each):
        worth, limit = break_even_premium(study, programme, position), price.layer.limit
        rows.append(
            {
                "Layer": cover_words(layer, programme, study.money),
                "Break-even premium": worth,
                "As rate on line": worth / (layer.share * limit) if limit else math.nan,
                "Expected loss": _NO_MEAN
                if math.isinf(price.expected)
                else layer.share * price.expected,
                "90% from": layer.share * low,
                "Up to": layer.share * high,
                "Premium": layer.share * price.premium,
                "Price from": PRICE_SOURCES[price_source(study, programme, layer)],
            }
        )
    frame = pd.DataFrame(rows)
    kinds = dict.fromkeys(frame.columns[1:-1], "money") | {"As rate on line": "percent"}
    note = (
        "For the share placed. The break-even premium is the up-front premium at which a layer "
        "costs as much as the capital that it saves"
        f"{', beside the rest of the programme' * (len(rows) > 1 or programme.is_proportional)}. "
        "Any reinstatement premiums come on top. The range is for the true expected loss, given "
        "that the parameters are estimates."
    )
    if not all(layer.has_price for layer in programme.covers):
        note += f" {_curve_words(study, programme)}"
    return ResultTable(f"What each layer of {programme.name} is worth", frame, kinds, note)


def _curve_words(study: Study, programme: Programme) -> str:
    curve = price_curve(study, programme)
    whose = (
        f"fitted to {formats.plural(curve.quotes, 'quote')}" if curve.quotes else "a placeholder"
    )
    return (
        f"A layer with no price takes a rate on line of {curve.a:.3g} × (loss on line) to the "
        f"power {curve.b:.3g}, which is {whose}."
    )


def price_table(study: Study) -> ResultTable:
    programme, is_uncertain = _with_layers(study), study.model.uncertainty
    frame = pd.DataFrame(
        {"Layer": cover_words(layer, programme, study.money), **_price_row(price, is_uncertain)}
        for layer, price in zip(programme.covers, cover_prices(study, programme), strict=True)
    )
    kinds = dict.fromkeys(frame.columns[1:], "money") | {"Rate on line": "percent"}
    kinds |= dict.fromkeys(("Attaches", "Full limit", "Exhausted"), "one_in") | {"Hits": "count"}
    note = (
        "A year's amounts, for the share placed. Unless quoted, the premiums together are the "
        f"expected loss {'with parameter risk ' * is_uncertain}plus a loading. The burning cost is "
        "what the layer would have paid on its past hits"
        f"{' at their estimated final cost' * is_developed(study)}, in next year's money and volume"
        f"{'' if study.claims.has_dates else ', before annual terms'}. The odds are of a year in "
        "which it pays, in which one loss takes its full limit, and in which its reinstatements "
        "run out too."
    )
    return ResultTable(f"Price of each layer of {programme.name}", frame, kinds, note)


def _price_row(price: CoverPrice, is_uncertain: bool) -> dict[str, Any]:
    layer = price.layer

    def placed(amount: float) -> float | str:
        return _NO_MEAN if math.isinf(amount) else layer.share * amount

    return {
        "Loss as fitted": placed(price.as_fitted),
        **({"With uncertainty": placed(price.expected)} if is_uncertain else {}),
        "Burning cost": placed(price.burning.cost),
        "Hits": price.burning.losses,
        "Premium": placed(price.premium),
        "Rate on line": price.premium / layer.limit if layer.limit else math.nan,
        "Reinst. premium": placed(price.reinstatement_premium),
        "Attaches": price.attaches or _NEVER,
        "Full limit": (price.passed or _NEVER) if layer.limit else math.nan,
        "Exhausted": (price.exhausted or _NEVER) if layer.annual_limit < math.inf else math.nan,
    }


def gross_and_net_table(study: Study) -> ResultTable:
    programme = shown_programme(study)
    premium, rows = gross_premium(study), []
    for basis, found, years in (
        ("Gross", gross_outcome(study), gross_totals(study)),
        ("Net", outcome(study, programme), net_totals(study, programme)),
    ):
        chance = _ruin(study, programme.name if basis == "Net" else None)
        rows.append(
            {
                "Basis": basis,
                "Premium kept": premium - found.up_front,
                "Expected claims": found.expected,
                "1-in-10 year": years.var(0.9),
                "1-in-200 year": found.one_in_200,
                "Capital": found.capital,
                "Result in the 1-in-200 year": premium - found.up_front - found.one_in_200,
                "Chance of ruin": chance[0],
            }
        )
    frame = pd.DataFrame(rows)
    kinds = dict.fromkeys(frame.columns[1:-1], "money")
    note = (
        f"Net claims include reinstatement premiums. Capital is {capital_words(study).lower()}. "
        "The gross premium is as set on the Ruin page. "
        f"{chance[1]}"
    )
    return ResultTable(f"Gross, and net of {programme.name}", frame, kinds, note)


def _ruin(study: Study, in_force: str | None) -> tuple[str, str]:
    """The Ruin page's own figure and its terms, or the reason that it has none.

    Its surplus is held, since by default it would fall with the capital that the cover saves.
    """
    try:
        held = with_position(study, surplus=fit_scenario(study).surplus)
        (figure,) = ruin.headline(put_in_force(held, in_force)).figures
    except InputError as refusal:
        return "not available", str(refusal)
    return figure.text, f"{figure.label.replace(', net', '')}: {figure.detail}."


def _worth(found: Outcome, rate: float) -> dict[str, float]:
    amounts = found.up_front, found.net_cost, found.capital, found.capital_saved, found.gain(rate)
    return dict(zip(_WORTH, amounts, strict=True))


def _worth_note(study: Study) -> str:
    return (
        "Net cost is a year's premiums less commission and expected recoveries. Capital is at "
        f"99.5% over one year. The gain is {rate_words(study.reinsurance.cost_of_capital)} of the "
        "capital saved, less the net cost."
    )


def comparison_table(study: Study) -> ResultTable:
    found, money, rate = comparison(study), study.money, study.reinsurance.cost_of_capital
    shares, rows = found.shares_best if found.has_verdict else {}, list[dict[str, Any]]()
    for each in sorted((found.gross, *found.ranked), key=lambda each: -each.gain):
        programme, (low, high) = each.outcome.programme, each.gain_range
        cedes = programme.cedes
        rows.append(
            {
                "Programme": programme.name,
                "Break-even premium": break_even_premium(study, programme) if cedes else 0.0,
                **_worth(each.outcome, rate),
                "90% from": low,
                "Up to": high,
                "Chance of being best": shares.get(each, math.nan),
                "Price from": price_words(study, programme) if cedes else "",
                "Cover": programme_words(programme, money),
            }
        )
    rows += [{"Programme": name, "Cover": error.cause} for name, error in found.refused.items()]
    kinds = dict.fromkeys(("Break-even premium", *_WORTH, "90% from", "Up to"), "money")
    note = (
        f"{_worth_note(study)} Its range and the chance of being best allow for the parameters "
        "being estimates. A programme at a placeholder price has no such chance."
    )
    frame = pd.DataFrame(rows)
    return ResultTable(
        "Programmes, by gain", frame, kinds | {"Chance of being best": "percent"}, note
    )


def retention_table(study: Study) -> ResultTable:
    programme, rate = shown_programme(study), study.reinsurance.cost_of_capital
    frame = pd.DataFrame(
        {"Retention": point.retention} | _worth(point.outcome, rate)
        for point in frontier(study, programme)
    )
    note = f"{_worth_note(study)} A layer that moves is priced on the curve, or at your loading."
    kinds = dict.fromkeys(frame, "money")
    if moved_tower(programme)[0].of_premium:
        kinds["Retention"] = "percent"
    return ResultTable(f"{programme.name} at other retentions", frame, kinds, note)


def line_cost_table(study: Study, lines: Sequence[str] = ()) -> ResultTable:
    """Of the line in view, unless several are named."""
    lines = lines or [study.line]
    period = "a claim" if claim_rate(study, lines[0]) is None else "a year"
    expected, burning = f"Expected cost {period}", f"Burning cost {period}"
    rows = [
        {
            **({"Line": line} if len(lines) > 1 else {}),
            "Layer": "Chosen: " * cost.is_chosen + span_words(cost.layer, study.money),
            expected: _NO_MEAN if math.isinf(cost.expected) else cost.expected,
            burning: cost.burning,
            "Its standard error": cost.burning_error if cost.claims_reaching else np.nan,
            "Claims reaching it": cost.claims_reaching,
            "The model expects": cost.expected_reaching,
        }
        for line in lines
        for cost in layer_costs(study, line)
    ]
    note = (
        "Without parameter risk, at 100% and before any annual terms. The burning cost is what "
        "the layer would have paid on the restated claims."
    )
    claims = [study.claims.line(line) for line in lines]
    if not study.model.limits and any(each.censored is not None for each in claims):
        note += " It counts claims as capped at their policy limits; the expected cost does not."
    if any(each.truncation for each in claims):
        note += " Claims under the reporting threshold are in neither cost."
    kinds = dict.fromkeys((expected, burning, "Its standard error"), "money")
    whose = lines[0] if len(lines) == 1 else formats.plural(len(lines), "line")
    return ResultTable(f"Cost of layers of {whose}", pd.DataFrame(rows), kinds, note)
