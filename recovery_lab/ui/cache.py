"""Quick results that all users share. Never for anything computed from an upload."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

Result = TypeVar("Result")


@st.cache_data(max_entries=2000, max_size="128MiB", show_spinner=False)
def _stored(key: str, _call: Callable[[], Any]) -> Any:
    return _call()


def cached(function: Callable[..., Result], *arguments: Any) -> Result:
    """Computed once, even for simultaneous callers. The arguments' `repr` must say all that matters about them."""
    return _stored(repr((function.__module__, function.__qualname__, arguments)), lambda: function(*arguments))
