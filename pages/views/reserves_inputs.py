"""The two inputs that settle open claims, for the Reserves page and the Overview."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import InputError
from core.findings.next_year.wording import year_name
from core.findings.reserves.tables import ESTIMATED, GIVEN, IN_FORCE, SHARE_OPEN, YEAR
from core.findings.reserves.wording import factor_meaning
from core.memo import digest
from core.study.next_year.results import calendar_of, modelled_lines
from core.study.reserves.doubts import snapshot_lines
from core.study.reserves.edits import given_patterns, with_inflation, with_patterns
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import optional_number
from pages.widgets.number_cells import NumberCells, edit_table, with_numbers
from pages.widgets.state import refuse, update

_ROW_HEIGHT = 28
_FIXED_COLUMNS = {
    SHARE_OPEN: ("percent", "The share of the year's claims that are open."),
    ESTIMATED: ("%.3f", "What would apply if you gave no factor and no tail factor."),
    IN_FORCE: ("%.3f", "What the figures use, with any tail factor."),
}


def show_inflation(study: Study, lines: Sequence[str], key: str) -> None:
    """One box serves lines that have one rate, so that typing in it overwrites no other."""
    is_shared = len({study.next_year.of(line).inflation for line in lines}) == 1
    for position, group in enumerate([lines] if is_shared else [[line] for line in lines]):
        is_named = len(group) == 1 and len(modelled_lines(study)) > 1
        whose = markdown_text(group[0]) if is_named else "claims"
        rate = study.next_year.of(group[0]).inflation
        optional_number(
            f"Inflation of {whose} (% a year)",
            None if rate is None else round(100 * rate, 8),
            partial(_with_percent, group),
            key=f"{key}_{position}",
            placeholder="Not given",
            help="The yearly growth in the final cost of a similar claim, past and to come.",
        )


def _with_percent(lines: Sequence[str], study: Study, percent: float | None) -> Study:
    return with_inflation(study, lines, None if percent is None else percent / 100)


def show_pattern_editor(
    study: Study, lines: Sequence[str], key: str, figures: pd.DataFrame | None = None
) -> None:
    """A column of factors for each line. One line may have its `pattern_frame` beside it.

    Estimates stand in columns of their own, so that an edit never turns them into given values. A
    table that is refused stays on the screen, to be mended.
    """
    given, draft_key = given_patterns(study, lines), f"{key}_draft"
    owner, draft = st.session_state.get(draft_key, (None, None))
    is_draft = owner == digest((tuple(lines), given))
    table = draft if is_draft else given
    # A line's name could be that of another column.
    names = [f"line_{position}" for position in range(len(lines))]
    shown, columns = _laid_out(study, table, names, figures)
    with st.form(f"{key}_form", border=False):
        edited = edit_table(
            shown,
            columns,
            disabled=[name for name in shown if name not in names],
            height="content",
            row_height=_ROW_HEIGHT,
            key=f"{key}_cells_{digest((tuple(lines), table)).hex()[:12]}",
            alt="Development factors by year of loss",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            is_applied = st.form_submit_button("Apply", type="primary", key=f"{key}_apply")
            is_discarded = is_draft and st.form_submit_button("Discard", key=f"{key}_discard")
            if is_draft:
                st.caption(":red[Not applied yet.] Mend the table and apply it.")
        st.caption(_advice(study, lines))
    if is_discarded:
        del st.session_state[draft_key]
    elif is_applied:
        try:
            typed = with_numbers(edited, shown, columns)[names].set_axis(given.columns, axis=1)
        except InputError as refusal:
            refuse(refusal)
        else:
            st.session_state.pop(draft_key, None)
            if not update(partial(with_patterns, patterns=typed)):
                st.session_state[draft_key] = digest((tuple(lines), given)), typed
    if is_applied or is_discarded:
        st.rerun()


def _laid_out(
    study: Study, table: pd.DataFrame, names: Sequence[str], figures: pd.DataFrame | None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The frame to show, and the settings of its columns."""
    calendar, number = calendar_of(study), st.column_config.NumberColumn
    is_named = figures is None and len(modelled_lines(study)) > 1
    columns: dict[str, Any] = {
        name: NumberCells(line if is_named else GIVEN, form="factor")
        for name, line in zip(names, table, strict=True)
    }
    shown = table.set_axis(list(names), axis="columns")
    shown.insert(0, YEAR, [year_name(calendar, year) for year in table.index])
    if figures is not None:
        shown = shown.join(figures.filter(list(_FIXED_COLUMNS)).round({SHARE_OPEN: 2}))
        shown = shown.filter([YEAR, SHARE_OPEN, ESTIMATED, *names, IN_FORCE])
        for title, (style, meaning) in _FIXED_COLUMNS.items():
            columns[title] = number(title, format=style, help=meaning)
    return shown, columns


def _advice(study: Study, lines: Sequence[str]) -> str:
    said = f"Type, or paste from Excel. {factor_meaning(study)} Yours are followed exactly."
    if set(lines) & set(snapshot_lines(study)):
        said += " Years older than your oldest factor are taken as final."
    return said
