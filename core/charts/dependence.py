"""Pictures of the copula of two lines."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ..conventions import Array
from ..dependence.concentration import fitted_concentration
from ..dependence.copula import INDEPENDENCE, Copula
from ..dependence.goodness import LEVELS
from ..findings.dependence.findings import (
    AGAINST_SKEW_T,
    FIT_TEST,
    TOTAL,
    wants_fit_test,
    wants_skew_t,
    with_fit_test,
)
from ..findings.exhibits import Exhibit
from ..formats import count, level
from ..study.dependence.pairs import fitted_pairs, pairs
from ..study.dependence.results import (
    comparison,
    copula_in_use,
    fit_tests,
    largest_pairs,
    ranked,
    tail_alternative,
)
from ..study.study import Study
from ..text import chart_text
from .dependence_joint import comparison_chart, density_surface, distribution_surface, total_chart
from .template import (
    ACCENT,
    MODEL,
    NEUTRAL,
    PALETTE,
    Chart,
    band,
    curve,
    figure,
    points,
    short_name,
)

_MAX_POINTS = 2000
_LARGEST_KEPT = 25
_CONTOUR_SHARES = (0.5, 0.8, 0.95, 0.99)
_TICKS = (0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999)
_MAIN_HEIGHT = 320
_PERCENT_AXIS = {"tickformat": ".0%", "range": [-0.01, 1.01]}


def rank_scatter(study: Study) -> Chart:
    found, traces = pairs(study), _pair_traces(study, np.asarray)
    first, second = (short_name(study, name) for name in found.names)
    return Chart(
        "Rank against rank",
        figure(
            traces,
            f"{first}, percentile",
            f"{second}, percentile",
            height=_MAIN_HEIGHT,
            xaxis=_PERCENT_AXIS,
            yaxis=_PERCENT_AXIS,
            showlegend=len(traces) > 1,
        ),
        f"Each point is a {found.unit}. Independent lines fill the square evenly; a crowd at the "
        "top right means that large losses come together.",
    )


def concentration_chart(study: Study) -> Chart:
    seen, used = ranked(study).concentration, copula_in_use(study).copula
    levels = seen["level"].to_numpy()
    at = special.logit(levels)  # Stretches both tails.
    hover = {"customdata": levels, "hovertemplate": "%{y:.1%} at the %{customdata:.1%} level"}
    other = tail_alternative(study) or comparison(study).fits["gaussian"].copula
    models = (
        (used, MODEL, "solid"),
        (other, PALETTE[2], "dash"),
        (INDEPENDENCE, NEUTRAL, "dot"),
    )
    traces = [
        band(at, seen["low"], seen["high"], "95% interval", ACCENT, showlegend=False),
        points(at, seen["share"], "Observed", ACCENT, **hover),
    ] + [
        curve(at, fitted_concentration(copula, levels), copula.label, colour, dash, **hover)
        for copula, colour, dash in models
        if colour == MODEL or copula.name != used.name
    ]
    return Chart(
        "Tail concentration",
        figure(
            traces,
            "One line is below (left half) or above (right half) this percentile",
            "Chance that the other is too",
            height=_MAIN_HEIGHT,
            xaxis={"tickvals": special.logit(_TICKS), "ticktext": [level(p) for p in _TICKS]},
            yaxis=_PERCENT_AXIS,
        ),
        "The middle is the body and the ends are the tails, with a 95% band. If the right end "
        "stays above zero, extreme losses coincide.",
    )


def contour_chart(study: Study) -> Chart:
    copula = copula_in_use(study).copula
    reach = max(3.3, 0.2 - special.ndtri(1 / (len(fitted_pairs(study)) + 1)))
    first, second = (short_name(study, name) for name in pairs(study).names)
    return Chart(
        f"The {copula.label} copula over normal scores",
        figure(
            [*_pair_traces(study, special.ndtri), _contours(copula, reach)],
            f"{first}, normal score",
            f"{second}, normal score",
            height=480,
            xaxis={"range": [-reach, reach], "constrain": "domain"},
            yaxis={"range": [-reach, reach], "scaleanchor": "x", "constrain": "domain"},
        ),
        "From the inside out, the contours should hold 50, 80, 95 and 99% of the points. A "
        "Gaussian copula gives ellipses; a pointed corner is tail dependence.",
    )


def kendall_chart(study: Study) -> Chart:
    tests = fit_tests(study)
    colours = (MODEL, *PALETTE)
    traces = [
        curve(LEVELS, test.observed - test.fitted, test.copula.label, colour)
        for test, colour in zip(tests, colours, strict=False)
    ]
    return Chart(
        "The Kendall process",
        figure(
            traces,
            "Share of pairs that are smaller on both lines",
            "Observed less fitted distribution",
            xaxis={"tickformat": ".0%"},
            yaxis={"zeroline": True, "zerolinecolor": NEUTRAL},
            showlegend=True,
        ),
        "A copula that fits stays close to zero. A gap on the right is a misfit among large "
        "losses, and on the left among small ones.",
    )


def _pair_traces(study: Study, scale: Callable[[Array], Array]) -> list[dict[str, Any]]:
    """Every pair; or an even sample and, set apart so as not to distort it, the largest."""
    amounts, ranks = fitted_pairs(study), np.column_stack([ranked(study).u, ranked(study).v])
    n = len(amounts)
    marker = {"size": 6, "opacity": 0.8} if n < 500 else {"size": 4, "opacity": 0.55}
    hover = "<br>".join(
        f"{chart_text(name)}: %{{customdata[{position}]:,.4~r}}"
        for position, name in enumerate(pairs(study).names)
    )

    def trace(rows: Array, at: Array, name: str, colour: str) -> dict[str, Any]:
        style = {"marker": marker, "customdata": rows, "hovertemplate": f"{hover}<extra></extra>"}
        return points(scale(at[:, 0]), scale(at[:, 1]), name, colour, **style)

    if n <= _MAX_POINTS:
        return [trace(amounts, ranks, "Observed", ACCENT)]
    some = np.random.default_rng(study.seed).choice(n, _MAX_POINTS, replace=False)
    largest = largest_pairs(study, _LARGEST_KEPT)
    return [
        trace(amounts[some], ranks[some], f"{count(_MAX_POINTS)} at random", ACCENT),
        trace(*largest, f"The {_LARGEST_KEPT} largest of each", PALETTE[1]),
    ]


def _contours(copula: Copula, reach: float) -> dict[str, Any]:
    """Contours of the density with normal margins, numbered so that each holds a set share."""
    scores = np.linspace(-reach, reach, 81)
    x, y = np.meshgrid(scores, scores)
    height = copula.logpdf(special.ndtr(x), special.ndtr(y)) - (x**2 + y**2) / 2
    u, v = copula.sample(20_000, seed=0)
    drawn = copula.logpdf(u, v) - (special.ndtri(u) ** 2 + special.ndtri(v) ** 2) / 2
    steps = np.quantile(drawn, 1 - np.array(_CONTOUR_SHARES))[::-1]
    # Plotly spaces contours evenly, so bend the heights until the wanted ones are 1, 2, 3 and 4.
    heights = np.r_[steps[0] - 5 * (steps[1] - steps[0]), steps, 2 * steps[-1] - steps[-2]]
    return {
        "type": "contour",
        "x": scores,
        "y": scores,
        "z": np.interp(height, heights, [-4, 1, 2, 3, 4, 5]).astype(np.float32),
        "name": copula.label,
        "autocontour": False,
        "contours": {"start": 1, "end": 4, "size": 1, "coloring": "none"},
        "line": {"color": MODEL, "width": 2},
        "showlegend": True,
        "hoverinfo": "skip",
    }


SHAPES = "Contours and surfaces"

CHARTS = (
    Exhibit("ranks", rank_scatter),
    Exhibit("tail_concentration", concentration_chart),
    Exhibit("copulas", contour_chart, SHAPES),
    Exhibit(
        "copula_fit_test",
        lambda study: kendall_chart(with_fit_test(study)),
        FIT_TEST,
        shown=wants_fit_test,
        exported=False,
    ),
    Exhibit("joint_total", total_chart, TOTAL),
    Exhibit("joint_distribution", distribution_surface, SHAPES, exported=False),
    Exhibit("joint_density", density_surface, SHAPES, exported=False),
    Exhibit(
        "skew_t_comparison", comparison_chart, AGAINST_SKEW_T, shown=wants_skew_t, exported=False
    ),
)
