"""Diagnostics behind the capital figure: each line, models, margins and the threshold."""

import math
from dataclasses import replace

import numpy as np

from .. import formats
from ..errors import InputError
from ..findings.capital.tables import MEASURES
from ..risk.capital.estimate import Estimate
from ..risk.capital.margins import MARGIN_LABELS
from ..study.capital import results
from ..study.capital.margins import family_margin, line_totals, period_margin
from ..study.capital.view import View, standard_view
from ..study.study import Study
from ..study.threshold.results import threshold_in_force
from ..study.vine.results import period_in_force
from ..study.years.results import as_fitted
from .template import (
    ACCENT,
    GOOD,
    MODEL,
    NEUTRAL,
    PALETTE,
    Chart,
    curve,
    figure,
    line_colour,
    points,
)

_DOTTED = "lines+markers"
_RETURN_PERIODS = np.geomspace(1.02, 1000, 150)
_RARITIES = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MODEL_LOOKS = {
    results.IN_FORCE: (MODEL, "solid"),
    results.VINE: (MODEL, "solid"),
    results.INDEPENDENT: (GOOD, "dot"),
    results.GAUSSIAN: (ACCENT, "dash"),
    results.STAND_ALONE: (NEUTRAL, "dashdot"),
}


def _values(figures: list[Estimate | None]) -> np.ndarray:
    """With a gap where a figure does not exist."""
    return np.array([found.value if found else math.nan for found in figures])


def rarity_chart(study: Study, line: str | None = None) -> Chart:
    """One line's simulated years, or the book's for None or the line that sums the others."""
    book = study.claims.book
    weights = tuple(float(name == line or line not in book) for name in book)
    gross = replace(standard_view(study), net=False, weights=weights)
    colour = line_colour(study, line) if line in book else ACCENT
    cases = [("Gross", study, gross, colour, "solid")]
    if study.model.uncertainty:
        cases.append(("Gross, as fitted", as_fitted(study), gross, colour, "dot"))
    if standard_view(study).net:
        cases.append(("Net of reinsurance", study, replace(gross, net=True), GOOD, "dash"))
    hover = {"hovertemplate": "1 in %{x:.3~r} years: %{y:,.3~r}"}
    traces = []
    for name, case, view, *look in cases:
        amounts = np.quantile(results.simulated_total(case, view), 1 - 1 / _RETURN_PERIODS)
        traces.append(curve(_RETURN_PERIODS, amounts, name, *look, **hover))
    reading = (
        "Find a return period along the bottom. The curve gives the yearly total that is exceeded "
        "once in so many years."
    )
    if (past := results.observed_horizons(study, gross)) is not None:
        rarity = (len(past) + 1) / np.arange(len(past), 0, -1)
        name = "Past years" + ("" if study.next_year.is_past_average else ", as-if")
        traces.append(points(rarity, np.sort(past), name, NEUTRAL, marker={"size": 8}, **hover))
        reading += " Past years should lie near the gross curve."
    drawing = figure(
        traces,
        "Exceeded in one year out of",
        study.money.label("Claims in the year"),
        log_x=True,
        log_y=bool(0 < 10 * traces[0]["y"][0] < traces[0]["y"][-1]),
        height=320,
        xaxis={"tickvals": _RARITIES, "ticktext": [formats.count(tick) for tick in _RARITIES]},
        showlegend=True,
    )
    return Chart(f"Yearly claims of {line or 'the book'}, by return period", drawing, reading)


def model_chart(study: Study, view: View, measure: str = "VaR") -> Chart:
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
        values = _values([MEASURES[measure](risk, found.mean) for risk in risks])
        traces.append(curve(1 / (1 - levels), values, name, *_MODEL_LOOKS[name], mode=_DOTTED))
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
        "stand-alone sum is diversification."
    )
    return Chart(
        f"{measure} by level",
        drawing,
        reading if len(models) > 1 else "The steeper the curve, the more the level matters.",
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
    var = _values([found.risk.var if found else None for found in fits])
    needed = _values([found.capital if found else None for found in fits])
    now = results.capital(study, view)
    marked = [found.value for found in (now.risk.var, now.capital) if found]
    traces = [
        curve(thresholds, var, f"VaR at {formats.level(view.level)}", ACCENT, mode=_DOTTED),
        curve(thresholds, needed, "Capital needed", MODEL, mode=_DOTTED),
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
