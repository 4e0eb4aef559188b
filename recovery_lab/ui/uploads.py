"""Uploads. What is read from one lives in its own session, and never in a cache that users share."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from recovery_lab.files.limits import MOST_BYTES
from recovery_lab.files.reading import Source
from recovery_lab.ui.text import literal

Result = TypeVar("Result")


def upload(label: str, key: str, help: str, most_bytes: int = MOST_BYTES) -> Source | None:
    """A file that stays while its user visits other pages, though Streamlit empties the widget."""
    held = f"held_{key}"

    def keep() -> None:
        file = st.session_state[key]
        st.session_state[held] = file and Source(file.name, file.getvalue())

    shown = st.file_uploader(label, key=key, help=help, on_change=keep, max_upload_size=most_bytes // 2**20)
    source: Source | None = st.session_state.get(held)
    if source and not shown:
        st.button(f"Forget {literal(source.name)}", f"forget_{key}", on_click=st.session_state.pop, args=(held,))
    return source


def private(slot: str, key: Hashable, make: Callable[[], Result]) -> Result:
    """The session's latest result in this slot, made again when the key changes."""
    name = f"private_{slot}"
    if name not in st.session_state or st.session_state[name][0] != key:
        st.session_state.pop(name, None)
        with st.spinner("Reading…"):
            st.session_state[name] = key, make()
    return st.session_state[name][1]
