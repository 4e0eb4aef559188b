"""The user's own matrix, which Phase transition and Why it works share."""

import streamlit as st

from recovery_lab.files.datasets import read_matrix
from recovery_lab.files.reading import Source
from recovery_lab.problems.matrices import OwnMatrix
from recovery_lab.ui import settings, uploads
from recovery_lab.ui.text import literal

KEY = "own_matrix_file"


def is_held() -> bool:
    return uploads.held(KEY) is not None


def upload() -> Source | None:
    words = "Your own A: text, .npy, .npz, .mat or Matrix Market. It stays in this tab, and out of its link."
    return uploads.upload("Your matrix", KEY, words)


def read(file: Source | None) -> OwnMatrix | None:
    """Also says what was read."""
    if file is None:
        return None
    own = uploads.private("own_matrix", file, lambda: read_matrix(file))
    st.caption(literal(" ".join([f"Your matrix {file.name} is {own.shape[0]:,} × {own.shape[1]:,}.", *own.notes])))
    return own


def rows(own: OwnMatrix) -> int:
    """How many of its first rows to use."""
    return min(settings.own_n.value or own.shape[0], own.shape[0])
