"""Ruin against surplus: the main curve, scenarios and approximations."""

from contextlib import suppress
from typing import Any

import numpy as np

from .. import formats
from ..errors import InputError
from ..findings.ruin.tables import approximations
from ..findings.ruin.wording import horizon_words
from ..study.ruin import results
from ..study.ruin.case import case_of
from ..study.ruin.scenarios import current_scenario
from ..study.study import Study
from .ruin_axes import HOVER, chance_axis, marker, scope_colour, shown, target_line
from .ruin_levers import map_chart, retention_chart, threshold_chart
from .ruin_paths import paths_chart
from .template import MODEL, NEUTRAL, PALETTE, Chart, curve, figure, points


def ruin_curve_chart(study: Study, height: int = 360) -> Chart:
    case, target = case_of(study), study.ruin.target
    net, colour = results.curve(case, target), scope_colour(study, case)
    reinsured = case.scenario.treaty.cedes
    method = "Pollaczek-Khinchine" if case.horizon is None else "Ruin"
    traces = [
        _ruin_curve(net.surplus, net.ruin, "Net of reinsurance" if reinsured else method, colour)
    ]
    if reinsured:
        gross = results.curve(case, target, case.business.gross)
        traces.append(_ruin_curve(gross.surplus, gross.ruin, "Without", NEUTRAL, "dash"))
    if case.horizon is None:
        with suppress(InputError):
            # As a line it would hide the curve that it approximates so well.
            some = net.surplus[::5]
            tijms = shown(results.lundberg(case.business).tijms(some))
            rings = {"symbol": "circle-open", "size": 7, "opacity": 1}
            traces.append(points(some, tijms, "Tijms", MODEL, marker=rings, hovertemplate=HOVER))
    traces.append(marker(case.surplus, results.ruin_now(case, target), "Starting surplus", colour))
    title = f"Chance of ruin {horizon_words(case.horizon)}"
    return Chart(
        f"{title}, by starting surplus",
        _against_surplus(study, traces, title, height),
        f"The dot is the starting surplus; under the dotted line ruin is rarer than "
        f"{formats.one_in(target)}. A curve that flattens is the mark of a heavy tail, against "
        "which more surplus does little.",
    )


def scenarios_chart(study: Study) -> Chart:
    traces, target = [], study.ruin.target
    cases = []
    for scenario in (*study.ruin.pinned, current_scenario(study)):
        with suppress(InputError):  # the table beside the chart gives the reason
            case = case_of(study, scenario)
            cases.append((case, results.curve(case, target)))
    for (case, found), colour in zip(cases, PALETTE, strict=False):
        name = case.scenario.name
        dash = "solid" if case.scenario in study.ruin.pinned else "dash"
        traces.append(_ruin_curve(found.surplus, found.ruin, name, colour, dash))
        dot = marker(case.surplus, results.ruin_now(case, target), name, colour)
        traces.append(dot | {"showlegend": False})
    return Chart(
        "Ruin in each scenario",
        _against_surplus(study, traces, "Chance of ruin, net"),
        "Each curve is a scenario over its own horizon, with a dot at its surplus. Lower is "
        "safer; the table shows what that costs in profit.",
    )


def approximation_chart(study: Study) -> Chart:
    case = case_of(study)
    formulas = approximations(case)
    exact = results.curve(case, study.ruin.target, case.business.for_ever)
    known = np.isfinite(shown(exact.ruin))
    surplus, ruin = exact.surplus[known], exact.ruin[known]
    looks = zip(
        formulas.items(), (PALETTE[1], PALETTE[2], MODEL), ("dash", "solid", "dot"), strict=False
    )
    traces = [
        curve(surplus, formula(surplus) / ruin - 1, name, colour, dash, hovertemplate="%{y:.2%}")
        for (name, formula), colour, dash in looks
    ]
    return Chart(
        "Error of each approximation",
        figure(
            traces,
            study.money.label("Starting surplus"),
            "Error against Pollaczek-Khinchine",
            yaxis={"tickformat": ".3~p", "zeroline": True},
        ),
        "Zero is exact, and above it a formula overstates ultimate ruin. Lundberg's bound always "
        "does; Cramér becomes exact at large surplus, and Tijms at zero as well.",
    )


def report_charts(study: Study) -> list[Chart]:
    charts = [ruin_curve_chart(study)]
    second = scenarios_chart if study.ruin.pinned else map_chart
    for chart in (second, retention_chart, threshold_chart, paths_chart):
        if len(charts) < 4:
            with suppress(InputError):
                charts.append(chart(study))
    return charts


def _ruin_curve(
    surplus: np.ndarray, ruin: np.ndarray, name: str, colour: str, dash: str = "solid"
) -> dict[str, Any]:
    return curve(surplus, shown(ruin), name, colour, dash, hovertemplate=HOVER)


def _against_surplus(
    study: Study, traces: list[dict[str, Any]], title: str, height: int = 360
) -> Any:
    target = study.ruin.target
    return figure(
        traces,
        study.money.label("Starting surplus"),
        title,
        height=height,
        yaxis=chance_axis(traces, target),
        showlegend=True,
        **target_line(target),
    )
