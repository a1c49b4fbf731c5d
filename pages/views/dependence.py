"""The Dependence page's view of two covers."""

from functools import partial

import streamlit as st

from core.charts import dependence as charts
from core.dependence.copula import CANDIDATES
from core.findings.dependence import findings, skew_t_findings, total_findings
from core.study.dependence.joint import surfaces
from core.study.dependence.margins import claim_pairs
from core.study.dependence.pairs import MAX_PAIRS, paired_lines, pairing, pairs, with_line
from core.study.dependence.results import method_in_force
from core.study.dependence.settings import FIT_TESTS, MAX_REPLICATES, METHODS, MIN_REPLICATES
from core.study.study import Study
from pages.views.vine import trend_control
from pages.widgets.display import (
    show_answer,
    show_cautions,
    show_chart,
    working,
)
from pages.widgets.inputs import bind, setting
from pages.widgets.tabs import Tab, show_tabs

_BEST = "best"


def show(study: Study) -> None:
    _controls(study)
    with working("Fitting the copulas"):
        answer = findings.answer(study)
    show_answer(answer)
    left, right = st.columns(2)
    with left:
        show_chart(charts.rank_scatter(study))
    with right:
        show_chart(charts.concentration_chart(study))
    show_cautions(answer.cautions)
    layouts = {
        findings.COPULAS: None,
        charts.SHAPES: _shapes,
        findings.FIT_TEST: _fit_test,
        findings.TOTAL: _total,
        findings.AGAINST_SKEW_T: _skew_t_comparison,
    }
    show_tabs(study, layouts, charts.CHARTS, findings.TABLES, key="dependence_tab")


def _controls(study: Study) -> None:
    names, by = paired_lines(study), pairing(study)
    *line_columns, by_column, copula_column, more = st.columns(5, vertical_alignment="bottom")
    for position, label in enumerate(("First line", "Second line")):
        with line_columns[position]:
            edit = partial(_with_line, position)
            key = f"dependence_line_{position}"
            bind(st.selectbox, label, names[position], edit, key=key, options=study.claims.book)
    with by_column:
        setting(
            st.selectbox,
            "Paired by",
            "dependence",
            "pairing",
            value=by,
            options=study.claims.pairings,
            format_func=str.capitalize,
        )
    with copula_column:
        bind(
            st.selectbox,
            "Copula",
            study.dependence.copula or _BEST,
            lambda old, name: old.edit("dependence", copula=None if name == _BEST else name),
            key="dependence_copula",
            options=[_BEST, *CANDIDATES],
            format_func=lambda name: "Best by AIC" if name == _BEST else CANDIDATES[name].label,
        )
    with more.popover("Fitting options", width="stretch"):
        _fitting_options(study)


def _with_line(position: int, study: Study, line: str) -> Study:
    return with_line(study, position, line)


def _fitting_options(study: Study) -> None:
    found = pairs(study)
    setting(
        st.radio,
        "Fit the copulas on",
        "dependence",
        "method",
        value=method_in_force(study),
        options=list(METHODS),
        format_func=METHODS.get,
        captions=[
            "Assumes nothing about each line's own distribution.",
            "Not for period totals: the splice describes single claims."
            if found.of_totals
            else "Uses each cover's skew-t body and GPD tail, at its threshold in force.",
        ],
        disabled=found.of_totals,
    )
    if found.by == "month":
        trend_control()
        st.caption("Months are paired as the vine under Several lines sees them.")
    if len(found.joint) > MAX_PAIRS:
        setting(st.toggle, "Fit every pair", "dependence", "use_all_pairs")


def _fit_test(tab: Tab) -> None:
    which, how_many = st.columns([3, 1], vertical_alignment="bottom")
    with which:
        setting(
            st.radio,
            "Test by simulation",
            "dependence",
            "fit_test",
            options=list(FIT_TESTS),
            format_func=FIT_TESTS.get,
            horizontal=True,
        )
    with how_many:
        limits = {"min_value": MIN_REPLICATES, "max_value": MAX_REPLICATES, "step": 50}
        setting(st.number_input, "Replicates", "dependence", "replicates", **limits)
    if not findings.wants_fit_test(tab.study):
        st.caption(
            "AIC says which copula is best; this test says whether it is good enough. It refits "
            "the copula to many simulated samples, which can take a minute on a large file."
        )
    tab.table("copula_fit_test")


def _total(tab: Tab) -> None:
    with working("Fitting the joint model"):
        answer = total_findings.total_answer(tab.study)
    show_answer(answer)
    tab.chart("joint_total")
    show_cautions(answer.cautions)


def _shapes(tab: Tab) -> None:
    tab.chart("copulas")  # first, since period totals have contours but no surfaces
    with working("Fitting the joint model"):
        surfaces(tab.study)  # A refusal is told once, not in each column.
    for column, name in zip(st.columns(2), ("joint_distribution", "joint_density"), strict=True):
        with column:
            tab.chart(name)


def _skew_t_comparison(tab: Tab) -> None:
    claim_pairs(tab.study)  # Refuses period totals before offering the switch.
    if not setting(st.toggle, "Compare with a multivariate skew-t", "dependence", "compare_skew_t"):
        st.caption(
            "The alternative to margins joined by a copula is one skewed, heavy-tailed "
            "distribution for both log amounts. The comparison fits each model six times, which "
            "takes some seconds."
        )
        return
    with working("Comparing the two models"):
        answer = skew_t_findings.comparison_answer(tab.study)
    show_answer(answer)
    show_cautions(answer.cautions)
    tab.table("skew_t_comparison")
