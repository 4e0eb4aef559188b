"""Where a measured curve crosses a level."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression
from scipy.special import ndtri

from solvers.recovery import Floats

RESAMPLES = 200
RARE = 5  # failures to expect at a level; with one, a "95 %" interval covers the true crossing only 3 times in 4


class Estimate(NamedTuple):
    """A value and its 95 % interval. NaN stands for "not within the grid"."""

    value: float
    low: float
    high: float


def crossing(x: ArrayLike, rates: ArrayLike, level: float, trials: int, rising: bool = True) -> float:
    """Fit the closest monotone curve to the rates, and interpolate it on a probit scale, where such curves are nearly
    straight. x is ascending. NaN if the level is not crossed between the first x and the last."""
    xs, shares = np.asarray(x, float), np.asarray(rates, float)
    known = ~np.isnan(shares)
    xs, shares = (xs[known], shares[known]) if rising else (xs[known][::-1], shares[known][::-1])
    if xs.size < 2:
        return np.nan
    fitted = isotonic_regression(shares).x
    i = int(np.argmax(fitted >= level - 1e-12))
    if i == 0:
        return np.nan
    edge = min(0.5 / max(trials, 1), level / 4, (1 - level) / 4)  # where a rate of 0 or 1 sits on the probit scale
    below, above = ndtri(fitted[i - 1 : i + 1].clip(edge, 1 - edge))
    return float(xs[i - 1] + (xs[i] - xs[i - 1]) * (ndtri(level) - below) / (above - below))


def resampled_rates(successes: np.ndarray) -> Floats:
    """Rates of shape (RESAMPLES, cells) from successes of shape (trials, cells).

    Cells share their trials' draws, and so are not independent: whole trials are resampled.
    """
    trials, rng = len(successes), np.random.default_rng(0)
    outcomes = successes.astype(np.float32)
    draws = (np.bincount(rng.integers(trials, size=trials), minlength=trials) for _ in range(RESAMPLES))
    return np.array([counts.astype(np.float32) @ outcomes for counts in draws], float) / trials


def with_interval(value: float, resampled: ArrayLike) -> Estimate:
    """The percentile interval; none if more than a few resamples have no value."""
    values = np.asarray(resampled, float)
    if np.isnan(values).mean() > 0.025:
        return Estimate(value, np.nan, np.nan)
    low, high = np.nanpercentile(values, [2.5, 97.5])
    return Estimate(value, float(low), float(high))


def trials_for_interval(level: float) -> int:
    return math.ceil(round(RARE / min(level, 1 - level), 6))


def threshold(x: ArrayLike, successes: np.ndarray, level: float, rising: bool = True) -> Estimate:
    """`crossing`, and its interval if there are enough trials, from successes of shape (trials, cells)."""
    if (trials := len(successes)) == 0:
        return Estimate(np.nan, np.nan, np.nan)
    value = crossing(x, successes.mean(axis=0), level, trials, rising)
    if trials < trials_for_interval(level):
        return Estimate(value, np.nan, np.nan)
    return with_interval(value, [crossing(x, rates, level, trials, rising) for rates in resampled_rates(successes)])
