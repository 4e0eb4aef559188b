"""The least absolute shrinkage and selection operator."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import non_negative
from solvers.convex.certificate import Goal
from solvers.convex.solve import solve_checked
from solvers.recovery import Floats, Recovery


def lasso(A: ArrayLike, y: ArrayLike, lam: float, engine: str = "cvxpy", *, positive: bool = False) -> Recovery:
    """Minimise ½‖y − Ax‖² + lam·‖x‖₁.

    Parameters
    ----------
    A, y : shapes (n, m) and (n,), real or complex; ‖x‖₁ sums the moduli
    lam : the penalty. Unlike scikit-learn's `alpha`, it is not divided by n. 0 gives the limit, which is the
        least-squares fit with the smallest ‖x‖₁
    engine : "cvxpy" or "path", as in `basis_pursuit`
    positive : allow no negative coefficient. The problem must be real, and non-negative least squares replaces `engine`

    Returns
    -------
    A `Recovery`: x of shape (m,), and its support in ascending order.

    Source: Tibshirani, "Regression Shrinkage and Selection via the Lasso".

    >>> lasso([[1, 0], [0, 1]], [3, 0.5], lam=1).x.round(6)
    array([2., 0.])
    """
    return solve_checked(A, y, [Goal(lam=non_negative(lam, "lam"))], engine, positive)[0]


def default_lam(A: Floats, y: Floats, noise_norm: float) -> float:
    """σ√(2 ln m) with σ = ‖ν‖/√n; without noise, 10⁻⁵‖Aᵀy‖∞."""
    n, m = A.shape
    if noise_norm > 0:
        return noise_norm * math.sqrt(2 * math.log(m) / n)
    return 1e-5 * float(np.abs(y.conj() @ A).max())
