"""What surrounds every page: navigation, and the data, line and threshold in force."""

import streamlit as st

from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import refusals
from pages.widgets.inputs import bind
from pages.widgets.state import current_study

st.set_page_config(page_icon="📈", layout="wide")
st.html("<style>[data-testid=stMainBlockContainer]{padding:2.2rem 2rem 3rem}</style>")
names = ["data", "threshold", "severity", "dependence", "capital", "ruin", "backtest"]
page = st.navigation(
    [st.Page("overview.py", title="Overview", default=True)]
    + [st.Page(f"{name}.py", title=name.title(), url_path=name) for name in names]
)
st.set_page_config(page_title=f"{page.title} · Tailwright")
study = current_study()
with st.sidebar:
    st.caption(markdown_text(study.data.name))
    bind(st.selectbox, "Line", study.line, Study.viewing, key="line", options=study.claims.lines)
notice = st.empty()
if refusal := st.session_state.pop("refusal", None):
    notice.error(markdown_text(refusal))
with refusals():
    page.run()
