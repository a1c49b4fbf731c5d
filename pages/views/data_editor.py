"""Edits the data settings, of a new file and of the study in hand alike, and asks about them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core.data.guessing.questions import Reply
from core.data.table import Table
from core.study.data.questions import guess_around, open_questions, with_reply
from core.study.data.settings import DataSettings
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind
from pages.widgets.state import update

_LINES_OFFERED = 3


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


def study_editor(study: Study, prefix: str) -> Editor:
    def change(edit: Callable[[DataSettings], DataSettings]) -> None:
        update(lambda latest: replace(latest, data=edit(latest.data)))

    return Editor(study.source, study.data, change, prefix)


def show_questions(editor: Editor) -> None:
    """Each open question, with its answers as buttons. The first is the one in force."""
    for question in open_questions(editor.table, editor.settings):
        with st.container(border=True, gap="xsmall"):
            st.markdown(f":orange[:material/help:] {markdown_text(question.text)}")
            with st.container(horizontal=True, gap="xsmall"):
                for number, reply in enumerate(question.replies):
                    _show_reply(editor, question.topic, reply, f"answer_{question.topic}_{number}")


def _show_reply(editor: Editor, topic: str, reply: Reply, key: str, **options: Any) -> None:
    def answer() -> None:
        editor.change(lambda settings: with_reply(editor.table, settings, topic, reply))

    st.button(
        markdown_text(reply.label),
        key=f"{editor.prefix}_{key}",
        on_click=answer,
        **options,
    )


def show_line_offers(editor: Editor) -> None:
    guess = guess_around(editor.table, editor.settings)
    is_asked = any(doubt.topic == "line" for doubt in open_questions(editor.table, editor.settings))
    if guess is None or editor.settings.mapping.line is not None or is_asked:
        return
    for number, name in enumerate(guess.line_offers[:_LINES_OFFERED]):
        reply = Reply(f"Divide into lines by {name}", {"line": name})
        _show_reply(
            editor, "line", reply, f"offer_{number}", type="tertiary", icon=":material/call_split:"
        )


def with_preparation(study: Study, **changes: Any) -> Study:
    return study.edit("data", preparation=replace(study.data.preparation, **changes))


def preparation_setting(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    convert: Callable[[Any], Any] = lambda new: new,
    **options: Any,
) -> None:
    bind(
        widget,
        label,
        value,
        lambda study, new: with_preparation(study, **{name: convert(new)}),
        key=f"prepare_{name}",
        **options,
    )
