"""Hard thresholding pursuit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers.recovery import Floats, Recovery
from solvers.revising import fit, largest, revise


def htp(A: ArrayLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """Take the k largest entries of x + Aᵀ(y − Ax), with unit columns, and fit on them, until a support comes round
    again (Foucart). The parameters are those of `aols`."""
    return revise(_iterates, A, y, k, tol, trace)


def _iterates(A: Floats, y: Floats, k: int) -> Iterator[Floats]:
    x, seen = np.zeros(A.shape[1]), set()
    while (S := largest(x + (y - A @ x) @ A, k)).tobytes() not in seen:
        seen.add(S.tobytes())
        x = fit(A, y, S)
        yield x
