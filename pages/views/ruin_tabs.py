"""The tabs under the ruin curve. Only the open one is computed."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from core import formats
from core.charts.ruin import CHARTS
from core.findings.ruin.findings import BY_METHOD, BY_THRESHOLD, PATHS, SCENARIOS, TABLES, TARGET
from core.study.ruin import remedies
from core.study.ruin.model import fit_scenario, model_in_force
from core.study.ruin.scenarios import LONGEST_NAME, pin, restore, unpin, with_treaty
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import working
from pages.widgets.inputs import setting
from pages.widgets.state import update
from pages.widgets.tabs import Layout, Tab, show_tabs

_TARGETS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4, 1e-5, 1e-6)


def _remedies(tab: Tab) -> None:
    study = tab.study
    fitted = fit_scenario(study)
    measurable = (target for target in _TARGETS if target >= fitted.risk.resolution)
    setting(
        st.selectbox,
        "Target chance of ruin",
        "ruin",
        "target",
        options=sorted({*measurable, study.ruin.target}, reverse=True),
        format_func=formats.one_in,
        width=280,
    )
    tab.table("ruin_remedies")
    tab.chart("ruin_map")
    if fitted.model == "classical":
        with working("Trying retentions"):
            scan = remedies.retention_scan(fitted)
        tab.chart("ruin_by_retention")
        if (best := scan.best) is not None:
            label = f"Use the safest retention, {study.money(best)}"
            _button(label, "ruin_use_best", partial(with_treaty, retention=best))


def _scenarios(tab: Tab) -> None:
    def pin_named() -> None:
        if update(lambda study: pin(study, st.session_state["ruin_pin_name"])):
            st.session_state["ruin_pin_name"] = ""

    with st.container(horizontal=True, vertical_alignment="center"):
        st.text_input(
            "Scenario name",
            key="ruin_pin_name",
            placeholder="Scenario name",
            max_chars=LONGEST_NAME,
            label_visibility="collapsed",
            width=280,
        )
        st.button("Pin scenario", key="ruin_pin", on_click=pin_named)
        st.caption("Pin these settings, then move the sliders to compare.")
    tab.chart("ruin_scenarios")
    tab.table("ruin_scenarios")
    for number, scenario in enumerate(tab.study.ruin.pinned):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(markdown_text(scenario.name), width=280)
            back = partial(restore, scenario=scenario)
            _button("Put on the sliders", f"ruin_restore_{number}", back)
            _button("Remove", f"ruin_unpin_{number}", partial(unpin, name=scenario.name))


def _methods(tab: Tab) -> None:
    """The curves as numbers, then the classical formulas."""
    study = tab.study
    tab.table("ruin")
    tab.table("ruin_approximations")
    is_classical = model_in_force(study) == "classical"
    if is_classical and (retention := remedies.capping_retention(fit_scenario(study))):
        label = f"Cap each claim at {study.money(retention)}, so that they all exist"
        _button(label, "ruin_cap", partial(with_treaty, retention=retention, limit=None))


def _threshold(tab: Tab) -> None:
    """A model without a threshold ends the tab, so that the reason is given once."""
    remedies.threshold_line(tab.study, fit_scenario(tab.study))


def _button(label: str, key: str, edit: Callable[[Study], Study]) -> None:
    def apply() -> None:
        update(edit)

    st.button(markdown_text(label), key=key, on_click=apply)


_LAYOUTS: dict[str, Layout | None] = {
    SCENARIOS: _scenarios,
    TARGET: _remedies,
    PATHS: None,
    BY_THRESHOLD: _threshold,
    BY_METHOD: _methods,
}


def show_details(study: Study, has_answer: bool) -> None:
    if has_answer:
        show_tabs(study, _LAYOUTS, CHARTS, TABLES, key="ruin_tab")
        return
    # The top of the page gives the reason. Only the pinned scenarios can still be shown.
    layouts = dict.fromkeys(_LAYOUTS) | {SCENARIOS: _scenarios}
    charts = [chart for chart in CHARTS if chart.tab == SCENARIOS]
    tables = [table for table in TABLES if table.tab == SCENARIOS]
    show_tabs(study, layouts, charts, tables, key="ruin_tab")
