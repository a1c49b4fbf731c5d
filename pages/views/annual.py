"""The Annual loss and Layers tabs, for the line in view."""

import streamlit as st

from core.charts.annual import annual_chart, layer_chart
from core.findings.annual import findings
from core.study.annual.frequency import with_count_model
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_answer, show_cautions, show_chart, show_table, working
from pages.widgets.inputs import bind

_FROM_DATA = "from_data"
_COUNTS = {
    _FROM_DATA: "As the counts suggest",
    "poisson": "Poisson",
    "negative_binomial": "Negative binomial",
}


def annual_tab(study: Study) -> None:
    line = study.line
    with working("Adding up the year") as progress:
        found, table = findings.answer(study), findings.annual_table(study, progress)
    show_answer(found)
    bind(
        st.radio,
        f"Claim counts of {markdown_text(line)}",
        study.annual.counts.get(line, _FROM_DATA),
        lambda s, model: with_count_model(s, line, None if model == _FROM_DATA else model),
        key="annual_counts",
        options=list(_COUNTS),
        format_func=_COUNTS.get,
        horizontal=True,
    )
    show_chart(annual_chart(study), key="annual_loss")
    show_cautions(found.cautions)
    show_table(table)
    st.caption(
        "These are the claims as observed, under the Severity page's models, and the Capital page "
        "can use them as margins. Of the sliders above, only reinsurance applies."
    )


def layers_tab(study: Study) -> None:
    show_table(findings.layer_table(study), key="annual_layers")
    show_chart(layer_chart(study), key="annual_layers")
