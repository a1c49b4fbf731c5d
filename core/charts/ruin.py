"""Ruin against the price, the retention and the threshold, and the list of ruin's charts."""

import math
from typing import Any

import numpy as np

from .. import formats
from ..errors import InputError
from ..findings.exhibits import Exhibit
from ..findings.ruin.findings import (
    BY_METHOD,
    BY_THRESHOLD,
    PATHS,
    SCENARIOS,
    TARGET,
    has_answer,
    has_pinned,
)
from ..findings.ruin.tables import approximations
from ..findings.ruin.wording import horizon_words, period_words
from ..risk.ruin.curve import ruin_at
from ..study.ruin import remedies
from ..study.ruin.model import as_classical, fit_scenario, model_in_force, under_model
from ..study.study import Study
from ..study.threshold.results import threshold_in_force
from .ruin_surplus import (
    HOVER,
    approximation_chart,
    chance_axis,
    marker,
    paths_chart,
    ruin_curve_chart,
    scenarios_chart,
    scope_colour,
    shown,
    target_line,
)
from .template import GOOD, MODEL, SEQUENTIAL, Chart, axis, curve, figure, line_colour, points


def map_chart(study: Study) -> Chart:
    fitted, target = fit_scenario(study), study.ruin.target
    surplus = fitted.round_surpluses[::4]
    loadings, ruin = remedies.ruin_map(fitted, surplus)
    logs = np.log10(np.maximum(ruin, fitted.risk.resolution))
    grid = {"type": "contour", "x": surplus, "y": loadings, "z": logs}
    ticks = [lead * 10.0**-power for power in range(7) for lead in (1, 0.3)]
    ticks = ticks[::2] if np.nanmin(logs) < -3 else ticks
    shading = grid | {
        "colorscale": SEQUENTIAL,
        "zmin": min(float(np.nanmin(logs)), -1.0),
        "zmax": 0,
        "contours": {"coloring": "heatmap", "showlines": False},
        "colorbar": {
            "title": {"text": "Ruin"},
            "tickvals": np.log10(ticks),
            "ticktext": [formats.percent(tick, 1) for tick in ticks],
        },
        "customdata": np.maximum(ruin, fitted.risk.resolution).tolist(),
        "hovertemplate": "Surplus %{x:,.4~r}, loading %{y:.0%}: %{customdata:.3~p}<extra></extra>",
    }
    traces = [shading]
    reading = "Darker is safer, and the dot is where you are. "
    if np.nanmin(ruin) < target:
        level = math.log10(target)
        outline = {"coloring": "none", "start": level, "end": level, "size": 1}
        look = {"line": {"color": MODEL, "width": 3}, "hoverinfo": "skip", "showlegend": True}
        traces.append(grid | look | {"contours": outline, "name": formats.one_in(target)})
        reading += "Along the line, more price and more capital buy the same target."
    else:
        reading += f"Nowhere on this map is ruin as low as {formats.one_in(target)}."
    look = {"size": 12, "opacity": 1, "line": {"width": 2, "color": "black"}}
    traces.append(
        points([fitted.surplus], [fitted.scenario.loading], "You", "#FFFFFF", marker=look)
    )
    return Chart(
        f"Ruin {horizon_words(fitted.horizon)}, by surplus and loading",
        figure(
            traces,
            study.money.label("Starting surplus"),
            "Premium loading",
            height=420,
            xaxis={"range": [0, surplus[-1]]},
            yaxis={"tickformat": ".0%"},
            showlegend=True,
        ),
        reading,
    )


