"""The Overview's list of what only the user knows, each with its input."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from core.findings.capital.cautions import LARGEST_CLAIM
from core.findings.next_year.premium import NEXT_PREMIUM
from core.findings.next_year.wording import year_name
from core.findings.overview.questions import (
    EXPOSURE,
    OPEN_CLAIMS,
    PREMIUM,
    RESERVES,
    SURPLUS,
    YEARS,
    Question,
)
from core.findings.values import Caution
from core.memo import digest
from core.study.next_year.edits import with_line_assumptions
from core.study.next_year.premium import from_file
from core.study.next_year.results import calendar_of, modelled_lines
from core.study.next_year.table import given_table, with_table
from core.study.reserves.doubts import lines_to_ask_about
from core.study.reserves.edits import reserve_line, with_given_reserves
from core.study.reserves.risk import given_for
from core.study.ruin.edits import with_premium, with_surplus
from core.study.ruin.scenarios import with_loading
from core.study.study import Study
from core.text import markdown_text
from pages.views.data_columns import ask_for_years
from pages.views.next_year_premium import show_is_premium, show_next_premium
from pages.views.reserves_inputs import show_inflation, show_pattern_editor
from pages.widgets.display import show_remedies
from pages.widgets.inputs import money_input, optional_number
from pages.widgets.number_cells import NumberCells, edit_table, with_numbers
from pages.widgets.state import update

Edit = Callable[[Study, float | None], Study]
_ROW_HEIGHT = 28


def show_questions(study: Study, asked: Sequence[Question]) -> None:
    with st.container(gap="xsmall", key="questions"):
        st.markdown("**What only you know** :gray[(what matters most comes first)]")
        for question in asked:
            if question.replies:
                st.markdown(f":orange[:material/help:] {markdown_text(question.text)}")
                show_remedies(Caution(question.text, remedies=question.replies))
                continue
            if question.topic == OPEN_CLAIMS:
                _open_claims(study, question)
                continue
            box, words = st.columns([6, 5], gap="xsmall", vertical_alignment="bottom")
            with box:
                _INPUTS[question.topic](study, *question.lines)
            words.caption(markdown_text(question.text))
            if question.topic == EXPOSURE and st.session_state.get("overview_exposure"):
                _exposure_table(study)


def _open_claims(study: Study, question: Question) -> None:
    """It has two inputs, of which either will do."""
    if lines_to_ask_about(study):
        st.markdown(":orange[:material/help:] Recent claims are not final. Give one of these two.")
    inflation, pattern = st.columns([6, 5], gap="xsmall", vertical_alignment="bottom")
    with inflation:
        show_inflation(study, question.lines, "overview_inflation")
    is_given = any(study.next_year.of(line).development for line in question.lines)
    label = "Development pattern" + " :gray[(given)]" * is_given
    is_open = pattern.toggle(label, key="overview_pattern")
    st.caption(markdown_text(question.text))
    if is_open:
        show_pattern_editor(study, question.lines, "overview_patterns")


def _for_the_book(edit: Edit) -> Edit:
    """The Ruin page may be set to one line, or to typed claims."""

    def edited(study: Study, amount: float | None) -> Study:
        return edit(study.edit("ruin", scope="book"), amount).edit("ruin", scope=study.ruin.scope)

    return edited


def _surplus(study: Study) -> None:
    surplus, edit = study.ruin.book_position.surplus, _for_the_book(with_surplus)
    money_input("Surplus", surplus, edit, key="overview_surplus", placeholder="Not given")


def _loaded(study: Study, percent: float | None) -> Study:
    return study if percent is None else with_loading(study, percent / 100)


def _premium(study: Study) -> None:
    premium = study.ruin.book_position.premium
    amount, loading = st.columns([5, 3], gap="xsmall", vertical_alignment="bottom")
    with amount:
        money_input(
            "Premium after expenses" if from_file(study).lines else "Premium",
            premium,
            _for_the_book(with_premium),
            key="overview_premium",
            placeholder="Not given",
            help="A year's, after expenses and before reinsurance.",
        )
    with loading:
        percent = 100 * study.ruin.loading_in_force if premium is None else None
        optional_number("or loading (%)", percent, _for_the_book(_loaded), key="overview_loading")


def _reserves(study: Study) -> None:
    line = None if study.reserves.book else reserve_line(study, None)
    money_input(
        "Booked reserves",
        given_for(study, line).booked,
        lambda now, amount: with_given_reserves(now, line, booked=amount),
        key="overview_reserves",
        placeholder="Not given",
        help="With IBNR, and before reinsurance. The Reserves page takes triangles, line by line.",
    )


def _largest_claim(study: Study, line: str) -> None:
    lines, what = modelled_lines(study), "total" if study.claims.are_totals else "claim"
    money_input(
        f"Largest possible {what}" + (f" of {line}" if len(lines) > 1 else ""),
        study.next_year.of(line).largest_claim,
        lambda now, amount: with_line_assumptions(now, line, largest_claim=amount),
        key=f"overview_largest_{lines.index(line)}",
        placeholder="Not given",
    )


def _exposure(study: Study) -> None:
    given = [bool(study.next_year.of(line).exposure) for line in modelled_lines(study)]
    state = "given" if all(given) else "given in part" if any(given) else "not given"
    st.toggle(f"Exposure by year :gray[({state})]", key="overview_exposure")


def _exposure_table(study: Study) -> None:
    calendar, lines = calendar_of(study), modelled_lines(study)
    given = pd.concat([given_table(study, line)["exposure"] for line in lines], axis=1, sort=True)
    given.columns = [f"line_{number}" for number in range(len(lines))]
    columns = {name: NumberCells(line) for name, line in zip(given, lines, strict=True)}
    with st.form("overview_exposure_table", border=False):
        st.caption("Type or paste premium, policies or any volume, for every year and the next.")
        edited = edit_table(
            given.assign(Year=[year_name(calendar, year) for year in given.index]),
            columns,
            disabled=["Year"],
            column_order=["Year", *given],
            height="content",
            row_height=_ROW_HEIGHT,
            key=f"overview_exposure_{digest(given).hex()[:12]}",
            alt="Exposure by year",
        )
        if st.form_submit_button("Apply", type="primary"):
            update(lambda s: _with_exposure(s, with_numbers(edited, given, columns)[given.columns]))
            st.rerun()
    show_is_premium(study, lines, "overview_is_premium")


def _with_exposure(study: Study, table: pd.DataFrame) -> Study:
    for line, name in zip(modelled_lines(study), table, strict=True):
        study = with_table(study, line, table[name].to_frame("exposure"))
    return study


_INPUTS: dict[str, Callable[..., None]] = {
    YEARS: ask_for_years,
    SURPLUS: _surplus,
    PREMIUM: _premium,
    RESERVES: _reserves,
    EXPOSURE: _exposure,
    NEXT_PREMIUM: show_next_premium,
    LARGEST_CLAIM: _largest_claim,
}
