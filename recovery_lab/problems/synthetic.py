"""Random problems: a matrix, a signal and noise, drawn so that they nest.

Each ingredient of a trial has its own random stream, read from its start. So a problem depends on the seed, the trial
and its own parameters alone; raising n appends rows, and raising k appends non-zeros. Links and saved runs name their
problems by seed: the streams and the order of the draws must never change.
"""

from dataclasses import dataclass

import numpy as np

from recovery_lab.problems.matrices import MATRICES, OwnMatrix, complex_normal, kind_of
from solvers.kernels.linear import add, column, dot, kernel
from solvers.recovery import Floats, Indices

REAL_SIGNALS = {"gaussian": "Gaussian", "pam4": "±1, ±3", "pam2": "±1", "decaying": "Decaying"}
SIGNALS = REAL_SIGNALS | {"complex": "Complex Gaussian"}
DECAY = 0.9  # each magnitude of a decaying signal, over the one before

_MATRIX, _OFFSETS, _SUPPORT, _VALUES, _NOISE = range(5)


@dataclass(frozen=True, eq=False)
class Problem:
    """y = Ax + ν, with the true `x`, its `support`, and ‖ν‖ as `noise_norm`."""

    A: np.ndarray
    x: np.ndarray
    y: np.ndarray  # complex if A or x is
    support: Indices  # in the order drawn
    noise_norm: float


def _stream(seed: int, trial: int, ingredient: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(trial, ingredient))))


def draw_values(seed: int, trial: int, signal: str, k: int) -> Floats:
    """The k non-zeros of a trial's x."""
    return values_from(_stream(seed, trial, _VALUES), signal, (k,))


def values_from(stream: np.random.Generator, signal: str, shape: tuple[int, ...]) -> Floats:
    """The non-zeros of one signal or of several, along the last axis."""
    if signal == "gaussian":
        return stream.standard_normal(shape)
    if signal == "complex":
        return complex_normal(stream, shape)
    uniform = stream.random(shape)
    if signal == "pam4":
        return 2 * np.floor(4 * uniform) - 3
    signs = np.where(uniform < 0.5, -1.0, 1.0)
    return signs * DECAY ** np.arange(shape[-1]) if signal == "decaying" else signs


def is_complex(matrix: str | OwnMatrix, signal: str) -> bool:
    """Whether y is."""
    return kind_of(matrix).is_complex or signal == "complex"


def noise_share(snr_db: float | None) -> float:
    """‖ν‖ / ‖x‖."""
    return 0.0 if snr_db is None else 10 ** (-snr_db / 20)


class Trial:
    """The draws of one trial at one m, enough for any n and k up to the given ones."""

    def __init__(
        self, seed: int, trial: int, matrix: str | OwnMatrix, signal: str, n: int, m: int, k: int, noisy: bool
    ) -> None:
        self._kind = kind_of(matrix)
        self._rows = self._kind.draw(lambda part: _stream(seed, trial, (_MATRIX, _OFFSETS)[part]), n, m)
        self.support: Indices = _stream(seed, trial, _SUPPORT).permutation(m)[:k]
        self.values = draw_values(seed, trial, signal, k)
        self._noise = np.zeros(n)
        if noisy:
            stream = _stream(seed, trial, _NOISE)
            self._noise = complex_normal(stream, (n,)) if is_complex(matrix, signal) else stream.standard_normal(n)

    def matrix(self, n: int) -> np.ndarray:
        return self._kind.matrix(self._rows[:n])

    def measure(self, A: np.ndarray, ks: Indices, noise_shares: Floats) -> tuple[np.ndarray, Floats]:
        """y (one to a row) and ‖ν‖ for each pair of a sparsity and a `noise_share`."""
        noise = self._noise[: len(A)]
        if not (np.iscomplexobj(A) or np.iscomplexobj(self.values)):
            return _measure(A, self.support, self.values, noise, ks, noise_shares)
        clean = np.cumsum(A[:, self.support] * self.values, axis=1).T[ks - 1]
        noise_norms = noise_shares * np.sqrt(np.cumsum(np.abs(self.values) ** 2))[ks - 1]
        return clean + np.outer(noise_norms, noise / (np.linalg.norm(noise) or 1)), noise_norms


