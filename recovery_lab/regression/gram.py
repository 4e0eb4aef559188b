"""OLS's and OMP's picks on a tall table from its Gram matrix, which takes one pass over the rows.

A Gram matrix has only half the digits of its table. So every pick must beat the others by more than rounding could
explain. If one does not, there is no path, and the caller works on the rows themselves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recovery_lab.problems.dataset import Dataset
from recovery_lab.regression.model import FitSettings
from solvers.recovery import Floats

ROWS_AT_ONCE = 4096
MOST_COLUMNS = 2000
ROUNDING = 1e-14  # of an entry of the Gram matrix of unit columns
MOST_DOUBT = 1e-8  # beyond this, the coefficients would be too rough to judge held-out rows by


class Path(NamedTuple):
    """Several fits that draw on the same columns."""

    columns: list[int]
    coefficients: np.ndarray  # of those columns, one fit to a column
    intercepts: np.ndarray


def applies(data: Dataset, method: FitSettings) -> bool:
    rows, columns = data.A.shape
    is_tall = rows >= max(4 * columns, 500) and columns <= MOST_COLUMNS
    return is_tall and method.is_nested and isinstance(data.A, np.ndarray) and not data.is_complex


def _origin(data: Dataset, method: FitSettings) -> Floats:
    """With an intercept, columns are measured from their first row, which spares their sums a large common part."""
    return np.r_[data.A[0], data.y[0]] * int(method.intercept)


def moments(data: Dataset, method: FitSettings, rows: np.ndarray) -> Floats:
    """The weighted Gram matrix of the columns, y and a column of ones, over these rows."""
    size, origin = data.A.shape[1] + 2, _origin(data, method)
    total, room = np.zeros((size, size)), np.empty((min(ROWS_AT_ONCE, len(rows)), size))
    with np.errstate(over="ignore", invalid="ignore"):  # `path` notices
        for start in range(0, len(rows), ROWS_AT_ONCE):
            some = rows[start : start + ROWS_AT_ONCE]
            part = room[: len(some)]
            np.subtract(data.A[some], origin[:-1], out=part[:, :-2])
            part[:, -2], part[:, -1] = data.y[some] - origin[-1], 1
            if data.weights is not None:
                part *= np.sqrt(data.weights[some, None])
            total += part.T @ part
    return total


def path(data: Dataset, method: FitSettings, sums: Floats, ks: Sequence[int]) -> Path | None:
    """The fits for these k, from `moments`; None if rounding could have changed a pick."""
    if not np.isfinite(sums).all():
        return None
    origin, weight, raw = _origin(data, method), sums[-1, -1], sums.diagonal()[:-1]
    means = sums[-1, :-1] / weight * int(method.intercept)
    squares, varies = raw - weight * means**2, raw > 0
    # A column that hardly varies, or whose squares have underflowed, is for the rows to judge.
    if not varies[-1] or (squares <= np.maximum(1e-200, 1e-20 * weight * origin**2))[varies].any():
        return None
    if (data.A[:, ~varies[:-1]] != origin[:-1][~varies[:-1]]).any():
        return None
    lengths = np.sqrt(np.where(varies, squares, np.inf))

    def cosines(j: int) -> Floats:
        return (sums[j, :-1] - weight * means[j] * means) / (lengths * lengths[j])

    rounding = ROUNDING * (raw[varies] / squares[varies]).max()
    steps = len(method.keep) + max(ks)
    order, C, inverse = [], np.zeros((steps, len(raw))), np.zeros((steps, steps))  # C = QᵀU, and R⁻¹
    z, d, is_open = cosines(len(raw) - 1)[:-1], np.ones(len(raw) - 1), varies[:-1].copy()
    for i in range(steps):
        doubt = rounding * (i + 1) * (1 + np.sum(inverse**2))
        if i < len(method.keep):
            j = method.keep[i] if is_open[method.keep[i]] else None
        else:
            j = _sure_pick(z, d if method.entry.score == "ols" else _after_kept(C, method), is_open, doubt)
        if j is None or doubt > MOST_DOUBT * d[j] or 1 - np.sum(C[:i, -1] ** 2) < doubt / MOST_DOUBT:
            return None
        C[i] = (cosines(j) - C[:i, j] @ C[:i]) / np.sqrt(d[j])
        inverse[:i, i], inverse[i, i] = -inverse[:i, :i] @ C[:i, j] / np.sqrt(d[j]), 1 / np.sqrt(d[j])
        z, d, is_open[j] = z - C[i, :-1] * C[i, -1], d - C[i, :-1] ** 2, False
        order.append(j)
    first_k = np.arange(steps)[:, None] < len(method.keep) + np.array(ks)
    X = inverse @ (C[:, -1:] * first_k) * lengths[-1] / lengths[order, None]
    return Path(order, X, (origin[-1] + means[-1]) - (origin[order] + means[order]) @ X)


def _after_kept(C: Floats, method: FitSettings) -> Floats:
    """What OMP divides by: the squared length that the kept columns leave of each column."""
    return 1 - np.sum(C[: len(method.keep), :-1] ** 2, axis=0)


def _sure_pick(z: Floats, d: Floats, is_open: np.ndarray, doubt: float) -> int | None:
    """The column with the best score zⱼ²/dⱼ, if it is the best for any errors up to `doubt` in z and d."""
    if not is_open.any() or (d[is_open] <= 2 * doubt).any():
        return None
    safe = np.where(is_open, d, np.inf)
    lowest, highest = np.maximum(np.abs(z) - doubt, 0) ** 2 / (safe + doubt), (np.abs(z) + doubt) ** 2 / (safe - doubt)
    j = int(np.argmax(lowest))
    highest[j] = 0
    return j if lowest[j] > highest.max() else None
