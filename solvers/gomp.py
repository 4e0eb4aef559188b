"""Generalised orthogonal matching pursuit."""

from numpy.typing import ArrayLike

from solvers.checks import count, greedy_arguments
from solvers.greedy import pursue
from solvers.recovery import Recovery


def gomp(A: ArrayLike, y: ArrayLike, k: int, L: int = 2, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """`gols` with OMP's score |aⱼᵀr| / ‖aⱼ‖ (Wang, Kwon and Shim). L = 1 is OMP."""
    A, y, k, tol = greedy_arguments(A, y, k, tol)
    return pursue(A, y, k, L=count(L, "L", len(y), "n"), project=False, tol=tol, trace=trace)
