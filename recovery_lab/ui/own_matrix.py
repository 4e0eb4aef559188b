"""The user's own matrix, which Phase transition and Why it works share."""

import copy

import streamlit as st

from recovery_lab.files.datasets import read_matrix
from recovery_lab.problems.matrices import OwnMatrix
from recovery_lab.ui import settings, uploads
from recovery_lab.ui.address import address
from recovery_lab.ui.controls import Number
from recovery_lab.ui.text import literal

KEY = "own_matrix_file"


def upload() -> None:
    words = "Your own A: text, .npy, .npz, .mat or Matrix Market. It stays in this tab, and out of its link."
    if uploads.upload("Your matrix", KEY, words, changed=_use_if_held):
        settings.own.control()


def _use_if_held() -> None:
    """That it is in force is part of the address, so a link that starts afresh, as a lesson's does, sets it aside."""
    address().write({settings.own.name: "on" if uploads.held(KEY) else None})


def current() -> OwnMatrix | None:
    """Call it after `upload`, so that a file which is refused can be taken away."""
    file = uploads.held(KEY)
    if not (file and settings.own.value):
        return None
    return uploads.private("own_matrix", file, lambda: read_matrix(file))


def describe(own: OwnMatrix) -> None:
    st.caption(literal(" ".join([f"Your matrix {own.file_name} is {own.shape[0]:,} × {own.shape[1]:,}.", *own.notes])))


def rows_slider(own: OwnMatrix) -> Number:
    slider = copy.copy(settings.own_n)
    slider.stops = [stop for stop in slider.stops if stop < own.shape[0]] or [1]
    return slider


def rows(own: OwnMatrix) -> int:
    """How many of its first rows to use."""
    return min(settings.own_n.value or own.shape[0], own.shape[0])
