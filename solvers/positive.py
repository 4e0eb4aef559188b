"""Greedy selection for an x that cannot be negative, as with amounts of substances."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy.optimize

from solvers.guards import new_directions, rounding_level
from solvers.iteration import Iterate, Steps, run_steps
from solvers.products import Matrix, Vector, columns, correlate
from solvers.recovery import Floats, Recovery, StopReason
from solvers.tolerances import SMALL_RESIDUAL, TIE


def require_real(A: Matrix, y: Vector) -> None:
    if np.result_type(A.dtype, y).kind == "c":
        raise ValueError("positive=True needs real data, since a complex coefficient has no sign. Leave it out.")


def nnls(A: Floats, y: Floats) -> Floats:
    """Non-negative least squares. Nearly dependent columns can take more steps than SciPy allows by default."""
    return scipy.optimize.nnls(A, y, maxiter=30 * A.shape[1] + 100)[0]


def positive_fit(A: Matrix, y: Vector, S: Sequence[int], scores: Floats) -> Iterate:
    """Non-negative least squares on the columns S. Those whose coefficient falls to 0 are let go."""
    A_S, x = columns(A, S), np.zeros(A.shape[1])
    weights = nnls(A_S, y) if len(S) else np.empty(0)
    weights[weights <= SMALL_RESIDUAL * np.linalg.norm(y)] = 0
    np.add.at(x, list(S), weights)
    return Iterate([int(j) for j, weight in zip(S, weights, strict=True) if weight], y - A_S @ weights, scores, x)


def largest_of_nnls(A: Matrix, y: Vector, k: int) -> Iterate:
    """Fit with every column, keep the k largest coefficients, and fit again."""
    x = nnls(columns(A, range(A.shape[1])), y)
    return positive_fit(A, y, np.argsort(-x, kind="stable")[: min(k, np.count_nonzero(x))].tolist(), x)


def positive_steps(A: Matrix, y: Vector, k: int, project: bool) -> Steps:
    """Add the best column that points along the residual, and fit again. The residual falls with every step.

    The score is OLS's if `project`, and OMP's otherwise.
    """
    now = Iterate([], y, np.empty(0))
    every_column = columns(A, range(A.shape[1])) if project else None
    while len(now.S) < k:
        if every_column is None:
            scores = correlate(A, now.r)
        else:
            Q = np.linalg.qr(columns(A, now.S))[0]
            scores = now.r @ new_directions(every_column - Q @ (Q.T @ every_column), A, now.S)
        scores = np.maximum(scores, 0)
        best = int(np.argmax(scores >= scores.max() * np.sqrt(1 - TIE)))
        if scores[best] <= rounding_level(y) or best in now.S:
            return StopReason.NO_COLUMN
        before, now = now, positive_fit(A, y, [*now.S, best], scores)
        if best not in now.S or np.linalg.norm(now.r) >= np.linalg.norm(before.r):
            return StopReason.NO_COLUMN
        yield now
    return StopReason.ITERATIONS


def pursue_positive(A: Matrix, y: Vector, k: int, tol: float, trace: bool, *, project: bool) -> Recovery:
    """`positive_steps`, on checked arguments."""
    require_real(A, y)
    return run_steps(partial(positive_steps, project=project), A, y, k, tol, trace)
