"""All sessions share one interpreter. The charts that answer a user's action go first, in order of arrival. The
rest of any page, and the pool's threads, give way to them."""

import contextlib
import threading
from collections.abc import Iterator

LONGEST_WAIT = 0.2  # seconds at any one place, so that neither a slow solve nor a busy room can hold a page up

_queue: list[int] = []  # threads
_moved = threading.Condition()


@contextlib.contextmanager
def urgent() -> Iterator[None]:
    this = threading.get_ident()
    with _moved:
        _queue.append(this)
        _moved.wait_for(lambda: _queue[0] == this, LONGEST_WAIT)
    try:
        yield
    finally:
        with _moved:
            _queue.remove(this)
            _moved.notify_all()


def give_way() -> None:
    with _moved:
        if threading.get_ident() not in _queue:
            _moved.wait_for(lambda: not _queue, LONGEST_WAIT)
