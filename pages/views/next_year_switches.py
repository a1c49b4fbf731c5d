"""Switching an estimate off or overriding it, with the reason for doing so."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from core.errors import InputError
from core.findings.next_year.wording import ANSWER_TITLES, SWITCH_TITLES
from core.forecast.assumptions import HIGHEST_RATE, LOWEST_RATE
from core.study.next_year.edits import with_answer, with_switch
from core.study.next_year.results import modelled_lines, outlook
from core.study.study import Study
from core.text import markdown_text
from pages.views.next_year_table import show_reason
from pages.widgets.inputs import bind, optional_number, setting

_ANSWERS = {"Not answered": None, "Yes": True, "No": False}
_RATE_HELP = {
    "trend": (
        "Yearly growth in the number of claims per unit of exposure. Empty estimates it; 0 "
        "switches it off."
    ),
    "inflation": (
        "Growth in claim sizes. Empty estimates it; 0 switches it off. A price index in the table "
        "takes priority, and is extended at this rate."
    ),
}


def show_switches(study: Study, line: str) -> None:
    if len(modelled_lines(study)) > 1:
        st.markdown(f"**{markdown_text(line)}**")
    given = study.next_year.of(line)
    controls = {"trend": _show_rate, "inflation": _show_rate, "run_off": _show_answer}
    if study.restated.recorded.claims.line(line).reported is not None:
        controls["late_reports"] = _show_late_reports
    if given.complete is not None:
        controls["complete"] = _show_answer
    if given.lasting_step is not None:
        controls["lasting_step"] = _show_answer
    for field, show in controls.items():
        control, reason = st.columns([1, 2], vertical_alignment="bottom")
        with control:
            show(study, line, field)
        with reason:
            show_reason(study, line, field, "Reason")
    with st.expander("Estimates for every line"):
        _show_book_switches(study)


def _edit(line: str, field: str, study: Study, value: Any) -> Study:
    return with_answer(study, [line], **{field: value})


def _show_rate(study: Study, line: str, field: str) -> None:
    rate = getattr(study.next_year.of(line), field)
    title = "Trend in the totals" if study.claims.are_totals and field == "trend" else None
    optional_number(
        f"{title or SWITCH_TITLES[field]} (% a year)",
        None if rate is None else round(100 * rate, 8),
        lambda study, new: _edit(line, field, study, None if new is None else new / 100),
        key=f"next_year_{field}_rate",
        min_value=100 * LOWEST_RATE,
        max_value=100 * HIGHEST_RATE,
        placeholder=_in_its_place(study, line, field),
        help=_RATE_HELP[field],
    )


def _in_its_place(study: Study, line: str, field: str) -> str:
    with suppress(InputError):
        seen = outlook(study).lines[line]
        if field == "trend" and seen.trend_source == "estimated":
            return f"Estimated: {100 * seen.growth:.1f}"
        if field == "inflation" and seen.prices.source != "none":
            source = {"estimated": "Estimated", "assumed": "Assumed"}.get(
                seen.prices.source, "By the index"
            )
            return f"{source}: {100 * seen.prices.inflation:.1f}"
    return "None"


def _show_late_reports(study: Study, line: str, field: str) -> None:
    bind(
        st.toggle,
        "Allow for late reports",
        study.next_year.late_reports and study.next_year.of(line).late_reports,
        partial(_edit, line, field),
        key="next_year_late_reports_of_line",
        disabled=not study.next_year.late_reports,
    )


def _show_answer(study: Study, line: str, field: str) -> None:
    said = getattr(study.next_year.of(line), field)
    bind(
        st.segmented_control,
        ANSWER_TITLES[field],
        next(word for word, value in _ANSWERS.items() if value is said),
        lambda study, word: _edit(line, field, study, _ANSWERS[word]),
        key=f"next_year_{field}",
        options=list(_ANSWERS),
        required=True,
    )


def _switched(field: str, study: Study, is_on: bool) -> Study:
    return with_switch(study, field, is_on)


def _show_book_switches(study: Study) -> None:
    with st.container(horizontal=True):
        for field, title in SWITCH_TITLES.items():
            is_on = getattr(study.next_year, field)
            bind(st.toggle, title, is_on, partial(_switched, field), key=f"next_year_all_{field}")
    setting(st.text_input, "Reason", "next_year", "note", placeholder="For the report")
    st.caption(
        "With inflation off, the yearly table also offers the source papers' indexing to a base "
        "year."
    )
