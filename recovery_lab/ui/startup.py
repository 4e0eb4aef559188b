"""What a server does once."""

import gc
import threading

from recovery_lab.scheduling.pool import server_pool
from recovery_lab.scheduling.warm import warm_everything, warm_greedy
from recovery_lab.ui import tabs

ready = threading.Event()
_lock = threading.Lock()


def start_once() -> None:
    """Returns when the Playground's first charts can be drawn. The other kernels follow in the background."""
    with _lock:
        if not ready.is_set():
            warm_greedy()
            server_pool()
            threading.Thread(target=_finish, daemon=True).start()
            threading.Thread(target=tabs.watch, daemon=True).start()
            ready.set()


def _finish() -> None:
    warm_everything()
    gc.collect()
    gc.freeze()  # the libraries' objects never die; without this, every full collection walks them again
    gc.set_threshold(20_000)  # a rerun makes thousands of short-lived objects
