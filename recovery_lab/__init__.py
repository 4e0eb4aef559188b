"""Recovery Lab: problems, experiments, charts and the dashboard around the `solvers` and `theory` packages."""

from recovery_lab import moved

__version__ = "0.2.0"

moved.install()
