"""The bridge from AOLS, GOLS and OMP to their shared kernel: scaling in, a `Recovery` out."""

import numpy as np

from solvers.checks import balance_columns, exponent_of, rescale
from solvers.kernels import greedy as compiled
from solvers.kernels.linear import layout, read_only
from solvers.recovery import Floats, Recovery, Step, StopReason

_REASONS = {
    compiled.ITERATIONS: StopReason.ITERATIONS,
    compiled.RESIDUAL: StopReason.RESIDUAL,
    compiled.NO_COLUMN: StopReason.NO_COLUMN,
}


def scaled_target(y: Floats, tol: float) -> tuple[Floats, float, int]:
    """y and tol divided by a power of two near y's size, and that power."""
    shift = exponent_of(y)
    with np.errstate(over="ignore"):
        return np.ldexp(y, -shift), float(np.ldexp(tol, -shift)) if tol else 0.0, shift


def pursue(A: Floats, y: Floats, k: int, *, L: int, project: bool, tol: float, trace: bool) -> Recovery:
    """Run the kernel on validated arguments."""
    shift = 0
    stop, x, support, residual_norm, picks, sizes, norms, scores = compiled.select(
        *layout(A), read_only(y), k, L, project, tol, False, bool(trace)
    )
    if stop == compiled.OUT_OF_RANGE:  # y or a column is zero, tiny, huge or not finite
        (A, exponents), (y, tol, shift) = balance_columns(A), scaled_target(y, tol)
        stop, x, support, residual_norm, picks, sizes, norms, scores = compiled.select(
            *layout(A), read_only(y), k, L, project, tol, True, bool(trace)
        )
        x, norms = rescale(x, shift - exponents), np.ldexp(norms, shift)
        residual_norm = float(np.ldexp(residual_norm, shift))

    steps = [
        Step(
            picks=tuple(picks[sizes[i] : sizes[i + 1]].tolist()),
            scores=np.ldexp(np.sqrt(scores[i].clip(min=0)), shift),
            residual_norm=float(norms[i + 1]),
            chosen=tuple(picks[: sizes[i + 1]].tolist()),
        )
        for i in range(len(norms) - 1 if trace else 0)
    ]
    return Recovery(x, support, residual_norm, len(norms) - 1, _REASONS[stop], norms, tuple(steps))
