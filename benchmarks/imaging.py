"""Total variation on the photograph from a quarter of its coefficients, against PyLops's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pylops
from pylops.optimization.sparsity import splitbregman

from benchmarks.report import Row, race, spelled
from recovery_lab.imaging import reconstruct, sampling_mask
from recovery_lab.imaging.measurements import measure
from recovery_lab.imaging.pictures import named, phantom

TARGET = 33.0  # dB
PEER_SETTINGS = {"mu": 3, "epsRL1s": [0.03, 0.03], "niter_inner": 1, "iter_lim": 5, "damp": 1e-4}  # the best of seven


def psnr(estimate: np.ndarray, truth: np.ndarray) -> float:
    return float(-10 * np.log10(np.mean((estimate.real.reshape(truth.shape) - truth) ** 2)))


def photograph_row() -> Row:
    """Each gets just the iterations that it needs for the target. If PyLops never gets there, its best counts."""
    picture, mask = named("photo").values, sampling_mask((256, 256), 0.25)
    given, kind = measure(picture, mask), "complex128"
    transform = pylops.signalprocessing.FFT2D(mask.shape, norm="ortho", dtype=kind)
    A = pylops.Restriction(mask.size, np.flatnonzero(mask), dtype=kind) @ transform
    differences = [pylops.FirstDerivative(mask.shape, axis=axis, kind="backward", dtype=kind) for axis in (0, 1)]

    def theirs(iterations: int, **options: Any) -> None:
        start = (A.H @ given[mask]).ravel()
        splitbregman(A, given[mask], differences, x0=start, niter_outer=iterations, tol=0, **PEER_SETTINGS, **options)

    scores: list[float] = []
    theirs(40, callback=lambda x: scores.append(psnr(x, picture)))
    reached = min(TARGET, max(scores) - 0.05)
    their_count = 1 + next(i for i, score in enumerate(scores) if score >= reached)
    our_count = next(i for i in range(1, 200) if psnr(reconstruct(given, mask, iterations=i), picture) >= TARGET)
    ours, peer = race(lambda: reconstruct(given, mask, iterations=our_count), lambda: theirs(their_count), rounds=5)
    words = f"PyLops {spelled(peer)} to {reached:.1f} dB"
    return Row(f"the photograph to {TARGET:g} dB", spelled(ours), words, ours / peer, at_most=0.5)


def rows() -> Iterator[Row]:
    yield photograph_row()
    picture, mask = phantom(), sampling_mask((256, 256), pattern="radial", lines=22)
    given = measure(picture, mask)
    (seconds,) = race(lambda: reconstruct(given, mask), rounds=3)
    yield Row(
        "the phantom from 22 lines", f"{psnr(reconstruct(given, mask), picture):.0f} dB in {spelled(seconds)}", ""
    )
