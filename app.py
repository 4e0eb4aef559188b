"""The Playground, and the entry point of `streamlit run app.py`."""

from recovery_lab.ui import frame
from recovery_lab.ui.views import playground

with frame.page(frame.PLAYGROUND, controls=playground.controls) as furnish:
    playground.results(playground.scene(), furnish)
