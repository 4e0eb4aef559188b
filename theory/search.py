"""The searches that the formulas share."""

from collections.abc import Callable

import numpy as np

MOST_N = 2**60
GRID, ZOOMS = 15, 6


def least_n(reaches: Callable[[int], bool], guess: int) -> int | None:
    """The least n ≥ 1 for which `reaches` holds, by doubling and bisection; None if there is none below 2^60."""
    low, high = 0, max(guess, 1)
    while not reaches(high):
        low, high = high, 2 * high
        if high > MOST_N:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if reaches(middle) else (middle, high)
    return high


def zoom_maximum(
    function: Callable[[np.ndarray, np.ndarray], np.ndarray], across: tuple[float, float], down: tuple[float, float]
) -> tuple[float, float, float]:
    """The largest value of a single-peaked function inside a box, and where it is, by ever finer grids."""
    for _ in range(ZOOMS):
        xs, ys = np.linspace(*across, GRID + 2), np.linspace(*down, GRID + 2)
        values = function(xs[1:-1, None], ys[None, 1:-1])
        i, j = np.unravel_index(np.argmax(values), values.shape)
        best = float(values[i, j]), float(xs[i + 1]), float(ys[j + 1])
        across, down = (
            (grid[max(at - 1, 0)], grid[min(at + 3, GRID + 1)]) for grid, at in ((xs, int(i)), (ys, int(j)))
        )
    return best
