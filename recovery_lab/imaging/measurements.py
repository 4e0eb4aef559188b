"""Some of a real picture's Fourier coefficients, and the pictures that agree with them."""

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from recovery_lab.imaging.patterns import mirrored
from solvers.checks import non_negative
from solvers.recovery import Floats


def measure(picture: Floats, mask: np.ndarray, noise_norm: float = 0.0, seed: int = 0) -> np.ndarray:
    """The masked coefficients. The noise on them is that of a real picture, so a mirrored pair tells no more than
    one."""
    coefficients = scipy.fft.fft2(picture, norm="ortho") * mask
    if noise_norm > 0 and mask.any():
        noise = scipy.fft.fft2(np.random.default_rng([seed, 1]).standard_normal(mask.shape)) * mask
        coefficients += noise * (noise_norm / np.linalg.norm(noise))
    return coefficients


class Measurements:
    """They are held without the picture's mean and at a standard scale, so that the methods' steps suit any picture.

    Single precision is enough for that, and is twice as quick.
    """

    def __init__(self, coefficients: ArrayLike, mask: ArrayLike, noise_norm: float = 0.0) -> None:
        given, values = _checked(coefficients, mask)
        self.mask = given | mirrored(given)
        values = (values + mirrored(values).conj()) / np.maximum(1, given + 1.0 * mirrored(given))
        self.zero_filled: Floats = scipy.fft.ifft2(values, norm="ortho").real
        self._mean = self.zero_filled.mean()
        self._scale = np.abs(self.zero_filled - self._mean).max() or 1.0
        self.noise_norm = non_negative(noise_norm, "noise_norm")
        self.start = ((self.zero_filled - self._mean) / self._scale).astype(np.float32)
        self._half_mask = self.mask[:, : self.mask.shape[1] // 2 + 1].astype(np.float32)  # as a real FFT keeps it

    def nearest_fit(self, picture: np.ndarray) -> np.ndarray:
        """The nearest picture, at the standard scale, whose coefficients are within the noise of the measured ones."""
        excess = scipy.fft.irfft2(scipy.fft.rfft2(picture - self.start) * self._half_mask, picture.shape)
        if self.noise_norm > 0:
            excess *= max(0.0, 1 - self.noise_norm / self._scale / (float(np.linalg.norm(excess)) or 1e-30))
        return picture - excess

    def in_callers_units(self, picture: np.ndarray) -> Floats:
        return picture.astype(float) * self._scale + self._mean


def _checked(coefficients: ArrayLike, mask: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The mask as booleans, and the coefficients with zeros outside it."""
    values, given = np.asarray(coefficients), np.asarray(mask)
    if values.dtype.kind not in "iufc" or values.ndim != 2 or values.size == 0 or given.shape != values.shape:
        raise ValueError(
            f"The coefficients must be a matrix of numbers, and the mask must have its shape, but their shapes are"
            f" {values.shape} and {given.shape}."
        )
    if not np.isin(given, (0, 1)).all():
        raise ValueError("The mask must hold only booleans, or zeros and ones.")
    given = given.astype(bool)
    if not np.isfinite(values[given]).all():
        raise ValueError("A measured coefficient is NaN or infinite. Leave it out of the mask.")
    return given, np.where(given, values, 0).astype(complex)
