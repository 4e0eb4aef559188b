"""The bridge from AOLS, GOLS and OMP to their shared kernel: scaling in, a `Recovery` out."""

import numpy as np

from solvers.checks import balance_columns, exponent_of, rescale
from solvers.kernels import greedy as compiled
from solvers.kernels.linear import layout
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
    target, tol, shift = scaled_target(y, tol)
    exponents: np.ndarray | int = 0
    answer = compiled.select(*layout(A), target, k, L, project, tol, False, bool(trace))
    if answer[0] == compiled.OUT_OF_RANGE:  # a column is zero, tiny, huge or not finite
        A, exponents = balance_columns(A)
        answer = compiled.select(*layout(A), target, k, L, project, tol, True, bool(trace))
    stop, x, support, residual_norm, picks, sizes, norms, scores = answer

    norms = np.ldexp(norms, shift)
    steps = tuple(
        Step(
            picks=tuple(picks[sizes[i] : sizes[i + 1]].tolist()),
            scores=np.ldexp(np.sqrt(scores[i].clip(min=0)), shift),
            residual_norm=float(norms[i + 1]),
        )
        for i in range(len(norms) - 1 if trace else 0)
    )
    residual_norm = float(np.ldexp(residual_norm, shift))
    return Recovery(rescale(x, shift - exponents), support, residual_norm, len(norms) - 1, _REASONS[stop], norms, steps)
