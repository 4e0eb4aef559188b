"""Sound as a WAV file, in and out."""

import io
import math
import warnings

import numpy as np
import scipy.io.wavfile

from recovery_lab.errors import InputError
from recovery_lab.files.reading import Source, blaming
from recovery_lab.problems.sound import BLOCK, Sound
from solvers.recovery import Floats

RATE, MOST_BLOCKS = 8000, 8
WAV_MARKS = (b"RIFF", b"RIFX", b"RF64")


def is_wav(data: bytes) -> bool:
    return data.startswith(WAV_MARKS) and data[8:12] == b"WAVE"


def read_sound(source: Source) -> Sound:
    """Its first four seconds or so, in one channel, at the rate of a telephone."""
    import scipy.signal  # takes most of a second, so it waits until it is needed

    with blaming(source.name), warnings.catch_warnings(action="ignore", category=scipy.io.wavfile.WavFileWarning):
        if not is_wav(source.data):
            raise InputError("It is not a WAV file. Export it as WAV, with Audacity for example.")
        rate, stored = scipy.io.wavfile.read(io.BytesIO(source.data))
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
