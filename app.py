"""Entry point: `streamlit run app.py`."""

import streamlit as st

from pages.widgets.server import app_options

app = st.App("pages/_shell.py", **app_options())
