"""What the reader assumed, and the switches that overrule it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from core.data.reading.encoding import ENCODINGS
from core.data.reading.options import ALL_SHEETS, COLUMN_FORMS, SEPARATORS, Reading
from core.data.table import Table
from core.formats import plural
from core.text import markdown_text

ReadAs = Callable[[Reading], None]

_AUTOMATIC = "\0"
_TITLES: dict[str, Mapping[str, str]] = {
    "columns": COLUMN_FORMS,
    "encoding": ENCODINGS,
    "separator": SEPARATORS,
    "sheet": {ALL_SHEETS: "All sheets with these columns"},
}


def _is_about_unused(text: str, used: tuple[str, ...]) -> bool:
    return "column '" in text.lower() and not any(f"'{name}'" in text for name in used)


def show_notes(table: Table, used: tuple[str, ...], with_assumptions: bool = False) -> None:
    """Notes that name none of the `used` columns are folded away."""
    assumed = () if with_assumptions else [assumption.text for assumption in table.assumptions]
    notes = {note: f"- {markdown_text(note)}" for note in table.notes if note not in assumed}
    folded = [notes.pop(note) for note in list(notes) if _is_about_unused(note, used)]
    if notes:
        st.markdown("\n".join(["**How the file was read**", *notes.values()]))
    if folded:
        with st.expander(f"{plural(len(folded), 'note')} about columns that are not used"):
            st.markdown("\n".join(folded))


def show_assumptions(
    table: Table, used: tuple[str, ...], reading: Reading, read_as: ReadAs
) -> None:
    """Each open question with its switch. One that the user has answered keeps its switch."""
    questions = [(a.setting, a.column, a.chosen, a.options, a.text) for a in table.assumptions]
    questions += [
        (
            "columns",
            name,
            form,
            (_AUTOMATIC, *COLUMN_FORMS),
            f"Column '{name}' is read as you chose.",
        )
        for name, form in reading.columns.items()
        if name in table.frame
    ]
    if reading.sheet is not None:
        sheets = (*table.sheets, ALL_SHEETS)
        questions.append(("sheet", "", reading.sheet, sheets, "The sheet is the one you chose."))
    unused = {a.column for a in table.assumptions} - {"", *used}
    shown = st.container() if questions else st
    folded = st.expander("How columns that are not used were read") if unused else shown
    for setting, column, chosen, options, text in questions:
        said, switch = (folded if column in unused else shown).columns(
            [5, 2], vertical_alignment="center"
        )
        said.markdown(f":material/help: {markdown_text(text)}")
        with switch:
            label = f"Read {markdown_text(column)} as" if column else setting.title()
            _switch(
                label,
                setting,
                column,
                chosen,
                options,
                reading,
                read_as,
                "assumed",
                label_visibility="collapsed",
            )


def show_reading_options(table: Table | None, reading: Reading, read_as: ReadAs) -> None:
    with st.expander("Read the file another way", expanded=table is None and reading != Reading()):
        places = st.columns(3)
        for place, setting in zip(places, ("encoding", "separator"), strict=False):
            chosen = getattr(reading, setting)
            options = (_AUTOMATIC, *_TITLES[setting])
            with place:
                _switch(
                    setting.title(),
                    setting,
                    "",
                    _AUTOMATIC if chosen is None else chosen,
                    options,
                    reading,
                    read_as,
                    "option",
                    disabled=bool(table and table.sheets),
                )
        with places[2]:
            _field(
                st.number_input,
                "Header row (0 for none)",
                reading.header_row,
                "reading_header_row",
                lambda row: read_as(replace(reading, header_row=row)),
                min_value=0,
                max_value=100_000,
                placeholder="Automatic",
            )
        if table is not None:
            with places[0]:
                column = st.selectbox("Column", table.frame.columns, key="reading_column")
            with places[1]:
                _switch(
                    "Read it as",
                    "columns",
                    column,
                    reading.columns.get(column, _AUTOMATIC),
                    (_AUTOMATIC, *COLUMN_FORMS),
                    reading,
                    read_as,
                    "option",
                )
        _field(
            st.checkbox,
            "Keep rows that look like totals",
            reading.keep_total_rows,
            "reading_keep_totals",
            lambda keep: read_as(replace(reading, keep_total_rows=keep)),
        )
        if reading != Reading():
            st.button("Go back to the automatic reading", on_click=read_as, args=(Reading(),))


def _switch(
    label: str,
    setting: str,
    column: str,
    chosen: str,
    options: tuple[str, ...],
    reading: Reading,
    read_as: ReadAs,
    where: str,
    **looks: Any,
) -> None:
    titles = {_AUTOMATIC: "Automatic", **_TITLES[setting]}
    _field(
        st.selectbox,
        label,
        chosen,
        f"reading_{where}_{setting}_{column}",
        lambda new: read_as(reading.switched(setting, None if new == _AUTOMATIC else new, column)),
        options=list(dict.fromkeys((*options, chosen))),
        format_func=lambda option: titles.get(option, option),
        **looks,
    )


def _field(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    key: str,
    on_change: Callable[[Any], None],
    **options: Any,
) -> None:
    st.session_state[key] = value
    widget(label, key=key, on_change=lambda: on_change(st.session_state[key]), **options)
