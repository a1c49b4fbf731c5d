"""The years as recorded and as restated, running on into the forecast, and the bridge to it."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..findings.exhibits import Exhibit
from ..findings.next_year.catastrophes import RETURN_PERIODS, has_catastrophes, require_catastrophes
from ..findings.next_year.findings import CATASTROPHES, in_scope
from ..findings.next_year.tables import bridge_table
from ..findings.next_year.wording import subject, year_name
from ..forecast.calendar import Calendar
from ..study.annual.frequency import require_single_claims
from ..study.catastrophes.scenarios import exceedance
from ..study.next_year.results import calendar_of, modelled_lines
from ..study.next_year.yearly import NextYear, next_cost, next_count, past_years
from ..study.study import Study
from ..text import chart_text
from .template import (
    ACCENT,
    MODEL,
    NEUTRAL,
    PALETTE,
    Chart,
    curve,
    figure,
    line_colour,
    points,
    translucent,
)

_HEIGHT = 320
_MOST_TICKS = 8
_TERMS = {
    "IBNR": "IBNR is the claims not yet reported.",
    "IBNER": "IBNER is the future development of reported claims.",
}


def years_chart(study: Study, line: str | None, counts: bool = False) -> Chart:
    if counts:
        require_single_claims(study.claims)
    past, calendar = past_years(study, line, counts), calendar_of(study)
    colour = ACCENT if line is None else line_colour(study, line)
    years = np.append(past.years, calendar.next_year)
    recorded = {
        "type": "bar",
        "x": past.years,
        "y": past.recorded,
        "name": "As recorded",
        "marker": {"color": translucent(NEUTRAL, 0.4)},
    }
    traces = [recorded, curve(past.years, past.restated, "As-if", colour, mode="lines+markers")]
    if past.trend.any():
        trend = np.where(np.append(np.isnan(past.restated), False), np.nan, past.trend)
        traces.append(curve(years, trend, "Trend", colour, "dot", connectgaps=True))
    with suppress(InputError):  # without a model of claim sizes, the past still shows
        coming = next_count(study, line) if counts else next_cost(study, line)
        traces += _forecast(calendar.next_year, coming)
    title = "Claims a year" if counts else study.money.label("Cost a year")
    return Chart(
        f"{'Claims' if counts else 'Cost'} of each year: {subject(study, line)}",
        figure(
            traces,
            "",
            title,
            height=_HEIGHT,
            xaxis=year_axis(calendar, years),
            yaxis={"rangemode": "tozero"},
            hovermode="x unified",
        ),
        "A restated (as-if) year is a full year at its ultimate cost, with next year's prices and "
        "exposure, so only trend and random variation remain. Next year falls in the band 9 times "
        "in 10.",
    )


def _forecast(year: int, coming: NextYear) -> list[dict[str, Any]]:
    shaded = range_bars([year], [coming.low], [coming.high], "Band")
    if not np.isfinite(coming.expected):
        return [shaded]
    marker = {"size": 11, "symbol": "diamond", "opacity": 1}
    return [shaded, points([year], [coming.expected], "Forecast", MODEL, marker=marker)]


def range_bars(years: Any, low: Any, high: Any, name: str) -> dict[str, Any]:
    """A shaded band for each year, as one thick line with gaps."""
    gaps = np.full(len(years), np.nan)
    x, y = (np.column_stack([*ends, gaps]).ravel() for ends in ((years, years), (low, high)))
    return curve(x, y, name, translucent(MODEL, 0.25), line={"width": 20})


def year_axis(calendar: Calendar, years: np.ndarray) -> dict[str, Any]:
    """The last year always has a tick."""
    ticks = years[:: -(1 + (len(years) - 1) // _MOST_TICKS)].tolist()
    return {
        "tickvals": ticks,
        "ticktext": [year_name(calendar, year) for year in ticks],
        "range": [years[0] - 0.6, years[-1] + 0.6],
        "showgrid": False,
    }


def bridge_chart(study: Study, line: str | None) -> Chart:
    frame = bridge_table(study, line).frame
    is_total = frame["Change"].isna()
    values = frame["Change"].fillna(frame["Yearly claims"])
    texts = [
        chart_text("+" * (value > 0 and not total) + study.money.bare(value))
        for value, total in zip(values, is_total, strict=True)
    ]
    steps = frame["Step"].tolist()
    # The bars lie down, so that each step's name has a row to itself however many there are.
    bars = {
        "type": "waterfall",
        "orientation": "h",
        "x": values.to_numpy(),
        "y": steps,
        "measure": np.where(is_total, "absolute", "relative").tolist(),
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "y+text",
        "increasing": {"marker": {"color": PALETTE[1]}},
        "decreasing": {"marker": {"color": ACCENT}},
        "totals": {"marker": {"color": NEUTRAL}},
        "connector": {"line": {"color": NEUTRAL, "width": 1}},
    }
    return Chart(
        f"From the observed average to next year: {subject(study, line)}",
        figure(
            [bars],
            study.money.label("Cost a year"),
            "",
            height=_HEIGHT,
            showlegend=False,
            xaxis={"range": [0, 1.2 * frame["Yearly claims"].max()]},
            yaxis={"showgrid": False, "autorange": "reversed", "dtick": 1},
        ),
        "Each coloured bar is one adjustment. The last bar is the expected claims, before "
        "reinsurance." + "".join(f" {_TERMS[step]}" for step in steps if step in _TERMS),
    )


def exceedance_chart(study: Study) -> Chart:
    require_catastrophes(study)
    rarities = np.geomspace(2, RETURN_PERIODS[-1], 200)
    largest, total = exceedance(study, rarities)
    hover = "1 in %{x:.3~r} years: %{y:,.3~r}"
    ticks = [2, 5, 10, 20, 50, 100, 200, 500, 1000]
    return Chart(
        "Catastrophe losses by return period, gross",
        figure(
            [
                curve(rarities, total, "All of a year's events (AEP)", MODEL, hovertemplate=hover),
                curve(rarities, largest, "Its largest (OEP)", ACCENT, "dash", hovertemplate=hover),
            ],
            "Exceeded in one year out of",
            study.money.label("Loss"),
            log_x=True,
            height=_HEIGHT,
            xaxis={"tickvals": ticks, "ticktext": [f"{tick:,}" for tick in ticks]},
            showlegend=True,
        ),
        "A layer per event responds to the dashed curve, and a stop loss to the solid one. They "
        "part where a year has several events.",
    )


def _each_of_several_lines(study: Study) -> list[dict[str, str]]:
    lines = modelled_lines(study)
    return [{"line": line} for line in lines if len(lines) > 1]


CHARTS = (
    Exhibit("book_next_year", lambda study: years_chart(study, None)),
    Exhibit("book_bridge", lambda study: bridge_chart(study, None)),
    Exhibit("next_year", in_scope(years_chart), copies=_each_of_several_lines),
    Exhibit("next_year_counts", in_scope(years_chart, counts=True), exported=False),
    Exhibit("bridge", in_scope(bridge_chart), exported=False),
    Exhibit("exceedance", exceedance_chart, CATASTROPHES, exported=has_catastrophes),
)
