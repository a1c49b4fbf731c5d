"""Charts of the tail at the threshold in force."""

import numpy as np

from ..severity.tail.checks import tail_quantile_pairs
from ..study.study import Study
from ..study.threshold import results
from .template import MODEL, NEUTRAL, Chart, band, curve, figure, line_colour, points, thin
from .threshold_views import HEIGHT, marker, view_chart


def qq_chart(study: Study, line: str) -> Chart:
    fit, colour = results.tail_fit(study, line), line_colour(study, line)
    observed, fitted, low, high = tail_quantile_pairs(fit, lambda count: thin(count, 240))
    logarithmic = fit.threshold > 0 and observed[-1] > 8 * observed[0]
    ends = np.array([min(fitted[0], observed[0]), max(fitted[-1], observed[-1])])
    drawn = figure(
        [
            band(fitted, low, high, "95% band", NEUTRAL),
            curve(ends, ends, "Perfect fit", MODEL, hoverinfo="skip", showlegend=False),
            points(
                fitted,
                observed,
                "Exceedances",
                colour,
                hovertemplate="Observed %{y:,.4~r}<br>Fitted %{x:,.4~r}<extra></extra>",
            ),
        ],
        study.money.label("Fitted GPD"),
        study.money.label("Observed"),
        log_x=logarithmic,
        log_y=logarithmic,
        height=HEIGHT,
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


def report_charts(study: Study) -> list[Chart]:
    return [view_chart(study, study.line, "Mean excess"), qq_chart(study, study.line)]
