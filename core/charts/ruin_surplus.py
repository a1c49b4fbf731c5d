"""Ruin against surplus, surplus paths, and the axes that all ruin charts share."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formats
from ..errors import InputError
from ..findings.ruin.findings import comparison
from ..findings.ruin.tables import approximations
from ..findings.ruin.wording import MODEL_NAMES, horizon_words
from ..risk.ruin.classical import ClassicalRisk, lundberg
from ..risk.ruin.curve import Curve
from ..risk.ruin.paths import ruined_share_interval
from ..study.ruin import results
from ..study.ruin.model import (
    FittedScenario,
    Risk,
    as_classical,
    fit_scenario,
    other_model,
    under_model,
)
from ..study.ruin.scenarios import current_scenario
from ..study.study import Study
from .template import (
    ACCENT,
    BAD,
    GOOD,
    MODEL,
    NEUTRAL,
    PALETTE,
    Chart,
    band,
    curve,
    figure,
    line_colour,
    points,
    translucent,
)

HOVER = "%{x:,.4~r}: %{y:.3~p}"
_SURVIVORS_DRAWN, _RUINED_DRAWN = 30, 25


def ruin_curve_chart(study: Study, height: int = 360, live: bool = False) -> Chart:
    """With `live` the traces are left to the sliders' frames, so a release redraws no axes."""
    fitted, target = fit_scenario(study), study.ruin.target
    traces, title = curve_traces(fitted), f"Chance of ruin {horizon_words(fitted.horizon)}"
    if live:
        traces = [trace | {"x": fitted.round_surpluses, "y": [None]} for trace in traces]
    reading = (
        "The dot is the starting surplus; below the horizontal line, ruin is rarer than "
        f"{formats.one_in(target)}."
    )
    if any(trace["name"] == "Tijms" for trace in traces):
        reading += " The rings are Tijms's approximation, which can be poor for a heavy tail."
    return Chart(
        f"{title}, by starting surplus",
        figure(
            traces,
            study.money.label("Starting surplus"),
            title,
            height=height,
            xaxis={"range": [0, fitted.surpluses[-1]]},
            yaxis=chance_axis([{"y": [lowest_chance(fitted)]}], target),
            showlegend=True,
            **target_line(target),
        ),
        f"{reading} {comparison(fitted)}".strip(),
    )


def curve_traces(fitted: FittedScenario) -> list[dict[str, Any]]:
    """The curve in force first, and the marker last."""
    risk, target = fitted.risk, fitted.study.ruin.target
    colour, is_net = scope_colour(fitted.study, fitted), fitted.scenario.cover.cedes

    def line(of: Risk, name: str, colour: str, dash: str = "solid") -> dict[str, Any]:
        return _ruin_curve(results.curve(fitted, target, of), of, name, colour, dash)

    name = "Pollaczek-Khinchine" if fitted.horizon is None else MODEL_NAMES[fitted.model]
    traces = [line(risk, f"{name}, {'net' if is_net else 'gross'}", colour)]
    if is_net:
        traces.append(line(risk.gross, "Gross", NEUTRAL, "dash"))
    with suppress(InputError):  # the reading says why
        other = under_model(fitted, other_model(fitted.model))
        name = MODEL_NAMES[other.model] + ", net" * is_net
        within = "" if other.horizon == fitted.horizon else f", {horizon_words(other.horizon)}"
        traces.append(line(other.risk, name + within, MODEL, "dot"))
    if isinstance(risk, ClassicalRisk) and risk.claims is None:
        with suppress(InputError):
            # As a line it would hide the curve that it approximates so well.
            some = fitted.round_surpluses[::5]
            tijms = shown(lundberg(risk).tijms(some), risk)
            rings = {"symbol": "circle-open", "size": 7, "opacity": 1}
            traces.append(points(some, tijms, "Tijms", GOOD, marker=rings, hovertemplate=HOVER))
    ruin = results.curve(fitted, target).at(fitted.surplus)
    dot = marker(fitted.surplus, max(ruin, risk.resolution), "Starting surplus", colour)
    return [*traces, dot | {"hoverinfo": "skip", "hovertemplate": None}]


def lowest_chance(fitted: FittedScenario) -> float:
    """Where the curve's axis ends: a power of ten under both the target and the marker."""
    target = fitted.study.ruin.target
    ruin = results.curve(fitted, target).at(fitted.surplus)
    lowest = max(min(target / 10, ruin), fitted.risk.resolution)
    return max(10.0 ** math.floor(math.log10(lowest)), fitted.risk.resolution)


def scenarios_chart(study: Study) -> Chart:
    traces, target = [], study.ruin.target
    cases = []
    for scenario in (*study.ruin.pinned, current_scenario(study)):
        with suppress(InputError):  # the table beside the chart gives the reason
            fitted = fit_scenario(study, scenario)
            cases.append((fitted, results.curve(fitted, target)))
    for (fitted, found), colour in zip(cases, PALETTE, strict=False):
        name = fitted.scenario.name
        dash = "solid" if fitted.scenario in study.ruin.pinned else "dash"
        traces.append(_ruin_curve(found, fitted.risk, name, colour, dash))
        dot = marker(fitted.surplus, shown(found.at(fitted.surplus), fitted.risk), name, colour)
        traces.append(dot | {"showlegend": False})
    return Chart(
        "Ruin in each scenario",
        figure(
            traces,
            study.money.label("Starting surplus"),
            "Chance of ruin, net of any cover",
            yaxis=chance_axis(traces, target),
            showlegend=True,
            **target_line(target),
        ),
        "Each curve is a scenario over its own horizon, with a dot at its surplus. Lower is "
        "safer; the table shows what that costs in profit.",
    )


