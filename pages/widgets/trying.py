"""What makes it safe to try things: undo, redo, and a pinned study to compare with."""

import streamlit as st

from core.findings.overview import differences
from core.text import markdown_text
from pages.widgets.display import refusals, show_table, working
from pages.widgets.state import REDO, UNDO, current_study, history, redo, take_up, undo

_PINNED = "pinned_study"


def show_trying_buttons() -> None:
    steps = history()
    with st.container(horizontal=True, gap="xsmall", wrap=False, key="trying"):
        for key, waiting, take in ((UNDO, steps.done, undo), (REDO, steps.undone, redo)):
            st.button(
                key.title(),
                key=key,
                on_click=take,
                disabled=not waiting,
                help=f"{key.title()} {waiting[-1].words}" if waiting else None,
                width="stretch",
            )
        if _PINNED not in st.session_state:
            purpose = "Keep the study as it stands, to compare it with your next changes"
            st.button("Pin", key="pin", on_click=_pin, help=purpose, width="stretch")
        elif st.button("Compare", key="compare", width="stretch"):
            _compare()


def _pin() -> None:
    st.session_state[_PINNED] = current_study()


def _unpin() -> None:
    st.session_state.pop(_PINNED, None)


def _go_back() -> None:
    take_up(st.session_state[_PINNED], words="the return to the pinned study")


@st.dialog("The pinned study and the study now", width="large")
def _compare() -> None:
    """Nothing is worked out until it is opened."""
    if any(map(st.session_state.get, ("pinned_back", "pin_again", "unpin"))):
        st.rerun()  # a click in a dialog reruns only the dialog
    pinned, study = st.session_state[_PINNED], current_study()
    is_same = not differences.changed_parts(pinned, study)
    st.markdown(markdown_text(differences.difference_sentence(pinned, study)))
    with st.container(horizontal=True):
        st.button(
            "Go back to the pinned study", key="pinned_back", on_click=_go_back, disabled=is_same
        )
        st.button("Pin this one instead", key="pin_again", on_click=_pin, disabled=is_same)
        st.button("Unpin", key="unpin", on_click=_unpin)
    figures, choices = st.columns(2)
    with figures, refusals():
        with working("Working out both sets of figures"):
            table = differences.pinned_figures_table(pinned, study)
        show_table(table, key="pinned_figures")
    if is_same:
        return
    with choices, refusals():
        with working("Comparing the choices"):
            differing = differences.pinned_choices_table(pinned, study)
        if differing is not None:
            show_table(differing, key="pinned_choices")
