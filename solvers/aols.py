"""Accelerated orthogonal least squares."""

from numpy.typing import ArrayLike

from solvers.checks import greedy_arguments
from solvers.greedy import pursue
from solvers.recovery import Recovery


def aols(A: ArrayLike, y: ArrayLike, k: int, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """The picks of `ols` in O(nmk) operations, with no n × n projector.

    Each iteration adds the column that leaves the smallest residual, which is the one with the largest
    |aⱼᵀr| / ‖P⊥aⱼ‖ (equation 4). Algorithm 2 of Hashemi and Vikalo rebuilds every P⊥aⱼ in every iteration, at
    O(nmk²) in all; `solvers.kernels.greedy` downdates the numerator and the denominator instead.

    Parameters
    ----------
    A : shape (n, m)
    y : shape (n,)
    k : the most columns to pick, from 1 to min(n, m)
    tol : stop early once ‖r‖ ≤ tol. The solver always stops at ‖r‖ ≤ 10⁻¹⁰‖y‖
    trace : also return each iteration's pick, scores and residual norm in `steps`
    """
    A, y, k, tol = greedy_arguments(A, y, k, tol)
    return pursue(A, y, k, L=1, project=True, tol=tol, trace=trace)
