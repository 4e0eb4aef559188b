"""The kinds of matrix that a problem can have: the built-in random ones, and a user's own.

A kind draws rows that nest: the first n of them do not depend on how many are drawn. Links and saved runs name their
problems by seed, so a draw must never change.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from solvers.checks import as_matrix, exponent_of, require_finite, times_power_of_two
from solvers.kernels.linear import aligned

Streams = Callable[[int], Generator]  # a trial's random streams for its matrix: 0, and 1 if that is not enough


def _over_root_n(rows: np.ndarray, out: np.ndarray) -> np.ndarray:
    return np.multiply(rows, 1 / math.sqrt(len(rows)), out=out)


def _to_unit_columns(rows: np.ndarray, out: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(rows, axis=0)
    return np.divide(rows, np.where(lengths > 0, lengths, 1), out=out)


@dataclass(frozen=True)
class MatrixKind:
    name: str  # in specs, links and tables; never changes
    label: str
    draw: Callable[[Streams, int, int], np.ndarray]  # the unscaled rows, for n and m
    scale: Callable[[np.ndarray, np.ndarray], np.ndarray] = _over_root_n  # to columns of about unit length
    is_complex: bool = False
    transform: str = ""  # the m × m transform whose rows it takes, if it does

    def matrix(self, rows: np.ndarray) -> np.ndarray:
        return self.scale(rows, np.empty_like(rows) if self.is_complex else aligned(*rows.shape))


def complex_normal(stream: Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Independent entries with a mean square of 1, and no preferred phase."""
    return stream.standard_normal((*shape, 2)).view(complex)[..., 0] / math.sqrt(2)


def _gaussian(streams: Streams, n: int, m: int) -> np.ndarray:
    return streams(0).standard_normal((n, m))


def _bernoulli(streams: Streams, n: int, m: int) -> np.ndarray:
    return np.where(streams(0).random((n, m)) < 0.5, -1.0, 1.0)


def _dct(streams: Streams, n: int, m: int) -> np.ndarray:
    frequencies = streams(0).permutation(m)[:n, None]
    quarter_turns = frequencies * (2 * np.arange(m) + 1) % (4 * m)  # in units of π/2m, so that zeros are exact
    rows = np.where(quarter_turns % (2 * m) == m, 0.0, np.cos(quarter_turns * (np.pi / (2 * m))))
    return np.where(frequencies == 0, math.sqrt(0.5), rows)


def _coherent(streams: Streams, n: int, m: int) -> np.ndarray:
    return _gaussian(streams, n, m) + 10 * streams(1).random(m)


def _fourier(streams: Streams, n: int, m: int) -> np.ndarray:
    roots = np.exp(-2j * np.pi * np.arange(m) / m)
    return roots[streams(0).permutation(m)[:n, None] * np.arange(m) % m]


def _complex_gaussian(streams: Streams, n: int, m: int) -> np.ndarray:
    return complex_normal(streams(0), (n, m))


KINDS = {
    kind.name: kind
    for kind in (
        MatrixKind("gaussian", "Gaussian", _gaussian),
        MatrixKind("bernoulli", "Bernoulli", _bernoulli),
        MatrixKind("dct", "Partial DCT", _dct, _to_unit_columns, transform="the DCT"),
        MatrixKind("coherent", "Coherent", _coherent, _to_unit_columns),
        MatrixKind("fourier", "Partial Fourier", _fourier, is_complex=True, transform="the Fourier transform"),
        MatrixKind("complex_gaussian", "Complex Gaussian", _complex_gaussian, is_complex=True),
    )
}
MATRICES = {name: kind.label for name, kind in KINDS.items()}
OWN = "own"


@dataclass(frozen=True)
class OwnMatrix:
    """A user's matrix, which every trial shares. Two are equal if their entries are."""

    digest: str
    shape: tuple[int, int]
    is_complex: bool = False
    file_name: str = field(default="matrix.npy", compare=False)
    entries: np.ndarray | None = field(default=None, compare=False, repr=False)  # None if only its results are at hand
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)  # what was guessed in reading its file

    name, label, transform = OWN, "Your matrix", ""

    @classmethod
    def of(cls, values: ArrayLike, file_name: str = "matrix.npy", notes: tuple[str, ...] = ()) -> "OwnMatrix":
        """Raises a ValueError that says what is wrong with the values."""
        A = as_matrix(values)
        require_finite(A, "A")
        if not A.any():
            raise ValueError("A is all zeros, and so measures nothing.")
        entries = np.ascontiguousarray(times_power_of_two(A, -exponent_of(A)))
        entries.setflags(write=False)
        digest = hashlib.sha256(repr(A.shape).encode())
        digest.update(entries.data)
        return cls(digest.hexdigest()[:16], (A.shape[0], A.shape[1]), np.iscomplexobj(A), file_name, entries, notes)

    def draw(self, streams: Streams, n: int, m: int) -> np.ndarray:
        if self.entries is None:
            raise ValueError("A results table does not hold its matrix. Give the matrix itself to solve on it.")
        return self.entries[:n]

    def matrix(self, rows: np.ndarray) -> np.ndarray:
        """One factor brings the columns to unit length on average, so that an SNR means what it does elsewhere."""
        return rows * (math.sqrt(rows.shape[1]) / (np.linalg.norm(rows) or 1))


def kind_of(matrix: str | OwnMatrix) -> MatrixKind | OwnMatrix:
    return KINDS[matrix] if isinstance(matrix, str) else matrix
