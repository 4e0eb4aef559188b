"""Modules and names of earlier releases, which still import from where they were.

Nothing in the project uses these. They are here, and not in a file each, so that every folder holds only its own job.
"""

import importlib
import importlib.abc
import importlib.machinery
import sys
from types import ModuleType

_FITTING = [f"regression.{name}" for name in ("model", "design", "penalty", "fitting", "folds", "validation")]

# Each old module, and the modules that now hold its contents. All are within recovery_lab.
MODULES = {
    "experiments.answers": ["studies.bounds.answers"],
    "experiments.cases": ["studies.playground.outcomes"],
    "experiments.coherence": ["studies.your_data.coherence"],
    "experiments.costs": ["studies.cost"],
    "experiments.findings": ["studies.phase_transition.headlines"],
    "experiments.fitting": _FITTING,
    "experiments.grids": ["studies.phase_transition.grids"],
    "experiments.jobs": ["scheduling.jobs"],
    "experiments.lessons": ["studies.lessons"],
    "experiments.notes": ["studies.phase_transition.captions"],
    "experiments.overlays": ["studies.formulas"],
    "experiments.phase": ["studies.phase_transition.view"],
    "experiments.pool": ["scheduling.pool"],
    "experiments.precedence": ["scheduling.precedence"],
    "experiments.processes": ["processes"],
    "experiments.projections": ["studies.paper"],
    "experiments.rebuilding": ["studies.real_signals.blocks"],
    "experiments.warm": ["scheduling.warm"],
    "experiments.watching": [
        "studies.playground.steps",
        "studies.playground.geometry",
        "studies.playground.lasso_path",
    ],
    "files.problem": ["studies.playground.downloads"],
    "studies.your_data.fitting": _FITTING,
}

# Each new name, and its old one.
NAMES = {
    "FitSettings": "Method",
    "ProblemSettings": "Case",
    "SolverSettings": "Options",
    "need_for": "apart",
    "turn": "urgent",
    "wait_for_urgent_charts": "give_way",
}


class MovedModules(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Python asks this last, once it has found no file for a module."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> importlib.machinery.ModuleSpec | None:
        package, _, old = name.partition(".")
        return importlib.machinery.ModuleSpec(name, self) if package == "recovery_lab" and old in MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        for new in MODULES[module.__name__.removeprefix("recovery_lab.")]:
            for name, value in vars(importlib.import_module(f"recovery_lab.{new}")).items():
                if not name.startswith("_"):
                    setattr(module, name, value)
                    setattr(module, NAMES.get(name, name), value)


def install() -> None:
    sys.meta_path.append(MovedModules())
