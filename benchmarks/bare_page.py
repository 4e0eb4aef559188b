"""The least that a Streamlit page with a slider and a plotly chart can cost."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

k = st.slider("k, non-zeros", 1, 64, 10)
st.plotly_chart(go.Figure(go.Scatter(y=np.sin(k * np.arange(256) / 40)), {"title": {"text": f"of {k} found"}}))
