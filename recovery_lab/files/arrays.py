"""NumPy and MATLAB files. Shapes are checked from the headers, and nothing is ever unpickled."""

import io
import zipfile
from collections.abc import Mapping
from typing import IO

import numpy as np
import scipy.io
import scipy.sparse
from numpy.lib import format as npy

from recovery_lab.errors import InputError
from recovery_lab.files.cells import COMPLEX
from recovery_lab.files.limits import check_shape
from recovery_lab.wording import excerpt, some
from solvers.recovery import Floats

Shape = tuple[int, ...]

ALIASES = {
    "A": ("a", "x", "phi", "d", "matrix"),
    "y": ("y", "b", "measurements", "target"),
    "x": ("x", "x0", "x_true"),
    "the signal": ("signal", "y", "x", "data"),
}
MATLAB_NUMBERS = {
    "double",
    "single",
    "logical",
    "sparse",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}


class NoSuchArray(InputError):
    """The file holds nothing that could play this role."""


def _npy_shape(file: IO[bytes]) -> Shape:
    version = npy.read_magic(file)
    shape, _, dtype = (npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0)(file)
    return shape if dtype.kind in "biufc" else ()


def _read_npy(file: IO[bytes]) -> Floats:
    if not (shape := _npy_shape(file)):
        raise InputError(
            "It is not an array of numbers, and Python objects are never loaded. Save np.asarray(values, float)."
        )
    check_shape(shape)
    file.seek(0)
    return _real(npy.read_array(file, allow_pickle=False))


def read_npy(data: bytes) -> Floats:
    return _read_npy(io.BytesIO(data))


def read_npz(data: bytes, role: str, named_only: bool) -> Floats:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {name.removesuffix(".npy"): name for name in archive.namelist() if name.endswith(".npy")}
    if {"data", "format", "shape"} <= members.keys():
        raise InputError("It is a SciPy sparse matrix. Save matrix.toarray() with np.save, or use scipy.io.savemat.")
    shapes = {name: _npy_shape(archive.open(member)) for name, member in members.items()}
    return _read_npy(archive.open(members[_choose(shapes, role, named_only)]))


def read_mat(data: bytes, role: str, named_only: bool) -> Floats:
    variables = scipy.io.whosmat(io.BytesIO(data))
    shapes = {name: shape if kind in MATLAB_NUMBERS else () for name, shape, kind in variables}
    name = _choose(shapes, role, named_only)
    if not shapes[name]:
        raise InputError(
            f"Its variable {excerpt(name)} is a struct, a cell array or text. Save the numbers on their own."
        )
    check_shape(shapes[name])
    value = scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]
    return _real(value.toarray() if scipy.sparse.issparse(value) else value)


def _choose(shapes: Mapping[str, Shape], role: str, named_only: bool) -> str:
    """The array named for its role, or else the only one of the right kind of shape."""
    if role in shapes:
        return role
    if len(shapes) == 1 and not named_only:
        return next(iter(shapes))
    sides = 2 if role == "A" else 1
    fitting = [name for name, shape in shapes.items() if sum(side > 1 for side in shape) == sides]
    for alias in ALIASES[role]:
        if named := [name for name in fitting if name.lower() == alias]:
            return named[0]
    if len(fitting) == 1 and not (named_only and role == "x"):
        return fitting[0]
    held = (
        some(f"{excerpt(name)} {shape or '(not numbers)'}" for name, shape in shapes.items()) if shapes else "no arrays"
    )
    wanted = role.removeprefix("the ")
    raise NoSuchArray(f"It is not clear which array is {role}: it holds {held}. Save that one under the name {wanted}.")


def _real(array: np.ndarray) -> Floats:
    if np.iscomplexobj(array) and array.imag.any():
        raise InputError(COMPLEX)
    return np.asarray(array.real, dtype=np.float64)
