"""A picture or its k-space, with or without a mask: from arrays, or a picture from DICOM."""

import io
import math
import re
import warnings
from dataclasses import dataclass

import numpy as np
import scipy.fft

from recovery_lab.errors import InputError
from recovery_lab.files import arrays
from recovery_lab.files.limits import check_shape
from recovery_lab.files.reading import ARRAY_READERS, Source, blaming
from recovery_lab.files.signals import MOST_SIDE, PICTURE_ENDINGS, read_recording
from recovery_lab.imaging import conventions
from recovery_lab.problems.real import Recording
from recovery_lab.wording import excerpt, some

LEAST_SIDE = 16
LAYOUTS = {
    "corner": "fft2(picture)",
    "centred": "fftshift(fft2(ifftshift(picture)))",
    "shifted": "fftshift(fft2(picture))",
}
MASK_NAME = re.compile(r"mask|pattern|sampl|omega", re.IGNORECASE)
KSPACE_NAME = re.compile(r"k.?sp|^k(data)?$|fourier|^raw", re.IGNORECASE)


@dataclass(frozen=True)
class ScanChoices:
    """What the user says of a file. None leaves it to be guessed."""

    array: str | None = None
    kind: str | None = None  # "picture" or "kspace"
    layout: str | None = None  # a key of LAYOUTS
    real: bool | None = None
    plane: int | None = None  # of several coils or slices
    mask_centred: bool | None = None
    use_mask: bool = True


@dataclass(frozen=True, eq=False)
class Acquisition(Recording):
    """`values` is the picture. Where only part of its k-space is known, it is the picture with zeros for the rest."""

    mask: np.ndarray | None = None  # in the order of fft2
    has_original: bool = True
    is_real: bool = True
    notes: tuple[str, ...] = ()


def _sides(stored: arrays.Stored) -> tuple[int, ...]:
    return tuple(side for side in stored.shape if side != 1)


def _held(source: Source) -> dict[str, arrays.Stored]:
    """The file's arrays that have two axes or more."""
    source = source.unpacked()
    if source.kind not in ARRAY_READERS:
        raise InputError("It is not a picture, a DICOM file, or arrays as .npy, .npz or .mat. Save it as one of those.")
    held = {name: stored for name, stored in ARRAY_READERS[source.kind](source.data).items() if len(_sides(stored)) > 1}
    if not held:
        raise InputError(
            "It holds no array with two axes. If it is a signal, open it on Applications, under Where it fails."
        )
    return held


def _is_dicom(source: Source) -> bool:
    return source.data[128:132] == b"DICM" or source.name.lower().endswith((".dcm", ".dicom", ".ima"))


def scan_arrays(source: Source) -> list[str]:
    """The names that `ScanChoices.array` can take."""
    if _is_dicom(source) or source.name.lower().endswith(PICTURE_ENDINGS):
        return []
    with blaming(source.name):
        return list(_held(source))


def read_scan(source: Source, mask_source: Source | None = None, given: ScanChoices | None = None) -> Acquisition:
    given, notes, mask = given or ScanChoices(), list[str](), None
    if source.name.lower().endswith(PICTURE_ENDINGS):
        recording = read_recording(source)
        values, name, scale = recording.values, "", 1.0
        notes += filter(None, [recording.about])
    else:
        with blaming(source.name):
            values, name, mask = (_dicom(source.data), "", None) if _is_dicom(source) else _arrays(source, given, notes)
            values, scale = _one_plane(values, given.plane, notes), None
    if mask_source and given.use_mask:
        mask = _read_mask(mask_source)
    with blaming(source.name):
        return _acquisition(values, name, mask if given.use_mask else None, given, scale, notes)


def _dicom(data: bytes) -> np.ndarray:
    """Only the pixels are read. Nothing of the header, which may name a person, reaches a message."""
    import pydicom  # takes most of a second, so it waits until it is needed

    with warnings.catch_warnings(action="ignore"):
        try:
            file = pydicom.dcmread(io.BytesIO(data), force=True, defer_size=None)
            colours = int(file.get("SamplesPerPixel") or 1)
            shape = int(file.get("NumberOfFrames") or 1), int(file.Rows), int(file.Columns), colours
        except Exception:
            raise InputError("It is not a DICOM file that holds a picture. Export the picture as PNG.") from None
        check_shape(shape)
        try:
            pixels = file.pixel_array.astype(float)
        except Exception:
            raise InputError(
                "Its pixels are cut short, or compressed in a way that cannot be read here. Export it"
                " uncompressed, or as PNG."
            ) from None
    pixels = pixels.mean(axis=-1) if colours > 1 else pixels
    return pixels.max() - pixels if file.get("PhotometricInterpretation") == "MONOCHROME1" else pixels - pixels.min()


def _is_mask(values: np.ndarray) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _arrays(source: Source, given: ScanChoices, notes: list[str]) -> tuple[np.ndarray, str, np.ndarray | None]:
    """The data, their name, and a mask if the file has one."""
    held = _held(source)
    masks = [name for name in held if MASK_NAME.search(name) and name != given.array and len(held) > 1]
    others = sorted((name for name in held if name not in masks), key=lambda name: not KSPACE_NAME.search(name))
    name = given.array if given.array in held else (others or masks)[0]
    assert name is not None
    if len(held) > 1 and name != given.array:
        notes.append(f"Took the array {excerpt(name)}, of {some(map(excerpt, held))}.")
    values = np.squeeze(arrays.load(held[name]))
    for other in (other for other in (*masks, *others) if other != name and len(_sides(held[other])) == 2):
        if _is_mask(mask := np.squeeze(arrays.load(held[other]))) and given.use_mask:
            notes.append(f"Took the array {excerpt(other)} for the mask.")
            return values, name, mask.astype(bool)
    return values, name, None


