"""What the simulated years assume, each beside the inputs that change it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.findings.capital import basis
from core.findings.capital.findings import COUNT_LABELS
from core.study.annual.frequency import with_count_model
from core.study.capital import effects
from core.study.capital.results import with_model
from core.study.capital.view import View
from core.study.next_year.edits import with_line_assumptions
from core.study.next_year.results import modelled_lines
from core.study.study import Study
from core.study.years.settings import HIGHEST_PERSISTENCE, LONGEST_EVENT_DAYS, USUAL_EVENT_DAYS
from core.text import markdown_text
from pages.widgets.display import refusals
from pages.widgets.inputs import bind, money_input, optional_number
from pages.widgets.tabs import Tab

_DEPENDENCE = {"fitted": "As fitted", "none": "None", "correlation": "A correlation"}
_FROM_DATA = "from_data"
_INPUT_WIDTH = 190


def model_setting(
    widget: Callable[..., Any], label: str, field: str, value: Any, **options: Any
) -> None:
    def edit(study: Study, new: Any) -> Study:
        return with_model(study, **{field: new})

    bind(widget, label, value, edit, key=f"model_{field}", **options)


def largest_claim_input(study: Study, line: str, label: str, place: str, **options: Any) -> None:
    """`label` is plain text. Clearing the box brings back the limit or the placeholder."""
    money_input(
        label,
        study.next_year.of(line).largest_claim,
        lambda now, amount: with_line_assumptions(now, line, largest_claim=amount),
        key=f"largest_claim_{place}_{modelled_lines(study).index(line)}",
        placeholder="Not given",
        **options,
    )


def show(tab: Tab, view: View) -> None:
    """Each part catches its own refusal, so that the input that caused it can be changed back."""
    study = tab.study
    if view.basis == "claims" or study.claims.are_totals:
        tab.table("largest_claims")
        _largest_claims(study)
    else:
        tab.leave_out("largest_claims")
    if view.basis == "totals":
        with refusals():
            said = [*basis.period_model(study, view), basis.uncertainty(study, view)]
            st.markdown(markdown_text(" ".join(said)))
        if study.model.uncertainty and view.horizon == "year":
            _shock(study)
        return
    left, right = st.columns(2, gap="large")
    with left:
        _claim(study)
    with right:
        _dependence(study)
    with st.expander("Advanced settings"):
        _rare(study)


def _largest_claims(study: Study) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for line in modelled_lines(study):
            largest_claim_input(study, line, f"Largest claim: {line}", "tab", width=_INPUT_WIDTH)
    if not study.model.limits or study.claims.are_totals:
        model_setting(st.toggle, "Apply limits and a largest claim", "limits", study.model.limits)


def _claim(study: Study) -> None:
    st.markdown("**Definition of a claim**")
    st.markdown(markdown_text(basis.claim_definition(study)))
    recorded, days = study.recorded, study.model.event_days
    if recorded.shares_rows:
        is_whole = study.model.whole_claims or days is not None
        label = "Add up the covers in a row as one claim"
        model_setting(st.toggle, label, "whole_claims", is_whole, disabled=days is not None)
    ways: dict[str, int | None] = {"No": None}
    if days == 0 or basis.has_event_ids(study):
        ways["By the event column"] = 0
    if days or (recorded.window is not None and recorded.window.resolution == "day"):
        ways["Over a window of days"] = days or USUAL_EVENT_DAYS
    if len(ways) == 1:
        return
    with st.container(horizontal=True):
        bind(
            st.selectbox,
            "Sum claims by event",
            next(way for way, value in ways.items() if value == days),
            lambda now, way: with_model(now, event_days=ways[way]),
            key="model_events",
            options=list(ways),
            width=230,
        )
        if days:
            limits = {"min_value": 1, "max_value": LONGEST_EVENT_DAYS, "width": _INPUT_WIDTH}
            model_setting(st.number_input, "Days", "event_days", days, **limits)


def _dependence(study: Study) -> None:
    model, has_lines = study.model, len(modelled_lines(study)) > 1
    st.markdown("**Dependence between the lines**" if has_lines else "**Variation between years**")
    with refusals():
        st.markdown(markdown_text(" ".join(basis.what_joins(study))))
    with st.container(horizontal=True):
        _shock(study)
        if has_lines:
            labels = {"options": list(_DEPENDENCE), "format_func": _DEPENDENCE.get}
            label = "Other dependence"
            model_setting(st.selectbox, label, "dependence", model.dependence, width=160, **labels)
        if has_lines and model.dependence == "correlation":
            limits = {"min_value": 0.0, "max_value": 1.0, "step": 0.05, "width": 130}
            model_setting(
                st.number_input, "Correlation", "correlation", float(model.correlation), **limits
            )


def _shock(study: Study) -> None:
    shock = study.model.shock
    optional_number(
        "Yearly shock (%)",
        None if shock is None else round(100 * shock, 8),
        lambda now, percent: with_model(now, shock=None if percent is None else percent / 100),
        key="model_shock",
        placeholder="Estimated" if study.claims.has_dates else "None",
        help="The standard deviation of a factor on the number of claims, shared by every line.",
        width=160,
    )


def _rare(study: Study) -> None:
    model, lines = study.model, modelled_lines(study)
    if model.limits:
        model_setting(st.toggle, "Apply limits and a largest claim", "limits", True)
    if len(lines) > 1:
        model_setting(
            st.toggle, "Pool lines whose claims are alike", "pool_alike", model.pool_alike
        )
    if not study.claims.has_dates:
        return
    model_setting(st.toggle, "Estimate a common yearly shock", "shared_shock", model.shared_shock)
    model_setting(
        st.slider,
        "Correlation of one year's shock with the next",
        "persistence",
        model.persistence,
        min_value=0.0,
        max_value=HIGHEST_PERSISTENCE,
        step=0.05,
        disabled=not model.shared_shock,
        help="Bad years come in runs. This moves the chance of ruin over several years only.",
    )
    labels = {_FROM_DATA: "As the counts suggest"} | COUNT_LABELS
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for position, line in enumerate(lines):
            bind(
                st.selectbox,
                markdown_text(f"Claim counts of {line}"),
                study.annual.counts.get(line, _FROM_DATA),
                partial(_with_counts, line),
                key=f"annual_counts_{position}",
                options=list(labels),
                format_func=labels.get,
                width=220,
            )


def _with_counts(line: str, study: Study, model: Any) -> Study:
    return with_count_model(study, line, None if model == _FROM_DATA else model)


def ask_largest_claim(study: Study) -> None:
    """Beside the figure, for the line whose placeholder matters most."""
    line = effects.lines_to_ask(study)[0]
    what = "period total" if study.claims.are_totals else "claim"
    of_line = f" of {line}" * (len(modelled_lines(study)) > 1)
    with st.container(border=True, gap="xsmall"):
        largest_claim_input(study, line, f"What is the largest possible {what}{of_line}?", "ask")
        st.caption(markdown_text(basis.placeholder_words(study, [line])))
