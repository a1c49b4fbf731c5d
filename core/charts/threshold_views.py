"""The plots by which a threshold is chosen.

A view is a backdrop that does not depend on the threshold, and an overlay that does. The browser
moves the overlay while the slider is dragged, and an unchanged backdrop keeps its zoom.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import formats
from ..severity.tail.expected import Sample
from ..severity.tail.fit import log_excess_survival
from ..study.study import Study
from ..study.threshold import results
from .template import (
    MODEL,
    NEUTRAL,
    Chart,
    band,
    curve,
    figure,
    line_colour,
    points,
    thin,
    translucent,
)

HEIGHT = 350
_OVERLAY_POINTS = 20
_SQUASHED = 12  # the ratio of the last threshold shown to the suggested one

Trace = dict[str, Any]
Fits = dict[str, np.ndarray]
"""Columns of threshold, xi, sigma, tail_share and var, shaped to broadcast along an overlay."""


@dataclass(frozen=True)
class View:
    chart: str
    """What `Study.chart` is given."""
    column: str | None
    """The scanned quantity. Without one the backdrop is the survival plot."""
    y_title: Callable[[Study], str]
    overlay_name: str
    overlay: Callable[[Sample, Fits, np.ndarray], np.ndarray]
    how_to_read: str


def _var_title(study: Study) -> str:
    level = formats.level(study.threshold.level)
    return study.money.label(f"VaR {level} per {study.risk_unit}")


def _expected_mean_excess(sample: Sample, fits: Fits, x: np.ndarray) -> np.ndarray:
    tails = np.hstack([fits["threshold"], fits["xi"], fits["sigma"]]).tolist()
    rows = [sample.mean_excess(u, xi, sigma, x[row]) for row, (u, xi, sigma) in enumerate(tails)]
    return np.reshape(rows, x.shape)


VIEWS = {
    "Mean excess": View(
        "mean_excess",
        "mean_excess",
        lambda study: study.money.label("Mean excess"),
        "Expected under the fit",
        _expected_mean_excess,
        "Choose the lowest threshold from which the points follow the line.",
    ),
    "Shape": View(
        "shape",
        "xi",
        lambda study: "Shape ξ",
        "At this threshold",
        lambda _, f, x: f["xi"] + 0 * x,
        "Above a good threshold ξ levels off: the flat line stays inside the band.",
    ),
    "Scale": View(
        "scale",
        "modified_scale",
        lambda study: study.money.label("Modified scale σ − ξu"),
        "At this threshold",
        lambda _, f, x: f["sigma"] - f["xi"] * f["threshold"] + 0 * x,
        "Above a good threshold this scale levels off: the flat line stays inside the band.",
    ),
    "Hill": View(
        "hill",
        "hill",
        lambda study: "Hill estimate of ξ",
        "GPD ξ at this threshold",
        lambda _, f, x: f["xi"] + 0 * x,
        "For a Pareto-like tail the Hill estimate levels off near the GPD's ξ. "
        "It is always positive, so it overstates a light tail.",
    ),
    "Survival": View(
        "survival",
        None,
        lambda study: "Chance of a larger amount",
        "Fitted GPD",
        lambda _, f, x: (
            f["tail_share"] * np.exp(log_excess_survival(f["xi"], f["sigma"], x - f["threshold"]))
        ),
        "The curve should follow the points to the far right. A Pareto tail is straight here.",
    ),
    "VaR": View(
        "var_by_threshold",
        "var",
        _var_title,
        "At this threshold",
        lambda _, f, x: f["var"] + 0 * x,
        "Where the curve is flat, the choice of threshold hardly matters. "
        "Past the level's own quantile, VaR is the observed one.",
    ),
}


def shown_steps(study: Study, line: str) -> pd.DataFrame:
    """The scan without the thresholds that only the hidden claims exceed."""
    steps = results.threshold_steps(study, line)
    shown = steps[steps["n_exceed"] > study.threshold.hidden]
    return shown if len(shown) > 1 else steps


def has_log_axes(study: Study, line: str) -> bool:
    """Whether the mean-excess plot is logarithmic."""
    if study.threshold.log_axes is not None:
        return study.threshold.log_axes
    last = shown_steps(study, line)["threshold"].iloc[-1]
    return bool(last > _SQUASHED * results.suggestion(study, line).threshold)


def overlays(
    study: Study, line: str, name: str, fits: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """The x and y of the view's overlay, a row for each fit."""
    columns = {
        c: fits[c].to_numpy()[:, None] for c in ("threshold", "xi", "sigma", "tail_share", "var")
    }
    end = shown_steps(study, line)["threshold"].iloc[-1]
    if VIEWS[name].column is None:
        end = results.ordered_losses(study, line).values[-1]
    start = np.maximum(columns["threshold"], end * 1e-12)
    x = start * (np.maximum(end, start) / start) ** np.linspace(0, 1, _OVERLAY_POINTS)
    return x, VIEWS[name].overlay(results.sample_of(study, line), columns, x)


