"""Strokes of a brush on a pattern, as text that is short enough for a link.

A stroke is p (paint) or e (erase), then its radius and each point's column and row as two hexadecimal digits. These are
in 256ths of the pattern as it is shown, with frequency 0 in the middle. Full stops separate the strokes.
"""

import re

import numpy as np
from PIL import Image, ImageDraw

from recovery_lab.imaging.patterns import mirrored

GRID = 256
MOST_CHARACTERS = 4000  # about 1000 points
STROKE = re.compile(r"[pe][0-9a-f]{2}(?:[0-9a-f]{4})+")


def strokes_in(text: str) -> list[str]:
    """Raises a ValueError that says what the text should be."""
    strokes = text.split(".") if text else []
    if len(text) > MOST_CHARACTERS or not all(map(STROKE.fullmatch, strokes)):
        raise ValueError(f"strokes as the brush writes them, in at most {MOST_CHARACTERS:,} characters")
    return strokes


def painted(mask: np.ndarray, text: str, real: bool = True) -> np.ndarray:
    """The mask after the strokes and, for a real picture, their mirror images."""
    for stroke in strokes_in(text):
        covered = np.fft.ifftshift(_covered(bytes.fromhex(stroke[1:]), mask.shape))
        covered |= real & mirrored(covered)
        mask = mask | covered if stroke[0] == "p" else mask & ~covered
    return mask


def _covered(numbers: bytes, shape: tuple[int, ...]) -> np.ndarray:
    radius, points = numbers[0], list(zip(numbers[1::2], numbers[2::2], strict=True))
    canvas = Image.new("1", (GRID, GRID))
    pen = ImageDraw.Draw(canvas)
    pen.line(points, 1, 2 * radius + 1)
    for point in points:
        pen.circle(point, radius, 1)
    return np.array(canvas.resize((shape[1], shape[0]), Image.Resampling.NEAREST))
