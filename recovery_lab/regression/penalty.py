"""The convex solvers take no k. They get the weakest penalty on the LASSO path that leaves k columns."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers import fista, lasso
from solvers.convex.solve import lasso_knots, lasso_path
from solvers.recovery import Floats, Recovery, StopReason
from solvers.registry import Solver, SolverArguments

LEAST_PENALTY = 1e-6  # of ‖Aᵀy‖∞: where a convex solver stops looking for more columns
SLIGHT = 1e-3  # of the largest standardised coefficient: a smaller one does not count towards k


def solve_for_k(solver: Solver, U: Floats, y: Floats, given: SolverArguments) -> tuple[Recovery, float, float]:
    """The answer, its λ, and its noise norm."""
    top = float(np.abs(y.conj() @ U).max())
    least, has_path = top * LEAST_PENALTY, np.isrealobj(U) and np.isrealobj(y) and not given.positive
    if has_path:
        lams, Z = _answers_at_knots(U, y, given.k, least, top)
    elif given.positive:
        lams, Z = _answers_by_bisection(lambda lam: lasso(U, y, lam, positive=True).x, given.k, least, top)
    else:
        lams, Z = _answers_by_bisection(lambda lam: fista(U, y, lam).x, given.k, least, top)
    few = np.flatnonzero(_columns_used(Z) <= given.k)
    lam, z = (lams[few[-1]], Z[few[-1]]) if few.size else (top, np.zeros(U.shape[1]))
    noise_norm = float(np.linalg.norm(y - U @ z))
    if solver.convex and has_path and given.engine == "path" and lam > least:  # the path has checked its own answer
        return Recovery(z, np.flatnonzero(z), noise_norm, len(Z), StopReason.OPTIMAL, engine="path"), lam, noise_norm
    if lam == least and noise_norm < 1e-4 * np.linalg.norm(y):
        S = np.flatnonzero(z)  # an exact fit, or nearly: let ℓ1 go all the way
        left = float(np.linalg.norm(y - U[:, S] @ np.linalg.lstsq(U[:, S], y)[0]))
        noise_norm = 0.0 if left < 1e-11 * np.linalg.norm(y) else noise_norm
    return solver.solve(U, y, replace(given, lam=lam, noise_norm=noise_norm)), lam, noise_norm


def counted_columns(recovery: Recovery, k: int) -> list[int]:
    """The support by falling size. Beyond the first k, slight coefficients are left out."""
    sizes = np.abs(recovery.x)
    ranked = sorted(recovery.support.tolist(), key=lambda j: -sizes[j])
    return [j for i, j in enumerate(ranked) if i < k or sizes[j] > SLIGHT * sizes[ranked[0]]]


def _columns_used(Z: np.ndarray) -> np.ndarray:
    sizes = np.abs(Z)
    return (sizes > SLIGHT * sizes.max(axis=-1, keepdims=True)).sum(axis=-1)


def _answers_at_knots(U: Floats, y: Floats, k: int, least: float, top: float) -> tuple[Floats, Floats]:
    """Falling values of λ, and LASSO's answer at each."""
    most_columns = 3 * k + 30
    knots = lasso_knots(U, y, least, most_columns)
    lams = np.append(knots[(knots < top) & (knots > least)], least)
    return lams, lasso_path(U, y, lams, most_columns)


def _answers_by_bisection(
    answer: Callable[[float], np.ndarray], k: int, least: float, top: float
) -> tuple[Floats, np.ndarray]:
    """The same for complex data or positive coefficients, where we follow no path. It finds where a column too many
    enters."""
    answers, low, high = {top: answer(top)}, least, top
    while high > 1.01 * low:
        lam = max(high / 4, math.sqrt(low * high))  # a small λ is slow, so it is tried only if the larger ones pass
        answers[lam] = answer(lam)
        low, high = (low, lam) if _columns_used(answers[lam]) <= k else (lam, high)
    lams = sorted(answers, reverse=True)
    return np.array(lams), np.array([answers[lam] for lam in lams])
