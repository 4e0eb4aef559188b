"""Files of named arrays: which array plays which role, and NumPy's and Matrix Market's own formats.

Shapes are checked from the headers, and nothing is ever unpickled.
"""

import io
import math
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np
import scipy.io
import scipy.sparse
from numpy.lib import format as npy

from recovery_lab.errors import InputError
from recovery_lab.files.limits import check_shape
from recovery_lab.wording import excerpt, some
from solvers.recovery import Floats

Shape = tuple[int, ...]

NO_ARRAY = "none"  # given as the name of x, it says that the file holds no true x

# The usual names for each role, in groups from the surest down. Two arrays in one group leave the choice to the user.
USUAL_NAMES: dict[str, list[tuple[str, ...]]] = {
    "A": [("a",), ("x", "phi", "theta", "d", "matrix")],
    "y": [("y",), ("b", "measurements", "target")],
    "x": [("x_true", "xtrue"), ("x",), ("x0",)],
    "the signal": [("signal",), ("y",), ("x",), ("data",)],
}


class Stored(NamedTuple):
    """An array that is not loaded yet."""

    shape: Shape  # empty if it does not hold numbers
    load: Callable[[], Any]


class NoSuchArray(InputError):
    """The file holds nothing that could play this role."""


def _npy_shape(file: IO[bytes]) -> Shape:
    version = npy.read_magic(file)
    shape, _, dtype = (npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0)(file)
    return shape if dtype.kind in "biufc" else ()


def _stored_npy(open_file: Callable[[], IO[bytes]]) -> Stored:
    return Stored(_npy_shape(open_file()), lambda: npy.read_array(open_file(), allow_pickle=False))


def in_npy(data: bytes) -> dict[str, Stored]:
    return {"": _stored_npy(partial(io.BytesIO, data))}


def in_npz(data: bytes) -> dict[str, Stored]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {name.removesuffix(".npy"): name for name in archive.namelist() if name.endswith(".npy")}
    if {"data", "format", "shape"} <= members.keys():
        raise InputError("It is a SciPy sparse matrix. Save it with scipy.io.mmwrite or scipy.io.savemat.")
    return {name: _stored_npy(partial(archive.open, member)) for name, member in members.items()}


def in_matrix_market(data: bytes) -> dict[str, Stored]:
    rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(data))
    check_shape((rows, columns))
    check_shape((entries,))
    return {"": Stored((rows, columns), lambda: scipy.io.mmread(io.BytesIO(data)))}


def choose(held: Mapping[str, Stored], role: str, given: str | None, alone: bool, size: int | None = None) -> str:
    """The name of the array for a role: the one that is `given`, or has a usual name, or alone has a fitting shape.

    `alone` says that the file was given for this role, and not as the file of A. Among the usual names, an array of
    the expected `size` outranks one that would need A to be transposed.
    """
    contents = some((f"{excerpt(name)} {stored.shape or '(not numbers)'}" for name, stored in held.items()), 12)
    if given == NO_ARRAY and role == "x" and given not in held:
        raise NoSuchArray("No true x is wanted.")
    if given is not None:
        if given not in held:
            raise InputError(f"It has no array {excerpt(given)}. It holds {contents}.")
        return given
    if len(held) == 1 and alone:
        return next(iter(held))
    sides = 2 if role == "A" else 1
    own = {name: name.rpartition(".")[2] for name in held}  # without the struct that holds it
    fitting = [name for name in held if own[name] == role or sum(side > 1 for side in held[name].shape) == sides]
    usual = [name for name in fitting if any(own[name].lower() in group for group in USUAL_NAMES[role])]
    fitting = [name for name in usual if math.prod(held[name].shape) == size] or fitting
    for group in USUAL_NAMES[role]:
        named = [name for name in fitting if own[name].lower() in group]
        named = [name for name in named if name == role] or named
        if named:
            fitting = named
            break
    else:
        if role == "x" and not alone:  # any other vector beside A and y is more likely something else
            fitting = []
    if len(fitting) == 1:
        return fitting[0]
    way_out = f"Name it (--array {role}=NAME, or under How the file is read on the page)."
    if role == "the signal":
        way_out = "Save that one under the name signal."
    raise NoSuchArray(f"It is not clear which array is {role}: it holds {contents}. {way_out}")


def load(stored: Stored) -> Floats:
    if not stored.shape:
        raise InputError(
            "It is not an array of numbers, but text, a cell array or an object, and objects are never loaded. Save"
            " the numbers on their own."
        )
    check_shape(stored.shape)
    array = stored.load()
    array = array.toarray() if scipy.sparse.issparse(array) else array
    if np.iscomplexobj(array) and array.imag.any():
        return np.asarray(array, dtype=np.complex128)
    return np.asarray(array.real, dtype=np.float64)
