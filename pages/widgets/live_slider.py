"""A slider that charts and figures follow while it is dragged."""

from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st

from core.charts.frames import Frame
from core.study.study import Study
from pages.widgets.state import update

_JS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_HTML = '<label><span></span><input type="range" min="0" step="1"><output></output></label>'
_CSS = """
label { display: flex; gap: 0 0.8rem; align-items: center; font-family: var(--st-font); }
input { flex: 1; min-width: 0; height: 2rem; accent-color: var(--st-primary-color); cursor: grab; }
output { width: 12.5rem; font-weight: 600; white-space: nowrap; }
.stacked { flex-wrap: wrap; justify-content: space-between; font-size: 0.875rem; }
.stacked input { order: 1; flex-basis: 100%; margin: 0; }
.stacked output { width: auto; }
"""


def live_slider(
    label: str,
    steps: Sequence[Frame],
    current: Frame | None,
    edit: Callable[[Study, float], Study],
    *,
    key: str,
    figures: str = "",
    clickable: str = "",
    stacked: bool = False,
    help: str = "",
) -> None:
    """On release the study becomes `edit(study, value)`. `label` and `help` are plain text.

    `current` is the frame of the value in force, which need not be a step. `figures` is the key of
    the container whose metrics show a frame's texts. A click on the chart keyed `clickable` picks
    the step nearest its x. `stacked` puts the track under the label, for a narrow column.
    """

    def picked() -> None:
        if (value := st.session_state[key].get("picked")) is not None:
            update(lambda study: edit(study, float(value)))

    # Registered on each run: the registry is the runtime's, which this module can outlive.
    component = st.components.v2.component("live_slider", html=_HTML, css=_CSS, js=_JS)
    look = {"label": label, "help": help, "stacked": stacked}
    moves = {"steps": steps, "current": current, "figures": figures, "clickable": clickable}
    component(key=key, data=look | moves, on_picked_change=picked)
