"""Your own solver, beside the built-in ones. docs/your-solver.md is the guide."""

from recovery_lab.plugins.definition import solver

__all__ = ["solver"]
