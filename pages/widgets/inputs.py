"""Widgets that show a setting of the study and write changes back to it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.errors import InputError
from core.formats import grouped, rounded
from core.study.study import Study
from core.text import markdown_text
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
        update(lambda study: edit(study, st.session_state[key]), label)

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
    """Shows `value` rounded. The study keeps all its digits until another figure is typed.

    Clearing the box gives None. Streamlit allows that only if the box's default is None.
    """
    box = partial(st.number_input, value=None, step=1.0, format="%.15g")
    bind(box, label, None if value is None else rounded(value), edit, **options)


def money_input(
    label: str,
    amount: float | None,
    edit: Callable[[Study, Any], Study],
    *,
    required: bool = False,
    **options: Any,
) -> None:
    """A box that groups its digits, which Streamlit's box for numbers cannot.

    `label` is plain text, and the unit is added to it. The study keeps all its digits until another
    amount is typed. Clearing the box gives None, but a `required` amount comes back.
    """

    def typed(study: Study, text: str) -> Study:
        new = study.money.read(text)
        if new is not None and new < 0:
            raise InputError(f"{label} cannot be negative.", "Type an amount without a minus sign.")
        return study if new is None and required else edit(study, new)

    title = markdown_text(current_study().money.label(label))
    shown = "" if amount is None else grouped(amount)
    bind(st.text_input, title, shown, typed, autocomplete="off", **options)


def percent_input(
    label: str, share: float, edit: Callable[[Study, float], Study], **options: Any
) -> None:
    """`share` and what `edit` is given are fractions, and the box shows percent."""
    bind(
        st.number_input,
        f"{label}, %",
        round(100 * share, 10),
        lambda study, typed: edit(study, typed / 100),
        step=1.0,
        format="%g",
        **options,
    )
