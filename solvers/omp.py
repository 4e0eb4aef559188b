"""Orthogonal matching pursuit.

A dense real matrix takes a fast path with the same picks: kernels/greedy.py.
"""

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import as_operator, greedy_arguments
from solvers.greedy import has_fast_path, pursue
from solvers.guards import ChosenColumns
from solvers.iteration import Iterate, Steps, run_steps
from solvers.positive import pursue_positive
from solvers.products import Matrix, MatrixLike, Vector, correlate
from solvers.recovery import Recovery, StopReason


def omp_steps(A: Matrix, y: Vector, k: int) -> Steps:
    """OLS divides each score by ‖P⊥aⱼ‖, the length of what is new in aⱼ. OMP divides by ‖aⱼ‖, which is 1 here."""
    chosen = ChosenColumns(A, y)  # S, and the residual r of the fit on it
    for _ in range(k):
        scores = np.abs(correlate(A, chosen.r))
        if not chosen.add_best(scores, projected=False):
            return StopReason.NO_COLUMN
        yield Iterate(chosen.S, chosen.r, scores, chosen.fit())
    return StopReason.ITERATIONS


def omp(
    A: MatrixLike,
    y: ArrayLike,
    k: int,
    *,
    tol: float = 0.0,
    trace: bool = False,
    compiled: bool = True,
    column_norms: ArrayLike | None = None,
    positive: bool = False,
) -> Recovery:
    """Add, k times, the column that is most correlated with the residual, and fit again on all that are chosen.

    Parameters
    ----------
    A, y : shapes (n, m) and (n,), real or complex. A may be a LinearOperator or a sparse matrix
    k : the most non-zeros, from 1 to min(n, m)
    tol : stop once ‖r‖ ≤ tol, and in any case at 10⁻¹⁰‖y‖
    trace : also record each iteration in the result's `steps`
    compiled : False runs the NumPy steps in this file, as a trace always does
    column_norms : an operator's ‖aⱼ‖, one number or m. Without them, measuring them takes min(n, m) products
    positive : allow no negative coefficient, by the steps in positive.py. The problem must be real

    Returns
    -------
    A `Recovery`: x of shape (m,), and its support in the order of the picks.

    Source: Pati, Rezaiifar and Krishnaprasad, "Orthogonal Matching Pursuit: Recursive Function Approximation with
    Applications to Wavelet Decomposition".

    >>> omp([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]], [2, 2, 1], k=2).x.round(6)
    array([0., 0., 2., 1.])
    """
    A, y, k, tol = greedy_arguments(as_operator(A, column_norms), y, k, tol)
    if positive:
        return pursue_positive(A, y, k, tol, trace, project=False)
    if compiled and not trace and has_fast_path(A, y):
        return pursue(A, y, k, L=1, project=False, tol=tol)
    return run_steps(omp_steps, A, y, k, tol, trace)
