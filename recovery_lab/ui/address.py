"""The settings in a page's address: the only place where they are kept.

Reloading, the Back button, links between pages and shared links all work because there is nothing else to restore.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode

import streamlit as st


@dataclass
class Address:
    written: dict[str, str] = field(default_factory=dict)  # the query parameters
    used: dict[str, str] = field(default_factory=dict)  # every setting that this run read, defaults included
    problems: dict[str, str] = field(default_factory=dict)  # a sentence for each value that could not be used
    edited: bool = False

    def load(self) -> None:
        """Start a run. After an edit the browser may still send its old address, so then the session's copy wins."""
        self.used, self.problems = {}, {}
        if not self.edited:
            self.written = st.query_params.to_dict()

    def publish(self) -> None:
        """Show the edits in the browser's address bar."""
        if self.edited and st.query_params.to_dict() != self.written:
            st.query_params.from_dict(self.written)
        self.edited = False

    def write(self, changes: Mapping[str, str | None]) -> None:
        """From a widget's callback. None takes a parameter out."""
        self.written = {name: text for name, text in (self.written | dict(changes)).items() if text is not None}
        self.edited = True

    def link(self) -> str:
        """Every value is spelled out, so the link survives a change of defaults."""
        return f"{st.context.url or ''}?{urlencode(self.used, safe=',:')}"


def address() -> Address:
    if "address" not in st.session_state:
        st.session_state["address"] = Address()
    return st.session_state["address"]
