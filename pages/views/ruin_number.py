"""A number that may be left empty."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.study.study import Study
from pages.widgets.inputs import bind


def optional_number(
    label: str, value: float | None, edit: Callable[[Study, Any], Study], **options: Any
) -> None:
    """Clearing the box gives None. Streamlit allows that only if the box's default is None."""
    box = partial(st.number_input, value=None, step=1.0, format="%g")
    bind(box, label, None if value is None else float(value), edit, **options)
