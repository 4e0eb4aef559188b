"""The Imaging page's settings."""

import streamlit as st

from recovery_lab.errors import InputError
from recovery_lab.files.signals import read_recording
from recovery_lab.imaging.pictures import named
from recovery_lab.problems.real import Recording
from recovery_lab.studies.imaging import Scan
from recovery_lab.ui import frame, settings, sidebar, uploads


def show() -> Recording:
    """Returns the chosen picture."""
    with frame.header():
        name = settings.picture.control(buttons=True, label_visibility="collapsed")
    with st.sidebar:
        is_radial = settings.pattern.value == "radial"
        sidebar.main_sliders(settings.lines if is_radial else settings.fourier_share, settings.snr_db)
        settings.pattern.control()
        settings.method.control()
        settings.errors.control()
        if settings.brush.control(buttons=True, width="stretch") != "off":
            settings.brush_size.control()
        words = "PNG, JPEG, TIFF and the like. Nobody else sees it."
        file = uploads.upload("Picture", "own_picture", words, 50 * 2**20) if name == "upload" else None
        with st.expander("More settings"):
            sidebar.seed()
            settings.typed.control()
    if name != "upload":
        return named(name)
    if file is None:
        st.info("Upload a picture in the sidebar. Until then, here is the photograph.")
        return named("photo")
    recording = uploads.private("own_picture", file, lambda: read_recording(file))
    if recording.values.ndim != 2:
        raise InputError(f"{file.name} is a signal, and not a picture. Open it on Real signals.")
    return recording


def chosen(recording: Recording) -> Scan:
    """The same object for as long as the settings stay, so that what it has computed is kept."""
    scan = Scan(
        recording,
        settings.pattern.value,
        settings.fourier_share.value,
        settings.lines.value,
        settings.strokes.value,
        settings.method.value,
        settings.snr_db.value,
        settings.seed.value,
    )
    if st.session_state.get("scan") != scan:
        st.session_state["scan"] = scan
    return st.session_state["scan"]
