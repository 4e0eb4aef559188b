"""The paper's figures and lemmas, reproduced live."""

import streamlit as st

from recovery_lab.paper import FIGURES
from recovery_lab.ui import frame, settings
from recovery_lab.ui.views import paper

with frame.page(frame.PAPER, "The paper, reproduced"):
    with st.sidebar:
        chosen = settings.figure.control(listed=True)
    if chosen == "lemmas":
        paper.lemmas()
    else:
        paper.reproduce(FIGURES[int(chosen)])
