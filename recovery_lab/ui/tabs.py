"""Which browser tabs are still there, and what each holds.

Streamlit cannot tell a closed tab from one whose network has dropped. So a tab's work goes on for a while after it
disconnects, starts again if it comes back, and its uploads are freed only when it can no longer come back.
"""

import gc
import logging
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from recovery_lab.ui import internals

WORKS_ON = 10.0  # seconds for which a disconnected tab's work goes on
COLLECT_AFTER = 4.0  # seconds between attempts to free a closed tab
EVERY = 1.0  # seconds between looks at the connections

logger = logging.getLogger(__name__)


@dataclass(eq=False)
class Tab:
    last_seen: float = field(default_factory=time.monotonic)
    away: bool = False  # for so long that its work has stopped
    on_return: dict[str, Callable[[], None]] = field(default_factory=dict)
    upload_bytes: dict[str, int] = field(default_factory=dict)
    # With Streamlit's `fastReruns`, a new run starts before the old one has ended. This makes it wait.
    running: threading.RLock = field(default_factory=threading.RLock)


_tabs: dict[str, Tab] = {}  # by Streamlit's session id
_closed: weakref.WeakSet[Tab] = weakref.WeakSet()  # tabs with uploads that are closed, and not yet freed


def this_tab() -> Tab:
    tab: Tab = st.session_state.setdefault("tab", Tab())
    if session := internals.session_id():
        _tabs[session] = tab
    return tab


def upload_bytes() -> int:
    """Of all tabs together."""
    return sum(sum(list(tab.upload_bytes.values())) for tab in list(_tabs.values()))


def look_at_connections(is_connected: Callable[[str], bool], close: Callable[[str], None], kept_for: float) -> None:
    """Pause, resume or forget each tab."""
    now = time.monotonic()
    for session, tab in list(_tabs.items()):
        if is_connected(session):
            was_away, tab.away, tab.last_seen = tab.away, False, now
            for resume in list(tab.on_return.values()) if was_away else ():
                resume()
        elif now - tab.last_seen > kept_for and any(tab.upload_bytes.values()):
            tab.away = True
            _closed.add(tab)
            del _tabs[session]
            close(session)
        elif now - tab.last_seen > 2 * kept_for:
            tab.away = True
            del _tabs[session]
        elif now - tab.last_seen > WORKS_ON:
            tab.away = True


def watch() -> None:
    """For as long as the server runs."""
    while True:
        time.sleep(EVERY)
        if not internals.is_serving():
            continue
        try:
            _look_at_server()
        except Exception:
            logger.exception("Could not look at the tabs' connections")


def _look_at_server() -> None:
    # Streamlit drops an expired session only when another one disconnects, so ours are closed just before they expire.
    kept_for = 0.8 * st.get_option("server.disconnectedSessionTTL")
    look_at_connections(internals.is_connected, internals.close_session, kept_for)
    # A session's objects refer to one another, and the server rarely collects by itself. Streamlit holds on to the last
    # session that it served until it serves another, so there is no use in trying while nobody is connected.
    if _closed and any(map(internals.is_connected, list(_tabs))):
        time.sleep(COLLECT_AFTER)
        gc.unfreeze()  # a session that began during the start-up was frozen with the libraries
        gc.collect()
