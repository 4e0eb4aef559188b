"""Sparse linear regression: fits in the data's own units, validation that respects the rows, and two estimators.

The estimators need scikit-learn, which is slow to import, so they are loaded when they are first named.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from recovery_lab.regression.estimators import SparseRegressor, SparseRegressorCV

__all__ = ["SparseRegressor", "SparseRegressorCV"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.estimators"), name)
