"""Recovery Lab: problems, experiments, charts and the dashboard around the `solvers` and `theory` packages."""