@kernel
def _measure(
    A: Floats, support: Indices, values: Floats, noise: Floats, ks: Indices, noise_shares: Floats
) -> tuple[Floats, Floats]:
    """Adds one column at a time, so a problem's y has the same bits whatever other problems are asked for."""
    Y, noise_norms = np.zeros((ks.size, len(A))), np.zeros(ks.size)
    clean, a = np.zeros(len(A)), np.empty(len(A))
    k = 0
    for case in range(ks.size):
        if ks[case] < k:
            clean[:], k = 0.0, 0
        while k < ks[case]:
            column(a, support[k], A, False)
            add(clean, values[k], a)
            k += 1
        add(Y[case], 1.0, clean)
        if noise_shares[case] > 0:
            noise_norms[case] = noise_shares[case] * np.sqrt(dot(values[:k], values))
            add(Y[case], noise_norms[case] / np.sqrt(dot(noise, noise)), noise)
    return Y, noise_norms


def why_impossible(n: int, m: int, k: int, matrix: str | OwnMatrix, L: int | None = None) -> str:
    """A sentence that says why these settings make no problem to solve, or "" if they do."""
    if k > m:
        return f"k = {k} exceeds m = {m}: x cannot have more non-zeros than entries. Lower k or raise m."
    if k > n:
        return f"k = {k} exceeds n = {n}: n measurements cannot determine more than n non-zeros. Lower k or raise n."
    if (transform := kind_of(matrix).transform) and n > m:
        return f"n = {n} exceeds m = {m}: {transform} has only m rows to choose from. Lower n or choose another matrix."
    if L is not None and n < L:
        return f"L = {L} exceeds n = {n}: no more than n columns can be independent. Lower L or raise n."
    return ""


def make_problem(
    n: int,
    m: int,
    k: int,
    *,
    snr_db: float | None = None,
    matrix: str = "gaussian",
    signal: str = "gaussian",
    seed: int = 0,
    trial: int = 0,
) -> Problem:
    """The problem y = Ax + ν that the Playground shows, and that a sweep solves, for these settings.

    Parameters
    ----------
    n, m, k : A has shape (n, m), and x has k non-zeros
    snr_db : ‖ν‖ = ‖x‖·10^(−snr_db/20); None for no noise
    matrix, signal : a key of `MATRICES`, and one of `SIGNALS`
    seed, trial : the same pair always gives the same draws

    Returns
    -------
    A `Problem`: A of shape (n, m), x of shape (m,), y of shape (n,), the k indices of the support, and ‖ν‖.

    Source: the defaults are those of Section V of Hashemi and Vikalo, "Sampling Requirements and Accelerated Schemes
    for Sparse Linear Regression with Orthogonal Least-Squares".

    >>> problem = make_problem(n=20, m=50, k=3)
    >>> problem.A.shape, len(problem.support), np.allclose(problem.y, problem.A @ problem.x)
    ((20, 50), 3, True)
    """
    for name, value, least in (("n", n, 1), ("m", m, 1), ("k", k, 1), ("seed", seed, 0), ("trial", trial, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    for name, kind, kinds in (("matrix", matrix, MATRICES), ("signal", signal, SIGNALS)):
        if kind not in kinds:
            raise ValueError(f"{name} must be one of {', '.join(kinds)}, not {kind!r}.")
    if snr_db is not None and not abs(snr_db) <= 1000:
        raise ValueError(f"snr_db must be a number from -1000 to 1000, or None for no noise, not {snr_db!r}.")
    if reason := why_impossible(n, m, k, matrix):
        raise ValueError(reason)
    draws = Trial(seed, trial, matrix, signal, n, m, k, snr_db is not None)
    A, x = draws.matrix(n), np.zeros(m, draws.values.dtype)
    x[draws.support] = draws.values
    Y, noise_norms = draws.measure(A, np.array([k], np.int64), np.array([noise_share(snr_db)]))
    return Problem(A, x, Y[0], draws.support, float(noise_norms[0]))
