"""Widgets that show a setting of the study and write changes back to it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.study.study import Study
from pages.widgets.state import current_study, update

_FROM_STUDY: Any = object()


def bind(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    edit: Callable[[Study, Any], Study],
    *,
    key: str,
    **options: Any,
) -> Any:
    """Draw `widget` at `value`; on a change the study becomes `edit(study, new_value)`.

    The widget keeps no state of its own, so it follows a page switch, a reopened study and a
    refused edit. `label` is Markdown: escape users' text in it.
    """

    def changed() -> None:
        update(lambda study: edit(study, st.session_state[key]))

    st.session_state[key] = value
    return widget(label, key=key, on_change=changed, **options)


def setting(
    widget: Callable[..., Any],
    label: str,
    section: str,
    field: str,
    *,
    value: Any = _FROM_STUDY,
    **options: Any,
) -> Any:
    """`bind` for one field of one section. Pass `value` where None stands for a default."""
    if value is _FROM_STUDY:
        value = getattr(getattr(current_study(), section), field)

    def edit(study: Study, new: Any) -> Study:
        return study.edit(section, **{field: tuple(new) if isinstance(new, list) else new})

    options.setdefault("key", f"{section}_{field}")
    return bind(widget, label, value, edit, **options)


def optional_number(
    label: str, value: float | None, edit: Callable[[Study, Any], Study], **options: Any
) -> None:
    """Clearing the box gives None. Streamlit allows that only if the box's default is None."""
    box = partial(st.number_input, value=None, step=1.0, format="%g")
    bind(box, label, None if value is None else float(value), edit, **options)
