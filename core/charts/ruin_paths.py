"""A fan of simulated surplus paths."""

from typing import Any

import numpy as np

from .. import formats
from ..study.ruin import results
from ..study.ruin.case import case_of
from ..study.study import Study
from .ruin_axes import scope_colour
from .template import BAD, NEUTRAL, Chart, band, curve, figure, points, translucent

_SURVIVORS_DRAWN, _RUINED_DRAWN = 30, 25


def paths_chart(study: Study) -> Chart:
    case = case_of(study)
    paths, colour = results.paths(case, study.seed), scope_colour(study, case)
    times, levels = paths.times / (case.claim_rate or 1), case.surplus + paths.gains
    ends = paths.ruin_steps(case.surplus)
    low, middle, high = np.quantile(levels, [0.05, 0.5, 0.95], axis=0)
    top = 1.1 * max(float(high.max()), case.surplus, float(-low.min()) / 10)
    floor = -0.12 * top

    ruined = np.flatnonzero(ends)
    drawn = ruined[:_RUINED_DRAWN]
    depths = np.maximum(case.surplus + paths.lows[drawn, ends[drawn]], 0.8 * floor)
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
    span = "claims" if case.claim_rate is None else "years"
    least, most = results.ruined_share_interval(ruined.size)
    return Chart(
        "Simulated surplus paths",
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
