"""What the ruin charts share: a logarithmic axis of chances, the target and the marker."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formats
from ..risk.ruin.inversion import ACCURATE_DOWN_TO
from ..study.ruin.case import Case
from ..study.study import Study
from .template import ACCENT, NEUTRAL, line_colour, points

HOVER = "%{x:,.4~r}: %{y:.3~p}"


def shown(ruin: ArrayLike) -> np.ndarray:
    """Blank below the range in which accuracy is promised."""
    return np.where(np.asarray(ruin) >= ACCURATE_DOWN_TO, ruin, np.nan)


def scope_colour(study: Study, case: Case) -> str:
    return ACCENT if case.scenario.line is None else line_colour(study, case.scenario.line)


def marker(x: float, ruin: float, name: str, colour: str) -> dict[str, Any]:
    look = {"size": 12, "opacity": 1, "line": {"width": 2, "color": "white"}}
    return points(
        [x], shown([ruin]), name, colour, marker=look, hovertemplate=HOVER, cliponaxis=False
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
