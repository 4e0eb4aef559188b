"""Echoes: tell apart reflectors that lie closer together than the pulse is wide."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recovery_lab.experiments.metrics import estimated_support
from recovery_lab.problems import Problem
from recovery_lab.problems.echoes import PAIRS, SAMPLES, echoes
from recovery_lab.studies.playground.outcomes import Outcome, SolverSettings, judged
from recovery_lab.wording import listing
from solvers.recovery import Floats, Recovery, StopReason
from solvers.registry import SOLVERS

K = 2 * PAIRS
NOTES = (
    "The data are simulated: six pairs of reflectors, each of which sends back a Ricker pulse, as in seismics or"
    " ultrasound. Each column of A is the pulse at one time, so neighbouring columns are much alike.",
    "A ring is a true reflector, and a dot is a method's value for it. One that is placed a sample off"
    " counts as found.",
    "The plain alternative takes the highest peaks of the trace. It sees a close pair as one, and a pulse's side lobe"
    " as a reflector.",
    "ℓ1 usually wins here. A greedy solver's first pick falls between two close reflectors, and its later picks only"
    " patch that up. ℓ1 weighs all times at once. Close reflectors of opposite signs nearly cancel, and defeat it too.",
)


@dataclass(frozen=True)
class Echoes:
    width: float
    spacing: int
    snr_db: float | None
    seed: int

    is_private = False

    @cached_property
    def problem(self) -> Problem:
        return echoes(self.width, self.spacing, self.snr_db, self.seed)

    def seconds(self, solver: str) -> float:
        return SOLVERS[solver].quickest.estimate(
            SAMPLES, SAMPLES, K, "cvxpy"
        )  # such columns can send the path to cvxpy

    def solve(self, solver: str, options: SolverSettings) -> Outcome:
        problem, entry = self.problem, SOLVERS[solver]
        recovery = entry.quickest.solve(problem.A, problem.y, options.arguments_for(K, problem.noise_norm))
        return self._judged(solver, entry.title(options.L), recovery.x)

    def plain(self) -> Outcome:
        y, x = self.problem.y, np.zeros(SAMPLES)
        size = np.abs(y)
        peaks = 1 + np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]))
        x[peaks] = y[peaks] / self.problem.A.max()
        return self._judged("", "Highest peaks", x)

    def _judged(self, solver: str, title: str, x: Floats) -> Outcome:
        """Of its k largest entries, one that is a sample off is moved to the true place."""
        picks, kept = estimated_support(np.abs(x), K), np.zeros(SAMPLES)
        kept[picks] = x[picks]
        for j in self.problem.support:
            near = j - 1 if abs(kept[j - 1]) > abs(kept[j + 1]) else j + 1
            if not kept[j]:
                kept[j], kept[near] = kept[near], 0
        left = float(np.linalg.norm(self.problem.y - self.problem.A @ x))
        return judged(self.problem, solver, title, Recovery(kept, np.flatnonzero(kept), left, 1, StopReason.RETURNED))


def sentence(case: Echoes, outcomes: Sequence[Outcome], plain: Outcome) -> str:
    text = f"Of {K} simulated reflectors, in pairs {case.spacing} samples apart, the highest peaks find {plain.hits}"
    if not outcomes:
        return f"{text}."
    most = max(one.hits for one in outcomes)
    if all(one.hits == most for one in outcomes):
        return f"{text}, and {'every solver' if len(outcomes) > 1 else outcomes[0].title} finds {most}."
    second = max(one.hits for one in outcomes if one.hits < most)
    best, next_best = ([one.title for one in outcomes if one.hits == hits] for hits in (most, second))
    return (
        f"{text}. {listing(best)} {'wins' if len(best) == 1 else 'win'} with {most}, ahead of {listing(next_best)}"
        f" with {second}."
    )
