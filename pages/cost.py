"""What the solvers cost: by formula, by count and by the clock."""

import streamlit as st

from recovery_lab.ui import frame, settings
from recovery_lab.ui.views import cost

with frame.page(frame.COST):
    with st.sidebar:
        view = settings.cost.control(buttons=True, width="stretch")
    cost.VIEWS[view]()
