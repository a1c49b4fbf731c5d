"""A table whose rows the user adds, edits and removes, with each fault told at its row."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import InputError
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.number_cells import Columns, edit_table, new_row, read_rows
from pages.widgets.state import current_study, update

Row = Mapping[str, Any]
_ROW_HEIGHT = 28


@dataclass(frozen=True)
class RowEditor:
    name: str
    title: str
    """For screen readers."""
    rows_of: Callable[[Study], list[Row]]
    read: Callable[[Study, Sequence[Row]], Study | list[str]]
    """The study with these rows, or what is wrong with them."""
    subject: Callable[[Study], object]
    """What else tells that the table is now of something other, such as the programme's name."""
    unchanged: str
    """Follows any faults."""

    def show(self, study: Study, columns: Columns) -> None:
        draft, shows = st.session_state.get(f"{self.name}_draft"), self._shows(study)
        if draft is None or draft.shows != shows or self._key(draft) not in st.session_state:
            # A click in a table without rows opens one cell, which would take a whole paste.
            rows = self.rows_of(study) or [new_row(columns)]
            draft = _Draft(draft.number + 1 if draft else 0, rows, shows)
            st.session_state[f"{self.name}_draft"] = draft
        edit_table(
            pd.DataFrame(draft.rows, columns=list(columns)),
            columns,
            key=self._key(draft),
            on_change=partial(self._edited, draft, columns),
            num_rows="dynamic",
            row_height=_ROW_HEIGHT,
            height="content",
            alt=self.title,
        )
        if draft.faults:
            faults = "  \n".join(map(markdown_text, draft.faults))
            st.error(f"{faults} {self.unchanged}", icon=":material/block:")

    def _shows(self, study: Study) -> object:
        return self.subject(study), self.rows_of(study)

    def _key(self, draft: "_Draft") -> str:
        return f"{self.name}_{draft.number}"

    def _edited(self, draft: "_Draft", columns: Columns) -> None:
        rows = with_edits(draft.rows, st.session_state[self._key(draft)])
        try:
            read = self.read(current_study(), read_rows(rows, columns))
        except InputError as refusal:
            read = [str(refusal)]
        draft.faults = read if isinstance(read, list) else []
        if isinstance(read, list):
            return
        edited: Study = read
        if update(lambda _: edited, markdown_text(self.title)):
            draft.shows = self._shows(edited)


@dataclass
class _Draft:
    """The editor reports edits against the rows it began with, so those must stay as they were.

    That also keeps the cursor in place, and a refused row on show until it is mended. `shows` is
    what the study has while this draft is current.
    """

    number: int
    rows: list[Row]
    shows: object
    faults: list[str] = field(default_factory=list)


def with_edits(rows: list[Row], edits: Mapping[str, Any]) -> list[Row]:
    changed = {int(position): cells for position, cells in edits["edited_rows"].items()}
    kept = (at for at in range(len(rows)) if at not in edits["deleted_rows"])
    return [*({**rows[at], **changed.get(at, {})} for at in kept), *edits["added_rows"]]
