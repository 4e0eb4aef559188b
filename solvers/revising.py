"""What CoSaMP, Subspace Pursuit and HTP share: they hold k columns at every iteration, and may swap any of them."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from solvers.checks import greedy_arguments, rescale, unit_columns
from solvers.greedy import scaled_target
from solvers.recovery import Floats, Indices, Recovery, Step, StopReason
from solvers.tolerances import DEPENDENT, SMALL_RESIDUAL

MOST_ITERATIONS = 100

Iterates = Callable[[Floats, Floats, int], Iterator[Floats]]  # from unit columns, y and k: x after each iteration


def largest(values: Floats, count: int) -> Indices:
    """Where the largest magnitudes are, in ascending order. Ties, up to rounding, go to the lowest index."""
    sizes = np.abs(values)
    return np.sort(np.argsort(-np.round(sizes / (sizes.max() or 1), 12), kind="stable")[:count])


def fit(A: Floats, y: Floats, S: Indices) -> Floats:
    """Least squares on the columns S; the shortest such x if they are dependent."""
    x = np.zeros(A.shape[1])
    x[S] = scipy.linalg.lstsq(A[:, S], y, cond=DEPENDENT, lapack_driver="gelsy", check_finite=False)[0]
    return x


def revise(iterates: Iterates, A: ArrayLike, y: ArrayLike, k: int, tol: float, trace: bool) -> Recovery:
    """Run a method until the residual is small, the method ends, or it has had its iterations."""
    A, y, k, tol = greedy_arguments(A, y, k, tol)
    A, lengths, exponents = unit_columns(A)
    y, tol, shift = scaled_target(y, tol)
    x, r, norms, steps = np.zeros(A.shape[1]), y, [np.linalg.norm(y)], []
    small = max(tol, SMALL_RESIDUAL * norms[0])
    entered: dict[int, None] = {}  # the support, in order of entry
    for x in islice(iterates(A, y, k), MOST_ITERATIONS if norms[0] > small else 0):
        support = np.flatnonzero(np.abs(x) > SMALL_RESIDUAL * norms[0]).tolist()
        picks, held = tuple(j for j in support if j not in entered), set(support)
        entered = dict.fromkeys([*(j for j in entered if j in held), *picks])
        before, r = r, y - A @ x
        norms.append(np.linalg.norm(r))
        if trace:
            steps.append(
                Step(picks, np.ldexp(np.abs(before @ A), shift), float(np.ldexp(norms[-1], shift)), tuple(entered))
            )
        if norms[-1] <= small:
            break

    history, iterations = np.ldexp(norms, shift), len(norms) - 1
    unfinished = StopReason.ITERATIONS if iterations == MOST_ITERATIONS else StopReason.STALLED
    return Recovery(
        x=rescale(np.where(np.abs(x) > SMALL_RESIDUAL * norms[0], x / lengths, 0.0), shift - exponents),
        support=np.array(list(entered), dtype=np.int64),
        residual_norm=float(history[-1]),
        iterations=iterations,
        stop_reason=StopReason.RESIDUAL if norms[-1] <= small else unfinished,
        residual_norms=history,
        steps=tuple(steps),
    )
