"""A line's yearly total, and the cost of its layers."""

from contextlib import suppress

import numpy as np

from .. import formats
from ..errors import InputError
from ..findings.annual.findings import LEVEL
from ..findings.ruin.wording import layer_words
from ..study.annual.layers import layer_costs
from ..study.annual.results import annual_loss, past_years
from ..study.next_year.results import claim_rate
from ..study.study import Study
from ..text import chart_text
from .template import GOOD, NEUTRAL, Chart, curve, figure, line_colour, points

_RETURN_PERIODS = np.geomspace(1.02, 1000, 150)


def annual_chart(study: Study) -> Chart:
    line, colour = study.line, line_colour(study, study.line)
    gross = annual_loss(study, line).isf(1 / _RETURN_PERIODS)
    hover = {"hovertemplate": "1 in %{x:.3~r} years: %{y:,.4~r}"}
    traces = [curve(_RETURN_PERIODS, gross, "Gross", colour, **hover)]
    if study.reinsurance.treaty_or_none.cedes:
        net = annual_loss(study, line, net=True).isf(1 / _RETURN_PERIODS)
        traces.append(curve(_RETURN_PERIODS, net, "Net of reinsurance", GOOD, "dash", **hover))
    reading = "Read across to a rarity and up to the total that a year exceeds that seldom."
    if "year" in study.claims.periods:
        seen = np.sort(past_years(study.claims)[line].to_numpy())[::-1]
        rarity = (seen.size + 1) / np.arange(1, seen.size + 1)
        traces.append(points(rarity, seen, "Past years", NEUTRAL, marker={"size": 8}, **hover))
        reading += " Past years should lie near the gross curve."
    ticks = [2, 5, 10, 20, 50, 100, round(1 / (1 - LEVEL)), 500, 1000]
    return Chart(
        f"Yearly claims of {line}, by rarity",
        figure(
            traces,
            "Exceeded in one year out of",
            study.money.label("Claims in the year"),
            log_x=True,
            log_y=bool(0 < 10 * gross[0] < gross[-1]),
            xaxis={"tickvals": ticks, "ticktext": [formats.count(tick) for tick in ticks]},
            showlegend=True,
        ),
        reading,
    )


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


def report_charts(study: Study) -> list[Chart]:
    layers = layer_chart(study)
    with suppress(InputError):  # undated claims still have layer costs
        return [annual_chart(study), layers]
    return [layers]
