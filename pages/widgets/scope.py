"""The choice between the whole book and the line in view."""

import streamlit as st

from core.study.next_year.bridge import line_or_book
from core.study.next_year.results import modelled_lines
from core.study.study import Study

_BOOK, _LINE = "Whole book", "Line in view"


def choose_scope(study: Study, key: str, book_first: bool = False) -> str | None:
    """A modelled line, or None for the book. Nothing is drawn where there is no choice."""
    line = line_or_book(study)
    if line is None or len(modelled_lines(study)) == 1:
        return line
    scope = st.segmented_control(
        "Show",
        [_LINE, _BOOK],
        default=_BOOK if book_first else _LINE,
        required=True,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )
    return line if scope == _LINE else None
