"""The tabs under the ruin curve. Only the open one is computed."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from core import formats
from core.charts.ruin import map_chart, retention_chart, threshold_chart
from core.charts.ruin_surplus import approximation_chart, paths_chart, scenarios_chart
from core.errors import InputError
from core.findings.ruin import tables
from core.study.ruin import remedies
from core.study.ruin.model import fit_scenario, model_in_force
from core.study.ruin.scenarios import LONGEST_NAME, pin, restore, unpin, with_treaty
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_chart, show_table, working
from pages.widgets.inputs import setting
from pages.widgets.state import update

_TARGETS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4, 1e-5, 1e-6)


def _remedies(study: Study) -> None:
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
    with working("Trying prices and covers"):
        table, chart = tables.remedy_table(study), map_chart(study)
    show_table(table, key="ruin_remedies")
    show_chart(chart, key="ruin_map")
    if fitted.model == "classical":
        show_chart(retention_chart(study))
        if (best := remedies.retention_scan(fitted).best) is not None:
            label = f"Use the safest retention, {study.money(best)}"
            _button(label, "ruin_use_best", partial(with_treaty, retention=best))


def _scenarios(study: Study) -> None:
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
        st.button("Pin", key="ruin_pin", on_click=pin_named)
        st.caption("Pin these settings, then move the sliders to compare.")
    if not study.ruin.pinned:
        return
    with working("Computing the scenarios"):
        chart, table = scenarios_chart(study), tables.scenario_table(study)
    show_chart(chart)
    show_table(table)
    for number, scenario in enumerate(study.ruin.pinned):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(markdown_text(scenario.name), width=280)
            back = partial(restore, scenario=scenario)
            _button("Put on the sliders", f"ruin_restore_{number}", back)
            _button("Remove", f"ruin_unpin_{number}", partial(unpin, name=scenario.name))


def _methods(study: Study) -> None:
    """The curves as numbers, then the classical formulas."""
    show_table(tables.surplus_table(study))
    with working("Narrowing the bounds"):
        table = tables.approximation_table(study)
    show_table(table, key="ruin_approximations")
    is_classical = model_in_force(study) == "classical"
    if is_classical and (retention := remedies.capping_retention(fit_scenario(study))):
        label = f"Cap each claim at {study.money(retention)}, so that they all exist"
        _button(label, "ruin_cap", partial(with_treaty, retention=retention, limit=None))
    with suppress(InputError):  # the table's note gives the reason
        show_chart(approximation_chart(study))


def _paths(study: Study) -> None:
    show_chart(paths_chart(study))


def _threshold(study: Study) -> None:
    with working("Refitting at other thresholds"):
        chart = threshold_chart(study)
    show_chart(chart, key="ruin_threshold")
    show_table(tables.threshold_table(study), key="ruin_threshold")


def _button(label: str, key: str, edit: Callable[[Study], Study]) -> None:
    def apply() -> None:
        update(edit)

    st.button(markdown_text(label), key=key, on_click=apply)


TABS: dict[str, Callable[[Study], None]] = {
    "Scenarios": _scenarios,
    "Meet a target": _remedies,
    "Paths": _paths,
    "By threshold": _threshold,
    "By method": _methods,
}
