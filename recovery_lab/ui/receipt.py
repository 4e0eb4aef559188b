"""The server's answer to a slider's report. The slider sends its next value only when this arrives."""

import streamlit as st

from recovery_lab.ui import components
from recovery_lab.ui.address import address


def reserve() -> None:
    """Keep a place for the receipt, which is hidden."""
    st.session_state["receipt_place"] = st.container()


def send() -> None:
    """Call when the quick results are on their way: at the end of a page, or before it waits for slow ones.

    An earlier receipt would let the next value interrupt the run before anything was drawn.
    """
    if (place := st.session_state.pop("receipt_place", None)) is not None:
        with place:
            components.receipt(key="slider_receipt", data={"serial": address().serial})
