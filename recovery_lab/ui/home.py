"""Where app.py, pages/ and .streamlit/ are. Streamlit reads the .streamlit/ beside app.py, from any folder."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent

# A wheel carries them inside the package.
HOME = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard").is_dir() else _PACKAGE.parent
