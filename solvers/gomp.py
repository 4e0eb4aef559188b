"""Generalised orthogonal matching pursuit.

A dense real matrix takes a fast path with the same picks: kernels/greedy.py.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import as_operator, count, greedy_arguments
from solvers.gols import prune
from solvers.greedy import has_fast_path, pursue
from solvers.guards import ChosenColumns
from solvers.iteration import Iterate, Steps, run_steps
from solvers.products import Matrix, MatrixLike, Vector, correlate
from solvers.recovery import Recovery, StopReason


def gomp_steps(A: Matrix, y: Vector, k: int, L: int) -> Steps:
    """OMP with L picks in each iteration. GOLS's pruning follows."""
    chosen = ChosenColumns(A, y)  # S, and the residual r of the fit on it
    for _ in range(min(k, len(y) // L)):
        scores = np.abs(correlate(A, chosen.r))
        if not chosen.add_best(scores, L, projected=False):
            return StopReason.NO_COLUMN
        yield Iterate(chosen.S, chosen.r, scores, chosen.fit())
    return StopReason.ITERATIONS


def gomp(
    A: MatrixLike,
    y: ArrayLike,
    k: int,
    L: int = 2,
    *,
    tol: float = 0.0,
    trace: bool = False,
    compiled: bool = True,
    column_norms: ArrayLike | None = None,
) -> Recovery:
    """OMP with L picks an iteration, pruned to k columns at the end. L = 1 is OMP.

    Parameters
    ----------
    A, y : shapes (n, m) and (n,), real or complex. A may be a LinearOperator or a sparse matrix
    k : the most non-zeros, from 1 to min(n, m)
    L : the picks in each iteration, from 1 to n
    tol : stop once ‖r‖ ≤ tol, and in any case at 10⁻¹⁰‖y‖. With noise, pass `noise_floor(‖ν‖, n, k)`
    trace : also record each iteration in the result's `steps`
    compiled : False runs the NumPy steps in this file, as a trace always does
    column_norms : an operator's ‖aⱼ‖, one number or m. Without them, measuring them takes min(n, m) products

    Returns
    -------
    A `Recovery`: x of shape (m,), and its support in the order of the picks.

    Source: Wang, Kwon and Shim, "Generalized Orthogonal Matching Pursuit".

    >>> gomp([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]], [2, 2, 0], k=1).x.round(6)
    array([0., 0., 2., 0.])
    """
    A, y, k, tol = greedy_arguments(as_operator(A, column_norms), y, k, tol)
    L = count(L, "L", len(y), "n")
    if compiled and not trace and has_fast_path(A, y):
        return pursue(A, y, k, L=L, project=False, tol=tol)
    return run_steps(partial(gomp_steps, L=L), A, y, k, tol, trace, prune if L > 1 else None)
