"""Pictures of capital. Without a view, each shows the plain sum over one year at 99.5%."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .. import formats
from ..errors import InputError
from ..findings.capital.findings import (
    BY_LINE,
    DRIVERS,
    MODELS,
    book_line,
    has_several_lines,
    rare_horizon,
)
from ..findings.exhibits import Exhibit
from ..findings.next_year.wording import year_name
from ..study.capital import results
from ..study.capital.record import record_of
from ..study.capital.total import allocated_to_reserves, total_view
from ..study.capital.view import View, page_view, standard_view
from ..study.next_year.results import calendar_of
from ..study.study import Study
from ..text import chart_text
from .capital_detail import margin_chart, model_chart, rarity_chart, threshold_chart
from .capital_drivers import bridge_chart, tornado_chart
from .template import (
    ACCENT,
    MODEL,
    NEUTRAL,
    Chart,
    figure,
    line_colour,
    name_tick,
    points,
    translucent,
)

_BINS = 90
_WIDE_RANGE = 25
_MOST_OBSERVED = 400
_LOPSIDED = 1.04


def _total_with_claims(study: Study, view: View) -> np.ndarray:
    total = results.simulated_total(study, view)
    if not total.any():
        raise InputError(
            "No simulated year has a claim to pay.", "Check next year's exposure and the programme."
        )
    return total


def yearly_loss_chart(study: Study, view: View | None = None) -> Chart:
    view = view or standard_view(study)
    found, money = results.capital(study, view), study.money
    total = _total_with_claims(study, view)
    observed = results.observed_horizons(study, view)
    recorded = _recorded_years(study, view)
    var = found.risk.var.value
    low, high = np.quantile(total[total > 0], [0.0005, 1 - 0.3 * (1 - view.level)])
    high = min(high, 1.4 * var) or high  # a heavy tail would squash the ordinary years
    high = max(high, 1.05 * var, 0 if observed is None else 1.02 * observed.max())
    if recorded is not None:
        low, high = (
            min(low, 0.98 * recorded["total"].min()),
            max(high, 1.02 * recorded["total"].max()),
        )
    low = min(low, 0.9 * high) if total.min() > 0 else 0.0
    log = bool(0 < _WIDE_RANGE * low < high)
    edges = _edges_through(var, low, high, log)
    shares = np.histogram(total, edges)[0] / len(total)
    beyond = edges[:-1] >= var * (1 - 1e-9)
    traces = [
        _steps(edges, shares, ~beyond, f"Simulated {view.horizon}s", ACCENT),
        _steps(edges, shares, beyond, f"Worst {formats.level(1 - view.level)}", MODEL),
    ]
    if study.next_year.is_past_average and recorded is not None:
        observed = None  # nothing is restated, so they are the same years
    if observed is not None:
        shown = observed.nlargest(_MOST_OBSERVED)
        dates = shown.index.strftime("%Y" if view.horizon == "year" else "%b %Y")
        traces.append(
            points(
                shown,
                np.full(len(shown), -0.04 * shares.max()),
                f"Past {view.horizon}s" + ("" if study.next_year.is_past_average else ", as-if"),
                NEUTRAL,
                marker={"symbol": "diamond", "size": 8},
                hovertext=[
                    f"{d}: {chart_text(money(x))}" for d, x in zip(dates, shown, strict=True)
                ],
                hoverinfo="text",
            )
        )
    depth = 0.04 if observed is None or recorded is None else 0.11
    if recorded is not None:
        traces.append(_recorded_points(study, recorded, -depth * shares.max()))
    marks = [("Expected", found.mean, NEUTRAL, 0.99), (rare_horizon(view), var, MODEL, 0.6)]
    marks = [mark for mark in marks if edges[0] <= mark[1] <= edges[-1]]
    drawing = figure(
        traces,
        money.label(f"{'Net claims' if view.net else 'Claims'} in one {view.horizon}"),
        f"Share of {view.horizon}s",
        log_x=log,
        height=320,
        yaxis={
            "tickformat": ".1~%",
            "range": [-(depth + 0.04) * shares.max(), 1.22 * shares.max()],
        },
        shapes=[_rule(x, colour) for _, x, colour, _ in marks],
        annotations=[
            _flag(f"{name}<br><b>{chart_text(money(x))}</b>", np.log10(x) if log else x, y)
            for name, x, _, y in marks
        ],
    )
    reading = (
        f"The higher the curve, the likelier that total. The {_needed(study, view)} is the "
        f"distance from the expected amount to the {rare_horizon(view)}; worse outcomes lie "
        "further to the right."
    )
    reading += past_years_reading(study, view)
    if results.is_uncertain(study, view) and total.mean() > _LOPSIDED * found.mean:
        reading += (
            " Expected claims are without parameter risk. The simulated years average "
            f"{money(total.mean())}, because parameter risk adds more on the high side than it "
            "takes off the low."
        )
    return Chart(f"What a {view.horizon}'s claims could come to", drawing, reading)


def _recorded_years(study: Study, view: View) -> pd.DataFrame | None:
    """They are gross totals of the whole book, so no other view can show them."""
    if view.net or view.horizon != "year" or not view.is_plain_sum:
        return None
    record = record_of(study)
    return None if record is None or record.years.empty else record.years


def _recorded_points(study: Study, years: pd.DataFrame, height: float) -> dict[str, Any]:
    calendar = calendar_of(study)
    texts = [
        f"{year_name(calendar, year)}{' (part year)' * is_part}: {chart_text(study.money(total))}"
        for year, total, is_part in zip(years.index, years["total"], years["is_part"], strict=True)
    ]
    symbols = ["circle-open" if is_part else "circle" for is_part in years["is_part"]]
    return points(
        years["total"].to_numpy(),
        np.full(len(years), height),
        "As recorded",
        MODEL,
        marker={"symbol": symbols, "size": 7},
        hovertext=texts,
        hoverinfo="text",
    )


def past_years_reading(study: Study, view: View) -> str:
    """What the circles under the curve are, with a space before it. Empty without them."""
    record = record_of(study)
    if record is None or (years := _recorded_years(study, view)) is None:
        return ""
    given = ", adjusted by your assumptions" if record.is_adjusted else ""
    part = " (hollow for a part year)" if years["is_part"].any() else ""
    is_restated = not study.next_year.is_past_average
    has_diamonds = is_restated and results.observed_horizons(study, view) is not None
    diamonds = (
        "; diamonds are the same years as-if, at next year's prices and volume"
        if has_diamonds
        else ""
    )
    return f" Circles are past years as recorded{part}{given}{diamonds}."


def _edges_through(var: float, low: float, high: float, log: bool) -> np.ndarray:
    """Even bins, one of which starts exactly at the VaR."""
    start, end, anchor = np.log([low, high, max(var, low)]) if log else (low, high, var)
    width = (end - start) / _BINS
    steps = np.arange(np.floor((start - anchor) / width), np.ceil((end - anchor) / width) + 1)
    return np.exp(anchor + width * steps) if log else anchor + width * steps


def _steps(
    edges: np.ndarray, shares: np.ndarray, kept: np.ndarray, name: str, colour: str
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "x": np.column_stack([edges[:-1], edges[1:]])[kept].ravel(),
        "y": np.repeat(shares[kept], 2),
        "name": name,
        "mode": "lines",
        "fill": "tozeroy",
        "line": {"color": colour, "width": 1.5},
        "hoverinfo": "skip",
    }


def _rule(x: float, colour: str) -> dict[str, Any]:
    line = {"color": colour, "width": 1.5, "dash": "dash"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def _flag(text: str, x: float, y: float) -> dict[str, Any]:
    place = {"x": x, "y": y, "yref": "paper", "xanchor": "left", "yanchor": "top", "xshift": 4}
    return {"text": text, "showarrow": False, "align": "left", **place}


def _several_lines(study: Study, view: View) -> results.Capital:
    if len(study.claims.book) < 2:
        raise InputError(
            "The book has one line, so there is nothing to diversify or allocate.",
            "Choose a line or cover column, or several amount columns, on the Data page.",
        )
    return results.capital(study, view)


def _needed(study: Study, view: View) -> str:
    """What next year's claims need is the whole capital only where no reserves are known."""
    return "premium risk" if total_view(study, view).reserves else "capital"


