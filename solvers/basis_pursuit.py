"""ℓ1 minimisation."""

from numpy.typing import ArrayLike

from solvers.checks import non_negative
from solvers.convex.certificate import Goal
from solvers.convex.solve import solve_checked
from solvers.recovery import Recovery


def basis_pursuit(
    A: ArrayLike, y: ArrayLike, noise_norm: float = 0.0, engine: str = "cvxpy", *, positive: bool = False
) -> Recovery:
    """Minimise ‖x‖₁ subject to ‖y − Ax‖₂ ≤ noise_norm.

    Parameters
    ----------
    A : shape (n, m), real or complex; ‖x‖₁ sums the moduli
    y : shape (n,)
    noise_norm : 0 asks for Ax = y. If no x comes that close, a ValueError says how close one can come
    engine : "cvxpy" calls Clarabel. "path" follows the LASSO path, checks the optimality conditions, and hands the
        problem to cvxpy if they fail; the result's `engine` and `fell_back` say which happened. A complex problem
        always goes to cvxpy
    positive : allow no negative coefficient. The problem must be real, and non-negative least squares replaces `engine`

    Returns
    -------
    A `Recovery`: x of shape (m,), and its support in ascending order.

    Source: Chen, Donoho and Saunders, "Atomic Decomposition by Basis Pursuit".

    >>> basis_pursuit([[1, 0, 1], [0, 1, 1]], [2, 2]).x.round(6)
    array([0., 0., 2.])
    """
    return solve_checked(A, y, [Goal(noise_norm=non_negative(noise_norm, "noise_norm"))], engine, positive)[0]
