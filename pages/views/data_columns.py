"""Which column plays which part, for a new file and for the study in hand alike."""

from dataclasses import replace
from typing import Any

import streamlit as st

from core.data.guessing.payments import WAYS
from core.data.guessing.questions import Reply
from core.data.preparation import MAX_YEARS, MIN_YEARS
from core.data.table import Table
from core.findings.data.column_cautions import doubt_about_adding
from core.findings.data.columns import PART_TITLES, addition_in_words, numbers_table
from core.formats import count
from core.study.data.questions import PREMIUM_SHEET, with_part, with_reply
from core.study.data.settings import DataSettings
from core.study.study import Study
from core.text import markdown_text
from pages.views.data_editor import Editor, show_line_offers, study_editor

_PREVIEW_ROWS = 200
_NUMBERS_WITHOUT_SCROLLING = 10
_PARTS_IN_A_ROW = 5
_RARER = (
    "claim",
    "valued",
    "status",
    "closed",
    "reserve",
    "paid",
    "incurred",
    "reported",
    "event",
    "policy",
    "limit",
    "censored",
    "sum_insured",
    "total",
)
_UNITS = {1.0: "Ones", 1e3: "Thousands", 1e6: "Millions", 1e9: "Billions"}
_HELP = {
    "total": "A column that sums the amounts. It can be analysed, but is not counted twice.",
    "line": "A column that names each row's line. Several amount columns are then added up.",
    "limit": (
        "An amount that reaches its limit is taken as capped: the true loss was at least that."
    ),
    "censored": "1 or yes where the amount is capped. It overrules the limit.",
    "claim": "Rows that share it are payments on one claim, or valuations of it.",
    "valued": "The day, year or development age at which a row values its claim, or was paid.",
    "status": "Says whether a claim is open or closed: a word, a code or a flag.",
    "closed": "Empty for a claim that is still open.",
    "reserve": "What is still expected to be paid on a claim. It is nil once the claim is closed.",
    "paid": "Choose it if the amount is incurred: paid plus the case reserve.",
    "incurred": "Choose it only if the amount is what has been paid so far.",
    "reported": "The day the claim was notified. It shows how many are still to come.",
    "event": "Claims that share it come from one storm or other catastrophe.",
    "exposure": "Each period's premium. Claims are set against it, and shown as loss ratios.",
    "sum_insured": "The most that a claim can cost.",
}


def show_mapping(editor: Editor) -> None:
    """The main parts, then what became of each column of numbers; rarer parts are folded away."""
    table, mapping = editor.table, editor.settings.mapping
    amounts, date, line, currency, unit = st.columns([5, 3, 3, 2, 2])
    with amounts:
        editor.field(
            st.multiselect,
            "Amounts",
            list(mapping.amounts),
            lambda settings, new: with_part(table, settings, "amounts", tuple(new)),
            "amounts",
            options=table.number_columns,
            help="One column. Take several only if they are parts of one claim, or separate lines.",
        )
    with date:
        _show_part(editor, "date")
    with line:
        _show_part(editor, "line")
    _show_money(editor, currency, unit)
    if addition := addition_in_words(mapping):
        st.markdown(f":material/add_circle: {markdown_text(addition)}")
    if mapping.amounts and (doubt := doubt_about_adding(table, mapping)):
        st.warning(markdown_text(doubt), icon=":material/warning:")
    _show_numbers(editor)
    _show_row_meaning(editor)
    in_use = [f"{PART_TITLES[p].lower()} ({n})" for p in _RARER if (n := getattr(mapping, p))]
    said = ", ".join(in_use) or "claim number, status, report date, policy, limit and others"
    with st.expander(markdown_text(f"More columns: {said}"), key=f"{editor.prefix}_more"):
        places = [place for _ in _RARER[::_PARTS_IN_A_ROW] for place in st.columns(_PARTS_IN_A_ROW)]
        for place, part in zip(places, _RARER, strict=False):
            with place:
                _show_part(editor, part)


def _show_numbers(editor: Editor) -> None:
    """As text, not a grid, so that a long reason wraps and no sum is cut short."""
    numbers = numbers_table(editor.table, editor.settings)
    written = numbers.written(editor.settings.money).map(markdown_text)
    rows = [
        f"| {name} | {total} | {largest} | {few} | {why or '**Taken**'} |"
        for name, total, largest, few, _, why in written.itertuples(index=False)
    ]
    head = [
        "| Column of numbers | Sum | Largest | A few values | Taken, or why not |",
        "|-|-:|-:|-|-|",
    ]
    scrolls = len(rows) > _NUMBERS_WITHOUT_SCROLLING
    with st.container(height=300 if scrolls else "content", border=False, key="numbers_table"):
        st.markdown("\n".join(head + rows))


def _show_part(editor: Editor, part: str) -> None:
    table = editor.table
    if part in ("date", "reported", "closed"):
        options = table.date_columns
    elif part in ("total", "limit", "sum_insured", "reserve", "paid", "incurred", "exposure"):
        options = table.number_columns
    elif part == "valued":
        options = table.date_columns + table.number_columns
    else:
        options = [name for name in table.frame if name not in table.date_columns]
    editor.field(
        st.selectbox,
        PART_TITLES[part],
        getattr(editor.settings.mapping, part) or "",
        lambda settings, new: with_part(table, settings, part, new or None),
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
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if mapping.date is None:
            show_years(editor)
        if mapping.are_totals and mapping.date is not None:
            with st.container(width=260):
                _show_part(editor, "exposure")
        if (sheet := editor.table.premiums) is not None and mapping.date is not None:
            editor.field(
                st.checkbox,
                markdown_text(f"Take the premium on sheet '{sheet.sheet}' as exposure"),
                editor.settings.preparation.premium_sheet,
                lambda settings, new: with_reply(
                    editor.table, settings, PREMIUM_SHEET, Reply("", choices={"premium_sheet": new})
                ),
                "premium_sheet",
            )
        if mapping.claim is not None:
            editor.field(
                st.selectbox,
                markdown_text(f"Rows with the same {mapping.claim}"),
                editor.settings.preparation.repeated_claims,
                lambda settings, new: with_reply(
                    editor.table, settings, "claim", Reply("", choices={"repeated_claims": new})
                ),
                "repeated_claims",
                options=list(WAYS),
                format_func=WAYS.get,
                width=260,
                help="Payments are added up, less recoveries. Of valuations, the latest gives the "
                "amount, and the earlier ones show how claims develop.",
            )
        _show_flags(editor)
        show_line_offers(editor)


def _show_flags(editor: Editor) -> None:
    mapping = editor.settings.mapping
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
