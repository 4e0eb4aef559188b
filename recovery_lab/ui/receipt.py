"""The server's answer to a slider's report. The slider sends its next value only when this arrives.

Streamlit reruns only the fragment that holds the widget that has changed. So where a fragment follows drags, the
receipt lies within it, and passes on the reports of a moving slider.
"""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from recovery_lab.ui import components
from recovery_lab.ui.address import address
from recovery_lab.ui.controls import SETTINGS, Number

KEY = "slider_receipt"


def reserve(*, relays: bool = False) -> None:
    """Keep a place for the receipt, which is hidden."""
    st.session_state["receipt_place"] = st.container(), relays


def send() -> None:
    """Call when the quick results are on their way: at the end of a page, or before it waits for slow ones.

    An earlier receipt would let the next value interrupt the run before anything was drawn.
    """
    place, relays = st.session_state.pop("receipt_place", (None, False))
    if place is not None:
        with place:
            state = components.receipt(key=KEY, data={"serial": address().serial, "relays": relays})
        address().watch(KEY, dict(state), _take_relayed)


def _take_relayed(state: Mapping[str, Any]) -> None:
    try:
        setting, is_newest = SETTINGS[state["report"]["setting"]], state["report"]["serial"] > address().serial
    except (KeyError, TypeError):
        return
    # A report that got no answer is sent again by the slider itself, and the two can arrive together.
    if is_newest and isinstance(setting, Number):
        setting.take_report(state)
