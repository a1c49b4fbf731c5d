"""The chosen severity model against the claims."""

from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..findings.exhibits import Exhibit, of_line
from ..findings.severity.details import noun
from ..severity.distribution import Distribution
from ..severity.empirical import (
    Comparison,
    exact_positions,
    histogram,
    probability_plot,
    quantile_plot,
)
from ..severity.point_masses import point_masses
from ..study.severity.results import severity_model
from ..study.study import Study
from ..study.threshold.results import ordered_losses, threshold_in_force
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

Part = Literal["whole", "tail", "body"]

_MOST_POINTS = 600
_QQ_READING = {
    "whole": "Each point sets an observed amount against the one the model expects at that rank. "
    "A sample simulated from the model puts each point inside the band 95 times in 100.",
    "body": "The amounts up to the threshold. Flat runs are repeated amounts; a long stretch "
    "outside the band is a misfit.",
    "tail": "The amounts above the threshold, which drive capital. Points above the band mean "
    "that the model understates large losses.",
}


def density_chart(study: Study, line: str, log_y: bool = False) -> Chart:
    model, losses = severity_model(study, line), ordered_losses(study, line)
    edges, shares = histogram(losses)
    threshold = model.recipe.threshold
    x = np.geomspace(edges[0], edges[-1], 400)
    if threshold is not None:
        x = np.sort(np.r_[x, threshold, threshold * (1 + 1e-9)])
    x, expected = _expected_shares(model.dist, edges, x)
    floor = 0.3 / len(losses) if log_y else 0.0
    heights = np.maximum(shares, floor)
    # One outline, not a bar trace: Plotly's bars cannot have even widths on a log axis.
    outline = np.column_stack([heights, heights, np.full_like(heights, floor)])
    colour = line_colour(study, line)
    bars = curve(
        np.repeat(edges, 3),
        np.r_[floor, floor, outline.ravel(), floor],
        "Observed",
        colour,
        fill="toself",
        fillcolor=translucent(colour, 0.4),
        line={"width": 0.6},
        hoveron="points",
    )
    traces = [bars, curve(x, expected, model.label, MODEL)]
    top = max(shares.max(), expected.max())
    if threshold is not None:
        traces.append(curve([threshold] * 2, [floor, top], "Threshold", NEUTRAL, "dash"))
    y_axis = {"range": np.log10([floor, 1.5 * top]).tolist()} if log_y else {"rangemode": "tozero"}
    return Chart(
        f"Histogram and fitted density of {line}",
        figure(
            traces,
            study.money.label(f"{noun(study).capitalize()}, log scale"),
            f"Share of {noun(study)}s per bar",
            log_x=True,
            log_y=log_y,
            height=330,
            yaxis={"tickformat": ".2~p", "minorloglabels": "none", **y_axis},
        ),
        "The curve should follow the tops of the bars. To judge the tail, see the QQ plot.",
    )


def _expected_shares(
    dist: Distribution, edges: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The density on the scale of the bars. A point mass lifts it across the bar that holds it."""
    amounts, masses = point_masses(dist)
    holding = np.searchsorted(edges[1:-1], amounts)
    sides = edges[np.r_[holding, holding + 1]]
    x = np.sort(np.r_[x, sides * (1 - 1e-9), sides * (1 + 1e-9)])
    x = x[~np.isin(x, amounts)]
    lifted = np.bincount(holding, masses, len(edges) - 1)[np.searchsorted(edges[1:-1], x)]
    return x, dist.pdf(x) * x * np.log(edges[1] / edges[0]) + lifted


def qq_chart(study: Study, line: str, part: Part) -> Chart:
    losses = ordered_losses(study, line)
    at = exact_positions(losses)
    if part != "whole":
        in_tail = losses.values[at] > threshold_in_force(study, line)
        at = at[in_tail == (part == "tail")]
    if not at.size:
        raise InputError(f"No amount of {line} lies in the {part}.", "Move the threshold.")
    seen = quantile_plot(severity_model(study, line).dist, losses, at[thin(at.size, _MOST_POINTS)])
    # A heavy-tailed model can expect absurd extremes, which would squash all the rest.
    low = max(min(seen.observed[0], seen.expected[0]), seen.observed[0] / 100)
    high = min(max(seen.observed[-1], seen.expected[-1]), seen.observed[-1] * 1000)
    margin = 0.04 * np.log10(high / low) + 1e-6
    view = {"range": [np.log10(low) - margin, np.log10(high) + margin]}
    return Chart(
        f"QQ plot of {line}" + ("" if part == "whole" else f": {part}"),
        figure(
            _comparison(study, line, seen),
            study.money.label("Model"),
            study.money.label("Observed"),
            log_x=True,
            log_y=True,
            xaxis=view,
            yaxis=view,
        ),
        _QQ_READING[part],
    )


def pp_chart(study: Study, line: str) -> Chart:
    losses = ordered_losses(study, line)
    at = exact_positions(losses)
    evenly = np.linspace(0, at.size - 1, min(at.size, _MOST_POINTS)).round().astype(int)
    seen = probability_plot(severity_model(study, line).dist, losses, at[evenly])
    ticks = {"tickformat": ".2~p"}
    return Chart(
        f"PP plot of {line}, less its diagonal",
        figure(
            _comparison(study, line, seen, baseline=seen.expected),
            "Observed share up to the amount",
            "Model's share less observed share",
            xaxis=ticks,
            yaxis=ticks,
        ),
        "The comparison in probabilities, which shows the middle of the distribution best. Above "
        "zero, the model expects more small amounts than there are.",
    )


def _comparison(
    study: Study, line: str, seen: Comparison, baseline: np.ndarray | float = 0.0
) -> list[dict[str, Any]]:
    x, name = seen.expected, f"{noun(study).capitalize()}s"
    return [
        band(x, seen.low - baseline, seen.high - baseline, "95% simulation band", MODEL),
        points(x, seen.observed - baseline, name, line_colour(study, line), marker={"size": 4}),
        curve(x, x - baseline, "Perfect fit", MODEL, line={"width": 1}, showlegend=False),
    ]


PLOTS = "QQ and PP plots"

CHARTS = (
    Exhibit("severity_density", of_line(density_chart)),
    Exhibit("severity_qq", of_line(qq_chart, part="whole"), PLOTS),
    Exhibit("severity_qq_tail", of_line(qq_chart, part="tail"), PLOTS, exported=False),
    Exhibit("severity_qq_body", of_line(qq_chart, part="body"), PLOTS, exported=False),
    Exhibit("severity_pp", of_line(pp_chart), PLOTS),
)
