"""Lemma III.3: a random vector's projection onto k of n dimensions concentrates around Lemma III.2's mean, k/n."""

import math

from theory.checks import fraction, whole
from theory.factors import c0


def projection_tail(k: int, eps: float) -> float:
    """The bound 2e^(−k·c₀(ε)) on the chance that ‖P_k u‖² is further than ε·k/n from k/n, clipped at 1."""
    return min(1.0, 2 * math.exp(-whole(k, "k") * c0(fraction(eps, "eps"))))
