"""Short lessons for a newcomer."""

import streamlit as st

from recovery_lab.ui import frame, settings
from recovery_lab.ui.views import lessons

with frame.page(frame.LESSONS, lambda: lessons.LESSONS[settings.lesson.value].question):
    with st.sidebar:
        chosen = settings.lesson.control(listed=True)
    lessons.teach(chosen)
