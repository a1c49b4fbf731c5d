"""The study in hand, and the only ways to change it."""

from collections.abc import Callable

import streamlit as st

from core.errors import InputError
from core.study.study import Study


def current_study() -> Study:
    if "study" not in st.session_state:
        st.session_state["study"] = Study.sample()
    return st.session_state["study"]


def update(edit: Callable[[Study], Study]) -> bool:
    """Apply an edit. A refusal leaves the study as it was, and the next run shows it."""
    try:
        edited = edit(current_study())
        edited.claims  # noqa: B018  (refuses data settings that leave no usable claims)
    except InputError as refusal:
        st.session_state["refusal"] = str(refusal)
        return False
    st.session_state["study"] = edited
    return True


def replace_study(study: Study) -> None:
    """Put a new study in hand. If that would lose unsaved work, the next run asks first."""
    update(lambda _: study)


def refresh_study(study: Study) -> None:
    """As `replace_study`, for new claims under the old settings: the old figures are kept."""
    update(lambda _: study)
