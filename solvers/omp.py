"""Orthogonal matching pursuit."""

from numpy.typing import ArrayLike

from solvers.checks import greedy_arguments
from solvers.greedy import pursue
from solvers.recovery import Recovery


def omp(A: ArrayLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """Add the column with the largest |aⱼᵀr| / ‖aⱼ‖, refit on all chosen columns, and repeat k times.

    OLS divides by ‖P⊥aⱼ‖ instead, the length of what is new in aⱼ. The parameters are those of `aols`.
    """
    A, y, k, tol = greedy_arguments(A, y, k, tol)
    return pursue(A, y, k, L=1, project=False, tol=tol, trace=trace)
