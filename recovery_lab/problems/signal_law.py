"""Each kind of signal as a probability law, for theory that must depend on neither a sweep's seed nor its trials."""

import functools

import numpy as np

from recovery_lab.problems.synthetic import values_from
from solvers.recovery import Floats

QUANTILES = 2000


def _sample(signal: str, k: int, count: int, block: int = 0) -> tuple[Floats, Floats]:
    """The non-zeros of `count` signals, one to a row, and the min|xⱼ| / ‖x‖ of each."""
    values = values_from(np.random.default_rng([block, 3]), signal, (count, k))
    return values, np.abs(values).min(axis=1) / np.linalg.norm(values, axis=1)


def typical_values(signal: str, k: int, count: int, block: int = 0) -> Floats:
    """The non-zeros of `count` signals, one to a row. They are always the same ones for the same `block`.

    The weakest entry decides most failures, so they are taken evenly from a larger sample in the order of that entry.
    """
    each = max(1, min(16, 400 // k))
    values, weakest = _sample(signal, k, count * each, block)
    return values[np.argsort(weakest, kind="stable")[each // 2 :: each]]


@functools.lru_cache(maxsize=256)
def weakest_shares(signal: str, k: int) -> Floats:
    """Equally likely values of min|xⱼ| / ‖x‖, rising. Each is the least of its stretch of a large fixed sample."""
    each = max(2, min(50, 1000 // k))
    return np.sort(_sample(signal, k, QUANTILES * each)[1])[::each]
