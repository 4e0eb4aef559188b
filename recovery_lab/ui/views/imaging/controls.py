"""The Imaging page's settings."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from recovery_lab.files.scans import LAYOUTS, Acquisition, ScanChoices, read_scan, scan_arrays
from recovery_lab.imaging.pictures import named, scan_with_phase
from recovery_lab.problems.real import Recording
from recovery_lab.studies.imaging import Scan
from recovery_lab.ui import frame, settings, sidebar, uploads

MOST_BYTES = 50 * 2**20


def show() -> Recording:
    """Returns the chosen picture."""
    with frame.header():
        name = settings.picture.control(buttons=True, label_visibility="collapsed")
    with st.sidebar:
        main, files, more = st.container(), st.container(), st.expander("More settings")
        with files:
            read = _upload() if name == "upload" else None
    own = read() if read else None
    with st.sidebar:
        with main:
            has_pattern = own is None or own.mask is None
            amount = settings.lines if settings.pattern.value == "radial" else settings.fourier_share
            sidebar.main_sliders(*([amount] if has_pattern else []), settings.snr_db)
            if has_pattern:
                settings.pattern.control()
            settings.method.control()
            has_phase = name == "scan" and settings.phase.control()
            if own is None or own.has_original:
                settings.errors.control()
            if settings.brush.control(buttons=True, width="stretch") != "off":
                settings.brush_size.control()
        with more:
            sidebar.seed()
            settings.typed.control()
    if name == "upload" and own is None:
        st.info("Upload a picture or its k-space in the sidebar. Until then, here is the photograph.")
        return named("photo")
    return own or (scan_with_phase() if has_phase else named(name))


def _upload() -> Callable[[], Acquisition] | None:
    """Every control is drawn before the step that may need it, so that a refusal's way out is on the page."""
    words = "PNG, JPEG, TIFF or DICOM; or a picture or its k-space as .npy, .npz or .mat. Nobody else sees it."
    if (file := uploads.upload("Picture or k-space", "own_picture", words, MOST_BYTES)) is None:
        return None
    with st.expander("How the file is read"):
        mask = uploads.upload("Its mask, if that is a file of its own", "own_mask", "Zeros and ones.", MOST_BYTES)
        given = _choices(uploads.private("scan_arrays", file, lambda: scan_arrays(file), counts=False))
    return lambda: uploads.private("own_picture", (file, mask, given), lambda: read_scan(file, mask, given))


def _choices(names: list[str]) -> ScanChoices:
    """Names from an upload stay out of the address, so these are plain widgets."""

    def choice(label: str, options: Mapping[Any, str]) -> Any:
        return st.selectbox(label, options, None, options.__getitem__, placeholder="Guess")

    return ScanChoices(
        array=choice("The array", {name: name for name in names[:1000]}) if len(names) > 1 else None,
        kind=choice("It is", {"picture": "A picture", "kspace": "k-space"}),
        layout=choice("Its k-space is", LAYOUTS),
        real=choice("The picture is", {True: "Real", False: "Complex"}),
        plane=st.number_input("Coil or slice", 1, value=None, placeholder="The middle one"),
        mask_centred=choice("The mask has frequency 0", {True: "In the middle", False: "In a corner"}),
        use_mask=st.toggle("Use its mask", True, help="Switch off to try the page's patterns on a whole picture."),
    )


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
