"""One BLAS thread while batches run: the parallelism is across batches, and one thread always sums alike."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that it is pinned too)
from threadpoolctl import threadpool_limits


@functools.cache
def pin_blas() -> None:
    """For the rest of the life of a process that is ours: a server, or a cluster's worker."""
    threadpool_limits(1, user_api="blas")


_lock = threading.Lock()
_limits: list[threadpool_limits] = []  # one for each block that is running, in any thread


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For a process that is the caller's. When the last such block ends, its threads are as they were at the first."""
    with _lock:
        _limits.append(threadpool_limits(1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            _limits.pop().restore_original_limits()