def retention_chart(study: Study) -> Chart:
    """Under the classical model, whichever is in force."""
    fitted = under_model(fit_scenario(study), "classical")
    target, money = study.ruin.target, study.money
    scan, colour = remedies.retention_scan(fitted), scope_colour(study, fitted)
    ruin = shown(scan.ruin, fitted.risk)
    traces = [curve(scan.retentions, ruin, "Net ruin", colour, hovertemplate=HOVER)]
    if scan.best is not None:
        least = float(ruin[scan.retentions == scan.best][0])
        traces.append(marker(scan.best, least, f"Least ruin, at {money(scan.best)}", colour))
    layout: dict[str, Any] = {"yaxis": chance_axis(traces, target), **target_line(target, "right")}
    if np.isfinite(scan.profit).all():
        traces.append(curve(scan.retentions, scan.profit, "Net profit", GOOD, "dash", yaxis="y2"))
        layout["yaxis2"] = _right_axis(money.label(f"Profit {period_words(fitted)}"))
    return Chart(
        "Classical ruin and net profit, by retention",
        figure(
            traces,
            money.label("Retention"),
            f"Chance of ruin {horizon_words(fitted.horizon)}",
            log_x=True,
            **layout,
        ),
        "Moving left buys more cover. Ruin falls until the cover costs so much of the profit "
        "that the surplus no longer rebuilds; then it rises again.",
    )


def threshold_chart(study: Study) -> Chart:
    fitted, target, money = fit_scenario(study), study.ruin.target, study.money
    line, found = remedies.threshold_line(study, fitted), remedies.ruin_by_threshold(study)
    colour, dotted = line_colour(study, line), {"mode": "lines+markers"}
    in_force = threshold_in_force(study, line)
    capital = found["capital"].where(np.isfinite(found["capital"]) & (found["capital"] > 0))
    needed = f"Surplus for {formats.one_in(target)}"
    ruin = shown(found["ruin"].to_numpy(), fitted.risk)
    now = shown(ruin_at(fitted.risk, fitted.surplus), fitted.risk)
    traces = [
        curve(found["threshold"], ruin, "Ruin", colour, hovertemplate=HOVER, **dotted),
        marker(in_force, now, "Threshold in force", colour),
        curve(found["threshold"], capital, needed, MODEL, "dash", yaxis="y2", **dotted),
    ]
    return Chart(
        f"Ruin and the surplus needed, by the threshold of {line}",
        figure(
            traces,
            money.label("Threshold"),
            f"Chance of ruin {horizon_words(fitted.horizon)}",
            log_x=bool(0 < 10 * found["threshold"].min() < found["threshold"].max()),
            yaxis={"tickformat": ".3~p", "rangemode": "tozero"},
            yaxis2=_right_axis(money.label(needed), log=capital.max() > 20 * capital.min()),
        ),
        "The model is refitted at each threshold. Where the curves are level, the choice hardly "
        "matters; where they swing, the answer rests on it.",
    )


def _right_axis(title: str, log: bool = False) -> dict[str, Any]:
    placed = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
    return axis(title, bool(log)) | placed | {"rangemode": "tozero"}


def _is_classical(study: Study) -> bool:
    return model_in_force(study) == "classical"


def _has_approximations(study: Study) -> bool:
    """Where there are none, the note of the table above the chart gives the reason."""
    try:
        return bool(approximations(as_classical(fit_scenario(study)).for_ever))
    except InputError:
        return False


def _has_room_for_paths(study: Study) -> bool:
    """The exports hold four charts, and the classical model has four others if none refuses."""
    if not has_answer(study):
        return False
    fitted = fit_scenario(study)
    try:
        remedies.threshold_line(study, fitted)
        remedies.retention_scan(fitted)
    except InputError:
        return True
    return False


CHARTS = (
    Exhibit("ruin", ruin_curve_chart),
    Exhibit(
        "ruin_scenarios",
        scenarios_chart,
        SCENARIOS,
        shown=has_pinned,
        exported=lambda study: has_pinned(study) and has_answer(study),
        working="Computing the scenarios",
    ),
    Exhibit(
        "ruin_map",
        map_chart,
        TARGET,
        exported=lambda study: not has_pinned(study) and has_answer(study),
        working="Trying loadings",
    ),
    Exhibit(
        "ruin_by_retention",
        retention_chart,
        TARGET,
        shown=_is_classical,
        exported=lambda study: _is_classical(study) and has_answer(study),
    ),
    Exhibit(
        "ruin_by_threshold",
        threshold_chart,
        BY_THRESHOLD,
        exported=has_answer,
        working="Refitting at other thresholds",
    ),
    Exhibit("surplus_paths", paths_chart, PATHS, exported=_has_room_for_paths),
    Exhibit(
        "ruin_approximations",
        approximation_chart,
        BY_METHOD,
        shown=_has_approximations,
        exported=False,
    ),
)
