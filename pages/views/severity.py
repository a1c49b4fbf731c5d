"""The controls and tabs of the Severity page."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from core.charts.severity import CHARTS, PLOTS, density_chart
from core.findings.severity.findings import RANKING, RISK, TABLES
from core.study.severity.results import flat_rates, with_severity
from core.study.severity.settings import (
    METHOD_LABELS,
    MODEL_LABELS,
    P_VALUE_LABELS,
    SPLICE_BODIES,
    TAIL_SCALE_LABELS,
    WEIGHTING_LABELS,
)
from core.study.study import Study
from pages.widgets.display import show_chart
from pages.widgets.inputs import bind, setting
from pages.widgets.tabs import Tab, show_tabs


def _choose(
    study: Study,
    widget: Callable[..., Any],
    label: str,
    field: str,
    labels: Mapping[Any, str],
    **options: Any,
) -> None:
    """A picker for one field of the settings of the line in view."""
    bind(
        widget,
        label,
        getattr(study.severity.of(study.line), field),
        lambda current, new: with_severity(current, current.line, **{field: new}),
        key=f"severity_{field}",
        options=list(labels),
        format_func=labels.get,
        **options,
    )


def model_controls(study: Study) -> None:
    model = study.severity.of(study.line).model
    plain = model not in SPLICE_BODIES
    _choose(
        study,
        st.selectbox,
        "Model for later pages",
        "model",
        MODEL_LABELS,
        help="Capital and ruin use this model for this line. The ranking below compares them all.",
    )
    st.toggle("Log scale for the bars", key="severity_log_bars", persist_state="session")
    with st.expander("Fitting options"):
        if flat_rates(study, study.line).amounts:
            about = "Amounts that many claims share get a probability of their own, in every line."
            setting(st.toggle, "Point masses at flat rates", "model", "flat_rates", help=about)
        _choose(
            study, st.radio, "Weight of the tail", "weighting", WEIGHTING_LABELS, disabled=plain
        )
        _choose(study, st.radio, "Fit the tail to", "tail_scale", TAIL_SCALE_LABELS, disabled=plain)
        no_skew_t = SPLICE_BODIES.get(model, model) != "skew_t"
        _choose(study, st.radio, "Fit the skew-t by", "method", METHOD_LABELS, disabled=no_skew_t)


def show_histogram(study: Study) -> None:
    chart = density_chart(study, study.line, log_y=st.session_state["severity_log_bars"])
    show_chart(chart, key="severity_histogram", title=False)


def _ranking(tab: Tab) -> None:
    study = tab.study
    tab.table("severity_ranking", title=False)
    counts = sorted({99, 199, 499, 999, study.severity.of(study.line).resamples})
    which, how_many = st.columns([3, 1])
    with which:
        _choose(
            study,
            st.radio,
            "Bootstrap p-values",
            "p_values",
            P_VALUE_LABELS,
            horizontal=True,
            help="Every resample is refitted, so all models together can take minutes.",
        )
    with how_many:
        _choose(study, st.selectbox, "Resamples", "resamples", {n: str(n) for n in counts})


def _plots(tab: Tab) -> None:
    names = "severity_qq", "severity_qq_tail", "severity_qq_body", "severity_pp"
    for column, name in zip([*st.columns(2), *st.columns(2)], names, strict=True):
        with column:
            tab.chart(name)


def show_details(study: Study) -> None:
    layouts = {RANKING: _ranking, PLOTS: _plots, RISK: None}
    show_tabs(study, layouts, CHARTS, TABLES, key="severity_tab")
