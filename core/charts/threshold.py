"""Charts of the tail at the threshold in force."""

import numpy as np
from scipy.special import betaincinv

from ..conventions import Array
from ..findings.exhibits import Exhibit, of_line
from ..findings.threshold.findings import EVIDENCE
from ..severity.tail.checks import tail_order_statistics
from ..severity.tail.fit import excess_quantile
from ..severity.tail.losses import OrderedLosses
from ..study.study import Study
from ..study.threshold import results
from .template import MODEL, NEUTRAL, Chart, band, curve, figure, line_colour, points
from .threshold_views import HEIGHT, VIEWS, marker, view_chart

QQ_POINTS = 240
_SPREAD_OUT = 8  # the ratio of the largest claim to the threshold that calls for log axes


def qq_traces(
    losses: OrderedLosses, threshold: float, xi: float, sigma: float, most: int
) -> list[tuple[Array, Array]]:
    """The x and y of the 95% band's outline, the diagonal, and about `most` of the exceedances."""
    observed, *shapes = tail_order_statistics(losses, threshold, lambda n: _by_rank(n, most))

    def expected(chance: float, at: np.ndarray | slice) -> Array:
        beyond = betaincinv(shapes[0][at], shapes[1][at], chance)
        return threshold + excess_quantile(xi, sigma, beyond)

    fitted, few = expected(0.5, slice(None)), _by_rank(len(observed), most // 4)
    outline = np.append(expected(0.975, few), expected(0.025, few[::-1]))
    ends = np.array([min(fitted[0], observed[0]), max(fitted[-1], observed[-1])])
    return [(fitted[np.append(few, few[::-1])], outline), (ends, ends), (fitted, observed)]


def _by_rank(count: int, most: int) -> np.ndarray:
    """`most` positions among rising values: each of the largest, then ever fewer."""
    if count <= most:
        return np.arange(count)
    from_top = np.arange(most) + np.geomspace(1, count - most + 1, most).round().astype(int)
    return count - from_top[::-1]


def qq_chart(study: Study, line: str, *, live: bool = False) -> Chart:
    """`live` leaves the traces at the suggested threshold, for the browser to move."""
    if live:  # a figure that never changes is not mounted afresh when the slider is released
        study = results.edit_line(study, line, amount=None)
    fit, losses = results.tail_fit(study, line), results.ordered_losses(study, line)
    outline, diagonal, pairs = qq_traces(losses, fit.threshold, fit.xi, fit.sigma, QQ_POINTS)
    logarithmic = fit.threshold > 0 and pairs[1][-1] > _SPREAD_OUT * pairs[1][0]
    hover = "Observed %{y:,.4~r}<br>Fitted %{x:,.4~r}<extra></extra>"
    ticks = {"nticks": 3} if logarithmic else {}  # no more can be kept apart at every threshold
    drawn = figure(
        [
            band([], [], [], "95% band", NEUTRAL) | {"x": outline[0], "y": outline[1]},
            curve(*diagonal, "Perfect fit", MODEL, hoverinfo="skip", showlegend=False),
            points(*pairs, "Exceedances", line_colour(study, line), hovertemplate=hover),
        ],
        study.money.label("Fitted GPD"),
        study.money.label("Observed"),
        log_x=logarithmic,
        log_y=logarithmic,
        height=HEIGHT,
        xaxis=ticks,
        yaxis=ticks,
    )
    reading = "Points near the line mean a good fit. Points above the band mean too light a tail."
    return Chart(f"QQ plot of the tail: {line}", drawn, reading)


def evidence_chart(study: Study, line: str) -> Chart:
    found = results.suggestion(study, line)
    groups = (
        ("Candidate", True, line_colour(study, line), "circle"),
        ("Poor fit", False, NEUTRAL, "x"),
    )
    traces = [
        points(
            rows["threshold"], rows["discrepancy"], name, colour, marker={"size": 8, "symbol": mark}
        )
        for name, eligible, colour, mark in groups
        if len(rows := found.evidence[found.evidence["eligible"] == eligible])
    ]
    drawn = figure(
        traces,
        study.money.label("Threshold"),
        study.money.label("Expected quantile error"),
        log_x=True,
        log_y=True,
        shapes=[marker(found.threshold)],
    )
    reading = (
        "Each point is the mean gap between fitted and resampled quantiles. The dashed line, the "
        "suggestion, is the lowest threshold within 3% of the smallest gap among those that fit."
    )
    return Chart(f"Why {study.money(found.threshold)} is suggested for {line}", drawn, reading)


CHARTS = (
    *(
        Exhibit(view.chart, of_line(view_chart, name=name), exported=view.column == "mean_excess")
        for name, view in VIEWS.items()
    ),
    Exhibit("tail_qq", of_line(qq_chart)),
    Exhibit("threshold_evidence", of_line(evidence_chart), EVIDENCE, exported=False),
)
