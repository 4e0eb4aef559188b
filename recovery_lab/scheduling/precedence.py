"""Who goes first, since all sessions share one interpreter.

The Playground's quick charts go first, in order of arrival. Pictures for drags go next, one at a time, because a drag
asks again as soon as it is answered. The rest of any page, and the pool's threads, wait for the quick charts.
"""

import contextlib
import threading
from collections.abc import Iterator

LONGEST_WAIT = 0.2  # seconds at any one place, so that neither a slow solve nor a busy room can hold a page up
LONGEST_DRAG_WAIT = 1.0

_urgent: list[int] = []  # threads, in order of arrival
_drags: list[int] = []
_moved = threading.Condition()


@contextlib.contextmanager
def turn(*, dragging: bool = False) -> Iterator[None]:
    """Wait for this thread's turn, and keep it until the block ends or `end_turn` is called."""
    this = threading.get_ident()
    with _moved:
        if dragging and this not in _urgent:
            _drags.append(this)
            _moved.wait_for(lambda: _drags[0] == this and not _urgent, LONGEST_DRAG_WAIT)
        elif this not in _urgent:
            _urgent.append(this)
            _moved.wait_for(lambda: _urgent[0] == this, LONGEST_WAIT)
    try:
        yield
    finally:
        with _moved:
            if this in _drags:
                _drags.remove(this)
        end_turn()


def end_turn() -> None:
    """The quick charts are on their way. A drag keeps its turn to the end of its short run."""
    with _moved:
        if (this := threading.get_ident()) in _urgent:
            _urgent.remove(this)
        _moved.notify_all()


def wait_for_urgent_charts() -> None:
    with _moved:
        if threading.get_ident() not in _urgent:
            _moved.wait_for(lambda: not _urgent, LONGEST_WAIT)
