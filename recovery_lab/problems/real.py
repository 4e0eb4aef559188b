"""Real signals and pictures, cut into blocks, and the bases in which they are nearly sparse."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import pywt
import scipy.fft

from solvers.recovery import Floats

BASES = {"dct": "DCT", "wavelet": "Wavelet"}
SIDE = 16  # of a picture's blocks
LENGTH = 1024  # of a signal's blocks, at most


@dataclass(frozen=True, eq=False)
class Recording:
    values: Floats  # samples, or rows of grey levels from 0 to 1
    about: str

    @property
    def block(self) -> tuple[int, ...]:
        return (SIDE, SIDE) if self.values.ndim == 2 else (min(LENGTH, 1 << (len(self.values) - 1).bit_length()),)

    def blocks(self) -> Floats:
        """One block to a row. The last ones are filled out by reflection."""
        spare = [(0, -size % side) for size, side in zip(self.values.shape, self.block, strict=True)]
        padded = np.pad(self.values, spare, "symmetric")
        if padded.ndim == 1:
            return padded.reshape(-1, self.block[0])
        return padded.reshape(len(padded) // SIDE, SIDE, -1, SIDE).swapaxes(1, 2).reshape(-1, SIDE * SIDE)

    def assemble(self, blocks: Floats) -> Floats:
        if self.values.ndim == 1:
            return blocks.ravel()[: len(self.values)]
        height, width = self.values.shape
        tiles = blocks.reshape(math.ceil(height / SIDE), -1, SIDE, SIDE).swapaxes(1, 2)
        return tiles.reshape(len(tiles) * SIDE, -1)[:height, :width]


@functools.cache
def shipped(name: str) -> Recording:
    if name == "ecg":
        return Recording(pywt.data.ecg().astype(float), "The electrocardiogram comes with PyWavelets.")
    halved = pywt.data.camera().reshape(256, 2, 256, 2).mean(axis=(1, 3)) / 255
    return Recording(halved, "The photograph is by Lav Varshney (CC0). It comes with PyWavelets, and is halved here.")


@functools.cache
def basis(name: str, block: tuple[int, ...]) -> Floats:
    """The orthonormal Ψ with flattened block = Ψ · coefficients. The wavelet is db4, or db2 for pictures."""
    size, axes = int(np.prod(block)), tuple(range(1, len(block) + 1))
    pulses = np.eye(size).reshape(size, *block)
    if name == "dct":
        return scipy.fft.dctn(pulses, axes=axes, norm="ortho").reshape(size, size)
    wavelet = "db4" if len(block) == 1 else "db2"
    bands: list[Floats] = []
    while pulses.shape[1] > 1:
        parts = pywt.dwtn(pulses, wavelet, "periodization", axes)
        pulses = parts.pop("a" * len(block))
        bands = [part.reshape(size, -1) for part in parts.values()] + bands
    return np.hstack([pulses.reshape(size, 1), *bands])
