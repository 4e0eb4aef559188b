"""The least absolute shrinkage and selection operator."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import non_negative
from solvers.convex.certificate import Goal
from solvers.convex.solve import solve_checked
from solvers.recovery import Floats, Recovery


def lasso(A: ArrayLike, y: ArrayLike, lam: float, engine: str = "cvxpy") -> Recovery:
    """Minimise ½‖y − Ax‖² + lam·‖x‖₁.

    Unlike scikit-learn's `alpha`, lam is not divided by n. lam = 0 gives the limit, the least-squares fit with the
    smallest ‖x‖₁. The other parameters are those of `basis_pursuit`.
    """
    return solve_checked(A, y, [Goal(lam=non_negative(lam, "lam"))], engine)[0]


def default_lam(A: Floats, y: Floats, noise_norm: float) -> float:
    """σ√(2 ln m) with σ = ‖ν‖/√n; without noise, 10⁻⁵‖Aᵀy‖∞."""
    n, m = A.shape
    if noise_norm > 0:
        return noise_norm * math.sqrt(2 * math.log(m) / n)
    return 1e-5 * float(np.abs(y @ A).max())
