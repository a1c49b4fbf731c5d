"""Pictures of the vine and of the totals behind it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..dependence.vine import Edge
from ..dependence.vine_pairs import side_by_side
from ..findings.exhibits import Exhibit
from ..findings.vine.findings import CORRELATIONS, PATTERNS, edge_name, given_names, has_vine
from ..study.study import Study
from ..study.vine import results
from ..text import chart_text
from .template import (
    ACCENT,
    HEIGHT,
    MODEL,
    NEUTRAL,
    Chart,
    curve,
    figure,
    line_colour,
    name_tick,
    points,
)

_DIVERGING = [[0, ACCENT], [0.5, "#F2F3F5"], [1, MODEL]]
_SCORES = np.linspace(-3, 3, 31)
_PANELS_ACROSS = 4
_MOST_NAMED_EDGES = 7
_TICK_NAME = 20


def tree_chart(study: Study) -> Chart:
    """The lines along the bottom, and each pair copula above the two that it joins."""
    vine = results.vine_model(study)
    size = len(vine.order)
    place = {vine.columns.index(name): x for x, name in enumerate(vine.order)}
    x = np.array([(place[edge.first] + place[edge.second]) / 2 for edge in vine.edges])
    y = np.array([edge.tree for edge in vine.edges])
    gaps = np.full(len(x), np.nan)
    legs = curve(
        np.column_stack([x - 0.5, x, x + 0.5, gaps]).ravel(),
        np.column_stack([y - 1, y, y - 1, gaps]).ravel(),
        "",
        NEUTRAL,
        line={"width": 1},
        opacity=0.5,
        hoverinfo="skip",
    )
    taus = np.array([edge.copula.tau for edge in vine.edges])
    labels = [
        f" {edge.copula.label}<br> τ {tau:.2f}" if size <= _MOST_NAMED_EDGES else f" {tau:.2f}"
        for edge, tau in zip(vine.edges, taus, strict=True)
    ]
    pairs = points(
        x,
        y,
        "",
        MODEL,
        mode="markers+text",
        marker={
            "size": 8 + 30 * np.abs(taus),
            "color": [MODEL if tau >= 0 else ACCENT for tau in taus],
            "opacity": 1,
        },
        text=labels,
        textposition="middle right",
        hovertext=[_edge_text(edge, vine.columns) for edge in vine.edges],
        hoverinfo="text",
    )
    names = [str(name) for name in vine.order]
    colours = [line_colour(study, name) for name in names]
    lines = points(
        np.arange(size),
        np.zeros(size),
        "",
        NEUTRAL,
        marker={"size": 16, "symbol": "square", "color": colours, "opacity": 1},
        hoverinfo="skip",
    )
    drawing = figure(
        [legs, pairs, lines],
        "",
        "Tree",
        height=max(300, 60 + 38 * size),
        showlegend=False,
        margin={"t": 8},
        xaxis=_named_ticks(study, names) | {"range": [-0.4, size - 0.6]},
        yaxis={"tickvals": list(range(1, size)), "range": [-0.3, size - 0.4], "showgrid": False},
    )
    return Chart(
        "The trees of the D-vine",
        drawing,
        "Each dot is the copula of the two lines at the feet of its legs, given the lines between "
        "them. A larger dot is a stronger Kendall's tau (τ); orange is positive, blue negative.",
    )


def _named_ticks(study: Study, names: list[str]) -> dict[str, Any]:
    labels = [name_tick(study, name, _TICK_NAME) for name in names]
    return {"tickvals": list(range(len(names))), "ticktext": labels, "showgrid": False}


def _edge_text(edge: Edge, names: tuple[object, ...]) -> str:
    given = f", given {given_names(edge, names)}" if edge.given else ""
    copula = f"{edge.copula.label}, τ {edge.copula.tau:.2f}"
    return f"{chart_text(edge_name(edge, names) + given)}<br>{copula}"


def correlation_chart(study: Study, kind: str) -> Chart:
    """`kind` is kendall or pearson."""
    matrix: pd.DataFrame = getattr(results.correlations(study), kind)
    values = np.where(np.eye(len(matrix), dtype=bool), np.nan, matrix)
    cells = {
        "type": "heatmap",
        "z": values.tolist(),
        "text": [["" if np.isnan(value) else f"{value:.2f}" for value in row] for row in values],
        "texttemplate": "%{text}",
        "textfont": {"color": "#111"},
        "zmin": -1,
        "zmax": 1,
        "colorscale": _DIVERGING,
        "showscale": False,
        "hoverinfo": "skip",
        "xgap": 2,
        "ygap": 2,
    }
    ticks = _named_ticks(study, list(matrix.columns))
    height = max(HEIGHT, 140 + 28 * len(matrix))
    title, reading = {
        "kendall": ("Kendall's tau", "Agreement of ranks, which one huge claim cannot distort."),
        "pearson": ("Pearson correlation", "Linear agreement, which one huge claim can distort."),
    }[kind]
    return Chart(
        f"{title} of {results.period_in_force(study)}ly totals",
        figure(
            [cells], "", "", height=height, xaxis=ticks, yaxis=ticks | {"autorange": "reversed"}
        ),
        f"{reading} At 1 two lines move in step, at 0 they are unrelated, at -1 they are opposed.",
    )


def density_chart(study: Study, tree: int = 1) -> Chart:
    """Contours of each pair copula in one tree, on normal scores."""
    vine = results.vine_model(study)
    edges = [edge for edge in vine.edges if edge.tree == tree]
    across = min(len(edges), _PANELS_ACROSS)
    down = -(-len(edges) // across)
    traces = []
    axes: dict[str, Any] = {}
    for number, edge in enumerate(edges, start=1):
        suffix = str(number) if number > 1 else ""
        traces.append(_contours(edge) | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
        first, second = (name_tick(study, str(vine.columns[i])) for i in (edge.first, edge.second))
        caption = f"{first}<br><b>{edge.copula.label}, τ {edge.copula.tau:.2f}</b>"
        axes[f"xaxis{suffix}"] = _score_axis(caption)
        axes[f"yaxis{suffix}"] = _score_axis(second) | {"scaleanchor": f"x{suffix}"}
    grid = {"rows": down, "columns": across, "pattern": "independent", "xgap": 0.3, "ygap": 0.4}
    return Chart(
        f"Pair densities in tree {tree}",
        figure(traces, "", "", height=30 + 260 * down, grid=grid, **axes),
        "Both axes are normal scores. Circles mean independence and a tilted oval dependence; a "
        "point towards the top right means that the two lines' worst periods coincide.",
    )


def _score_axis(title: str) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 4, "font": {"size": 12}},
        "range": [-3, 3],
        "tickvals": [-2, 0, 2],
        "constrain": "domain",
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }


def _contours(edge: Edge) -> dict[str, Any]:
    x, y = np.meshgrid(_SCORES, _SCORES)
    copula = edge.copula.bicop().pdf(side_by_side(ndtr(x.ravel()), ndtr(y.ravel())))
    log_density = np.log(np.maximum(copula, 1e-12)).reshape(x.shape) - (x**2 + y**2) / 2
    return {
        "type": "contour",
        "x": _SCORES,
        "y": _SCORES,
        "z": log_density.round(3),
        "contours": {"coloring": "none", "start": -3.5, "end": 1.0, "size": 0.8},
        "autocontour": False,
        "line": {"color": MODEL, "width": 1.5, "smoothing": 1},
        "showlegend": False,
        "hoverinfo": "skip",
    }


def totals_chart(study: Study) -> Chart:
    totals, period = results.modelled_totals(study), results.period_in_force(study)
    traces = [
        curve(totals.index, totals[line].where(totals[line] > 0), line, line_colour(study, line))
        for line in totals
    ]
    removed = ", without trend and season" if study.vine.remove_trend else ""
    if results.is_levelled(study):
        removed = ", as next year would have had them"
    return Chart(
        f"{period.title()}ly totals{removed}",
        figure(traces, period.title(), study.money.label(f"Claims per {period}"), log_y=True),
        "Lines that climb together, or peak in the same season, look dependent even if their "
        f"surprises are unrelated. A gap is a {period} with no claims.",
    )


DENSITIES = "Pair densities"

CHARTS = (
    Exhibit("vine", tree_chart),
    Exhibit("kendall", partial(correlation_chart, kind="kendall"), CORRELATIONS, exported=has_vine),
    Exhibit("pearson", partial(correlation_chart, kind="pearson"), CORRELATIONS, exported=False),
    Exhibit("vine_densities", density_chart, DENSITIES),
    Exhibit("trend_and_season", totals_chart, PATTERNS, exported=False),
)
