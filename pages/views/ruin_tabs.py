"""The tabs under the ruin curve. Only the open one is computed."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from core.charts.ruin import map_chart, retention_chart, threshold_chart
from core.charts.ruin_surplus import approximation_chart, paths_chart, scenarios_chart
from core.errors import InputError
from core.findings.ruin import tables
from core.study.ruin import remedies
from core.study.ruin.model import fit_scenario
from core.study.ruin.scenarios import restore, unpin, with_treaty
from core.study.study import Study
from core.text import markdown_text
from pages.views.ruin_inputs import exact_inputs, target_picker
from pages.widgets.display import show_chart, show_table, working
from pages.widgets.state import update


def _by_surplus(study: Study) -> None:
    show_table(tables.surplus_table(study))


def _remedies(study: Study) -> None:
    target_picker(study)
    with working("Trying retentions") as progress:
        table = tables.remedy_table(study, progress)
    show_table(table, key="ruin_remedies")
    show_chart(retention_chart(study))
    if (best := remedies.retention_scan(fit_scenario(study)).best) is not None:
        label = f"Use the safest retention, {study.money(best)}"
        _button(label, "ruin_use_best", partial(with_treaty, retention=best))


def _scenarios(study: Study) -> None:
    if not study.ruin.pinned:
        st.markdown(
            "Set the sliders, name the scenario and press **Pin**. Then move them again: "
            "each pinned scenario stays here, in one chart and one table."
        )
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


def _approximations(study: Study) -> None:
    with working("Narrowing the bounds"):
        table = tables.approximation_table(study)
    show_table(table, key="ruin_approximations")
    if (retention := remedies.capping_retention(fit_scenario(study))) is not None:
        label = f"Cap each claim at {study.money(retention)}, so that they all exist"
        _button(label, "ruin_cap", partial(with_treaty, retention=retention, limit=None))
    with suppress(InputError):  # the table's note gives the reason
        show_chart(approximation_chart(study))


def _map(study: Study) -> None:
    with working("Trying loadings") as progress:
        chart = map_chart(study, progress)
    show_chart(chart, key="ruin_map")


def _paths(study: Study) -> None:
    show_chart(paths_chart(study))


def _threshold(study: Study) -> None:
    with working("Refitting at other thresholds") as progress:
        chart = threshold_chart(study, progress)
    show_chart(chart, key="ruin_threshold")
    show_table(tables.threshold_table(study), key="ruin_threshold")


def _button(label: str, key: str, edit: Callable[[Study], Study]) -> None:
    def apply() -> None:
        update(edit)

    st.button(markdown_text(label), key=key, on_click=apply)


TABS: dict[str, Callable[[Study], None]] = {
    "Scenarios": _scenarios,
    "Meet a target": _remedies,
    "By surplus": _by_surplus,
    "Approximations": _approximations,
    "Map": _map,
    "Paths": _paths,
    "By threshold": _threshold,
    "Exact inputs": exact_inputs,
}