def fit_in_force(study: Study, line: str) -> pd.DataFrame:
    """The fit at the threshold in force, shaped like a row of the scan."""
    fit, level = results.tail_fit(study, line), study.threshold.level
    row = {
        name: getattr(fit, name) for name in ("threshold", "n_exceed", "xi", "sigma", "tail_share")
    }
    return pd.DataFrame([row | {"var": fit.var(level), "tvar": fit.tvar(level)}])


def marker(threshold: float) -> dict[str, Any]:
    position = {"x0": threshold, "x1": threshold, "y0": 0, "y1": 1, "yref": "paper"}
    return {"type": "line", "line": {"color": MODEL, "width": 1.5, "dash": "dash"}, **position}


def view_chart(study: Study, line: str, name: str, *, live: bool = False) -> Chart:
    """`live` leaves the overlay, the last trace, and the marker for the browser to draw."""
    view = VIEWS[name]
    log_x = name != "Mean excess" or has_log_axes(study, line)
    log_y = view.column is None or (log_x and view.column in ("mean_excess", "var"))
    traces, y_axis = (
        _survival(study, line) if view.column is None else _scanned(study, line, view.column, log_y)
    )
    traces = [*_supported(study, line, y_axis, log_y), *traces]
    x = y = np.array([np.nan])
    shapes = []
    if not live:
        fit = fit_in_force(study, line)
        (x,), (y,) = overlays(study, line, name, fit)
        shapes = [marker(fit["threshold"].iloc[0])]
    traces.append(curve(x, y, view.overlay_name, MODEL, hoverinfo="skip", line={"width": 2.5}))
    drawn = figure(
        traces,
        study.money.label("Threshold" if view.column else "Amount"),
        view.y_title(study),
        log_x=log_x,
        log_y=log_y,
        height=HEIGHT,
        yaxis=y_axis,
        shapes=shapes,
        hovermode="x",
        hoverdistance=-1,
    )
    return Chart(f"{name} plot: {line}", drawn, view.how_to_read)


def _supported(study: Study, line: str, y_axis: Trace, log_y: bool) -> list[Trace]:
    """A trace, as the slider rewrites every shape. It fills the height of the plot."""
    support = results.support(study, line)
    if support is None or "range" not in y_axis:
        return []
    foot, top = np.power(10.0, y_axis["range"]) if log_y else y_axis["range"]
    ends, shade = [support.low, support.high], translucent(NEUTRAL, 0.16)
    return [band(ends, [foot] * 2, [top] * 2, "Supported thresholds", NEUTRAL, fillcolor=shade)]


def _scanned(study: Study, line: str, column: str, log_y: bool) -> tuple[list[Trace], Trace]:
    steps, colour = shown_steps(study, line).dropna(subset=column), line_colour(study, line)
    x, y, low, high = (
        steps[c].to_numpy() for c in ("threshold", column, f"{column}_low", f"{column}_high")
    )
    if log_y:
        low = np.maximum(low, y.min() / 10)
    estimates = points(
        x,
        y,
        "Observed" if column == "mean_excess" else "Estimate",
        colour,
        customdata=steps["n_exceed"].to_numpy(),
        hovertemplate="%{y:,.4~r} with %{customdata:,} above<extra></extra>",
    )
    # The band's last few points are so wide that they would flatten all the rest.
    steady = steps["n_exceed"].to_numpy() >= min(40, steps["n_exceed"].max())
    seen = np.r_[y if column in ("mean_excess", "hill") else y[steady], low[steady], high[steady]]
    seen = seen[np.isfinite(seen)]
    y_axis = {"range": _padded(np.log10(seen) if log_y else seen)} if len(seen) else {}
    return [band(x, low, high, "95% band", colour), estimates], y_axis


def _survival(study: Study, line: str) -> tuple[list[Trace], Trace]:
    losses = results.ordered_losses(study, line)
    kept = thin(len(losses), 450)
    chance = losses.plotting_positions()[kept]
    observed = points(
        losses.values[kept],
        chance,
        "Observed",
        line_colour(study, line),
        hovertemplate="%{y:.3~p}<extra></extra>",
    )
    span = _padded(np.log10(chance[chance > 0]))
    return [observed], {"range": span, "tickformat": "~p", "dtick": 1}


def _padded(values: np.ndarray) -> list[float]:
    margin = 0.06 * (np.ptp(values) or 1.0)
    return [float(values.min() - margin), float(values.max() + margin)]
