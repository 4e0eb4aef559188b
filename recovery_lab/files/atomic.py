"""Files that are either whole or not there."""

import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from recovery_lab.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete and on disk. If `path` is locked, as when it is open in
    Excel, the file is kept beside it under another name, which the error gives."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        try:
            draft.replace(path)
        except PermissionError:
            spare = draft.replace(_free_name(path))
            raise InputError(
                f"{path} cannot be replaced: it may be open in another program. The new file is saved as {spare}."
            ) from None
    except OSError as error:
        error.filename, error.filename2 = str(path), None  # the draft's name would mean nothing to the user
        raise
    finally:
        draft.unlink(missing_ok=True)


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem} ({copy})") for copy in itertools.count(2))
    return next(name for name in names if not name.exists())


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
