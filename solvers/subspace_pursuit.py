"""Subspace pursuit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import as_operator
from solvers.products import Matrix, MatrixLike, Vector, correlate
from solvers.recovery import Recovery
from solvers.revising import fit, largest, revise


def subspace_pursuit_steps(A: Matrix, y: Vector, k: int) -> Iterator[Vector]:
    S = largest(correlate(A, y), k)
    x = fit(A, y, S)
    while True:
        yield x
        r = y - A @ x
        union = np.union1d(S, largest(correlate(A, r), k))
        S = largest(fit(A, y, union), k)
        x = fit(A, y, S)
        if np.linalg.norm(y - A @ x) >= np.linalg.norm(r):
            return


def subspace_pursuit(
    A: MatrixLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False, column_norms: ArrayLike | None = None
) -> Recovery:
    """Add the k columns most correlated with the residual, fit, keep the k largest and fit again, while ‖r‖ falls.

    Parameters
    ----------
    A, y : shapes (n, m) and (n,), real or complex. A may be a LinearOperator or a sparse matrix
    k : the most non-zeros, from 1 to min(n, m)
    tol : stop once ‖r‖ ≤ tol, and in any case at 10⁻¹⁰‖y‖
    trace : also record each iteration in the result's `steps`
    column_norms : an operator's ‖aⱼ‖, one number or m. Without them, measuring them takes min(n, m) products

    Returns
    -------
    A `Recovery`: x of shape (m,), and its support in the order of the picks.

    Source: Dai and Milenkovic, "Subspace Pursuit for Compressive Sensing Signal Reconstruction".

    >>> subspace_pursuit([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]], [2, 2, 1], k=2).x.round(6)
    array([0., 0., 2., 1.])
    """
    return revise(subspace_pursuit_steps, as_operator(A, column_norms), y, k, tol, trace)
