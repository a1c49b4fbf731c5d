"""A programme's tower, its effect on the year, and its cost against the capital it saves."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .. import formats
from ..errors import InputError
from ..findings.exhibits import Exhibit
from ..findings.reinsurance.findings import BY_LINE, COMPARE, GROSS_AND_NET
from ..findings.reinsurance.tables import shown_programme
from ..findings.reinsurance.wording import (
    cover_words,
    rate_words,
    span_words,
    term_words,
)
from ..risk.burning import UNDATED
from ..risk.cover_value import Outcome
from ..risk.layer import ROUNDING
from ..risk.programme import Programme
from ..risk.sweep import moved_tower
from ..study.next_year.results import claim_rate
from ..study.reinsurance.advice import comparison, frontier
from ..study.reinsurance.burning import has_events, largest_losses
from ..study.reinsurance.edits import on_book
from ..study.reinsurance.line_costs import layer_costs
from ..study.reinsurance.net import net_totals
from ..study.reinsurance.recoveries import applicable
from ..study.study import Study
from ..study.years.gross import gross_totals
from ..text import chart_text
from .template import (
    ACCENT,
    GOOD,
    HEIGHT,
    NEUTRAL,
    Chart,
    curve,
    figure,
    line_colour,
    points,
    short_name,
    translucent,
)

_LOSSES_SHOWN = 15
_TOWER_WIDTH = 7  # in bars
_TALL = 12
_RETURN_PERIODS = np.geomspace(1.05, 1000, 120)
_RARITIES = [2, 5, 10, 20, 50, 100, 200, 500, 1000]


def tower_chart(study: Study, height: int = HEIGHT, programme: Programme | None = None) -> Chart:
    """By default of the programme in view."""
    programme = programme or shown_programme(study)
    is_in_money = not any(layer.of_premium for layer in programme.layers)
    programme = (on_book if is_in_money else applicable)(study, programme)
    if not (layers := programme.layers):
        raise InputError("The programme has no layers to draw.", "Add one per claim or per event.")
    if study.claims.are_totals:
        raise InputError("Period totals have no single losses to draw beside the tower.")
    by_event = has_events(study) and any(layer.per == "event" for layer in layers)
    losses, money = largest_losses(study, by_event, _LOSSES_SHOWN), study.money
    losses = replace(losses, amount=programme.seen_by_layers * losses.amount)
    edges = [edge for layer in layers for edge in (layer.retention, layer.top) if edge < math.inf]
    is_open = any(layer.limit is None for layer in layers)
    ceiling = max(losses.amount[0], *edges) * (1.3 if is_open else 1.05)
    # In a tall tower, an even scale would flatten the low layers and every past loss.
    is_tall = ceiling > _TALL * min(edges) > 0
    span = np.log10([min(*edges, losses.amount[-1]) / 2, ceiling]) if is_tall else (0, ceiling)
    traces = [_tower(study, programme, ceiling)]
    for position, line in enumerate(study.claims.book):
        if (ranks := np.flatnonzero(losses.line == position)).size:
            years = ["" if year == UNDATED else f" in {year}" for year in losses.year[ranks]]
            labels = zip(map(money, losses.amount[ranks]), years, strict=True)
            traces.append(
                {"type": "bar", "x": ranks + 1, "y": losses.amount[ranks], "width": 0.7}
                | {"name": chart_text(short_name(study, line, 14)), "hoverinfo": "text+name"}
                | {"hovertext": [chart_text(amount + year) for amount, year in labels]}
                | {"marker": {"color": line_colour(study, line)}}
            )
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    rule_style = {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}
    noun = "events" if by_event else "claims"
    return Chart(
        f"The tower beside the largest past {noun}",
        figure(
            traces,
            f"Largest past {noun}, as-if",
            money.label("Size of one loss"),
            height=height,
            barmode="overlay",
            xaxis={"tickvals": [1, 5, 10, 15], "showgrid": False},
            log_y=is_tall,
            yaxis={"range": list(span), "showgrid": False},
            shapes=[rule | rule_style | {"y0": edge, "y1": edge} for edge in set(edges)],
            showlegend=len(study.claims.book) > 1,
        ),
        "A layer pays the part of a bar between its dotted lines. A layer above all the bars is "
        "priced from the fitted tail alone."
        + " The bars are after the quota share." * (programme.seen_by_layers < 1)
        + " The bars are before the surplus treaty." * bool(programme.surplus_treaty),
    )


def _tower(study: Study, programme: Programme, ceiling: float) -> dict[str, Any]:
    """Each layer is as wide as its share placed. Those that would collide stand side by side."""
    layers, money = sorted(programme.layers, key=lambda layer: layer.retention), study.money
    tops: list[float] = []
    columns = []
    for layer in layers:
        free = (at for at, top in enumerate(tops) if top <= layer.retention * (1 + ROUNDING))
        columns.append(column := next(free, len(tops)))
        tops[column : column + 1] = [layer.top]
    room = _TOWER_WIDTH / min(len(tops), 1.2)
    names = [cover_words(layer, programme, money) for layer in layers]
    return {
        "type": "bar",
        "x": [room * (column - len(tops)) for column in columns],
        "offset": 0,
        "width": [0.96 * room * layer.share for layer in layers],
        "base": [layer.retention for layer in layers],
        "y": [min(layer.top, ceiling) - layer.retention for layer in layers],
        "text": [chart_text(name).replace(" on ", "<br>on ", 1) for name in names],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "constraintext": "none" if len(tops) == 1 else "inside",
        "insidetextfont": {"color": NEUTRAL, "weight": 600, "size": 11},
        "hoverinfo": "text",
        "marker": {"color": translucent(NEUTRAL, 0.15), "line": {"color": NEUTRAL, "width": 1.5}},
        "showlegend": False,
    }


def worth_chart(study: Study, height: int = HEIGHT, swept: bool = False) -> Chart:
    """With `swept`, the programme in view is drawn at other retentions too."""
    shown, found, money = shown_programme(study), comparison(study), study.money
    tried = frontier(study, shown) if swept else ()
    ranked = sorted((each.outcome for each in found.ranked), key=lambda each: each.capital_saved)
    outcomes = [*ranked, *(point.outcome for point in tried)]
    reach = 1.3 * max(
        [0.01 * found.gross.outcome.capital, *(each.capital_saved for each in outcomes)]
    )
    rate, hover = study.reinsurance.cost_of_capital, {"hoverinfo": "skip"}
    fill = {"fill": "tozeroy", "fillcolor": translucent(GOOD, 0.08)}
    name = f"Break-even at {rate_words(rate)}"
    traces = [curve([0, reach], [0, rate * reach], name, GOOD, "dash", **hover, **fill)]
    if tried:
        labels = [term_words(point.retention, moved_tower(shown)[0], money) for point in tried]
        trace = _marks(study, [point.outcome for point in tried], labels)
        traces.append(
            trace
            | {"mode": "lines+markers+text", "textposition": "bottom right"}
            | {"name": "At other retentions", "showlegend": True}
        )
    names = [each.programme.name for each in ranked]
    # Neighbours take opposite corners, so that the names of like programmes stay apart.
    corners = [("top left", "bottom right")[at % 2] for at in range(len(ranked))]
    colours = [ACCENT if name == shown.name else NEUTRAL for name in names]
    by_name = {each.name: each for each in found.ranked}
    options = [by_name[name] for name in names]
    symbols = ["circle-open" if each.is_placeholder else "circle" for each in options]
    # A mark lies below the line by its gain, so the gain's range is drawn upside down.
    whiskers = np.array(
        [
            (each.outcome.capital_saved, each.outcome.net_cost + each.gain - end)
            for each in options
            for end in (*each.gain_range, np.nan)
        ]
    ).reshape(-1, 2)
    thin: dict[str, Any] = {"line": {"width": 1}, "showlegend": False}
    traces.append(curve(whiskers[:, 0], whiskers[:, 1], "90% range", NEUTRAL, **hover, **thin))
    marker = {"size": 12, "color": colours, "symbol": symbols}
    traces.append(_marks(study, ranked, names) | {"textposition": corners, "marker": marker})
    return Chart(
        "Net cost against capital saved",
        figure(
            traces,
            money.label("Capital saved, at 99.5% over one year"),
            money.label("Net cost a year"),
            height=height,
            xaxis={"rangemode": "tozero"},
            yaxis={"rangemode": "tozero"},
            showlegend=True,
        ),
        "Under the dashed line, cover is cheaper than the capital it saves. Whiskers show the 90% "
        "range of the gain."
        + " A hollow mark is at a placeholder price."
        * ("circle-open" in symbols),
    )


def _marks(study: Study, outcomes: Sequence[Outcome], labels: Sequence[str]) -> dict[str, Any]:
    money = study.money
    return points(
        [each.capital_saved for each in outcomes],
        [each.net_cost for each in outcomes],
        "",
        NEUTRAL,
        mode="markers+text",
        marker={"size": 6, "opacity": 1},
        text=list(map(chart_text, labels)),
        cliponaxis=False,
        hovertext=[
            chart_text(f"{label}: saves {money(o.capital_saved)} for {money(o.net_cost)} a year")
            for label, o in zip(labels, outcomes, strict=True)
        ],
        hoverinfo="text",
        showlegend=False,
    )


def gross_and_net_chart(study: Study, height: int = HEIGHT) -> Chart:
    programme, traces = shown_programme(study), []
    for name, years, colour in (
        ("Gross", gross_totals(study), NEUTRAL),
        (f"Net of {programme.name}", net_totals(study, programme), ACCENT),
    ):
        amounts = np.sort(years.total)[-1 - (len(years.total) / _RETURN_PERIODS).astype(int)]
        hover = "1 in %{x:.3~r} years: %{y:,.3~r}"
        traces.append(curve(_RETURN_PERIODS, amounts, name, colour, hovertemplate=hover))
    mark = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": 200, "x1": 200}
    return Chart(
        "The year's claims, gross and net",
        figure(
            traces,
            "Exceeded in one year out of",
            study.money.label("Claims in the year"),
            log_x=True,
            height=height,
            xaxis={"tickvals": _RARITIES, "ticktext": list(map(formats.count, _RARITIES))},
            shapes=[mark | {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}],
            showlegend=True,
        ),
        "The gap is what the cover gives back in a year so rare, after reinstatement premiums. "
        "Capital is set at the dotted line.",
    )


def line_cost_chart(study: Study) -> Chart:
    line, money = study.line, study.money
    costs = [c for c in layer_costs(study, line) if np.isfinite(c.expected) and not c.is_chosen]
    bars = {"type": "bar", "x": [chart_text(span_words(cost.layer, money)) for cost in costs]}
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
        "error. In high layers the burning cost is mostly chance, and only the model can price "
        "them.",
    )


def frontier_chart(study: Study) -> Chart:
    return worth_chart(study, swept=bool(shown_programme(study).covers))


def _shows_cover(study: Study) -> bool:
    programme = study.reinsurance.shown
    return programme is not None and programme.cedes


def _has_no_chart_of_cover(study: Study) -> bool:
    """The cost by line then stands in for them in the exports."""
    for draw in (tower_chart, gross_and_net_chart):
        with suppress(InputError):
            draw(study)
            return False
    return True


CHARTS = (
    Exhibit("programmes", frontier_chart, COMPARE, exported=_shows_cover),
    Exhibit("tower", tower_chart, exported=_shows_cover),
    Exhibit("gross_and_net", gross_and_net_chart, GROSS_AND_NET, exported=_shows_cover),
    Exhibit("layers", line_cost_chart, BY_LINE, exported=_has_no_chart_of_cover),
)
