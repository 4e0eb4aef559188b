"""The shape that every application has."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Protocol

from recovery_lab.studies.playground.outcomes import SolverSettings
from solvers.recovery import SolverFailure
from solvers.registry import SOLVERS, Family

Answers = Mapping[str, Any]  # by solver; a `SolverFailure` where it failed
QUICK = 0.1  # estimated seconds


class Case(Hashable, Protocol):
    """A frozen dataclass of an application's settings. Equal cases have equal answers."""

    @property
    def is_private(self) -> bool:
        """Whether it holds an upload."""

    def seconds(self, solver: str) -> float:
        """Estimated, for `solve`."""

    def solve(self, solver: str, options: SolverSettings) -> Any:
        """One solver's answer, in whatever form the case's view draws."""


def is_quick(case: Case, solver: str) -> bool:
    """Whether the solver follows a drag."""
    return SOLVERS[solver].family in (Family.GREEDY, Family.REVISING) and case.seconds(solver) <= QUICK


def answers_of(case: Case, solvers: Sequence[str], options: SolverSettings) -> dict[str, Any]:
    answers = {}
    for name in solvers:
        try:
            answers[name] = case.solve(name, options)
        except ValueError as error:  # a solver's failure, or settings that it cannot take
            answers[name] = SolverFailure(str(error))
    return answers


def work_out(
    case: Case, solvers: Sequence[str], options: SolverSettings, later: Callable[..., Any] | None
) -> tuple[Answers, Any]:
    """Every answer, and what `later` makes of the case and those that did not fail."""
    answers = answers_of(case, solvers, options)
    return answers, later and later(
        case, {name: one for name, one in answers.items() if not isinstance(one, SolverFailure)}
    )
