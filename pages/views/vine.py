"""Several lines: the D-vine of their period totals."""

import streamlit as st

from core.charts import vine as charts
from core.dependence.vine_pairs import FAMILY_LABELS
from core.findings.vine import findings
from core.findings.vine.basis import shock_can_be_removed
from core.study.study import Study
from core.study.vine import results
from pages.widgets.display import (
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    working,
)
from pages.widgets.inputs import bind, setting
from pages.widgets.state import current_study
from pages.widgets.tabs import Tab, show_tabs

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
            _show_details(study)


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
            "Remove the common shock",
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


def _show_details(study: Study) -> None:
    layouts = {
        findings.PAIRS: None,
        charts.DENSITIES: _densities,
        findings.CORRELATIONS: _correlations,
        findings.PATTERNS: None,
        findings.ALTERNATIVES: None,
    }
    show_tabs(study, layouts, charts.CHARTS, findings.TABLES, key="vine_tab")


def _densities(tab: Tab) -> None:
    trees = range(1, len(tab.study.claims.book))
    tree = st.radio(
        "Tree", trees, horizontal=True, key=f"vine_tree_of_{len(trees)}", persist_state="session"
    )
    tab.chart("vine_densities", tree=tree)


def _correlations(tab: Tab) -> None:
    side_by_side = len(tab.study.claims.book) <= _MOST_SIDE_BY_SIDE
    places = st.columns(2) if side_by_side else (st.container(), st.container())
    for place, name in zip(places, ("kendall", "pearson"), strict=True):
        with place:
            tab.chart(name)
            with st.expander("As a table"):
                tab.table(name, title=False)
