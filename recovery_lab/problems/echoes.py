"""A simulated trace of echoes: a few reflectors, each blurred by the same pulse."""

import functools

import numpy as np

from recovery_lab.problems.synthetic import Problem, noise_share
from solvers.recovery import Floats

SAMPLES, PAIRS = 300, 6


@functools.lru_cache(maxsize=4)
def pulses(width: float) -> Floats:
    """Column j is Ricker's pulse, centred on sample j. It crosses zero `width` samples from its peak."""
    lags = (np.arange(SAMPLES)[:, None] - np.arange(SAMPLES)) / width
    A = np.where(np.abs(lags) < 8, (1 - lags**2) * np.exp(-(lags**2) / 2), 0.0)
    return A / np.linalg.norm(A[:, SAMPLES // 2])


def echoes(width: float = 3, spacing: int = 4, snr_db: float | None = 30, seed: int = 0) -> Problem:
    """Six pairs of reflectors, each pair `spacing` samples apart, with random strengths and signs."""
    rng = np.random.default_rng(seed)
    firsts = 28 + 45 * np.arange(PAIRS) + rng.integers(0, 8, PAIRS) - spacing // 2
    support, A, x = np.column_stack([firsts, firsts + spacing]).ravel(), pulses(width), np.zeros(SAMPLES)
    x[support] = rng.uniform(0.5, 1, 2 * PAIRS) * rng.choice([-1, 1], 2 * PAIRS)
    noise, noise_norm = rng.standard_normal(SAMPLES), noise_share(snr_db) * float(np.linalg.norm(A @ x))
    return Problem(A, x, A @ x + noise_norm * noise / np.linalg.norm(noise), support, noise_norm)
