"""Every table by name, for `Study.table`. One about a single line is of the line in view."""

from collections.abc import Callable

from ..errors import InputError
from ..study.backtest.results import ScoredBacktest, backtests, scored_backtest
from ..study.backtest.series import loss_series
from ..study.capital.view import page_view, standard_view
from ..study.next_year.bridge import line_or_book
from ..study.study import Study
from . import sample
from .areas import AREAS, choices_table
from .backtest import hindcast
from .backtest import tables as backtest
from .capital import drivers
from .capital import tables as capital
from .data import tables as data
from .dependence import skew_t_findings, total_findings
from .dependence import tables as dependence
from .exhibits import nth, required
from .next_year import tables as next_year
from .overview.comparison import comparison_table
from .reinsurance import tables as reinsurance
from .ruin import tables as ruin
from .threshold import tables as threshold
from .values import ResultTable
from .vine import findings as vine


def period_of(study: Study, position: int = 0) -> str:
    """The shortest period that the dates support, or at -1 the longest."""
    periods = study.claims.periods or None
    return required(periods, "The claims span no complete period.", "Give dated claims.")[position]


def book_line(study: Study) -> str:
    """The line in view, unless it is the total of the others, which has no margin of its own."""
    book = study.claims.book
    if study.line_in_view is None:
        return book[0]
    if study.line not in book:
        raise InputError(f"{study.line} sums the other lines.", f"Name one of {', '.join(book)}.")
    return study.line


def backtest_of(study: Study) -> ScoredBacktest:
    return scored_backtest(study, study.line)


def with_copula_test(study: Study) -> Study:
    is_off = study.dependence.fit_test == "off"
    return study.edit("dependence", fit_test="in_use") if is_off else study


def _violation_ratios(study: Study) -> ResultTable:
    scored = backtest_of(study)
    return backtest.violation_ratios(scored.backtest, scored.window, study)


TABLES: dict[str, Callable[[Study], ResultTable]] = {
    "choices": choices_table,
    "before_and_after": lambda s: required(
        comparison_table(s), "The study has had no earlier claims.", "Rerun it on a new file."
    ),
    "sample_truth": sample.truth_table,
    "sample_truth_by_line": sample.line_truth_table,
    # Data
    "reconciliation": data.reconciliation_table,
    "reading": lambda s: data.reading_table(s.source),
    "lines": data.lines_table,
    "statistics": data.statistics_table,
    "log_statistics": lambda s: data.statistics_table(s, logs=True),
    "repeated_amounts": data.repeats_table,
    "period_totals": lambda s: data.period_table(s, period_of(s, -1)),
    "period_counts": lambda s: data.period_table(s, period_of(s, -1), counts=True),
    "period_statistics": lambda s: data.period_statistics_table(s, period_of(s)),
    "stationarity": lambda s: data.stationarity_table(s, period_of(s)),
    # Next year
    "next_year": lambda s: next_year.years_table(s, line_or_book(s)),
    "next_year_lines": next_year.lines_table,
    "bridge": lambda s: next_year.bridge_table(s, line_or_book(s)),
    "book_bridge": lambda s: next_year.bridge_table(s, None),
    "triangle": lambda s: next_year.triangle_table(s, next_year.one_line(s)),
    # Threshold
    "thresholds": threshold.lines_table,
    "tail_risk": lambda s: threshold.risk_table(s, s.line),
    "tail_estimators": lambda s: threshold.estimator_table(s, s.line),
    "tail_bootstrap": lambda s: threshold.bootstrap_table(s, s.line),
    "threshold_evidence": lambda s: threshold.evidence_table(s, s.line),
    # Dependence
    "copulas": dependence.copula_table,
    "copula_fit_test": lambda s: dependence.fit_test_table(with_copula_test(s)),
    "joint_total": total_findings.total_table,
    "joint_hits": total_findings.hits_table,
    "joint_margins": total_findings.margins_table,
    "skew_t_comparison": skew_t_findings.comparison_table,
    "joint_skew_t": skew_t_findings.skew_t_table,
    "kendall": lambda s: vine.correlation_tables(s)[0],
    "pearson": lambda s: vine.correlation_tables(s)[1],
    "trend_and_season": vine.pattern_table,
    "vine": vine.edge_table,
    "vine_comparison": vine.comparison_table,
    "vine_fit_test": vine.fit_test_table,
    # Capital
    "capital": lambda s: capital.model_tables(s, page_view(s))[0],
    "capital_differences": lambda s: nth(
        capital.model_tables(s, page_view(s)), 1, "There is only one line.", "Give two or more."
    ),
    "allocation": lambda s: capital.allocation_table(s, page_view(s)),
    "one_in_200_range": drivers.range_table,
    "capital_bridge": drivers.bridge_table,
    "tornado": drivers.swing_table,
    "largest_claims": drivers.largest_claim_table,
    "annual_loss": lambda s: capital.line_table(s, standard_view(s)),
    "capital_bases": capital.basis_table,
    "annual_margins": lambda s: capital.line_table(s, page_view(s)),
    "period_margins": capital.margin_table,
    "margin_families": lambda s: capital.family_table(s, book_line(s)),
    "capital_by_threshold": lambda s: capital.threshold_table(s, page_view(s)),
    # Reinsurance
    "programmes": reinsurance.comparison_table,
    "layer_prices": reinsurance.price_table,
    "gross_and_net": reinsurance.gross_and_net_table,
    "retentions": reinsurance.retention_table,
    "layers": reinsurance.line_cost_table,
    # Ruin
    "ruin": ruin.surplus_table,
    "ruin_remedies": ruin.remedy_table,
    "ruin_approximations": ruin.approximation_table,
    "ruin_scenarios": ruin.scenario_table,
    "ruin_by_threshold": ruin.threshold_table,
    "accounts": ruin.accounts_table,
    # Backtest
    "hindcast": lambda s: hindcast.years_table(s, line_or_book(s)),
    "book_hindcast": lambda s: hindcast.years_table(s, None),
    "backtest": lambda s: backtest.scorecard(backtest_of(s)),
    "violation_ratios": _violation_ratios,
    "backtest_tests": lambda s: backtest.every_test(backtests(s, s.line)),
    "forecasts": lambda s: backtest.forecasts(backtest_of(s)),
    "ljung_box": lambda s: backtest.ljung_box(loss_series(s, s.line)),
    "garch": lambda s: nth(
        backtest.garch_parameters(backtest_of(s), s.money),
        0,
        "No GARCH model was fitted.",
        "Add a GARCH method on the Backtest page.",
    ),
}
TABLES |= {each.name: each.make for area in AREAS for each in getattr(area.findings, "TABLES", ())}
