"""A user's own signal or picture."""

import io

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from recovery_lab.errors import InputError
from recovery_lab.files.datasets import read_vector
from recovery_lab.files.limits import MOST_PIXELS
from recovery_lab.files.reading import Source, blaming
from recovery_lab.files.sound import is_wav
from recovery_lab.problems.real import Recording
from solvers.recovery import Floats

MOST_SIDE = 512
MOST_SAMPLES = 65_536
PICTURES = ("PNG", "JPEG", "BMP", "TIFF", "GIF", "WEBP")
PICTURE_ENDINGS = ("png", "jpg", "jpeg", "bmp", "tif", "tiff", "gif", "webp")


def read_recording(source: Source) -> Recording:
    notes: list[str] = []
    if is_wav(source.data):
        raise InputError(f"{source.name} is a sound. Open it under Sound on Applications.")
    if source.name.lower().endswith(PICTURE_ENDINGS):
        with blaming(source.name):
            values = _read_picture(source.data, notes)
    else:
        values = read_vector(source, "the signal", notes, timed=True)
        if len(values) > MOST_SAMPLES:
            notes.append(f"Only the first {MOST_SAMPLES:,} of its {len(values):,} samples are used.")
            values = values[:MOST_SAMPLES]
    with blaming(source.name):
        if np.iscomplexobj(values):
            raise InputError("It is complex, and this page takes real signals. Save its real part or its magnitude.")
        if not np.isfinite(values).all():
            where = int(np.argmin(np.isfinite(values)))
            raise InputError(f"Sample {where} is missing or infinite. Fill it in, or cut the signal there.")
        if min(values.shape) < 16 or not values.any():
            raise InputError("It must be at least 16 samples or pixels long, and not all zero.")
    return Recording(values, " ".join(notes))


def _read_picture(data: bytes, notes: list[str]) -> Floats:
    """Grey levels from 0 to 1."""
    too_large = InputError(f"It has more than {MOST_PIXELS:,} pixels. Make it smaller first.")
    try:
        picture: Image.Image = Image.open(io.BytesIO(data), formats=PICTURES)
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise InputError(f"It is not a picture in one of the formats {', '.join(PICTURES)}.") from None
    if picture.width * picture.height > MOST_PIXELS:
        raise too_large
    picture = ImageOps.exif_transpose(picture)
    deep = picture.mode.startswith(("I", "F"))  # more than 8 bits, of which any number may be in use
    if picture.has_transparency_data and deep:  # Pillow would clip it to 8 bits in order to blend it
        levels = np.asarray(picture, np.float32)
        clear = levels == picture.info["transparency"]
        picture = Image.fromarray(np.where(clear, levels.max(where=~clear, initial=0), levels))
    elif picture.has_transparency_data:
        picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA"))
    if not deep and picture.mode not in ("L", "1"):
        notes.append("It is shown in grey.")
    picture = (picture if deep else picture.convert("L")).convert("F")
    if max(picture.size) > MOST_SIDE:
        notes.append(f"It was reduced from {picture.width} × {picture.height} pixels.")
        picture.thumbnail((MOST_SIDE, MOST_SIDE), Image.Resampling.BOX)
    values = np.asarray(picture, dtype=float)
    return (values - values.min()) / (np.ptp(values) or 1) if deep else values / 255


def png(values: Floats) -> bytes:
    """Grey levels from 0 to 1."""
    file = io.BytesIO()
    Image.fromarray((255 * values.clip(0, 1)).round().astype(np.uint8)).save(file, "PNG", compress_level=1)
    return file.getvalue()
