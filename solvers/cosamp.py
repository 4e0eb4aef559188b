"""Compressive sampling matching pursuit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers.recovery import Floats, Recovery
from solvers.revising import fit, largest, revise


def cosamp(A: ArrayLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """Add the 2k columns most correlated with the residual, fit on the union, and keep the k largest coefficients
    (Needell and Tropp). It needs n well above 3k. The parameters are those of `aols`."""
    return revise(_iterates, A, y, k, tol, trace)


def _iterates(A: Floats, y: Floats, k: int) -> Iterator[Floats]:
    x, seen = np.zeros(A.shape[1]), set()
    while True:
        union = np.union1d(np.flatnonzero(x), largest((y - A @ x) @ A, 2 * k))
        if union.tobytes() in seen:  # from here it would only repeat itself
            return
        seen.add(union.tobytes())
        b, x = fit(A, y, union), np.zeros(A.shape[1])
        x[largest(b, k)] = b[largest(b, k)]
        yield x
