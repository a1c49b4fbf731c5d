"""Which column plays which part, for a new file and for the study in hand alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core.data.preparation import MAX_YEARS, MIN_YEARS
from core.data.table import Table
from core.findings.data.findings import PART_TITLES
from core.formats import count
from core.study.data.settings import DataSettings
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.state import update

_PREVIEW_ROWS = 200
_UNITS = {1.0: "Ones", 1e3: "Thousands", 1e6: "Millions", 1e9: "Billions"}
_HELP = {
    "total": "A column that sums the amounts. It can be analysed, but is not counted twice.",
    "line": "A column that names each row's line. Several amount columns are then added up.",
    "limit": (
        "An amount that reaches its limit is taken as capped: the true loss was at least that."
    ),
    "censored": "1 or yes where the amount is capped. It overrules the limit.",
}


@dataclass(frozen=True)
class Editor:
    """Settings on show, and `change`, which applies an edit to wherever they are kept."""

    table: Table
    settings: DataSettings
    change: Callable[[Callable[[DataSettings], DataSettings]], object]
    prefix: str

    def field(
        self,
        widget: Callable[..., Any],
        label: str,
        value: Any,
        edit: Callable[[DataSettings, Any], DataSettings],
        name: str,
        **options: Any,
    ) -> None:
        key = f"{self.prefix}_{name}"
        st.session_state[key] = value
        widget(
            label,
            key=key,
            on_change=lambda: self.change(lambda settings: edit(settings, st.session_state[key])),
            **options,
        )


def show_mapping(editor: Editor) -> None:
    table, mapping = editor.table, editor.settings.mapping
    labels = [name for name in table.frame if name not in table.date_columns]
    first, second, third = st.columns([2, 1, 1, 1]), st.columns(5), st.columns(5)
    with first[0]:
        editor.field(
            st.multiselect,
            "Amounts",
            list(mapping.amounts),
            lambda settings, new: replace(
                settings, mapping=settings.mapping.assign("amounts", tuple(new))
            ),
            "amounts",
            options=table.number_columns,
            help="One column, or one for each line or cover.",
        )
    places = {
        "date": (first[1], table.date_columns),
        "line": (first[2], labels),
        "policy": (first[3], labels),
        "total": (second[0], table.number_columns),
        "limit": (second[1], table.number_columns),
        "censored": (second[2], labels),
        "reported": (third[0], table.date_columns),
        "event": (third[1], labels),
        "sum_insured": (third[2], table.number_columns),
    }
    for part, (place, options) in places.items():
        with place:
            _show_part(editor, part, options)
    _show_money(editor, second[3], second[4])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _show_row_meaning(editor)
    if unused := [name for name in table.number_columns if name not in mapping.columns]:
        st.caption(markdown_text(f"Columns of numbers that are not used: {', '.join(unused)}."))


def _show_part(editor: Editor, part: str, options: list[str]) -> None:
    editor.field(
        st.selectbox,
        PART_TITLES[part],
        getattr(editor.settings.mapping, part) or "",
        lambda settings, new: replace(settings, mapping=settings.mapping.assign(part, new or None)),
        part,
        options=["", *options],
        format_func=lambda name: name or "(none)",
        help=_HELP.get(part),
    )


def _show_money(editor: Editor, currency_place: Any, unit_place: Any) -> None:
    money = editor.settings.money
    with currency_place:
        editor.field(
            st.text_input,
            "Currency",
            money.currency,
            lambda settings, new: replace(
                settings, money=replace(settings.money, currency=new.strip())
            ),
            "currency",
            placeholder="such as EUR",
            max_chars=12,
        )
    with unit_place:
        editor.field(
            st.selectbox,
            "Amounts are in",
            money.unit,
            lambda settings, new: replace(settings, money=replace(settings.money, unit=new)),
            "unit",
            options=sorted({*_UNITS, money.unit}),
            format_func=lambda unit: _UNITS.get(unit, f"Units of {unit:,g}"),
        )


def _show_flag(editor: Editor, name: str, label: str) -> None:
    def edit(settings: DataSettings, new: Any) -> DataSettings:
        return replace(settings, mapping=replace(settings.mapping, **{name: new}))

    editor.field(st.checkbox, label, getattr(editor.settings.mapping, name), edit, name)


def _show_row_meaning(editor: Editor) -> None:
    mapping = editor.settings.mapping
    if mapping.date is None:
        show_years(editor)
    _show_flag(editor, "are_totals", "Rows are period totals, not single claims")
    if mapping.signs_reversed or (editor.table.frame[list(mapping.amounts)] < 0).any(axis=None):
        _show_flag(editor, "signs_reversed", "Claims are written as negative numbers")
    if (mapping.limit or mapping.censored) and mapping.line is None and len(mapping.amounts) > 1:
        editor.field(
            st.radio,
            "The limit or flag applies to",
            mapping.capped_amount,
            lambda settings, new: replace(settings, mapping=replace(settings.mapping, capped=new)),
            "capped",
            options=mapping.amounts,
            format_func=lambda name: f"Limit applies to {markdown_text(name)}",
            horizontal=True,
            label_visibility="collapsed",
        )


def show_years(editor: Editor) -> None:
    editor.field(
        st.number_input,
        "Years observed",
        editor.settings.preparation.years,
        lambda settings, new: replace(
            settings, preparation=replace(settings.preparation, years=new)
        ),
        "years",
        min_value=MIN_YEARS,
        max_value=MAX_YEARS,
        step=1.0,
        placeholder="Unknown",
        width=190,
        help="How long these undated claims took to arise. It gives the claims a year.",
    )


def ask_for_years(study: Study) -> None:
    """On a page whose yearly figures wait for this one number. It stays, to be corrected."""
    if not study.recorded.has_dates:
        show_years(study_editor(study, "undated"))


def study_editor(study: Study, prefix: str) -> Editor:
    def change(edit: Callable[[DataSettings], DataSettings]) -> None:
        update(lambda latest: replace(latest, data=edit(latest.data)))

    return Editor(study.source, study.data, change, prefix)


def show_preview(table: Table) -> None:
    top = table.frame.head(_PREVIEW_ROWS).set_axis(table.row_numbers[:_PREVIEW_ROWS])
    top = top.assign(**{name: top[name].dt.date for name in table.date_columns})
    st.dataframe(
        top,
        width="content",
        height=min(250, 38 + 35 * len(top)),
        placeholder="",
        alt="The first rows as read",
    )
    st.caption(
        f"The first {count(len(top))} of {count(len(table.frame))} rows as read, by their number "
        "in the file."
    )
