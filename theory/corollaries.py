"""Corollaries III.5.1 and III.6.1: n ≥ max(2k ln(m/β) / C₁, (C₂k + ln(12/β²)) / C₃) gives success 1 − β².

As printed, C₂ and C₃ are extrema over all ε and δ, which are ∞ and 0. The proof needs them at one (ε, δ) only, and we
take the one that asks for the least n.
"""

import math

import numpy as np

from theory import factors
from theory.checks import fraction, signal_to_noise, sparsity


def corollary_measurements(m: int, k: int, probability: float, ratio: float | None = None) -> int:
    """Corollary III.6.1 if there is a ratio = min|xⱼ| / ‖ν‖, and Corollary III.5.1 otherwise."""
    (m, k), beta = sparsity(m, k), math.sqrt(1 - fraction(probability, "probability"))
    if ratio is not None and signal_to_noise(ratio) <= 1:
        raise ValueError(f"ratio = {ratio} is too small: Corollary III.6.1 needs min|xⱼ| > ‖ν‖.")
    c0 = getattr(factors.c0, "py_func", factors.c0)  # uncompiled, it takes arrays

    def needed(share: np.ndarray, delta: np.ndarray) -> np.ndarray:
        eps = share * delta / 2  # a larger ε than δ/2 only lowers C₁
        c1 = (1 - eps) / (1 + eps) * (1 - delta) ** 2
        if ratio is not None:  # the C₁ that follows from Theorem III.6; the printed one has t² where 1/t² belongs
            c1 = c1 * (1 - delta) ** 2 / (1 / (ratio - 1 - delta) ** 2 + (1 + delta) ** 2)
        c2, c3 = np.maximum(np.log(12 / delta), c0(eps)), np.minimum(c0(delta / 2), c0(eps))
        return np.maximum(2 / c1 * k * math.log(m / beta), (c2 * k + math.log(12 / beta**2)) / c3)

    # The optimum lies on the crease where the two terms meet, which a zooming search would fall off.
    deltas = np.linspace(0, 1 if ratio is None else min(1, ratio - 1), 8002)[1:-1]
    return math.ceil(needed(np.linspace(0.5, 1, 11)[:, None], deltas).min())
