"""How alike a matrix's columns are."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.checks import unit_columns
from solvers.recovery import Floats

MOST_PRODUCTS = 2.5e11  # n·m², beyond which only some columns are compared
STRIP = 4_000_000  # entries of the Gram matrix held at once
BINS = 100


def most_compared(n: int, m: int) -> int:
    return min(m, 20_000, math.isqrt(int(MOST_PRODUCTS / n)))


def cosine_strips(U: np.ndarray) -> Iterator[tuple[int, Floats]]:
    """For unit columns, a few at a time: the index of the first, and their |cosines| with each column from there on."""
    step = max(1, STRIP // U.shape[1])
    for start in range(0, U.shape[1], step):
        yield start, np.minimum(np.abs(U[:, start : start + step].conj().T @ U[:, start:]), 1)


class Correlations(NamedTuple):
    counts: np.ndarray  # of the pairs of different columns, in equal bins of |cosine| from 0 to 1
    coherence: float  # the largest
    welch: float  # no matrix of this size has a lower coherence
    columns: int  # that were compared

    @property
    def safe_k(self) -> int | None:
        return safe_sparsity(self.coherence)


def correlations(A: np.ndarray) -> Correlations:
    n, m = len(A), most_compared(*A.shape)
    counts, coherence = np.zeros(BINS, np.int64), 0.0
    for _, cosines in cosine_strips(unit_columns(A[:, :m])[0]):
        pairs = cosines[np.triu(np.ones(cosines.shape, bool), 1)]
        counts += np.histogram(pairs, BINS, (0, 1))[0]
        coherence = max(coherence, float(pairs.max(initial=0)))
    return Correlations(counts, coherence, math.sqrt((m - n) / (n * (m - 1))) if m > n else 0.0, m)


def safe_sparsity(coherence: float) -> int | None:
    """The largest k below (1 + 1/μ)/2, up to which every x is recovered without noise. None if there is no limit."""
    return None if coherence < 1e-12 else math.ceil((1 + 1 / coherence) / 2 - 1e-9) - 1
