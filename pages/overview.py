"""What will next year cost, how bad could it be, and is the surplus enough?"""

import streamlit as st

from core.charts.overview import main_chart
from core.findings.capital.record import against_record
from core.findings.overview import answers
from core.findings.overview.comparison import comparison_table
from core.findings.overview.questions import questions
from core.text import markdown_text
from pages.views.exports import show_exports
from pages.views.overview import show_answers, show_sample_notice, show_trust, show_truth
from pages.views.overview_questions import show_questions
from pages.widgets.display import page_header, show_cautions, show_chart, show_table, working
from pages.widgets.estimates import show_estimates_off
from pages.widgets.revision import show_revision
from pages.widgets.state import current_study

study = current_study()
with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    page_header("Where does the book stand?")
    flag = st.container(width="content")
    with st.container(width="content", key="exports"):
        show_exports(study)
if study.data.sample:
    show_sample_notice()
show_revision(study)
record, basis = st.container(), st.container()

beside_bad_year = show_answers(study)
with record:
    show_cautions(list(against_record(study)))
st.container(key="sentences").markdown(markdown_text(answers.sentence(study)))
picture, asking = st.columns([11, 10], gap="medium")
with picture:
    show_chart(main_chart(study))
    if scope := answers.scope(study):
        st.caption(markdown_text(scope))

# The figures are on screen by now. What follows takes longer.
with asking:
    with working("Measuring the effect of each missing input"):
        beside_bad_year.caption("  \n".join(map(markdown_text, answers.range_details(study))))
        asked = questions(study)
    show_questions(study, asked)
with basis:
    show_estimates_off(study)
has_new_claims = study.earlier is not None and not study.earlier.is_of_same_claims
if has_new_claims and (comparison := comparison_table(study)):
    show_table(comparison)
show_truth(study)
show_trust(study, asked, flag)