def approximation_chart(study: Study) -> Chart:
    fitted = fit_scenario(study)
    risk = as_classical(fitted).for_ever
    formulas, exact = approximations(risk), results.curve(fitted, study.ruin.target, risk)
    known = exact.ruin >= risk.resolution
    surplus, ruin = exact.surplus[known], exact.ruin[known]
    looks = zip(
        formulas.items(), (PALETTE[1], PALETTE[2], MODEL), ("dash", "solid", "dot"), strict=False
    )
    traces = [
        curve(surplus, formula(surplus) / ruin - 1, name, colour, dash, hovertemplate="%{y:.2%}")
        for (name, formula), colour, dash in looks
    ]
    return Chart(
        "Error of each approximation",
        figure(
            traces,
            study.money.label("Starting surplus"),
            "Error against Pollaczek-Khinchine",
            yaxis={"tickformat": ".3~p", "zeroline": True},
        ),
        "Zero is exact, and above it a formula overstates ultimate ruin. Lundberg's bound always "
        "does; Cramér becomes exact at large surplus, and Tijms at zero as well.",
    )


def _ruin_curve(found: Curve, risk: Risk, name: str, colour: str, dash: str) -> dict[str, Any]:
    return curve(found.surplus, shown(found.ruin, risk), name, colour, dash, hovertemplate=HOVER)


def shown(ruin: ArrayLike, risk: Risk) -> np.ndarray:
    """Blank below the range in which accuracy is promised."""
    return np.where(np.asarray(ruin) >= risk.resolution, ruin, np.nan)


def scope_colour(study: Study, fitted: FittedScenario) -> str:
    return ACCENT if fitted.scenario.line is None else line_colour(study, fitted.scenario.line)


def marker(x: float, ruin: ArrayLike, name: str, colour: str) -> dict[str, Any]:
    look = {"size": 12, "opacity": 1, "line": {"width": 2, "color": "white"}}
    return points(
        [x], np.ravel(ruin), name, colour, marker=look, hovertemplate=HOVER, cliponaxis=False
    )


def chance_axis(traces: Sequence[dict[str, Any]], target: float) -> dict[str, Any]:
    """From 100% down to the target or the lowest point, whichever is less."""
    lowest = np.nanmin(np.concatenate([[target], *(trace["y"] for trace in traces)]))
    bottom = math.log10(lowest) - 0.25
    leads = (1,) if bottom < -3 else (1, 0.5, 0.2)
    ticks = [lead * 10.0**-power for power in range(7) for lead in leads]
    labels = [f"{100 * tick:.5f}".rstrip("0").rstrip(".") + "%" for tick in ticks]
    return {"type": "log", "range": [bottom, 0.05], "tickvals": ticks, "ticktext": labels}


def target_line(target: float, side: str = "left") -> dict[str, Any]:
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": target, "y1": target}
    label = {"xref": "paper", "x": int(side == "right"), "y": math.log10(target)}
    label |= {"text": formats.one_in(target), "xanchor": side, "yanchor": "top"}
    return {
        "shapes": [line | {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}],
        "annotations": [label | {"showarrow": False}],
    }


def paths_chart(study: Study) -> Chart:
    fitted = fit_scenario(study)
    paths, colour = results.paths(fitted), scope_colour(study, fitted)
    times, levels = paths.times, fitted.surplus + paths.gains
    ends = paths.ruin_steps(fitted.surplus)
    low, middle, high = np.quantile(levels, [0.05, 0.5, 0.95], axis=0)
    top = 1.1 * max(float(high.max()), fitted.surplus, float(-low.min()) / 10)
    floor = -0.12 * top

    ruined = np.flatnonzero(ends)
    drawn = ruined[:_RUINED_DRAWN]
    depths = np.maximum(fitted.surplus + paths.lows[drawn, ends[drawn]], 0.8 * floor)
    falls = np.where(np.arange(times.size) < ends[drawn, None], levels[drawn], np.nan)
    falls[np.arange(drawn.size), ends[drawn]] = depths
    survivors = levels[ends == 0][:_SURVIVORS_DRAWN]
    thin: dict[str, Any] = {"line": {"width": 1}, "hoverinfo": "skip"}
    cross = {"symbol": "x", "size": 9, "opacity": 1}
    traces = [
        band(times, low, high, "9 in 10 paths", colour),
        curve(*_joined(times, survivors), "Survived", translucent(NEUTRAL, 0.5), **thin),
        curve(times, middle, "Median", colour),
        curve(*_joined(times, falls), "Ruined", BAD, showlegend=False, **thin),
        points(times[ends[drawn]], depths, "Ruined", BAD, marker=cross),
    ]
    span = "years" if fitted.is_yearly else "claims"
    least, most = ruined_share_interval(ruined.size, results.PATHS)
    return Chart(
        f"Surplus paths, {'net' if fitted.scenario.cover.cedes else 'gross'} of reinsurance",
        figure(
            traces,
            f"{span.title()} from now",
            study.money.label("Surplus"),
            height=420,
            yaxis={"range": [floor, top], "zeroline": True, "zerolinecolor": NEUTRAL},
        ),
        f"{ruined.size} of {ends.size} paths fall below zero within {formats.count(times[-1])} "
        f"{span} (95% interval {formats.percent(least, 2)} to {formats.percent(most, 2)}). Up to "
        f"{_RUINED_DRAWN} ruined and {_SURVIVORS_DRAWN} surviving paths are drawn. The band "
        "follows every path, even past ruin.",
    )


def _joined(times: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Many paths as one trace, with a gap after each."""
    gapped = np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan)
    return np.tile(np.append(times, np.nan), len(rows)), gapped.ravel()
