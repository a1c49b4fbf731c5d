"""What surrounds every page: navigation, the sidebar, and refusals."""

from pathlib import Path

import streamlit as st

from core.text import markdown_text
from pages.widgets.display import refusals
from pages.widgets.navigation import PAGES, show_navigation
from pages.widgets.reloads import keep, restore
from pages.widgets.saving import hand_over_file
from pages.widgets.sidebar import show_save_button, show_sidebar
from pages.widgets.state import ask_before_replacing

HERE = Path(__file__).parent

# Without an icon of our own, the browser would fetch the page's Material icon from Google.
icon = (HERE / "icon.svg").read_text(encoding="utf-8")
st.set_page_config(page_icon=icon, layout="wide", initial_sidebar_state=230)
page = show_navigation()
st.set_page_config(page_title=f"{page.title} · Tailwright")
st.logo((HERE / "logo.svg").read_text(encoding="utf-8"), icon_image=icon, size="large")
st.html(HERE / "style.css")

unseen = st.container(key="unseen")
with unseen:
    restore()
notices = st.container(key="notices")
with notices:
    hand_over_file(unseen)  # before the sidebar, which says whether the study is saved
show_sidebar(PAGES[page.title])
keep()
with notices:
    ask_before_replacing(show_save_button)
    if refusal := st.session_state.pop("refusal", None):
        st.error(markdown_text(refusal), icon=":material/block:")
with refusals():
    page.run()
