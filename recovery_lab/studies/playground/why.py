"""Why one problem can be solved: how alike its columns are, how well they keep lengths, and what can be proved."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recovery_lab.problems import Trial
from recovery_lab.problems.matrices import OwnMatrix
from recovery_lab.studies.correlations import Correlations, correlations, most_compared
from recovery_lab.studies.playground.outcomes import ProblemSettings
from recovery_lab.wording import listing
from solvers.checks import unit_columns
from solvers.recovery import Floats
from solvers.registry import SOLVERS, SolverArguments
from theory import certificates

MOST_SETS = 300


class Certificate(NamedTuple):
    values: Floats  # for the columns outside the support
    recovered: dict[str, bool]  # whether each solver that it is about really did recover x, by its label
    is_sharp: bool = False  # it fails only where the solver does

    @property
    def holds(self) -> bool:
        return certificates.holds(self.values)

    def sentence(self) -> str:
        won, lost = ([label for label, did in self.recovered.items() if did == kind] for kind in (True, False))
        parts = [f"{listing(names)} {verb}" for names, verb in ((won, "did recover x"), (lost, "failed")) if names]
        largest = self.values.max(initial=0)
        peak = f"Its largest value is {largest:.3g}" if np.isfinite(largest) else "The true columns are dependent"
        verdict = "recovery is certain" if self.holds else "it promises nothing"
        if self.is_sharp and not won and largest > 1 + certificates.MARGIN:
            verdict = "no dual vector exists, and ℓ1 must fail"
        return f"{peak}, so {verdict}. In fact, {' and '.join(parts)}."


@dataclass(frozen=True, eq=False)
class Why:
    k: int
    m: int
    correlations: Correlations
    smallest: np.ndarray  # singular value of each sampled set of k unit columns
    largest: np.ndarray
    exact_recovery: Certificate
    dual: Certificate

    @property
    def isometry_at_least(self) -> float:
        return float(max(self.largest.max() ** 2 - 1, 1 - self.smallest.min() ** 2, 0))

    def headline(self) -> str:
        named = {"Tropp's condition": self.exact_recovery, "ℓ1's dual vector": self.dual}
        holding = [name for name, certificate in named.items() if certificate.holds]
        proof = (
            f"{listing(holding)} {'proves' if len(holding) == 1 else 'prove'}"
            if holding
            else "neither certificate proves"
        )
        in_general = _promise(self.correlations, self.m)
        return f"Coherence alone {in_general}. For this very x, with k = {self.k}, {proof} recovery."

    def coherence_sentence(self) -> str:
        among = (
            f"Of the first {self.correlations.columns:,} columns, the" if self.correlations.columns < self.m else "The"
        )
        return (
            f"{among} two most alike give the coherence, μ = {self.correlations.coherence:.2f}. No matrix of this size"
            f" can go below the Welch bound, {self.correlations.welch:.2f}."
        )

    def isometry_sentence(self) -> str:
        return (
            f"{len(self.smallest)} random sets of {self.k} columns show that δ ≥ {self.isometry_at_least:.2f}. That"
            " is a lower bound on the isometry constant: a worse set may not have been drawn."
        )


def _promise(found: Correlations, m: int) -> str:
    if found.columns < m:
        return "is not known, since only some columns were compared"
    if found.safe_k is None:
        return "promises every k"
    return f"promises recovery up to k = {found.safe_k}" if found.safe_k else "promises nothing"


def _sets(n: int, k: int) -> int:
    return max(5, min(MOST_SETS, int(3e8 / (n * k * k)), 4_000_000 // (n * k)))


def seconds(n: int, m: int, k: int, is_complex: bool) -> float:
    """Estimated, for `why`."""
    program = 5e-8 * n * n * m if n * m <= certificates.MOST_PROGRAM_ENTRIES else 0
    solving = sum(SOLVERS[name].estimate(n, m, k, "path", is_complex) for name in ("aols", "omp", "bp"))
    return program + solving + _sets(n, k) * 2e-9 * n * k * k + most_compared(n, m) ** 2 * (2e-8 + 4e-11 * n)


def why(case: ProblemSettings, own: OwnMatrix | None = None) -> Why:
    """For the case's problem without its noise, on the first rows of the user's `own` matrix if there is one."""
    draws = Trial(case.seed, case.trial, own or case.matrix, case.signal, *case.size, noisy=False)
    A, x = draws.matrix(case.n), np.zeros(case.m, draws.values.dtype)
    x[draws.support] = draws.values
    U, rng = unit_columns(A)[0], np.random.default_rng(case.seed)
    sets = [rng.choice(case.m, case.k, replace=False) for _ in range(_sets(case.n, case.k))]
    sizes = np.linalg.svd(U.T[sets], compute_uv=False)

    def recovered(*names: str) -> dict[str, bool]:
        given = SolverArguments(case.k, engine="path")
        errors = {SOLVERS[name].label: SOLVERS[name].quickest.solve(A, A @ x, given).x - x for name in names}
        return {label: bool(np.linalg.norm(error) < 1e-5 * np.linalg.norm(x)) for label, error in errors.items()}

    return Why(
        case.k,
        case.m,
        correlations(A),
        sizes[:, -1],
        sizes[:, 0],
        Certificate(certificates.exact_recovery_condition(U, draws.support), recovered("ols", "omp")),
        Certificate(certificates.dual_certificate(A, x), recovered("bp"), certificates.has_best_dual(A, x)),
    )
