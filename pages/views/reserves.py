"""The Reserves page: the ultimates, and the tabs below them."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from core.charts import reserves as charts
from core.findings.next_year.tables import one_line
from core.findings.reserves import findings, risk, tables
from core.findings.reserves.findings import BY_YEAR, LARGEST, PATTERN, RISK, TRIANGLE
from core.findings.reserves.snapshot import implied
from core.findings.values import Answer
from core.study.next_year.edits import with_line_assumptions
from core.study.next_year.results import lines_in
from core.study.reserves.doubts import snapshot_lines
from core.study.reserves.edits import with_estimate
from core.study.study import Study
from core.text import csv_bytes, markdown_text
from pages.views.next_year_table import show_reason
from pages.views.reserve_risk import show_reserve_risk
from pages.views.reserves_inputs import show_inflation, show_pattern_editor
from pages.widgets.display import show_answer, show_cautions, show_chart, show_table, working
from pages.widgets.inputs import bind, optional_number
from pages.widgets.tabs import Layout, Tab, show_tabs


def show_ultimates(study: Study, line: str | None) -> None:
    with working("Taking the claims to their final cost"):
        answer = findings.answer_for(study, line)
    show_answer(
        _with_risk(study, answer) if line is None or len(study.claims.book) == 1 else answer
    )
    unsettled = [name for name in snapshot_lines(study) if name in lines_in(study, line)]
    picture, *beside = st.columns([2, 1] if unsettled else 1, gap="medium")
    with picture:
        show_chart(charts.ultimates_chart(study, line), key="reserves_years")
    if unsettled:
        with beside[0]:
            _show_question(study, unsettled)
    show_cautions(answer.cautions)


def _with_risk(study: Study, answer: Answer) -> Answer:
    """The book's reserve risk stands beside its ultimate. Its working is in a tab below."""
    return replace(answer, figures=(*answer.figures, *risk.reserve_figures(study)[1:]))


def _show_question(study: Study, lines: Sequence[str]) -> None:
    st.markdown("**Inflation, or a pattern**")
    st.caption(
        "A single loss run cannot separate the development of open claims from inflation. Give "
        "either one, and the other follows."
    )
    show_inflation(study, lines, "reserves_inflation")
    st.markdown(markdown_text(implied(study, lines)))
    st.caption(f"To give a pattern, use the {PATTERN} tab below.")


def show_details(study: Study, scope: str | None) -> None:
    def of_scope(*names: str) -> Layout:
        def lay_out(tab: Tab) -> None:
            for name in names:
                tab.table(name, line=scope)

        return lay_out

    layouts: dict[str, Layout | None] = {
        RISK: show_reserve_risk,
        BY_YEAR: of_scope("ultimates"),
        TRIANGLE: of_scope("amounts_triangle", "link_ratios"),
        PATTERN: lambda _: _show_pattern(study, one_line(study)),
        LARGEST: of_scope("open_claims"),
    }
    applies = {TRIANGLE: tables.has_triangle, LARGEST: tables.has_open_claims}
    hidden = [label for label, has_one in applies.items() if not has_one(study, scope)]
    show_tabs(study, layouts, charts.CHARTS, findings.TABLES, key="reserves_tab", hidden=hidden)


def _show_pattern(study: Study, line: str) -> None:
    with working("Estimating the pattern"):
        table = tables.pattern_table(study, line)
    st.markdown(f"**{markdown_text(table.title)}**")
    wide, narrow = st.columns([3, 1], gap="medium")
    with wide:
        show_pattern_editor(study, [line], "reserves_pattern", tables.pattern_frame(study, line))
    with narrow:
        _show_pattern_settings(study, line)
        st.download_button(
            "CSV",
            lambda: csv_bytes(table.frame),
            file_name="development_pattern.csv",
            mime="text/csv",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )


def _show_pattern_settings(study: Study, line: str) -> None:
    said = study.next_year.of(line)
    optional_number(
        "Tail factor",
        said.tail_factor,
        lambda now, factor: with_line_assumptions(now, line, tail_factor=factor),
        key="reserves_tail_factor",
        step=0.01,
        placeholder="None",
        help="Multiplies every year's final cost, for development beyond the end of the pattern.",
    )
    for field, title in {"tail_factor": "Tail factor", "development": "Pattern"}.items():
        if getattr(said, field) or field in said.notes:
            show_reason(study, line, field, f"{title}: source or reason")
    if study.recorded.standing.maturity != "final":
        bind(
            st.toggle,
            "Estimate the final cost",
            study.next_year.open_claims,
            with_estimate,
            key="reserves_estimate",
            help="For every line. When this is off, only the factors that you give are applied.",
        )


def show_undated(study: Study, line: str | None) -> None:
    answer = findings.answer_for(study, line)
    show_answer(answer)
    show_cautions(answer.cautions)
    st.info("With a date of loss, this page shows each year's final cost.")
    st.page_link("data.py", label="Choose the date of loss", icon=":material/upload_file:")
    if tables.has_open_claims(study, line):
        show_table(tables.open_claims_table(study, line))
    st.subheader(RISK, anchor=False)
    show_reserve_risk(Tab(RISK, study, (), findings.TABLES))
