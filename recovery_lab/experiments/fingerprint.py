"""A hash of all the code that decides a trial's outcome, so that a cluster cannot mix two versions of it."""

from pathlib import Path

import solvers
from kernel_cache import fingerprint

_HERE = Path(__file__).parent
_FOLDERS = (Path(solvers.__file__).parent, _HERE.parent / "problems", _HERE.parent / "plugins", _HERE)

# Taken on import, so that it is of the code that is running, even if the files change later.
FINGERPRINT = fingerprint(file for folder in _FOLDERS for file in sorted(folder.rglob("*.py"), key=Path.as_posix))
