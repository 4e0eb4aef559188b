"""The optimality conditions of basis pursuit and LASSO."""

from typing import NamedTuple

import numpy as np

from solvers.recovery import Floats

PRIMAL = 1e-9  # of ‖y‖
DUAL = 1e-7
STRICT = 1e-9  # a column whose |aⱼᵀu| is this near 1 could carry weight in another optimum


class Goal(NamedTuple):
    """LASSO with this λ, or, if `lam` is None, basis pursuit with this noise norm."""

    lam: float | None = None
    noise_norm: float = 0.0


def is_optimal(
    A: Floats, y: Floats, lengths: Floats, goal: Goal, x: Floats, u: Floats, lam: float, basis: np.ndarray | None = None
) -> bool:
    """Whether the dual point u proves x optimal. `lengths` holds ‖aⱼ‖.

    For LASSO the conditions are y − Ax = λu, |aⱼᵀu| ≤ 1, and aⱼᵀu = sign(xⱼ) wherever xⱼ ≠ 0. Basis pursuit needs them
    for some λ ≥ 0, and ‖y − Ax‖ equal to the noise norm. Given `basis`, a mask of independent columns, x must also be
    the only optimum: |aⱼᵀu| < 1 for all the others.
    """
    r, g = y - A @ x, u @ A
    gap, slack = r - lam * u, PRIMAL * np.sqrt(y @ y)
    if not np.sqrt(gap @ gap) <= slack:
        return False
    if goal.lam is None and not abs(np.sqrt(r @ r) - goal.noise_norm) <= slack:
        return False
    rounding = 1e-14 * np.sqrt(u @ u) * lengths  # of aⱼᵀu itself, which matters when columns differ hugely in length
    excess = np.where(x == 0, np.abs(g) - 1, np.abs(g - np.sign(x)))
    if basis is None:
        return bool((excess <= DUAL + rounding).all())
    return bool((excess <= np.where(basis, DUAL + rounding, -STRICT)).all())
