"""Generalised orthogonal least squares."""

import math

from numpy.typing import ArrayLike

from solvers.checks import count, greedy_arguments
from solvers.greedy import pursue
from solvers.recovery import Recovery


def gols(A: ArrayLike, y: ArrayLike, k: int, L: int = 2, *, tol: float = 0.0, trace: bool = False) -> Recovery:
    """OLS with L picks an iteration, pruned to k columns at the end (Algorithm 3 of Hashemi and Vikalo).

    1. At most min(k, ⌊n/L⌋) times, and until the residual is small: take the L columns with the best OLS scores
       (equation 4), passing over any that depends on those already chosen, and update the projection.
    2. Solve least squares on all chosen columns.
    3. Keep the k with the largest |xⱼ|·‖aⱼ‖, and refit on those.

    L runs from 1, which is OLS, to n. With noise, pass `tol=noise_floor(‖ν‖, n, k)`. The other parameters are those
    of `aols`; `steps` holds every pick, and `support` those that survive the pruning.
    """
    A, y, k, tol = greedy_arguments(A, y, k, tol)
    return pursue(A, y, k, L=count(L, "L", len(y), "n"), project=True, tol=tol, trace=trace)


def noise_floor(noise_norm: float, n: int, k: int) -> float:
    """‖ν‖√(1 − k/n): the residual to expect from a fit on the k true columns."""
    return noise_norm * math.sqrt(max(0.0, 1 - k / n))
