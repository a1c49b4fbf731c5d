"""Ticks and hovers that write amounts as the text does: `12.4m`, not Plotly's `12.4M`.

Plotly's suffixes cannot be changed, and a figure in a notebook can run no script of ours. So an
axis writes its numbers in full, and a table of aliases shortens those that it is likely to show.
A number that the table lacks, after a very deep zoom, stays in full and is still right.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..conventions import Array
from ..formats import SHORTENED_FROM, SUFFIXES, AmountTitle, Money

Style = dict[str, Any]

_IN_FULL = {"tickformat": ",.12~r", "hoverformat": ",.3~r"}
_UNITS = {suffix: unit for unit, suffix in SUFFIXES.items()}
_AXIS_NAME = re.compile(r"([xy])axis(\d*)")
_FEW_POINTS = 30
_MINUS = "\u2212"


def titled(title: str) -> tuple[str, Style]:
    """The title and style of an axis. A unit such as millions moves from the one to the ticks."""
    if not isinstance(title, AmountTitle):
        return title, {}
    if suffix := SUFFIXES.get(title.money.unit):
        return Money(title.money.currency).label(title.words), _IN_FULL | {"ticksuffix": suffix}
    return title, dict(_IN_FULL)


def with_short_amounts(traces: Sequence[Style], layout: Style) -> tuple[list[Style], Style]:
    """For each axis of amounts, and any other with large numbers and no format of its own."""
    traces, layout = [dict(trace) for trace in traces], dict(layout)
    for name, style in list(layout.items()):
        if match := _AXIS_NAME.fullmatch(name):
            side, number = match.groups()
            drawn = [trace for trace in traces if trace.get(f"{side}axis", side) == side + number]
            layout[name] = _shortened(style, drawn, side)
    if scene := layout.get("scene"):
        axes = {f"{s}axis": _shortened(scene.get(f"{s}axis", {}), traces, s) for s in "xyz"}
        layout["scene"] = scene | axes
    return traces, layout


def _shortened(style: Style, traces: Sequence[Style], side: str) -> Style:
    """Also hands the traces' hovers over to the axis's format."""
    if style.get("type") in ("date", "category") or style.get("visible") is False:
        return style
    values, own = np.hstack([[], *_numbers(traces, side)]), style.get("tickformat")
    values = values[np.isfinite(values) & (values != 0)]
    is_large = own is None and not style.get("ticksuffix") and (abs(values) >= SHORTENED_FROM).any()
    if not (is_large or own == _IN_FULL["tickformat"] or str(own).endswith("s")):
        return style
    for trace in traces:
        if isinstance(hover := trace.get("hovertemplate"), str):
            trace["hovertemplate"] = re.sub(rf"%{{{side}:[^}}]*}}", f"%{{{side}}}", hover)
    aliases = _aliases(values, style.get("ticksuffix", ""), style.get("type") == "log")
    return style | _IN_FULL | {"labelalias": aliases}


def _numbers(traces: Sequence[Style], side: str) -> Iterator[Array]:
    for trace in traces:
        values = np.ravel(trace.get(side, ()))
        if values.dtype.kind == "O":  # None breaks a line
            values = np.array([value for value in values if value is not None])
        if values.dtype.kind in "fiu":
            yield values


def _aliases(values: Array, suffix: str, is_log: bool) -> dict[str, str]:
    aliases = {f"0{suffix}": "0"}
    if not len(values):
        return aliases
    unit, sizes = _UNITS.get(suffix, 1.0), abs(values)
    steps = 10 ** (np.floor(np.log10(sizes)) - 2)
    shown = np.unique(np.round(sizes / steps) * steps)
    if len(shown) <= _FEW_POINTS:  # a zoom on one of them needs the ticks between; many have those
        between = np.floor(sizes / steps / 10)[:, None] * 10 + np.arange(0, 10, 2)
        shown = np.union1d(shown, between * steps[:, None])
    likely = np.r_[shown, _likely_ticks(sizes.min(), sizes.max(), is_log)]
    least = 0.01 if suffix else SHORTENED_FROM
    aliases |= (_alias(v, suffix) for v in likely[likely * unit >= least].tolist())
    if (values < 0).any():
        aliases |= {_MINUS + full: _MINUS + short for full, short in aliases.items()}
    return {full: short for full, short in aliases.items() if full != short}


def _likely_ticks(least: float, most: float, is_log: bool) -> Array:
    """Two digits where the data are, and one for zooming out. Every alias slows each redraw."""
    top = int(np.log10(most) // 1)
    bottom = max(int(np.log10(least) // 1), top - 8) if is_log else top
    fine = np.outer(10.0 ** np.arange(bottom, top + 1), np.arange(10, 100) / 10).ravel()
    halves = np.outer(10.0 ** np.arange(top - 1, top + 2), np.arange(3, 20, 2) / 2).ravel()
    whole = np.outer(10.0 ** np.arange(bottom - 2, top + 3), np.arange(1, 10)).ravel()
    near = 10.0 ** (top + 1) * np.arange(10, 20) / 10
    return np.concatenate([fine[fine <= 2 * most], near[near <= 2 * most], halves, whole])


@lru_cache(maxsize=2**14)
def _alias(value: float, suffix: str) -> tuple[str, str]:
    rounded = float(f"{value:.3g}")
    full = f"{rounded:,.12f}".rstrip("0").rstrip(".") if rounded < 1e3 else f"{rounded:,.0f}"
    short = Money(unit=_UNITS.get(suffix, 1.0)).bare(rounded)
    return full + suffix, re.sub(r"\.0+(?=\D*$)|(\.\d*[1-9])0+(?=\D*$)", r"\1", short)
