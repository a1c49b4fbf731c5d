"""Every chart by name, for `Study.chart`. One about a single line is of the line in view."""

from collections.abc import Callable

import plotly.graph_objects as go

from ..findings.catalogue import backtest_of, book_line, period_of, with_copula_test
from ..findings.exhibits import nth
from ..study.backtest.series import loss_series
from ..study.capital.view import page_view
from ..study.next_year.bridge import line_or_book
from ..study.study import Study
from ..text import chart_text
from . import (
    backtest,
    capital,
    capital_detail,
    capital_drivers,
    data,
    dependence,
    dependence_joint,
    hindcast,
    next_year,
    reinsurance,
    ruin,
    ruin_surplus,
    severity,
    threshold,
    vine,
)
from .template import HEIGHT, Chart
from .threshold_views import view_chart

_TITLE_HEIGHT = 40


def standalone(chart: Chart) -> go.Figure:
    """A copy that shares nothing with cached results, with the title that a page sets above it."""
    traces = [trace.to_plotly_json() for trace in chart.figure.data]
    figure = go.Figure(traces, chart.figure.layout.to_plotly_json())
    return figure.update_layout(
        title={"text": chart_text(chart.title), "x": 0.01, "y": 0.98, "yanchor": "top"},
        height=(figure.layout.height or HEIGHT) + _TITLE_HEIGHT,
        margin={"t": (figure.layout.margin.t or 0) + _TITLE_HEIGHT},
        meta={"how_to_read": chart.how_to_read},
    )


def _breaches(study: Study) -> Chart:
    scored = backtest_of(study)
    return backtest.breach_chart(study, scored, backtest.methods_to_show(scored))


def _rolling_tail(study: Study, position: int) -> Chart:
    charts = backtest.tail_charts(backtest_of(study))
    return nth(charts, position, "No chosen method fits this.", "Add the adaptive GPD method.")


CHARTS: dict[str, Callable[[Study], Chart]] = {
    # Data
    "histogram": lambda s: data.histogram_chart(s, s.line, logs=False),
    "log_histogram": lambda s: data.histogram_chart(s, s.line),
    "timeline": lambda s: data.timeline_chart(s, s.line),
    "period_totals": lambda s: data.period_chart(s, period_of(s, -1)),
    "period_counts": lambda s: data.period_chart(s, period_of(s, -1), counts=True),
    # Next year
    "next_year": lambda s: next_year.years_chart(s, line_or_book(s)),
    "next_year_counts": lambda s: next_year.years_chart(s, line_or_book(s), counts=True),
    "bridge": lambda s: next_year.bridge_chart(s, line_or_book(s)),
    "book_next_year": lambda s: next_year.years_chart(s, None),
    "book_bridge": lambda s: next_year.bridge_chart(s, None),
    # Threshold
    "mean_excess": lambda s: view_chart(s, s.line, "Mean excess"),
    "shape": lambda s: view_chart(s, s.line, "Shape"),
    "scale": lambda s: view_chart(s, s.line, "Scale"),
    "hill": lambda s: view_chart(s, s.line, "Hill"),
    "survival": lambda s: view_chart(s, s.line, "Survival"),
    "var_by_threshold": lambda s: view_chart(s, s.line, "VaR"),
    "tail_qq": lambda s: threshold.qq_chart(s, s.line),
    "threshold_evidence": lambda s: threshold.evidence_chart(s, s.line),
    # Dependence
    "ranks": dependence.rank_scatter,
    "tail_concentration": dependence.concentration_chart,
    "copulas": dependence.contour_chart,
    "copula_fit_test": lambda s: dependence.kendall_chart(with_copula_test(s)),
    "joint_total": dependence_joint.total_chart,
    "joint_distribution": lambda s: dependence_joint.surface_charts(s)[0],
    "joint_density": lambda s: dependence_joint.surface_charts(s)[1],
    "skew_t_comparison": dependence_joint.comparison_chart,
    "vine": vine.tree_chart,
    "vine_densities": lambda s: vine.density_chart(s, 1),
    "kendall": lambda s: vine.correlation_chart(s, "kendall"),
    "pearson": lambda s: vine.correlation_chart(s, "pearson"),
    "trend_and_season": vine.totals_chart,
    # Capital
    "yearly_loss": lambda s: capital.yearly_loss_chart(s, page_view(s)),
    "annual_loss": lambda s: capital_detail.rarity_chart(s, s.line),
    "capital_bridge": capital_drivers.bridge_chart,
    "tornado": capital_drivers.tornado_chart,
    "diversification": lambda s: capital.waterfall_chart(s, page_view(s)),
    "allocation": lambda s: capital.allocation_chart(s, page_view(s)),
    "capital": lambda s: capital_detail.model_chart(s, page_view(s), "VaR"),
    "margin_qq": lambda s: capital_detail.margin_chart(s, book_line(s)),
    "capital_by_threshold": lambda s: capital_detail.threshold_chart(s, page_view(s)),
    # Reinsurance
    "programmes": reinsurance.frontier_chart,
    "tower": reinsurance.tower_chart,
    "gross_and_net": reinsurance.gross_and_net_chart,
    "layers": reinsurance.line_cost_chart,
    # Ruin
    "ruin": ruin_surplus.ruin_curve_chart,
    "ruin_scenarios": ruin_surplus.scenarios_chart,
    "ruin_approximations": ruin_surplus.approximation_chart,
    "surplus_paths": ruin_surplus.paths_chart,
    "ruin_map": ruin.map_chart,
    "ruin_by_retention": ruin.retention_chart,
    "ruin_by_threshold": ruin.threshold_chart,
    # Backtest
    "hindcast": lambda s: hindcast.hindcast_chart(s, line_or_book(s)),
    "book_hindcast": lambda s: hindcast.hindcast_chart(s, None),
    "backtest": _breaches,
    "backtest_coverage": lambda s: backtest.coverage_chart(backtest_of(s)),
    "autocorrelation": lambda s: backtest.autocorrelation_chart(loss_series(s, s.line)),
    "rolling_shape": lambda s: _rolling_tail(s, 0),
    "rolling_exceedances": lambda s: _rolling_tail(s, 1),
}
MODULES = {
    "data": data,
    "next_year": next_year,
    "threshold": threshold,
    "severity": severity,
    "dependence": dependence,
    "vine": vine,
    "capital": capital,
    "reinsurance": reinsurance,
    "ruin": ruin,
    "hindcast": hindcast,
    "backtest": backtest,
}
CHARTS |= {
    each.name: each.make for area in MODULES.values() for each in getattr(area, "CHARTS", ())
}
