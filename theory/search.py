"""The least n at which a rising curve reaches a level."""

from collections.abc import Callable

MOST_N = 2**60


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
