"""The formulas of "Sampling Requirements and Accelerated Schemes for Sparse Linear Regression with Orthogonal
Least-Squares" (Hashemi and Vikalo), and other thresholds to set beside them. Logarithms are natural."""

from theory.bounds import Bound, noiseless_bound, noisy_bound, required_measurements
from theory.guarantee import guaranteed_success
from theory.l1 import l1_success
from theory.message_passing import message_passing_limit

__all__ = [
    "Bound",
    "guaranteed_success",
    "l1_success",
    "message_passing_limit",
    "noiseless_bound",
    "noisy_bound",
    "required_measurements",
]
