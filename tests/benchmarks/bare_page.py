"""The yardstick for redraws: a slider and two charts of 500 points, and no work."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
shift = st.slider("Shift", 0, 100, 10)
x = np.linspace(0, 10, 500)
for column, wave in zip(st.columns(2), (np.sin, np.cos), strict=True):
    column.plotly_chart(go.Figure(go.Scatter(x=x, y=wave(x + shift), mode="markers")))
