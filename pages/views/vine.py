"""Several lines: the D-vine of their period totals."""

import streamlit as st

from core.charts import vine as charts
from core.dependence.vine_pairs import FAMILY_LABELS
from core.findings.vine import findings
from core.findings.vine.basis import shock_can_be_removed
from core.study.study import Study
from core.study.vine import results
from pages.widgets.display import (
    lazy_tabs,
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    show_table,
    working,
)
from pages.widgets.inputs import bind, setting
from pages.widgets.state import current_study

_MOST_SIDE_BY_SIDE = 8


def show(study: Study) -> None:
    top = st.container()
    main, side = st.columns([3, 1])
    # Drawn first, so that a shorter period can be chosen after a refusal for too few.
    if len(study.claims.book) > 1 and study.claims.periods:
        with side:
            period_control(study)
            trend_control()
    below = st.container()
    with top, refusals():
        with working("Fitting the vine"):
            answer = findings.answer(study)
        show_answer(answer)
        with main:
            show_chart(charts.tree_chart(study))
        with side:
            _model_controls(study)
        with below:
            show_cautions(answer.cautions)
            with lazy_tabs(list(_TABS), key="vine_tab") as label:
                _TABS[label](study)


def period_control(study: Study) -> None:
    setting(
        st.selectbox,
        "Totals by",
        "vine",
        "period",
        value=results.period_in_force(study),
        options=study.claims.periods,
        format_func=str.title,
    )


def trend_control() -> None:
    """The switches that apply to the study's period totals."""
    study = current_study()
    if shock_can_be_removed(study):
        setting(
            st.toggle,
            "Remove the shared shock",
            "vine",
            "remove_shock",
            help="The simulated years add the book's yearly shock and events themselves. For the "
            "paper's totals as recorded, also switch off every estimate on the Next year page.",
        )
    if not results.is_levelled(study):
        setting(
            st.toggle,
            "Remove trend and season",
            "vine",
            "remove_trend",
            help="Restates each line's totals at the level of the last year, in an average season.",
        )


def _model_controls(study: Study) -> None:
    with st.popover("Order of the lines", width="stretch"):
        _order_controls(study)
    with st.popover("Copula families", width="stretch"):
        setting(
            st.pills,
            "Each pair takes the lowest AIC among these and their rotations",
            "vine",
            "families",
            value=list(study.vine.families),
            options=list(FAMILY_LABELS),
            format_func=FAMILY_LABELS.get,
            selection_mode="multi",
        )


def _order_controls(study: Study) -> None:
    order = [str(name) for name in results.vine_model(study).order]
    automatic = results.chosen_order(study) is None
    bind(
        st.toggle,
        "Join the most dependent pairs",
        automatic,
        lambda now, on: now.edit("vine", order=None if on else tuple(order)),
        key="vine_automatic_order",
    )
    for position, line in enumerate(order):

        def swap(now: Study, chosen: str, line: str = line) -> Study:
            swapped = [{line: chosen, chosen: line}.get(name, name) for name in order]
            return now.edit("vine", order=tuple(swapped))

        key = f"vine_position_{position}"
        bind(
            st.selectbox, f"Position {position + 1}", line, swap, key=key, options=study.claims.book
        )


def _pairs(study: Study) -> None:
    show_table(findings.edge_table(study))


def _densities(study: Study) -> None:
    trees = range(1, len(study.claims.book))
    tree = st.radio(
        "Tree", trees, horizontal=True, key=f"vine_tree_of_{len(trees)}", persist_state="session"
    )
    show_chart(charts.density_chart(study, tree))


def _correlations(study: Study) -> None:
    kinds = zip(("kendall", "pearson"), findings.correlation_tables(study), strict=True)
    side_by_side = len(study.claims.book) <= _MOST_SIDE_BY_SIDE
    places = st.columns(2) if side_by_side else (st.container(), st.container())
    for column, (kind, table) in zip(places, kinds, strict=True):
        with column:
            show_chart(charts.correlation_chart(study, kind))
            with st.expander("As a table"):
                show_table(table, title=False)


def _patterns(study: Study) -> None:
    show_chart(charts.totals_chart(study))
    show_table(findings.pattern_table(study))


def _fit(study: Study) -> None:
    with working("Fitting an R-vine"):
        comparison = findings.comparison_table(study)
    show_table(comparison)
    with working("Testing the fit"):
        test = findings.fit_test_table(study)
    show_table(test)


_TABS = {
    "Pair copulas": _pairs,
    "Pair densities": _densities,
    "Correlations": _correlations,
    "Trend and season": _patterns,
    "Alternatives and fit test": _fit,
}
