"""The Capital page's tab for the standard formula: the comparison, and each line's terms."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.findings.capital.formula import formula_sentence
from core.memo import digest
from core.risk.standard_formula import SEGMENTS
from core.study.formula.results import formula, with_line_terms
from core.study.formula.settings import known_segment
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind, optional_number, setting
from pages.widgets.number_cells import Columns, NumberCells, edit_table, read_rows
from pages.widgets.state import update
from pages.widgets.tabs import Tab

_NUMBER_OF = {segment.name: number for number, segment in SEGMENTS.items()}
_FACTORS = "premium_factor", "reserve_factor"
_ROW_HEIGHT = 28
_REFUSALS = "formula_refusals"


def show_formula(tab: Tab) -> None:
    study = tab.study
    st.markdown(markdown_text(formula_sentence(study)))
    tab.table("standard_formula", title=False)
    st.markdown("**Each line's segment and volume** :gray[(an empty cell takes the usual value)]")
    _show_lines(study)
    with st.expander("Another regime"):
        _show_regime(study)


def choose_segment(study: Study, line: str) -> None:
    bind(
        st.selectbox,
        f"Segment of {markdown_text(line)}" if len(study.claims.book) > 1 else "Segment",
        known_segment(study.formula, line),
        lambda now, number: with_line_terms(now, line, segment=number),
        key=f"segment_{study.claims.book.index(line)}",
        options=list(SEGMENTS),
        index=None,
        format_func=lambda number: SEGMENTS[number].name,
        placeholder="Choose one",
    )


def _show_lines(study: Study) -> None:
    in_force, settings, config = formula(study).lines, study.formula, st.column_config
    rows = [
        {
            "line": line,
            "segment": (number := known_segment(settings, line)) and SEGMENTS[number].name,
            "premium": settings.of(line).premium,
            **{name: _in_percent(getattr(settings.of(line), name)) for name in _FACTORS},
            "in_force": f"{used.premium_factor:.1%} and {used.reserve_factor:.1%}",
        }
        for line, used in in_force.items()
    ]
    shown = tuple(in_force), settings, st.session_state.get(_REFUSALS, 0)
    key = f"formula_lines_{digest(shown).hex()[:12]}"
    own = "Under another regime: the standard deviation, as a share of the volume."
    columns = {
        "line": "Line",
        "segment": config.SelectboxColumn(
            "Segment", options=list(_NUMBER_OF), help="At first guessed from the line's name."
        ),
        "premium": NumberCells(
            str(study.money.label("Your premium")),
            "Earned, net of reinsurance and before expenses: the larger of next year's and last "
            "year's.",
        ),
        "premium_factor": NumberCells("Your premium factor", own, "percent"),
        "reserve_factor": NumberCells("Your reserve factor", own, "percent"),
        "in_force": "Factors in force",
    }
    edit_table(
        pd.DataFrame(rows),
        columns,
        key=key,
        on_change=partial(_edited, key, list(in_force), columns),
        disabled=["line", "in_force"],
        height="content",
        row_height=_ROW_HEIGHT,
        alt="Each line's terms in the standard formula",
    )


def _in_percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 8)


def _edited(key: str, lines: list[str], columns: Columns) -> None:
    def typed(name: str, cell: Any) -> Any:
        if name == "segment":
            return _NUMBER_OF.get(cell)
        return None if cell is None else cell / 100 if name in _FACTORS else float(cell)

    def edit(study: Study) -> Study:
        edits = {int(at): cells for at, cells in st.session_state[key]["edited_rows"].items()}
        rows = read_rows([edits.get(at, {}) for at in range(len(lines))], columns)
        for at in edits:
            changes = {name: typed(name, cell) for name, cell in rows[at].items()}
            study = with_line_terms(study, lines[at], **changes)
        return study

    # A refused cell would stay on show as if in force, and be sent again with every later edit.
    if not update(edit):
        st.session_state[_REFUSALS] = st.session_state.get(_REFUSALS, 0) + 1


def _show_regime(study: Study) -> None:
    settings = study.formula
    st.caption(
        "Type your own factors in the table. If they are charges, and not standard deviations, set "
        "the multiple to 1."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            st.number_input, "Multiple", "formula", "multiple", step=0.5, format="%g", width=160
        )
        optional_number(
            "Correlation between segments, %",
            _in_percent(settings.correlation),
            lambda now, typed: now.edit("formula", correlation=typed and typed / 100),
            key="formula_correlation",
            placeholder="As in Solvency II",
            width=260,
        )
        setting(
            st.toggle,
            "Discount for excess-of-loss cover",
            "formula",
            "non_proportional",
            help="Solvency II takes 80% of the premium factor for motor liability, property and "
            "general liability. From 2027 that may need such cover to be in place.",
        )
