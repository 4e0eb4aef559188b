"""Groups of controls that several pages share."""

from typing import Any

import streamlit as st

from recovery_lab.errors import InputError
from recovery_lab.experiments.metrics import Success
from recovery_lab.ui import settings
from recovery_lab.ui.controls import Number
from solvers.registry import SOLVERS


def main_sliders(*sliders: Number) -> list[Any]:
    """The sliders that come first in the sidebar, and their values. On a phone they share the first rows."""
    with st.container(key="main_sliders", gap="xsmall"):
        return [slider.control() for slider in sliders]


def kinds() -> tuple[str, str]:
    """The matrix and the signal."""
    return settings.matrix.control(), settings.signal.control()


def seed() -> int:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        value = settings.seed.control()
        following = (value + 1) % (int(settings.seed.high) + 1)
        st.button("Draw again", help="The next seed.", on_click=settings.seed.set, args=(following,))
    return value


def success() -> Success:
    criterion = settings.success.control()
    return Success(criterion, settings.threshold.control() if criterion == "error" else Success.threshold)


def takes(solvers: tuple[str, ...], option: str) -> bool:
    return any(option in SOLVERS[name].options for name in solvers)


def option(solvers: tuple[str, ...], setting: Number) -> Any:
    """A solver option's control, shown only if a chosen solver takes it."""
    return setting.control() if takes(solvers, setting.name) else setting.default


def require_solvers(solvers: tuple[str, ...]) -> None:
    if not solvers:
        raise InputError("No solver is chosen. Choose at least one in the sidebar.")
