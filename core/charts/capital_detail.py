"""Diagnostics behind the capital figure: models, margins and the threshold."""

import math

import numpy as np

from .. import formats
from ..errors import InputError
from ..findings.capital.tables import MEASURES
from ..risk.capital.estimate import Estimate
from ..risk.capital.margins import MARGIN_LABELS
from ..study.capital import results
from ..study.capital.margins import family_margin, line_totals, period_margin
from ..study.capital.view import View
from ..study.study import Study
from ..study.threshold.results import threshold_in_force
from ..study.vine.results import period_in_force
from .template import ACCENT, GOOD, MODEL, NEUTRAL, PALETTE, Chart, band, curve, figure, points

_MODEL_LOOKS = {
    results.IN_FORCE: (MODEL, "solid"),
    results.VINE: (MODEL, "solid"),
    results.INDEPENDENT: (GOOD, "dot"),
    results.GAUSSIAN: (ACCENT, "dash"),
    results.STAND_ALONE: (NEUTRAL, "dashdot"),
}


def _values(figures: list[Estimate | None]) -> tuple[np.ndarray, np.ndarray]:
    """Values and standard errors, with a gap where a figure does not exist."""
    pairs = [(found.value, found.error) if found else (math.nan, math.nan) for found in figures]
    values, errors = np.array(pairs).T
    return values, errors


def model_chart(study: Study, view: View, measure: str) -> Chart:
    found = results.capital(study, view)
    if measure != "VaR" and found.lines_without_mean:
        raise InputError(
            f"{measure} does not exist: the fitted tail of "
            f"{', '.join(found.lines_without_mean)} has no finite mean.",
            "Look at VaR.",
        )
    levels = np.array(results.levels_shown(view))
    models = results.compared_models(study, view)
    traces = []
    for name, risks in models.items():
        values, errors = _values([MEASURES[measure](risk, found.mean) for risk in risks])
        colour, dash = _MODEL_LOOKS[name]
        bars = {"array": 2 * errors, "color": colour, "thickness": 1}
        traces.append(
            curve(1 / (1 - levels), values, name, colour, dash, mode="lines+markers", error_y=bars)
        )
    ticks = [f"{formats.level(level)}<br>{formats.one_in(1 - level)}" for level in levels]
    drawing = figure(
        traces,
        "Level",
        study.money.label(f"{measure} per {view.horizon}"),
        log_x=True,
        height=300,
        xaxis={"tickvals": 1 / (1 - levels), "ticktext": ticks},
    )
    reading = (
        "The gap up from Independent is the cost of dependence, and the gap down from the "
        "stand-alone sum is diversification. "
    )
    return Chart(
        f"{measure} by level",
        drawing,
        (reading if len(models) > 1 else "") + "Whiskers are two standard errors of simulation.",
    )


def margin_chart(study: Study, line: str) -> Chart:
    """A QQ plot of the margin in force, with the other families a click away."""
    totals, period = line_totals(study, line), period_in_force(study)
    observed = np.sort(totals[totals > 0])
    levels = (np.arange(len(observed)) + 0.5) / len(observed)
    in_force = period_margin(study, line).family
    ends = observed[[0, -1]]
    traces = [curve(ends, ends, "Perfect fit", NEUTRAL, "dash")]
    for colour, (family, label) in zip(PALETTE, MARGIN_LABELS.items(), strict=False):
        try:
            fitted = family_margin(study, line, family).margin.positive.ppf(levels)
        except InputError:
            continue  # The table beside the chart gives the reason.
        shown = fitted > 0
        look = (MODEL, True) if family == in_force else (colour, "legendonly")
        traces.append(points(fitted[shown], observed[shown], label, look[0], visible=look[1]))
    drawing = figure(
        traces,
        study.money.label("Fitted quantile"),
        study.money.label(f"Observed {period}ly total"),
        log_x=True,
        log_y=True,
    )
    return Chart(
        f"QQ plot of {line}",
        drawing,
        "Points on the line mean a good fit. Points above it at the top right mean that the worst "
        f"{period}s were worse than the margin allows. Click the legend to add other families.",
    )


def threshold_chart(study: Study, view: View) -> Chart:
    line = results.threshold_line(study)
    by_threshold = results.capital_by_threshold(study, view, line)
    thresholds = np.array(list(by_threshold))
    fits = [None if isinstance(found, str) else found for found in by_threshold.values()]
    var, errors = _values([found.risk.var if found else None for found in fits])
    needed, _ = _values([found.capital if found else None for found in fits])
    now = results.capital(study, view)
    marked = [found.value for found in (now.risk.var, now.capital) if found]
    traces = [
        band(thresholds, var - 2 * errors, var + 2 * errors, "", ACCENT, showlegend=False),
        band(thresholds, needed - 2 * errors, needed + 2 * errors, "", MODEL, showlegend=False),
        curve(thresholds, var, f"VaR at {formats.level(view.level)}", ACCENT, mode="lines+markers"),
        curve(thresholds, needed, "Capital needed", MODEL, mode="lines+markers"),
        points(
            [threshold_in_force(study, line)] * len(marked),
            marked,
            "Threshold in force",
            NEUTRAL,
            marker={"symbol": "circle-open", "size": 16, "line": {"width": 2}, "opacity": 1},
        ),
    ]
    drawing = figure(
        traces,
        study.money.label(f"Threshold of {line}"),
        study.money.label("Whole book, one year"),
        log_x=bool(0 < 10 * thresholds.min() < thresholds.max()),
        yaxis={"rangemode": "tozero"},
    )
    return Chart(
        f"Capital against the threshold of {line}",
        drawing,
        "Each point refits this line's severity and reuses the same random numbers. A flat curve "
        "means that the threshold hardly matters; a gap, that the figure does not exist there.",
    )
