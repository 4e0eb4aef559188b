"""The pictures to measure, as grey levels from 0 to 1."""

import functools
from importlib import resources

import numpy as np
from PIL import Image

from recovery_lab.problems.real import Recording, shipped
from solvers.recovery import Floats

SIDE = 256
STARS = 60
# The ellipses of Shepp and Logan's head, with Toft's stronger contrasts: the grey that each adds, its two half axes,
# its centre, and its tilt in degrees.
ELLIPSES = (
    (1.0, 0.69, 0.92, 0.0, 0.0, 0),
    (-0.8, 0.6624, 0.874, 0.0, -0.0184, 0),
    (-0.2, 0.11, 0.31, 0.22, 0.0, -18),
    (-0.2, 0.16, 0.41, -0.22, 0.0, 18),
    (0.1, 0.21, 0.25, 0.0, 0.35, 0),
    (0.1, 0.046, 0.046, 0.0, 0.1, 0),
    (0.1, 0.046, 0.046, 0.0, -0.1, 0),
    (0.1, 0.046, 0.023, -0.08, -0.605, 0),
    (0.1, 0.023, 0.023, 0.0, -0.606, 0),
    (0.1, 0.023, 0.046, 0.06, -0.605, 0),
)


def phantom(side: int = SIDE) -> Floats:
    across, up = np.meshgrid(np.linspace(-1, 1, side), np.linspace(1, -1, side))
    picture = np.zeros((side, side))
    for grey, width, height, x, y, degrees in ELLIPSES:
        turned = (across - x + 1j * (up - y)) * np.exp(-1j * np.radians(degrees))
        picture[(turned.real / width) ** 2 + (turned.imag / height) ** 2 <= 1] += grey
    return picture.round(9) + 0.0


def stars(side: int = SIDE, count: int = STARS) -> Floats:
    rng, picture = np.random.default_rng(0), np.zeros((side, side))
    picture.flat[rng.choice(side * side, count, replace=False)] = rng.uniform(0.3, 1, count)
    return picture


def scan() -> Floats:
    """Cropped, filled out to a square, reduced and brightened."""
    import pydicom  # takes most of a second, so it waits until it is needed

    with (resources.files("pydicom") / "data/test_files/examples_overlay.dcm").open("rb") as file:
        square = np.pad(pydicom.dcmread(file).pixel_array[:, 13:461], ((74, 74), (0, 0))).astype(np.float32)
    picture = np.array(Image.fromarray(square).resize((SIDE, SIDE), Image.Resampling.BOX), float)
    return np.minimum(1, picture / np.quantile(picture, 0.999))


@functools.cache
def named(name: str) -> Recording:
    if name == "phantom":
        return Recording(
            phantom(), "The Shepp–Logan phantom is a model of a head, computed here from its ten ellipses."
        )
    if name == "stars":
        return Recording(stars(), f"The {STARS} stars are single pixels at random places.")
    if name == "scan":
        credit = (
            "The MR scan of an abdomen comes with pydicom, from GDCM's test data (© Mathieu Malaterre and CREATIS, BSD"
            " licence). Its coefficients here are computed from the picture, and are not the scanner's own."
        )
        return Recording(scan(), credit)
    return shipped(name)


def with_phase(picture: Floats) -> np.ndarray:
    """Times a smooth, made-up phase, such as a scanner's uneven field gives."""
    down, across = np.meshgrid(*(np.linspace(-1, 1, side) for side in picture.shape), indexing="ij")
    return picture * np.exp(1j * (0.5 + 1.2 * across + 0.8 * down**2 - 0.9 * across * down))


@functools.cache
def scan_with_phase() -> Recording:
    return Recording(with_phase(named("scan").values), f"{named('scan').about} Its phase is simulated.")
