"""Where Fourier data keep frequency 0, and whether they are a real picture's: how to convert, and how to tell."""

import numpy as np
import scipy.fft

from recovery_lab.imaging.patterns import mirrored

LEAST_PAIRS = 20


def from_centred(coefficients: np.ndarray) -> np.ndarray:
    """From fftshift(fft2(ifftshift(picture))) to fft2(picture). Each coefficient only moves, and turns in phase."""
    turns = [np.exp(-2j * np.pi * np.arange(side) * (side // 2) / side) for side in coefficients.shape]
    return np.fft.ifftshift(coefficients) * np.outer(*turns)


def _share_near_corner(weights: np.ndarray) -> float:
    """Of all the weight, in the eighth of each side that is nearest to frequency 0 as fft2 has it."""
    near = [np.abs(np.fft.fftfreq(side)) <= 1 / 16 for side in weights.shape]
    return float(weights[np.ix_(*near)].sum() / (weights.sum() or 1))


def energy_lies(coefficients: np.ndarray) -> str:
    """Where a picture's low frequencies plainly are: "corner", "middle", or "" if nothing stands out."""
    energy = np.abs(coefficients / (np.abs(coefficients).max() or 1)) ** 2
    corner, middle = _share_near_corner(energy), _share_near_corner(np.fft.ifftshift(energy))
    if min(coefficients.shape) < 8 or max(corner, middle) < 0.5 or max(corner, middle) < 20 * min(corner, middle):
        return ""
    return "corner" if corner > middle else "middle"


def mask_is_centred(mask: np.ndarray) -> bool:
    """Patterns are denser at low frequencies. One that is not is taken to be centred, as masks are handed out."""
    return _share_near_corner(np.fft.ifftshift(mask)) >= _share_near_corner(mask)


def mask_is_plainly_centred(mask: np.ndarray) -> bool:
    """It measures nearly all of the middle, and little of the corners."""
    everything = _share_near_corner(np.ones(mask.shape)) * mask.size / (mask.sum() or 1)
    middle, corner = (_share_near_corner(one) / everything for one in (np.fft.ifftshift(mask), mask))
    return min(mask.shape) >= 16 and middle > 0.6 and middle > 3 * corner


def _mismatches(coefficients: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each measured pair of mirror images, by rising energy: how far they are from conjugate, and that energy."""
    both, values = mask & mirrored(mask), coefficients / (np.abs(coefficients).max() or 1)
    one, other = values[both], mirrored(values)[both].conj()
    energy = np.abs(one) ** 2 + np.abs(other) ** 2
    order = np.argsort(energy)
    return np.abs(one - other)[order] ** 2 / 2, energy[order]


def is_surely_real(coefficients: np.ndarray, mask: np.ndarray) -> bool:
    mismatch, energy = _mismatches(coefficients, mask)
    return len(energy) >= LEAST_PAIRS and bool(mismatch.sum() <= 1e-10 * energy.sum())


def is_plainly_complex(coefficients: np.ndarray, mask: np.ndarray) -> bool:
    """Noise spoils all mirrored pairs alike, so the weak ones measure it. A phase spoils the strong ones most."""
    mismatch, energy = _mismatches(coefficients, mask)
    if len(energy) < LEAST_PAIRS:
        return False
    strong, weak = slice(-max(4, len(energy) // 50), None), slice(len(energy) // 2)
    is_beyond_noise = mismatch[strong].mean() > 40 * mismatch[weak].mean()
    is_visible = mismatch[strong].sum() > 1e-4 * energy[strong].sum()
    return bool((is_beyond_noise and is_visible) or mismatch[strong].sum() > 0.35 * energy[strong].sum())


def is_rolled(coefficients: np.ndarray) -> bool:
    """Whether the picture of these fft2 coefficients has its true edges in the middle: a seam runs there, or else its
    bright part lies in the corners."""
    picture = np.abs(scipy.fft.ifft2(coefficients))
    rolled = np.fft.fftshift(picture)

    def seam(values: np.ndarray) -> float:
        """The jump from the last row and column round to the first, over the jumps beside it."""
        jumps = [np.abs(np.diff(np.roll(one, 2, 0)[:4], axis=0)).sum(axis=1) for one in (values, values.T)]
        before, across, after = np.sum(jumps, axis=0)
        return float(across / ((before + after) / 2 + 1e-3 * values.mean() * sum(values.shape) + 1e-300))

    if max(seam(picture), seam(rolled)) > 2:
        return seam(rolled) > seam(picture)
    middle = tuple(slice(side // 4, side - side // 4) for side in picture.shape)
    return bool(rolled[middle].sum() > picture[middle].sum())
