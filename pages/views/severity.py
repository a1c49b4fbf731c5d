"""The controls and tabs of the Severity page."""

from collections.abc import Callable, Mapping
from typing import Any, get_args

import streamlit as st

from core.charts.severity import Part, density_chart, pp_chart, qq_chart
from core.findings.severity import details, ranking
from core.study.severity.flat_rates import flat_rates
from core.study.severity.results import with_severity
from core.study.severity.settings import (
    METHOD_LABELS,
    MODEL_LABELS,
    P_VALUE_LABELS,
    SPLICE_BODIES,
    TAIL_SCALE_LABELS,
    WEIGHTING_LABELS,
)
from core.study.study import Study
from pages.widgets.display import refusals, show_chart, show_table, working
from pages.widgets.inputs import bind, setting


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


def _ranking(study: Study) -> None:
    with working("Fitting every model") as progress:
        table = ranking.ranking_table(study, study.line, progress)
    show_table(table, title=False)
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
    with working("Resampling") as progress:
        tests = ranking.p_value_table(study, study.line, progress)
    if tests is not None:
        show_table(tests)


def _plots(study: Study) -> None:
    *quantiles, probabilities = *st.columns(2), *st.columns(2)
    for column, part in zip(quantiles, get_args(Part), strict=True):
        with column, refusals():
            show_chart(qq_chart(study, study.line, part), key=f"severity_qq_{part}")
    with probabilities:
        show_chart(pp_chart(study, study.line), key="severity_pp")


def _risk_measures(study: Study) -> None:
    show_table(details.risk_table(study, study.line))
    if (levels := details.return_level_table(study, study.line)) is not None:
        show_table(levels)
    else:
        st.caption("Return periods need dates, or the years observed: give them on the Data page.")


def _parameters(study: Study) -> None:
    show_table(details.parameter_table(study, study.line))


def _published_methods(study: Study) -> None:
    for build in (details.variant_table, details.estimator_table):
        with refusals():
            with working("Fitting the alternatives"):
                table = build(study, study.line)
            show_table(table)


TABS: dict[str, Callable[[Study], None]] = {
    "Ranking": _ranking,
    "QQ and PP plots": _plots,
    "VaR and return periods": _risk_measures,
    "Parameters": _parameters,
    "Published methods": _published_methods,
}
