"""From a spec to a tidy table: trials, metrics, intervals, fits and execution."""

from recovery_lab.experiments.headless import run_sweep
from recovery_lab.experiments.spec import Spec
from recovery_lab.experiments.tables import thresholds_of

__all__ = ["Spec", "run_sweep", "thresholds_of"]
