"""A page as a slide: no sidebar and no navigation, and a few chosen controls beside the chart."""

from collections.abc import Collection
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

NO_SIDEBAR = """<style>
[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"] {display: none !important}
</style>"""


@dataclass(frozen=True)
class Slide:
    controls: Collection[str]  # the names of the settings that keep their controls
    side: DeltaGenerator  # where those go


def current() -> Slide | None:
    return st.session_state["slide_layout"]


def lay_out(is_slide: bool, controls: Collection[str]) -> DeltaGenerator:
    """Returns the place for the page's results."""
    if not is_slide:
        st.session_state["slide_layout"] = None
        return st.container()
    st.html(NO_SIDEBAR)
    whole = st.container()
    side, body = whole.columns([1, 4], gap="medium") if controls else (whole, whole)
    st.session_state["slide_layout"] = Slide(controls, side)
    return body
