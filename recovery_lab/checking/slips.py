"""The usual slips, as a greedy solver that can make any of them. A slip is named only if making it gives the very
answers that the user's function gave."""

import itertools
from collections.abc import Iterator

import numpy as np

from solvers.recovery import Floats

SLIPS = {
    "lengths": "It does not divide each column's score by the column's length, so long columns win.",
    "sign": "It takes the largest score, and not the largest in magnitude, so it passes over negative coefficients.",
    "no refit": "It does not refit: after each pick, all chosen coefficients must come from least squares again.",
    "late refit": "It refits only at the end. The residual must come from least squares on all chosen columns"
    " at each step.",
    "twice": "It can pick a column twice.",
    "too few": "It takes one step too few. Check the loop's range.",
    "too many": "It takes one step too many. Check the loop's range.",
    "scaled": "It returns the coefficients of the unit columns. Divide each by its column's length.",
}
EXCLUSIVE = ({"no refit", "late refit"}, {"too few", "too many"})
MOST_AT_ONCE = 3


def combinations() -> Iterator[tuple[str, ...]]:
    """The fewest slips first."""
    for count in range(1, MOST_AT_ONCE + 1):
        for slips in itertools.combinations(SLIPS, count):
            if not any(pair <= set(slips) for pair in EXCLUSIVE):
                yield slips


def with_slips(A: Floats, y: Floats, k: int, project: bool, slips: tuple[str, ...]) -> Floats:
    """OMP or, if it is to `project`, OLS."""
    lengths, x, r = np.linalg.norm(A, axis=0), np.zeros(A.shape[1]), y
    S: list[int] = []
    for _ in range(k - ("too few" in slips) + ("too many" in slips)):
        new_parts = A - A[:, S] @ np.linalg.lstsq(A[:, S], A)[0] if project and S else A
        scores = r @ A / (1 if "lengths" in slips else np.maximum(np.linalg.norm(new_parts, axis=0), 1e-9))
        scores = scores if "sign" in slips else np.abs(scores)
        if "twice" not in slips:
            scores[S] = -np.inf
        S.append(j := int(np.argmax(scores)))
        if "no refit" in slips or "late refit" in slips:
            x[j] += r @ A[:, j] / lengths[j] ** 2
        else:
            x[S] = np.linalg.lstsq(A[:, S], y)[0]
        r = y - A @ x
    if "late refit" in slips and S:
        x[list(set(S))] = np.linalg.lstsq(A[:, list(set(S))], y)[0]
    return x * lengths if "scaled" in slips else x
