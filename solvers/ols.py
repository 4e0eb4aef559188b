"""Orthogonal least squares, as printed."""

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from solvers.checks import greedy_arguments, rescale, unit_columns
from solvers.greedy import scaled_target
from solvers.recovery import Floats, Recovery, Step, StopReason
from solvers.tolerances import DEPENDENT, NEARLY_ALL, ROUNDING, SMALL_RESIDUAL, SUSPECT, TIE


def ols(A: ArrayLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """Algorithm 1 of Hashemi and Vikalo, with its n × n projector: O(mn²k) operations.

    This is forward selection, not ordinary least squares. `aols` takes the same parameters and makes the same picks
    much faster. The paper is "Sampling Requirements and Accelerated Schemes for Sparse Linear Regression with
    Orthogonal Least-Squares".
    """
    A, y, k, tol = greedy_arguments(A, y, k, tol)
    A, lengths, exponents = unit_columns(A)
    y, tol, shift = scaled_target(y, tol)
    n, m = A.shape
    norms = [np.linalg.norm(y)]
    small, slack = max(tol, SMALL_RESIDUAL * norms[0]), float(ROUNDING * norms[0])

    S: list[int] = []
    P = np.eye(n)
    r = y
    steps = []
    reason = StopReason.ITERATIONS
    while len(S) < k and norms[-1] > small:
        # Step 1. The residual r = P⊥y stands in for y (equation 6), which keeps its digits as it shrinks.
        PA = P @ A
        left = np.linalg.norm(PA, axis=0)
        left[S] = 0
        directions = PA / np.where(_independent(A, S, left), left, np.inf)
        scores = np.abs(r @ directions)
        if scores.max() <= slack:
            reason = StopReason.NO_COLUMN
            break
        j = _best(scores, directions, r, slack)

        S.append(j)  # step 2

        # Step 3. Projecting once more changes nothing in exact arithmetic, and keeps P⊥ a projector in floats.
        q = P @ directions[:, j]
        P -= np.outer(q, q / (q @ q))
        r = P @ r

        norms.append(np.linalg.norm(r))
        if trace:
            steps.append(Step((j,), np.ldexp(scores, shift), float(np.ldexp(norms[-1], shift)), tuple(S)))

    x = np.zeros(m)
    if S:
        x[S] = scipy.linalg.lstsq(A[:, S], y, lapack_driver="gelsy")[0]  # step 4
    history = np.ldexp(norms, shift)
    return Recovery(
        x=rescale(x / lengths, shift - exponents),
        support=np.array(S, dtype=np.int64),
        residual_norm=float(history[-1]),
        iterations=len(S),
        stop_reason=StopReason.RESIDUAL if norms[-1] <= small else reason,
        residual_norms=history,
        steps=tuple(steps),
    )


def _independent(A: Floats, S: list[int], left: Floats) -> np.ndarray:
    """Which columns have more `left` after projection than rounding explains. Nearly dependent chosen columns amplify
    rounding by the size of the weights with which they fit a column."""
    independent = left > DEPENDENT
    if (suspects := independent & (left < SUSPECT)).any():
        weights = scipy.linalg.lstsq(A[:, S], A[:, suspects], lapack_driver="gelsy")[0]
        independent[suspects] = left[suspects] > ROUNDING * np.linalg.norm(weights, axis=0)
    return independent


def _best(scores: Floats, directions: Floats, r: Floats, slack: float) -> int:
    """The lowest index with the best score."""
    close = np.flatnonzero(scores**2 >= NEARLY_ALL * (r @ r))
    if close.size > 1:  # these scores agree in all their digits; what they leave of r (equation 3) does not
        leftovers = np.linalg.norm(r[:, None] - directions[:, close] * (r @ directions[:, close]), axis=0)
        return int(close[np.argmax(leftovers <= leftovers.min() + slack)])
    return int(np.argmax(scores**2 >= scores.max() ** 2 * (1 - TIE)))