def waterfall_chart(study: Study, view: View | None = None) -> Chart:
    view = view or standard_view(study)
    found = _several_lines(study, view)
    has_mean = not found.lines_without_mean
    what = "Capital" if has_mean else "VaR"
    alone = np.array([line.var.value for line in found.alone]) - (
        found.line_means if has_mean else 0
    )
    order = [i for i in np.argsort(-alone) if found.line_means[i]]
    summed, saved = alone.sum(), found.diversification.value
    amounts = [*alone[order], summed, -saved, summed - saved]
    names = [name_tick(study, found.lines[i]) for i in order]
    names += ["Stand-alone", "Diversification", "Diversified"]
    colours = [line_colour(study, found.lines[i]) for i in order]
    rows = list(range(len(amounts)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": amounts,
        "y": rows,
        "base": [*(np.cumsum(alone[order]) - alone[order]), 0, summed, 0],
        "marker": {"color": [*colours, NEUTRAL, translucent(NEUTRAL, 0.35), MODEL]},
        "text": [chart_text(study.money.bare(amount)) for amount in amounts],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    ticks = {"tickvals": rows, "ticktext": names}
    drawing = figure(
        [bars],
        study.money.label(f"{what} for a {rare_horizon(view)}"),
        "",
        margin={"r": 48},
        yaxis=ticks | {"showgrid": False, "autorange": "reversed"},
    )
    return Chart(
        f"From stand-alone to diversified {_needed(study, view) if has_mean else what}",
        drawing,
        "The first bars stack up what each line would need alone. "
        + (
            "No credit is taken for diversification, since no vine could be fitted."
            if found.no_vine
            else f"Diversification is the change because their worst {view.horizon}s seldom "
            "coincide."
        ),
    )


def allocation_chart(study: Study, view: View | None = None) -> Chart:
    view = total_view(study, view)
    found = _several_lines(study, view)
    _, shares, needed = results.allocation(found)
    order = [i for i in np.argsort(shares) if found.line_means[i]]
    rows = list(range(len(order)))
    allocated = shares[order] * needed.value
    alone = [found.alone[i].var.value - found.line_means[i] for i in order]
    colours = [line_colour(study, found.lines[i]) for i in order]
    for_reserves = allocated_to_reserves(study, found)[order]
    parts = {"Premium risk": (allocated - for_reserves, colours)}
    if view.reserves:
        parts["Reserve risk"] = for_reserves, [translucent(colour, 0.45) for colour in colours]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "x": amounts,
            "y": rows,
            "marker": {"color": fill},
            "hovertext": [chart_text(f"{name}: {study.money(amount)}") for amount in amounts],
            "hoverinfo": "text",
            "showlegend": False,
        }
        for name, (amounts, fill) in parts.items()
    ]
    marks = points(
        alone,
        rows,
        "Stand-alone capital",
        NEUTRAL,
        marker={"symbol": "diamond", "size": 10, "opacity": 1},
        hovertext=[chart_text(study.money(amount)) for amount in alone],
        hoverinfo="text",
    )
    whole = np.round(shares, 2) + 0.0  # adding zero keeps a tiny negative share from reading -0%
    labels = [f"{name_tick(study, found.lines[i])}  <b>{whole[i]:.0%}</b>" for i in order]
    drawing = figure(
        [*bars, marks],
        study.money.label(f"Capital for a {rare_horizon(view)}"),
        "",
        showlegend=True,
        barmode="relative",
        yaxis={"tickvals": rows, "ticktext": labels, "showgrid": False},
    )
    return Chart(
        "Capital allocated to each line",
        drawing,
        "The bars add up to the book's capital, by each line's part in the worst "
        f"{view.horizon}s. The diamond is the capital that the line would need alone. A bar can "
        "exceed it, because the shares come from TVaR, which weighs a heavy tail more than VaR "
        "does."
        + " The solid part is premium risk, and the pale part reserve risk."
        * view.reserves,
    )