def _read_mask(source: Source) -> np.ndarray:
    if source.name.lower().endswith(PICTURE_ENDINGS):
        return read_recording(source).values > 0.5
    with blaming(source.name):
        held = _held(source)
        mask = np.squeeze(arrays.load(held[next((name for name in held if MASK_NAME.search(name)), next(iter(held)))]))
        if mask.ndim != 2 or not _is_mask(mask):
            raise InputError("A mask must be one matrix that holds only zeros and ones.")
    return mask.astype(bool)


def _one_plane(values: np.ndarray, plane: int | None, notes: list[str]) -> np.ndarray:
    values = np.squeeze(values)
    if values.ndim > 3:
        raise InputError(f"Its array has shape {values.shape}. Save one picture, or one stack of coils or slices.")
    if values.ndim == 3:
        axis = int(np.argmin(values.shape))
        count = values.shape[axis]
        if plane is not None and not 1 <= plane <= count:
            raise InputError(f"It has {count} coils or slices, so choose one from 1 to {count}.")
        plane = plane or (count + 1) // 2
        notes.append(f"It holds {count} coils or slices, which are not combined. This is number {plane}.")
        values = values.take(plane - 1, axis)
    if values.ndim < 2 or min(values.shape) < LEAST_SIDE or not np.isfinite(values).all() or not values.any():
        raise InputError(f"It must be at least {LEAST_SIDE} × {LEAST_SIDE}, finite everywhere, and not all zero.")
    return values


def _acquisition(
    values: np.ndarray, name: str, mask: np.ndarray | None, given: ScanChoices, scale: float | None, notes: list[str]
) -> Acquisition:
    """`scale` is the value of white, or None for the brightest."""
    if mask is not None and mask.shape != values.shape:
        raise InputError(f"The mask has shape {mask.shape}, and needs that of the data, {values.shape}.")
    lies, values = conventions.energy_lies(values), values / (scale or np.abs(values).max())
    looks_like_kspace = np.iscomplexobj(values) and bool(lies or KSPACE_NAME.search(name))
    is_kspace = (given.kind or ("kspace" if looks_like_kspace else "picture")) == "kspace"
    if given.kind is None and scale is None:
        notes.append("Took it for k-space." if is_kspace else "Took it for a picture.")
    known = np.ones(values.shape, bool)
    if is_kspace:
        layout = given.layout or _layout_of(values, lies, notes)
        known = values != 0 if (values == 0).mean() > 0.05 else known
        known = known if layout == "corner" else np.fft.ifftshift(known)
        coefficients = values if layout == "corner" else np.fft.ifftshift(values)
        coefficients = conventions.from_centred(values) if layout == "centred" else coefficients
    else:
        coefficients = scipy.fft.fft2(values, norm="ortho")
    if mask is not None:
        is_centred = given.mask_centred
        if is_centred is None:
            is_centred = layout != "corner" if is_kspace and not known.all() else conventions.mask_is_centred(mask)
            notes.append(f"Took the mask to have frequency 0 in {'the middle' if is_centred else 'a corner'}.")
        mask = (np.fft.ifftshift(mask) if is_centred else mask) & known
    elif not known.all():
        mask = known
        notes.append("Took the zeros in k-space for coefficients that were not measured.")
    is_real = given.real
    if is_real is None:
        is_real = conventions.is_surely_real(coefficients, known)
        notes += [] if is_real and not is_kspace else [f"Took the picture to be {'real' if is_real else 'complex'}."]
    if max(values.shape) > MOST_SIDE:
        notes.append(f"Only the lowest frequencies of its {values.shape[0]} × {values.shape[1]} are used.")
        coefficients, mask = _lowest(coefficients), None if mask is None else _lowest(mask)
    elif not is_kspace:
        return Acquisition(values.real if is_real else values + 0j, "", mask, True, is_real, tuple(notes))
    picture = scipy.fft.ifft2(coefficients, norm="ortho")
    picture = (picture.real if is_real and known.all() else picture) / np.abs(picture).max()
    return Acquisition(picture, "", mask, bool(known.all()), is_real, tuple(notes))


def _layout_of(values: np.ndarray, lies: str, notes: list[str]) -> str:
    layout = "corner"
    if lies != "corner":
        layout = "centred" if conventions.is_rolled(np.fft.ifftshift(values)) else "shifted"
    notes.append(
        f"Took it to be {LAYOUTS[layout]}, with frequency 0 in {'a corner' if layout == 'corner' else 'the middle'}."
    )
    return layout


def _lowest(coefficients: np.ndarray) -> np.ndarray:
    """The coefficients of a smaller picture of the same shape."""
    sizes = [max(1, math.floor(side * MOST_SIDE / max(coefficients.shape))) for side in coefficients.shape]
    return coefficients[np.ix_(*(np.rint(np.fft.fftfreq(size) * size).astype(int) for size in sizes))]
