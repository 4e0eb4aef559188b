"""Subspace pursuit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers.recovery import Floats, Recovery
from solvers.revising import fit, largest, revise


def subspace_pursuit(A: ArrayLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """Add the k columns most correlated with the residual, fit on the union, keep the k largest and refit, for as long
    as the residual falls (Dai and Milenkovic). The parameters are those of `aols`."""
    return revise(_iterates, A, y, k, tol, trace)


def _iterates(A: Floats, y: Floats, k: int) -> Iterator[Floats]:
    S = largest(y @ A, k)
    x = fit(A, y, S)
    while True:
        yield x
        r = y - A @ x
        S = largest(fit(A, y, np.union1d(S, largest(r @ A, k))), k)
        x = fit(A, y, S)
        if np.linalg.norm(y - A @ x) >= np.linalg.norm(r):
            return
