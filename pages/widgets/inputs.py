"""Widgets that show a setting of the study and write changes back to it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.formats import rounded
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.state import current_study, update

_FROM_STUDY: Any = object()
_HARD_TO_COUNT = 1e5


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
    """`optional_number` for an amount. `label` is plain text, and the unit is added to it.

    A `required` amount comes back if the box is cleared.
    """
    money = current_study().money
    label = markdown_text(money.label(label))
    if amount is not None and abs(amount) >= _HARD_TO_COUNT:
        label += f" :gray[{money.bare(amount)}]"  # the box cannot group its digits

    def typed(study: Study, new: float | None) -> Study:
        return study if new is None and required else edit(study, new)

    options.setdefault("step", float(f"{abs(amount or 0) / 20 or 1:.0e}"))
    optional_number(label, amount, typed, **options)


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
