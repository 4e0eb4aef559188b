"""Whole pictures from some of their Fourier coefficients."""

from recovery_lab.imaging.methods import reconstruct
from recovery_lab.imaging.patterns import sampling_mask

__all__ = ["reconstruct", "sampling_mask"]
