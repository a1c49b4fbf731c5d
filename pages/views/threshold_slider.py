"""The threshold slider, which the picture follows while it is dragged."""

from pathlib import Path

import streamlit as st

from core.charts.threshold_slider import slider_data
from core.study.study import Study
from core.study.threshold.results import with_threshold
from pages.widgets.state import update

_KEY = "threshold_slider"
_JS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_HTML = """<label>
  <span>Threshold</span>
  <input type="range" min="0" step="1" aria-label="Threshold"><output></output>
</label>"""
_CSS = """
label { display: flex; gap: 0.8rem; align-items: center; font-family: var(--st-font); }
input { flex: 1; min-width: 0; height: 2rem; accent-color: var(--st-primary-color); cursor: grab; }
output { width: 12.5rem; font-weight: 600; white-space: nowrap; }
"""


def show_slider(study: Study, view: str) -> None:
    """It drives the chart keyed `threshold_plot` and the container keyed `threshold_figures`."""
    line = study.line

    def picked() -> None:
        if (amount := st.session_state[_KEY].get("picked")) is not None:
            update(lambda now: with_threshold(now, line, amount))

    # Registered on each run: the registry is the runtime's, which this module can outlive.
    component = st.components.v2.component(_KEY, html=_HTML, css=_CSS, js=_JS)
    component(key=_KEY, data=slider_data(study, line, view), on_picked_change=picked)
