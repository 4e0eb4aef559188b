"""A simulated mixture of a few substances, out of a library whose spectra overlap."""

import numpy as np

from recovery_lab.problems.synthetic import Problem, noise_share

CHANNELS, PEAKS = 120, 3


def library(substances: int, width: float, rng: np.random.Generator) -> np.ndarray:
    """One spectrum to a column, each the sum of a few Gaussian peaks. `width` is a share of the whole range."""
    places = np.linspace(0, 1, CHANNELS)[:, None, None]
    centres, heights = rng.random((substances, PEAKS)), rng.uniform(0.3, 1, (substances, PEAKS))
    widths = width * rng.uniform(0.6, 1.4, (substances, PEAKS))
    spectra = (heights * np.exp(-0.5 * ((places - centres) / widths) ** 2)).sum(axis=2)
    return spectra / np.linalg.norm(spectra, axis=0)


def mixture(k: int = 4, substances: int = 60, width: float = 0.07, snr_db: float | None = 40, seed: int = 0) -> Problem:
    """The library, the amounts x, and the measured spectrum y. The noise is relative to y."""
    rng = np.random.default_rng(seed)
    A, x, support = library(substances, width, rng), np.zeros(substances), rng.permutation(substances)[:k]
    noise = rng.standard_normal(CHANNELS)
    x[support] = rng.uniform(0.3, 1, k)
    noise_norm = noise_share(snr_db) * float(np.linalg.norm(A @ x))
    return Problem(A, x, A @ x + noise_norm * noise / np.linalg.norm(noise), support, noise_norm)
