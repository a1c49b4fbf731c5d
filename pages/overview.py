"""Where does the book stand, and how far can that be trusted?"""

import streamlit as st

from core.charts.overview import overview_charts
from core.findings.overview.comparison import comparison_table
from core.findings.overview.headlines import SOURCES, answer_of
from core.text import markdown_text
from pages.views.data_columns import ask_for_years
from pages.views.exports import show_exports
from pages.views.overview import show_sample_notice, show_tile, show_trust
from pages.views.sample import show_truth
from pages.widgets.display import page_header, show_chart, show_table, working
from pages.widgets.state import current_study

study = current_study()
with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    page_header("Where does the book stand?")
    flag = st.container(width="content")
    with st.container(width="content", key="exports"):
        show_exports(study)
if study.data.sample:
    show_sample_notice()

tiles = iter([*st.columns(3), *st.columns(3)])
sentences = st.container(gap="xsmall", key="sentences")
for source in SOURCES:
    with sentences, working(f"Working out {source.page}") as progress:
        answer = answer_of(source, study, progress)
    for figure in answer.figures:
        with next(tiles):
            show_tile(figure, source.page)
    sentences.markdown(markdown_text(answer.sentence))
with sentences:
    ask_for_years(study)

if comparison := comparison_table(study):
    show_table(comparison)

for place, chart in zip([*st.columns(2), *st.columns(2)], overview_charts(study), strict=False):
    with place:
        show_chart(chart)

show_truth(study)
show_trust(study, flag)
