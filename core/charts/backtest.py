"""Charts of the backtest."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..findings.backtest.findings import MEMORY, TESTS, can_be_backtested, of_backtest
from ..findings.exhibits import Exhibit, nth
from ..formats import count, level
from ..risk.backtest.methods import METHODS
from ..risk.backtest.scores import breach_interval
from ..study.backtest.results import ScoredBacktest, autocorrelations, scored_backtest
from ..study.backtest.series import LossSeries, loss_series
from ..study.study import Study
from .template import (
    BAD,
    GOOD,
    MAX_POINTS,
    NEUTRAL,
    PALETTE,
    Chart,
    curve,
    figure,
    points,
    thin,
    translucent,
)

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star", "hexagon")
_COLOURS = tuple(PALETTE[i] for i in (4, 1, 8, 3, 2, 0, 6, 9, 10, 11))
_LIGHTS = {"green": (GOOD, "circle"), "amber": (PALETTE[1], "diamond"), "red": (BAD, "square")}
_LINE_POINTS, _BREACH_POINTS = 2400, 900  # shared among the methods on a chart
_GUIDE = {"color": NEUTRAL, "width": 1, "dash": "dash"}
_HEIGHT = 320


def methods_to_show(found: ScoredBacktest) -> list[str]:
    """The best method, and for contrast the normal method."""
    wanted = dict.fromkeys([found.leader or "normal", "normal"])
    return [name for name in wanted if name in found.scores.index]


def _style(method: str) -> tuple[str, str]:
    position = list(METHODS).index(method)
    return _COLOURS[position % len(_COLOURS)], _SYMBOLS[position % len(_SYMBOLS)]


def _along(series: LossSeries) -> tuple[np.ndarray, str]:
    """Dates, unless so many losses share each that they would stand in a few columns."""
    if series.dates is not None and len(np.unique(series.dates)) >= min(200, len(series.dates)):
        return series.dates, "Date"
    numbers = series.earlier + 1 + np.arange(len(series.losses))
    return numbers, f"{series.step.capitalize()} number"


def _largest_kept(positions: np.ndarray, losses: np.ndarray, most: int) -> np.ndarray:
    return positions[np.argsort(losses[positions], kind="stable")][thin(len(positions), most)]


def _outline(values: np.ndarray, most: int) -> np.ndarray:
    """Positions that keep a line's peaks, troughs and gaps."""
    if len(values) <= most:
        return np.arange(len(values))
    width = -(-2 * len(values) // most)
    stretches = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    ends = [0, len(values) - 1]
    return np.unique(np.r_[ends, starts + stretches.argmin(1), starts + stretches.argmax(1)])


def breach_chart(study: Study, found: ScoredBacktest, methods: Sequence[str]) -> Chart:
    series, (along, x_title) = found.series, _along(found.series)
    losses, steps = series.losses, found.backtest.forecasts.index.to_numpy()
    shown = _largest_kept(steps[losses[steps] > 0], losses, MAX_POINTS)
    dots = {"size": 4, "opacity": 0.5}
    traces = [points(along[shown], losses[shown], "Losses", NEUTRAL, marker=dots)]
    for order, method in enumerate(methods):
        traces += _method_traces(found, method, along, len(methods), size=6 if order else 10)
    chart = figure(
        traces,
        x_title,
        study.money.label(f"Loss per {series.step}"),
        log_y=True,
        height=_HEIGHT,
        xaxis={} if x_title == "Date" else {"tickformat": ",d"},
        yaxis=_range_above_trifles(losses[steps], traces),
    )
    return Chart(
        f"Losses against the {level(found.level)} VaR forecast",
        chart,
        "Each line is a method's forecast, made from earlier losses alone. A marked loss above it "
        f"is a breach. Expect {level(1 - found.level)} of losses to breach, evenly over time. Not "
        "every small loss is drawn.",
    )


def _range_above_trifles(losses: np.ndarray, traces: list[dict[str, Any]]) -> dict[str, Any]:
    """A few tiny claims would otherwise take half of a logarithmic axis."""
    drawn = np.concatenate([trace["y"] for trace in traces])
    if not (losses > 0).any():
        return {}
    low, high = np.quantile(losses[losses > 0], 0.2), np.nanmax(drawn)
    return {"range": [np.log10(low) - 0.1, np.log10(high) + 0.1]}


def _method_traces(
    found: ScoredBacktest, method: str, along: np.ndarray, sharing: int, size: int
) -> list[dict[str, Any]]:
    forecasts, losses = found.backtest.forecasts[method][found.level], found.series.losses
    steps, var = forecasts.index.to_numpy(), forecasts.to_numpy()
    kept, breaches = _outline(var, _LINE_POINTS // sharing), steps[losses[steps] > var]
    marked = _largest_kept(breaches, losses, _BREACH_POINTS // sharing)
    (colour, symbol), label = _style(method), METHODS[method].label
    marker = {"symbol": f"{symbol}-open", "size": size, "opacity": 1, "line": {"width": 1.5}}
    some = f", {count(len(marked))} marked" if len(marked) < len(breaches) else ""
    name = f"{label} breaches ({count(len(breaches))}{some})"
    return [
        curve(along[steps[kept]], var[kept], f"{label} VaR", colour, line={"width": 1.5}),
        points(along[marked], losses[marked], name, colour, marker=marker),
    ]


def coverage_chart(found: ScoredBacktest) -> Chart:
    scores = found.scores[found.scores["forecasts"] > 0]
    traces: list[dict[str, Any]] = []
    for method, row in scores.iterrows():
        rate, label = row["violation_ratio"], METHODS[method].label
        low, high = breach_interval(row["breaches"], row["forecasts"])
        colour, symbol = _LIGHTS[row["traffic_light"]]
        bar = {"array": [high - rate], "arrayminus": [rate - low], "color": colour, "width": 4}
        marker = {"symbol": symbol, "size": 10, "opacity": 1}
        light = row["traffic_light"].capitalize()
        first = all(trace["name"] != light for trace in traces)
        legend = {"legendgroup": light, "showlegend": first}
        traces.append(points([rate], [label], light, colour, marker=marker, error_x=bar, **legend))
    target = 1 - found.level
    guide = {"type": "line", "x0": target, "x1": target, "y0": 0, "y1": 1, "yref": "paper"}
    chart = figure(
        traces,
        f"Share of losses above the {level(found.level)} VaR",
        "Method",
        height=_HEIGHT,
        showlegend=True,
        xaxis={"tickformat": ".2~%", "rangemode": "tozero"},
        yaxis={"autorange": "reversed"},
        shapes=[guide | {"line": _GUIDE}],
    )
    return Chart(
        "Breach rates and traffic lights",
        chart,
        f"Bars are 95% intervals, and should cross the dashed target of {level(target)}. To its "
        "right the VaR was too low; to its left, needlessly high.",
    )


def autocorrelation_chart(series: LossSeries) -> Chart:
    memory = autocorrelations(series)
    traces = [
        {
            "type": "bar",
            "x": 1 + np.arange(len(found.values)),
            "y": found.values,
            "name": name,
            "marker": {"color": colour},
        }
        for (name, found), colour in zip(memory.items(), PALETTE, strict=False)
    ]
    reach = memory["Losses"].band
    chance = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -reach, "y1": reach}
    shade = {"fillcolor": translucent(NEUTRAL, 0.2), "line": {"width": 0}, "layer": "below"}
    chart = figure(
        traces,
        f"Lag ({series.step}s)",
        "Autocorrelation",
        height=_HEIGHT,
        xaxis={"dtick": 1, "showgrid": False},
        yaxis={"hoverformat": ".3f"},
        shapes=[chance | shade],
    )
    return Chart(
        "Autocorrelation of the losses",
        chart,
        "Without autocorrelation, 19 bars in 20 stay within the shading. GARCH helps where the "
        "bars for squared losses stand above it, lag after lag.",
    )


def _parameter_chart(
    found: ScoredBacktest, parameter: str, title: str, how_to_read: str
) -> Chart | None:
    """One parameter from fit to fit, for each method that has it; None if none has."""
    along, x_title = _along(found.series)
    paths = {
        m: fits[parameter] for m, fits in found.backtest.parameters.items() if parameter in fits
    }
    traces = []
    for method, path in paths.items():
        kept = path.iloc[_outline(path.to_numpy(), _LINE_POINTS // len(paths))]
        label, colour = METHODS[method].label, _style(method)[0]
        traces.append(curve(along[kept.index], kept, label, colour, line={"width": 1.5}))
    if not traces:
        return None
    return Chart(
        f"{title} of each window", figure(traces, x_title, title, height=_HEIGHT), how_to_read
    )


def tail_charts(found: ScoredBacktest) -> list[Chart]:
    """Empty unless a method with a GPD was run."""
    charts = [
        _parameter_chart(
            found,
            "xi",
            "Tail index ξ",
            "Higher is heavier: from 0.5 the variance is infinite, and from 1 the mean. A line "
            "that wanders shows how little one window says about the tail.",
        ),
        _parameter_chart(
            found,
            "exceedances",
            "Exceedances",
            "The adaptive GPD fits several top shares of the window, and keeps the one that lies "
            "closest to its own excesses by the Kolmogorov-Smirnov distance.",
        ),
    ]
    return [chart for chart in charts if chart]


def _breaches(study: Study) -> Chart:
    found = scored_backtest(study, study.line)
    return breach_chart(study, found, methods_to_show(found))


def _rolling(study: Study, position: int) -> Chart:
    charts = tail_charts(scored_backtest(study, study.line))
    return nth(charts, position, "No chosen method fits this.", "Add the adaptive GPD method.")


def fits_a_tail(study: Study) -> bool:
    """Whether some chosen method fits a GPD, and so has a tail index and exceedances to show."""
    by_method = scored_backtest(study, study.line).backtest.parameters
    return any("xi" in fits for fits in by_method.values())


TAIL = "Tail index"

CHARTS = (
    Exhibit("backtest", _breaches),
    Exhibit("backtest_coverage", of_backtest(coverage_chart), TESTS),
    Exhibit(
        "autocorrelation",
        lambda study: autocorrelation_chart(loss_series(study, study.line)),
        MEMORY,
        exported=can_be_backtested,
    ),
    Exhibit("rolling_shape", lambda study: _rolling(study, 0), TAIL, exported=False),
    Exhibit("rolling_exceedances", lambda study: _rolling(study, 1), TAIL, exported=False),
)
