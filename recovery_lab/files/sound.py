"""Sound as a WAV file, in and out."""

import io
import math
import warnings
from typing import Literal

import numpy as np
import scipy.io.wavfile

from recovery_lab.errors import InputError
from recovery_lab.files.reading import Source, blaming
from recovery_lab.problems.sound import BLOCK, Sound
from solvers.recovery import Floats

RATE, MOST_BLOCKS = 8000, 8
WAV_MARKS = (b"RIFF", b"RIFX", b"RF64")
PCM, FLOATS, A_LAW, MU_LAW, EXTENSIBLE = 1, 3, 6, 7, 0xFFFE  # a WAV file's tags for its encoding
COMPRESSED = {2: "Microsoft ADPCM", 0x11: "IMA ADPCM", 0x31: "GSM", 0x50: "MPEG audio", 0x55: "MP3"}


def is_wav(data: bytes) -> bool:
    return data.startswith(WAV_MARKS) and data[8:12] == b"WAVE"


def _decoded(data: bytes) -> tuple[int, np.ndarray]:
    """SciPy reads only plain samples. Those of a telephone are single bytes, so it gets them as such."""
    order: Literal["big", "little"] = "big" if data.startswith(b"RIFX") else "little"
    place = 12
    while place + 8 <= len(data) and data[place : place + 4] != b"fmt ":
        place += 8 + (int.from_bytes(data[place + 4 : place + 8], order) + 1) // 2 * 2
    place += 32 if int.from_bytes(data[place + 8 : place + 10], order) == EXTENSIBLE else 8
    tag = int.from_bytes(data[place : place + 2], order)
    if tag in (A_LAW, MU_LAW):
        rate, codes = scipy.io.wavfile.read(io.BytesIO(data[:place] + PCM.to_bytes(2, order) + data[place + 2 :]))
        return rate, _expansion(tag)[codes]
    if tag not in (0, PCM, FLOATS):
        raise InputError(f"It is compressed as {COMPRESSED.get(tag, f'format {tag:#x}')}. Export it as 16-bit PCM.")
    return scipy.io.wavfile.read(io.BytesIO(data))


def _expansion(tag: int) -> np.ndarray:
    """The 16-bit sample for each byte, by G.711: a sign, three bits of exponent, and four of mantissa."""
    bits = np.arange(256) ^ (0xFF if tag == MU_LAW else 0xD5)
    exponent, mantissa = bits >> 4 & 7, bits & 15
    if tag == MU_LAW:
        size = ((8 * mantissa + 132) << exponent) - 132
    else:
        size = np.where(exponent == 0, 16 * mantissa + 8, (8 * mantissa + 132) << exponent)
    return np.where(bits & 128, -size, size).astype(np.int16)


def read_sound(source: Source) -> Sound:
    """Its first four seconds or so, in one channel, at the rate of a telephone."""
    import scipy.signal  # takes most of a second, so it waits until it is needed

    with blaming(source.name), warnings.catch_warnings(action="ignore", category=scipy.io.wavfile.WavFileWarning):
        if not is_wav(source.data):
            raise InputError("It is not a WAV file. Export it as WAV, with Audacity for example.")
        rate, stored = _decoded(source.data)
        if not 1000 <= rate <= 400_000:
            raise InputError(f"It has {rate:,} samples a second, and must have from 1,000 to 400,000.")
        start = stored[: math.ceil(MOST_BLOCKS * BLOCK * rate / RATE)].astype(float)
        samples = (start if start.ndim == 1 else start.mean(axis=1)) - (128 if stored.dtype == np.uint8 else 0)
        if not (np.isfinite(samples).all() and samples.any()):
            raise InputError("Its first seconds are silent, or are not numbers. Cut them off.")
    samples = scipy.signal.resample_poly(samples / np.abs(samples).max(), RATE, rate)[: MOST_BLOCKS * BLOCK]
    about = f"The first {len(samples) / RATE:.1f} seconds of your file are used, in one channel at {RATE:,} Hz."
    return Sound(np.pad(samples, (0, -len(samples) % BLOCK)), RATE, about)


def wav(samples: Floats, rate: int, loudest: float) -> bytes:
    """16 bits, with `loudest` at half of their range, and four times the rate, since browsers refuse a low one."""
    finer = 4 * np.fft.irfft(np.fft.rfft(samples), 4 * len(samples))
    file = io.BytesIO()
    scipy.io.wavfile.write(file, 4 * rate, (32767 * (finer / (2 * loudest)).clip(-1, 1)).astype(np.int16))
    return file.getvalue()
