"""Recovery Lab: problems, experiments, charts and the dashboard around the `solvers` and `theory` packages."""

from recovery_lab import moved

moved.install()
