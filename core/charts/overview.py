"""The Overview's charts."""

from dataclasses import replace

import numpy as np
from plotly.graph_objects import Figure

from ..errors import InputError
from ..formats import percent
from ..study.capital.results import capital
from ..study.capital.total import total_view
from ..study.capital.view import standard_view
from ..study.study import Study
from ..text import chart_text
from .capital import past_years_reading, yearly_loss_chart
from .template import ACCENT, GOOD, Chart, figure

_LARGEST_SHOWN = 20


def main_chart(study: Study) -> Chart:
    """Next year's claims against the surplus; without yearly figures, the largest claims seen."""
    try:
        chart, expected = yearly_loss_chart(study), capital(study, standard_view(study)).mean
    except InputError:
        return _largest_claims_chart(study)
    surplus, drawing = study.ruin.book_position.surplus, chart.figure
    drawn = np.concatenate([trace["x"] for trace in drawing.data])
    if not surplus or expected > drawn.max():
        return chart
    end = min(expected + surplus, drawn.max())
    words = f"Surplus covers up to {study.money(expected + surplus)}"
    place = {"yref": "paper", "y0": 1, "y1": 1, "x0": expected, "x1": end}
    bar = {"type": "line", "line": {"color": GOOD, "width": 5}, **place}
    label = {
        "text": chart_text(words) + (" →" if end < expected + surplus else ""),
        "x": np.log10(end) if drawing.layout.xaxis.type == "log" else end,
        **{"y": 1, "yref": "paper", "xanchor": "right", "yanchor": "bottom", "showarrow": False},
    }
    layout = drawing.layout.to_plotly_json()
    layout |= {
        "shapes": [*layout["shapes"], bar],
        "annotations": [*layout["annotations"], label],
        "legend": layout["legend"] | {"y": 1.08},
    }
    if_reserves_hold = ", if the reserves are right" * total_view(study).reserves
    traces = [trace.to_plotly_json() for trace in drawing.data]
    return replace(
        chart,
        figure=Figure({"data": traces, "layout": layout}, _validate=False),
        how_to_read=(
            "The higher the curve, the likelier that total. The green bar shows how far above "
            "expected claims the surplus can "
            f"pay{if_reserves_hold}.{past_years_reading(study, standard_view(study))}"
        ),
    )


def _largest_claims_chart(study: Study) -> Chart:
    claims = study.recorded
    amounts = np.concatenate([claims.line(line).amounts for line in claims.book])
    largest = np.sort(amounts)[::-1][:_LARGEST_SHOWN]
    bars = {
        "type": "bar",
        "x": np.arange(1, len(largest) + 1),
        "y": largest,
        "name": "",
        "marker": {"color": ACCENT},
    }
    return Chart(
        "The largest amounts in the file",
        figure([bars], "Rank", study.money.label("Amount"), height=320),
        f"These {len(largest)} of the {len(amounts):,} amounts are "
        f"{percent(largest.sum() / amounts.sum(), 2)} of all the money.",
    )
