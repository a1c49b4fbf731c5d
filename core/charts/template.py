"""The one look of every chart.

Backgrounds are transparent and colours are mid-tones, so a figure reads on the light theme, the
dark theme and paper alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ..study.study import Study
from ..text import chart_text
from .amounts import titled, with_short_amounts

# Okabe and Ito's colour-blind-safe set, then Tol's; vermilion is kept for the model.
PALETTE = (
    "#1F83C3", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#999933",
    "#8A78D6", "#44AA99", "#A6761D", "#AA4499", "#7F9DB9", "#CC6677",
)  # fmt: skip
MODEL = "#D55E00"
NEUTRAL = "#858B94"
ACCENT = PALETTE[0]
GOOD = PALETTE[2]
BAD = MODEL
SEQUENTIAL = "Viridis"

HEIGHT = 360
MAX_POINTS = 1500

_LONGEST_NAME = 24
_LEFT_TO_RIGHT = "\u200e"
_GRID = "rgba(133,139,148,0.2)"
_CLEAR = "rgba(0,0,0,0)"
_AXIS = {
    "showgrid": True,
    "gridcolor": _GRID,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "B",
}
_LAYOUT = {
    "template": {},
    "paper_bgcolor": _CLEAR,
    "plot_bgcolor": _CLEAR,
    "colorway": PALETTE,
    "margin": {"l": 8, "r": 12, "t": 30, "b": 8},
    "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom", "bgcolor": _CLEAR},
    "hovermode": "closest",
    "hoverlabel": {"namelength": -1},
}


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure with its plain-text title and a sentence or two on how to read it."""

    title: str
    figure: go.Figure
    how_to_read: str


def figure(
    traces: Sequence[Any],
    x_title: str,
    y_title: str,
    *,
    log_x: bool = False,
    log_y: bool = False,
    height: int = HEIGHT,
    **layout: Any,
) -> go.Figure:
    """A figure in the house style. It escapes the axis titles; escape trace names yourself.

    Give an axis of amounts a title from `Money.label`, and its ticks and hovers read as text does.

    Traces and `layout` as plain nested dicts (`xaxis={"tickformat": ".0%"}`) skip Plotly's
    validation, which takes longer than most of our fits.
    """
    base = {**_LAYOUT, "height": height}
    base |= {"xaxis": axis(x_title, log_x), "yaxis": axis(y_title, log_y)}
    data = [trace if isinstance(trace, dict) else trace.to_plotly_json() for trace in traces]
    merged = _merged(base, layout)
    for side in "xy":
        if merged[f"{side}axis"].get("type") == "log":
            merged[f"{side}axis"] = _log_ticks(merged[f"{side}axis"], data, side)
    data, merged = with_short_amounts(data, merged)
    return go.Figure({"data": data, "layout": merged}, _validate=False)


def _log_ticks(style: dict[str, Any], traces: Sequence[Any], side: str) -> dict[str, Any]:
    """Few enough ticks that Plotly labels 1, 2 and 5, or whole decades: 1 to 9 would overlap."""
    ends = style.get("range")
    if ends is None or None in ends:
        values = np.hstack([[], *(np.asarray(t.get(side, ()), dtype=float) for t in traces)])
        ends = np.log10(values[np.isfinite(values) & (values > 0)])
    decades = float(np.ptp(ends)) if len(ends) else 0.0
    ticks = max(int(decades / 0.32), 3) if decades < 2.85 else min(int(decades / 0.705), 9)
    return {"nticks": 5 if decades < 0.8 else ticks} | style


def axis(title: str, log: bool = False) -> dict[str, Any]:
    words, amounts = titled(title)
    style = {**_AXIS, "title": {"text": chart_text(words), "standoff": 14}, **amounts}
    return style | ({"type": "log", "minorloglabels": "complete"} if log else {})


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both_nested else value
    return merged


def line_colour(study: Study, line: str) -> str:
    """A line's colour on every page. Anything else, such as the whole book, is neutral."""
    lines = study.claims.lines
    return PALETTE[lines.index(line) % len(PALETTE)] if line in lines else NEUTRAL


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def curve(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, dash: str = "solid", **style: Any
) -> dict[str, Any]:
    """A line trace. `name` is plain text."""
    line = {"color": colour, "width": 2, "dash": dash}
    return _scatter(x, y, name, {"mode": "lines", "line": line}, style)


def points(x: ArrayLike, y: ArrayLike, name: str, colour: str, **style: Any) -> dict[str, Any]:
    """A marker trace. `name` is plain text."""
    marker = {"color": colour, "size": 5, "opacity": 0.8}
    return _scatter(x, y, name, {"mode": "markers", "marker": marker}, style)


def band(
    x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, colour: str, **style: Any
) -> dict[str, Any]:
    """One shaded trace between two curves, wherever both are finite. `name` is plain text."""
    known = np.isfinite(low) & np.isfinite(high)
    along, lower, upper = (np.asarray(values)[known] for values in (x, low, high))
    shading = {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": translucent(colour, 0.18),
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    return _scatter(np.r_[along, along[::-1]], np.r_[upper, lower[::-1]], name, shading, style)


def _scatter(
    x: ArrayLike, y: ArrayLike, name: str, look: dict[str, Any], style: dict[str, Any]
) -> dict[str, Any]:
    trace = {"type": "scatter", "x": np.asarray(x), "y": np.asarray(y), "name": chart_text(name)}
    return _merged(trace | look, style)


def thin(n: int, most: int = MAX_POINTS) -> np.ndarray:
    """At most `most` positions among `n` values in rising order, the largest all kept."""
    if n <= most:
        return np.arange(n)
    even = np.linspace(0, n - 1, most // 3)
    towards_top = n - np.geomspace(most // 3, n, most // 3)
    return np.unique(np.r_[even, towards_top, np.arange(n - most // 3, n)].astype(int))


def short_name(study: Study, line: str, most: int = _LONGEST_NAME) -> str:
    """A name cut at its end; if two would then read alike, cut in the middle or not at all."""
    others = [name for name in study.claims.lines if name != line]
    for end in (0, most // 2):
        short = _cut(line, most, end)
        if all(_cut(name, most, end) != short for name in others):
            return short
    return line


def name_tick(study: Study, line: str, most: int = _LONGEST_NAME) -> str:
    """Escaped for Plotly. The mark keeps a Persian name from turning round a number after it."""
    return chart_text(short_name(study, line, most)) + _LEFT_TO_RIGHT


def _cut(name: str, most: int, end: int) -> str:
    """At most `most` characters, of which `end` come from the name's end."""
    if len(name) <= most:
        return name
    return f"{name[: most - end - 1].rstrip()}…{name[len(name) - end :].lstrip()}"
