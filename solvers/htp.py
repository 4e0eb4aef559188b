"""Hard thresholding pursuit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import as_operator
from solvers.products import Matrix, MatrixLike, Vector, correlate
from solvers.recovery import Recovery
from solvers.revising import fit, largest, revise


def htp_steps(A: Matrix, y: Vector, k: int) -> Iterator[Vector]:
    x, seen = np.zeros(A.shape[1]), set()
    while True:
        S = largest(x + correlate(A, y - A @ x), k)
        if tuple(S) in seen:  # from here it would only repeat itself
            return
        seen.add(tuple(S))
        x = fit(A, y, S)
        yield x


def htp(
    A: MatrixLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False, column_norms: ArrayLike | None = None
) -> Recovery:
    """Take a gradient step, keep the k largest entries and fit on them, until a support comes round again.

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

    Source: Foucart, "Hard Thresholding Pursuit: An Algorithm for Compressive Sensing".

    >>> htp([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]], [2, 2, 1], k=2).x.round(6)
    array([0., 0., 2., 1.])
    """
    return revise(htp_steps, as_operator(A, column_norms), y, k, tol, trace)
