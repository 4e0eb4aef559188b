"""Sounds, and the few samples of them that are kept."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft

from solvers.recovery import Floats, Indices

BLOCK = 4096  # samples that are recovered together
# The frequencies of a block, in cycles: 0, 1, −1, 2, −2, … Where even samples cannot tell tones apart, a solver takes
# the first, which is the lowest: the alias that is heard.
CYCLES = np.argsort(np.abs(np.fft.fftfreq(BLOCK)), kind="stable")


@dataclass(frozen=True, eq=False)
class Sound:
    samples: Floats  # whole blocks of them
    rate: int  # samples a second
    about: str = ""
    tones: tuple[float, ...] = ()  # in Hz, if it is made of a few


def chord(tones: Sequence[float]) -> Sound:
    """One second. Each tone is a little softer than the one before, and has a phase of its own."""
    seconds = np.arange(BLOCK) / BLOCK
    waves = [0.8**i * np.sin(2 * np.pi * tone * seconds + 1 + i) for i, tone in enumerate(tones)]
    return Sound(np.sum(waves, axis=0), BLOCK, tones=tuple(tones))


def moments(count: int, spacing: str, seed: int) -> Indices:
    """Which samples of a block are kept, in order."""
    if spacing == "even":
        return np.arange(count) * BLOCK // count
    return np.sort(np.random.default_rng([seed, 4]).permutation(BLOCK)[:count])


def waves_at(times: Indices) -> Floats:
    """Rows of the Hartley basis, cos + sin, which is the real form of Fourier's. A tone takes two of its columns."""
    angles = 2 * np.pi * np.arange(BLOCK) / BLOCK
    return (np.cos(angles) + np.sin(angles))[np.outer(times, CYCLES) % BLOCK] / np.sqrt(len(times))


def played(X: Floats, count: int) -> Floats:
    """The blocks whose `count` samples are waves_at(…) @ x, for each row x of X."""
    ordered = np.empty_like(X)
    ordered[:, CYCLES] = X
    spectrum = scipy.fft.fft(ordered)
    return (spectrum.real - spectrum.imag) / np.sqrt(count)