def _has_claims(study: Study) -> bool:
    """Where the main chart is refused the exports give that refusal, and no chart around it."""
    return bool(_total_with_claims(study, standard_view(study)).any())


def _of_view(name: str, draw: Callable[..., Chart], tab: str | None, **more: Any) -> Exhibit[Chart]:
    """The page and notebooks draw it in the page's view, and the exports in the standard one."""
    return Exhibit(
        name,
        lambda study, view=None, **options: draw(study, view or page_view(study), **options),
        tab,
        copies=lambda study: [{"view": standard_view(study)}],
        **{"exported": _has_claims, **more},
    )


def _rarity(study: Study, line: str | None = None, of_book: bool = False) -> Chart:
    return rarity_chart(study, None if of_book else line or study.line)


def _margin(study: Study, line: str | None = None) -> Chart:
    return margin_chart(study, line or book_line(study))


CHARTS = (
    _of_view("yearly_loss", yearly_loss_chart, None),
    Exhibit(
        "capital_bridge",
        bridge_chart,
        DRIVERS,
        exported=_has_claims,
        working="Taking one step at a time",
    ),
    Exhibit(
        "tornado", tornado_chart, DRIVERS, exported=_has_claims, working="Varying each assumption"
    ),
    _of_view("diversification", waterfall_chart, BY_LINE, shown=has_several_lines),
    _of_view("allocation", allocation_chart, BY_LINE, shown=has_several_lines),
    _of_view(
        "capital_by_threshold", threshold_chart, DRIVERS, working="Refitting at other thresholds"
    ),
    _of_view("capital", model_chart, MODELS, exported=False),
    Exhibit(
        "annual_loss",
        _rarity,
        BY_LINE,
        shown=lambda study: page_view(study).horizon == "year",
        exported=False,
    ),
    Exhibit("margin_qq", _margin, MODELS, exported=False),
)
