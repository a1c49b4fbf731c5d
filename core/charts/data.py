"""The claims at a glance: their sizes, and their course over time."""

import numpy as np

from ..data.claims import LineClaims
from ..data.describe import log_histogram
from ..data.whole_claims import by_row
from ..findings.data.findings import OVER_TIME, STATISTICS, by_period
from ..findings.data.tables import PERIOD_WORDS
from ..findings.exhibits import Exhibit, of_line
from ..study.study import Study
from .template import (
    MAX_POINTS,
    Chart,
    curve,
    figure,
    line_colour,
    name_tick,
    points,
    thin,
    translucent,
)

HEIGHT = 290
MAX_BARS = 72
_LEGEND_NAME = 20
_MOST_ABOVE = 6  # a longer legend above the plot would squash it
_BESIDE = {"orientation": "v", "x": 1.0, "y": 1.0, "yanchor": "top", "font": {"size": 11}}


def _as_recorded(study: Study, line: str) -> LineClaims:
    """The line in view may be one that only the models have: whole claims, or else events."""
    recorded = study.recorded
    if line in recorded.lines or line not in study.claims.lines:
        return recorded.line(line)
    whole = by_row(recorded).claims
    return whole.line(line if line in whole.lines else whole.lines[0])


def histogram_chart(study: Study, line: str, logs: bool = True) -> Chart:
    claims = _as_recorded(study, line)
    line, amounts = claims.name, claims.amounts
    counts, edges = log_histogram(amounts)
    if not logs:
        counts, edges = np.histogram(amounts, len(counts))
    colour = line_colour(study, line)
    # A filled outline, since Plotly's bars have no even width on a logarithmic axis.
    outline = curve(
        np.repeat(edges * study.money.unit, 2),
        np.r_[0, np.repeat(counts, 2), 0]
        if logs
        else np.r_[0.5, np.repeat(np.maximum(counts, 0.5), 2), 0.5],
        line,
        colour,
        fill="toself",
        fillcolor=translucent(colour, 0.45),
        line={"width": 1},
        hoveron="points",
        hovertemplate="%{y:,.0f} near %{x:,.3~r}<extra></extra>",
    )
    reading = (
        "Amounts are on a log scale. A bell shape is lognormal, a long right side is a heavy "
        "tail, and a sharp left edge is a reporting threshold."
        if logs
        else "Bands of equal width, with counts on a log scale. Lone bars on the right are the "
        "claims that drive the risk."
    )
    drawn = figure(
        [outline], _money_title(study, "Amount"), "Count", log_x=logs, log_y=not logs, height=HEIGHT
    )
    return Chart(f"{line}: size per {study.risk_unit}", drawn, reading)


def period_chart(study: Study, period: str, counts: bool = False) -> Chart:
    claims = study.recorded
    values = (
        claims.period_counts(period) if counts else claims.period_totals(period) * study.money.unit
    )
    bars = [
        {
            "type": "bar",
            "x": values.index.year.to_numpy()
            if period == "year"
            else values.index.strftime("%Y-%m-%d").tolist(),
            "y": values[name].to_numpy(),
            "name": name_tick(study, name, _LEGEND_NAME),
            "marker": {"color": line_colour(study, name), "line": {"width": 0}},
        }
        for name in claims.book
    ]
    ticks = {"dtick": 1 + len(values) // 10, "tickformat": "d"} if period == "year" else {}
    drawn = figure(
        bars,
        period.capitalize(),
        "Count" if counts else _money_title(study, "Total"),
        height=HEIGHT,
        barmode="stack",
        bargap=0.1 if len(values) <= MAX_BARS else 0,
        xaxis={"showgrid": False, **ticks},
        legend={"traceorder": "normal"} | (_BESIDE if len(bars) > _MOST_ABOVE else {}),
    )
    return Chart(
        f"{PERIOD_WORDS[period]} {'counts' if counts else 'totals'}",
        drawn,
        "A steady climb points to inflation or growth; a fall at the end, to claims not yet "
        "reported or still open. The Reserves and Next year pages deal with these.",
    )


def timeline_chart(study: Study, line: str) -> Chart:
    """Each amount by its date, or by its place in the file if there are no dates."""
    claims = _as_recorded(study, line)
    line, size = claims.name, len(claims.amounts)
    shown = np.argsort(claims.amounts, kind="stable")[thin(size)]
    if claims.dates is not None:
        shown = shown[~np.isnat(claims.dates[shown])]
    is_open = np.zeros(size, bool) if claims.is_open is None else claims.is_open
    kinds = (
        ("Closed" if is_open.any() else line, shown[~is_open[shown]], {"size": 4}),
        ("Open", shown[is_open[shown]], {"size": 7, "symbol": "diamond-open"}),
    )
    dots = [
        points(
            at + 1 if claims.dates is None else claims.dates[at].astype(str),
            claims.amounts[at] * study.money.unit,
            name,
            line_colour(study, line),
            marker=marker,
        )
        for name, at, marker in kinds
        if len(at)
    ]
    x_title = "Place in the file" if claims.dates is None else "Date"
    thinned = " The largest are all drawn; smaller ones are thinned." if size > MAX_POINTS else ""
    marked = " Diamonds are open claims, as last valued." if is_open.any() else ""
    return Chart(
        f"{line}: amounts {'in file order' if claims.dates is None else 'over time'}",
        figure(dots, x_title, _money_title(study, "Amount"), log_y=True, height=HEIGHT),
        "Each dot is an amount. Look for a drift, a gap, or a lone dot that may be an "
        f"error.{marked}{thinned}",
    )


def _money_title(study: Study, title: str) -> str:
    return f"{title} ({study.money.currency})" if study.money.currency else title


def _legible_period(study: Study) -> str | None:
    """The shortest period whose bars can be told apart."""
    window = study.recorded.window
    if window is None or not window.periods:
        return None
    legible = (period for period in window.periods if len(window.starts(period)) <= MAX_BARS)
    return next(legible, window.periods[-1])


def over_time_chart(study: Study) -> Chart:
    period = _legible_period(study)
    return timeline_chart(study, study.line) if period is None else period_chart(study, period)


CHARTS = (
    Exhibit("log_histogram", of_line(histogram_chart)),
    Exhibit("histogram", of_line(histogram_chart, logs=False), STATISTICS, exported=False),
    Exhibit(
        "period_totals",
        by_period(period_chart, longest=True),
        OVER_TIME,
        copies=lambda study: [{"period": _legible_period(study)}],
    ),
    Exhibit(
        "period_counts",
        by_period(period_chart, longest=True, counts=True),
        OVER_TIME,
        exported=False,
    ),
    Exhibit(
        "timeline",
        of_line(timeline_chart),
        OVER_TIME,
        exported=lambda study: not study.recorded.periods,
    ),
)
