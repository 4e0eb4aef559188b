"""The formulas of "Sampling Requirements and Accelerated Schemes for Sparse Linear Regression with Orthogonal
Least-Squares" (Hashemi and Vikalo), and other thresholds to set beside them. Logarithms are natural."""

from theory.bounds import Bound, noiseless_bound, noisy_bound, required_measurements

__all__ = ["Bound", "noiseless_bound", "noisy_bound", "required_measurements"]
