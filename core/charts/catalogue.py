"""Every chart by name, for `Study.chart`. One about a single line is of the line in view."""

import plotly.graph_objects as go

from ..findings.exhibits import by_name
from ..text import chart_text
from . import (
    backtest,
    capital,
    data,
    dependence,
    hindcast,
    next_year,
    reinsurance,
    reserves,
    ruin,
    severity,
    threshold,
    vine,
)
from .template import HEIGHT, Chart

CHARTS_OF_AREA = {
    "data": data.CHARTS,
    "reserves": reserves.CHARTS,
    "next_year": next_year.CHARTS,
    "threshold": threshold.CHARTS,
    "severity": severity.CHARTS,
    "dependence": dependence.CHARTS,
    "vine": vine.CHARTS,
    "capital": capital.CHARTS,
    "reinsurance": reinsurance.CHARTS,
    "ruin": ruin.CHARTS,
    "hindcast": hindcast.CHARTS,
    "backtest": backtest.CHARTS,
}
CHARTS = by_name(*CHARTS_OF_AREA.values())

_TITLE_HEIGHT = 40


def standalone(chart: Chart) -> go.Figure:
    """A copy that shares nothing with cached results, with the title that a page sets above it."""
    traces = [trace.to_plotly_json() for trace in chart.figure.data]
    figure = go.Figure(traces, chart.figure.layout.to_plotly_json())
    return figure.update_layout(
        title={"text": chart_text(chart.title), "x": 0.01, "y": 0.98, "yanchor": "top"},
        height=(figure.layout.height or HEIGHT) + _TITLE_HEIGHT,
        margin={"t": (figure.layout.margin.t or 0) + _TITLE_HEIGHT},
        meta={"how_to_read": chart.how_to_read},
    )
