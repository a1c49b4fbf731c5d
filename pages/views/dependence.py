"""The Dependence page's view of two covers."""

from functools import partial

import streamlit as st

from core.charts import dependence as charts
from core.charts import dependence_joint as joint_charts
from core.dependence.copula import CANDIDATES
from core.findings.dependence import findings, skew_t_findings, total_findings
from core.findings.dependence.tables import copula_table, fit_test_table
from core.study.dependence.margins import claim_pairs
from core.study.dependence.pairs import MAX_PAIRS, paired_lines, pairing, pairs, with_line
from core.study.dependence.results import method_in_force
from core.study.dependence.settings import FIT_TESTS, MAX_REPLICATES, METHODS, MIN_REPLICATES
from core.study.study import Study
from pages.views.vine import trend_control
from pages.widgets.display import (
    lazy_tabs,
    show_answer,
    show_cautions,
    show_chart,
    show_table,
    working,
)
from pages.widgets.inputs import bind, setting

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
    with lazy_tabs(list(_TABS), key="dependence_tab") as label:
        _TABS[label](study)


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


def _copulas(study: Study) -> None:
    show_table(copula_table(study), key="copulas")


def _contours(study: Study) -> None:
    show_chart(charts.contour_chart(study), key="dependence_contours")


def _fit_test(study: Study) -> None:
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
    if study.dependence.fit_test == "off":
        st.caption(
            "AIC says which copula is best; this test says whether it is good enough. It refits "
            "the copula to many simulated samples, which can take a minute on a large file."
        )
        return
    with working("Testing the fit"):
        table = fit_test_table(study)
    show_table(table)
    show_chart(charts.kendall_chart(study))


def _total(study: Study) -> None:
    with working("Fitting the joint model"):
        answer = total_findings.total_answer(study)
    show_answer(answer)
    show_chart(joint_charts.total_chart(study))
    show_cautions(answer.cautions)
    show_table(total_findings.total_table(study))
    show_table(total_findings.hits_table(study))
    show_table(total_findings.margins_table(study))


def _surfaces(study: Study) -> None:
    with working("Fitting the joint model"):
        drawn = joint_charts.surface_charts(study)
    for column, chart in zip(st.columns(2), drawn, strict=True):
        with column:
            show_chart(chart)


def _skew_t_comparison(study: Study) -> None:
    claim_pairs(study)  # Refuses period totals before offering the switch.
    if not setting(st.toggle, "Compare with a multivariate skew-t", "dependence", "compare_skew_t"):
        st.caption(
            "The alternative to margins joined by a copula is one skewed, heavy-tailed "
            "distribution for both log amounts. The comparison fits each model six times, which "
            "takes some seconds."
        )
        return
    with working("Comparing the two models"):
        answer = skew_t_findings.comparison_answer(study)
    show_answer(answer)
    show_cautions(answer.cautions)
    show_table(skew_t_findings.comparison_table(study))
    show_chart(joint_charts.comparison_chart(study))
    show_table(skew_t_findings.skew_t_table(study))


_TABS = {
    "Copulas": _copulas,
    "Contours": _contours,
    "Goodness of fit": _fit_test,
    "Total loss": _total,
    "Joint surfaces": _surfaces,
    "Against the skew-t": _skew_t_comparison,
}
