"""The settings in a page's address: the only place where they are kept.

Reloading, the Back button, links between pages and shared links all work because there is nothing else to restore.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import urlencode

import streamlit as st

from recovery_lab.ui import internals

RECENT = 1.0  # seconds

# Where the user's hand is: dragging a slider, holding one still, or off the sliders.
Hand = Literal["moving", "resting", "off"]


@dataclass
class Address:
    written: dict[str, str] = field(default_factory=dict)  # the query parameters
    used: dict[str, str] = field(default_factory=dict)  # every setting that this run read, defaults included
    problems: dict[str, str] = field(default_factory=dict)  # a sentence for each value that could not be used
    controls: list[str] = field(default_factory=list)  # the settings whose controls this run has drawn
    hand: Hand = "off"
    serial: int = 0  # of the last report from a slider
    _widgets: dict[str, tuple[Any, Callable[[Any], None]]] = field(default_factory=dict)
    _outdated: list[dict[str, str]] = field(default_factory=list)  # addresses that the browser may still hold
    _unpublished: bool = False
    _written_at: float = 0.0
    _page: str = ""

    def load(self, page: str) -> None:
        """Start a run. A click just after an edit still carries the old address, so then the session's copy wins."""
        self.used, self.problems, self.controls = {}, {}, []
        if page != self._page:
            self._page, self.hand = page, "off"
        elif self.hand == "moving":  # each run of a drag brings a report of its own
            self.hand = "resting"
        sent, going_back = st.query_params.to_dict(), internals.is_going_back()
        if going_back is None:  # then an old address is believed once the edit is not recent
            going_back = not self._unpublished and time.monotonic() - self._written_at > RECENT
        if going_back or not (self._unpublished or sent in self._outdated):
            self.written, self._outdated, self.hand = sent, [], "off"
        self.take_changes()

    def take_changes(self) -> None:
        for key, (held, changed) in list(self._widgets.items()):
            if (now := st.session_state.get(key, held)) != held:
                changed(now)
                self.watch(key, now, changed)

    def watch(self, key: str, held: Any, changed: Callable[[Any], None]) -> None:
        """Call `changed` once the widget holds something else. Its own callback is lost if a second change cuts in."""
        self._widgets[key] = held, changed

    def write(self, changes: Mapping[str, str | None]) -> None:
        """From a callback. None takes a parameter out."""
        if self.hand == "off":
            self._outdated = [*self._outdated[-20:], self.written]
        self.hand = "off"
        self.written = {name: text for name, text in (self.written | dict(changes)).items() if text is not None}
        self._unpublished, self._written_at = True, time.monotonic()

    @property
    def before_drag(self) -> dict[str, str]:
        """What the address bar shows: a drag gets there only when it ends, as one entry in the browser's history."""
        return self.written if self.hand == "off" else self._outdated[-1]

    def publish(self) -> None:
        """Show the edits in the address bar, even if they end at what the browser sent: it may have moved on since."""
        if self.hand != "off":
            return
        if self._outdated:
            st.query_params.from_dict(self.written)
        self._unpublished = False

    def link(self, **changes: str) -> str:
        """Every value is spelled out, so the link survives a change of defaults."""
        return f"{st.context.url or ''}?{urlencode(self.used | changes, safe=',:')}"


def address() -> Address:
    if "address" not in st.session_state:
        st.session_state["address"] = Address()
    return st.session_state["address"]
