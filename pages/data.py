"""What claims does the study rest on?"""

import streamlit as st

from core.charts.data import histogram_chart, over_time_chart
from core.findings.data.column_cautions import question_cautions
from core.findings.data.findings import answer
from pages.views.data import show_details, with_file_in_hand
from pages.views.data_draft import pending_draft, show_draft, show_sources
from pages.views.data_editor import show_questions, study_editor
from pages.views.data_maturity import show_maturity
from pages.widgets.display import page_header, show_answer, show_cautions, show_chart
from pages.widgets.state import current_study

page_header("What claims does the study rest on?")
show_sources()

if draft := pending_draft():
    show_draft(draft)
else:
    study = current_study()
    found, asked = answer(study), list(question_cautions(study))
    show_answer(found)
    editor = study_editor(study, "page")
    show_questions(editor)
    show_maturity(editor, study)
    charts = histogram_chart(study, study.line), over_time_chart(study)
    for column, chart in zip(st.columns(2), charts, strict=True):
        with column:
            show_chart(chart)
    with st.container():
        show_cautions(
            [with_file_in_hand(study, doubt) for doubt in found.cautions if doubt not in asked]
        )
    show_details(study)
