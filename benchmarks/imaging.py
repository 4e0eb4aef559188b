"""Total variation against PyLops's on a real picture, and against SigPy's on complex ones."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pylops
from pylops.optimization.sparsity import splitbregman
from sigpy.mri.app import TotalVariationRecon

from benchmarks.report import Row, race, spelled
from recovery_lab.imaging import reconstruct, sampling_mask
from recovery_lab.imaging.measurements import measure
from recovery_lab.imaging.pictures import named, phantom, with_phase

PENALTIES = (3e-4, 1e-3, 3e-3)  # that SigPy tries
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


def complex_rows() -> Iterator[Row]:
    """A third of the coefficients of a picture with a phase. SigPy gets the best of its penalties, and each gets just
    the iterations that bring it to within 0.05 dB of the lower of the two bests."""
    mask = sampling_mask((256, 256), 1 / 3, real=False, centred=True)
    for name in ("scan", "photo"):
        picture = with_phase(named(name).values)
        given = np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(picture), norm="ortho")) * mask

        def score(estimate: np.ndarray, picture: np.ndarray = picture) -> float:
            return float(-10 * np.log10(np.mean(np.abs(estimate - picture) ** 2)))

        ours = partial(reconstruct, given, mask, real=False, centred=True)
        zero, best = score(ours("zero")), score(ours())
        words = f"complex total variation on the {name}: dB gained"
        yield Row(words, f"{best:.1f} dB", f"zero filling {zero:.1f} dB", best - zero, at_least=4)
        scores = {penalty: [score(x) for x in sigpy_iterates(given, mask, penalty, 300)] for penalty in PENALTIES}
        penalty = max(scores, key=lambda penalty: max(scores[penalty]))
        their_best, our_scores = max(scores[penalty]), {i: score(ours(iterations=i)) for i in range(5, 125, 5)}
        our_best = max(our_scores.values())
        yield Row(
            "… dB short of SigPy's best",
            f"{our_best:.2f} dB",
            f"SigPy {their_best:.2f} dB",
            their_best - our_best,
            at_most=0.05,
        )
        reached = min(their_best, our_best) - 0.05
        their_count = 1 + next(i for i, one in enumerate(scores[penalty]) if one >= reached)
        our_count = next(i for i, one in our_scores.items() if one >= reached)
        theirs = partial(sigpy_iterates, given, mask, penalty, their_count)
        time, peer = race(partial(ours, iterations=our_count), theirs, rounds=3)
        yield Row(f"… to {reached:.2f} dB", spelled(time), f"SigPy {spelled(peer)}", time / peer, at_most=0.5)


def sigpy_iterates(given: np.ndarray, mask: np.ndarray, penalty: float, iterations: int) -> list[np.ndarray]:
    one_coil = np.ones((1, *mask.shape), np.complex64)
    options = {"weights": mask.astype(np.float32), "max_iter": iterations, "show_pbar": False}
    app, iterates = TotalVariationRecon(given[None].astype(np.complex64), one_coil, penalty, **options), []
    while not app.alg.done():
        app.alg.update()
        iterates.append(app.x.copy())
    return iterates


def rows() -> Iterator[Row]:
    yield photograph_row()
    yield from complex_rows()
    picture, mask = phantom(), sampling_mask((256, 256), pattern="radial", lines=22)
    given = measure(picture, mask)
    (seconds,) = race(lambda: reconstruct(given, mask), rounds=3)
    yield Row(
        "the phantom from 22 lines", f"{psnr(reconstruct(given, mask), picture):.0f} dB in {spelled(seconds)}", ""
    )
