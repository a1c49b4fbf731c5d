"""What the 1-in-200 year rests on: the bridge from an average past year, and the tornado."""

from typing import Any

import numpy as np

from ..study.capital.bridge import AS_FITTED, UNCERTAINTY, bridge
from ..study.capital.swings import swings
from ..study.study import Study
from ..text import chart_text
from .template import ACCENT, MODEL, NEUTRAL, Chart, figure

_HEIGHT = 340
_LONGEST_LABEL = 32


def _bars(bases: Any, lengths: Any, texts: list[str], colour: Any, **style: Any) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "x": lengths,
        "y": list(range(len(lengths))),
        "base": bases,
        "marker": {"color": colour},
        "text": [chart_text(text) for text in texts],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "showlegend": False,
    } | style


def _rows(names: list[str]) -> dict[str, Any]:
    cut = [n if len(n) <= _LONGEST_LABEL else n[: _LONGEST_LABEL - 1] + "…" for n in names]
    ticks = {"tickvals": list(range(len(names))), "ticktext": [chart_text(name) for name in cut]}
    return ticks | {"showgrid": False, "autorange": "reversed"}


def bridge_chart(study: Study) -> Chart:
    first, *later = bridge(study)
    rows: list[tuple[str, float, float, bool]] = [(first.name, 0.0, first.one_in_200, True)]
    reached = first.one_in_200
    for step in later:
        if step.name == UNCERTAINTY and len(rows) > 1:
            rows.append((AS_FITTED, 0.0, reached, True))
        if step.one_in_200 != reached:
            rows.append((step.name, reached, step.one_in_200 - reached, False))
        reached = step.one_in_200
    rows.append(("1-in-200 year", 0.0, reached, True))
    names, bases, lengths, are_sums = map(list, zip(*rows, strict=True))
    # A step is written to the same place as the sums, so that the figures add up.
    place = 10 ** np.floor(np.log10(reached or 1.0))
    texts = []
    for length, is_sum in zip(lengths, are_sums, strict=True):
        digits = 3 if is_sum or abs(length) >= place else 2
        sign = "+" if length > 0 and not is_sum else ""
        texts.append(sign + study.money.bare(length, digits))
    colours = [
        NEUTRAL if is_sum else MODEL if length > 0 else ACCENT
        for length, is_sum in zip(lengths, are_sums, strict=True)
    ]
    drawing = figure(
        [_bars(bases, lengths, texts, colours)],
        study.money.label("1-in-200 year"),
        "",
        height=_HEIGHT,
        margin={"r": 48},
        yaxis=_rows(names),
    )
    return Chart(
        "From an average past year to the headline",
        drawing,
        "The top bar takes next year as the average past one, with no parameter risk. Each step "
        "then adds one group of settings; its size depends on the order.",
    )


def tornado_chart(study: Study) -> Chart:
    fitted, found = swings(study)
    changes = np.array([swing.figures for swing in found]).reshape(-1, 2) / (fitted or 1.0) - 1
    traces = []
    for side in (0, 1):
        hover = [
            chart_text(f"{swing.cases[side]}: {study.money(swing.figures[side])}")
            for swing in found
        ]
        # Where both cases fall on one side, the shorter bar's label would lie on the longer.
        hidden = changes[:, side] * (1 if side else -1) < 0.005
        texts = [
            "" if hide else f"{x:+.0%}" for x, hide in zip(changes[:, side], hidden, strict=True)
        ]
        colours = np.where(changes[:, side] > 0, MODEL, ACCENT).tolist()
        traces.append(_bars(0, changes[:, side], texts, colours, hovertext=hover, hoverinfo="text"))
    low, high = changes.min(initial=0), changes.max(initial=0)
    room = 0.16 * (high - low)
    drawing = figure(
        traces,
        f"Change from the gross figure as fitted, {study.money(fitted)}",
        "",
        height=_HEIGHT,
        barmode="overlay",
        xaxis={"tickformat": "+.0%", "zeroline": True, "range": [low - room, high + room]},
        yaxis=_rows([swing.assumption for swing in found]),
    )
    return Chart(
        "Which assumption matters most",
        drawing,
        "Each bar moves one assumption to a low and a high case and leaves the rest as fitted. "
        "Better knowledge of the top ones would sharpen the 1-in-200 year most.",
    )
