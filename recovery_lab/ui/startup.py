"""What a server does once."""

import gc
import threading

from recovery_lab.experiments.pool import server_pool
from recovery_lab.experiments.warm import warm_everything

ready = threading.Event()
_lock = threading.Lock()


def start_once() -> None:
    """Returns when the kernels are compiled. Several users may arrive while they are not."""
    with _lock:
        if not ready.is_set():
            warm_everything()
            server_pool()
            gc.freeze()  # the libraries' objects never die; without this, every full collection walks them again
            gc.set_threshold(20_000)  # a rerun makes thousands of short-lived objects
            ready.set()
