"""What ui/internals.py assumes of Streamlit, as far as that shows without a browser. Each test names one assumption."""

import ast
import dataclasses
import re
import tomllib

import pytest
import streamlit as st
from streamlit import net_util
from streamlit.runtime import Runtime
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import ScriptRunContext

from recovery_lab.ui import internals
from tests.helpers import ROOT

SOURCES = [ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "recovery_lab").rglob("*.py")]
DOCUMENTED = ("streamlit.components.", "streamlit.delta_generator.", "streamlit.errors.", "streamlit.web.cli.")


def options_in(table, prefix=""):
    for name, value in table.items():
        yield from options_in(value, f"{prefix}{name}.") if isinstance(value, dict) else [prefix + name]


def test_no_other_file_imports_what_is_private_to_streamlit():
    imported = {
        (path.name, f"{node.module}.{alias.name}")
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("streamlit")
        for alias in node.names
    }
    assert {file for file, name in imported if not name.startswith(DOCUMENTED)} == {"internals.py"}


def test_the_list_of_markup_is_what_the_styles_and_scripts_use():
    files = [path for path in [*SOURCES, *(ROOT / "recovery_lab/ui/browser").iterdir()] if path.name != "internals.py"]
    used = re.findall(r"\[data-test[^\]]*\]|(?<![\w)])\.st[A-Z]\w+", "".join(path.read_text("utf-8") for path in files))
    assert set(used) == set(internals.MARKUP)


@pytest.mark.parametrize("name", ["session_id", "is_history_navigation", "uploaded_file_mgr"])
def test_a_runs_context_has(name):
    assert name in {field.name for field in dataclasses.fields(ScriptRunContext)} | set(dir(ScriptRunContext))


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (Runtime, "is_active_session"),
        (Runtime, "close_session"),
        (Runtime, "stopped"),
        (MemoryUploadedFileManager, "remove_file"),
        (net_util, "get_internal_ip"),
    ],
    ids=lambda part: getattr(part, "__name__", part),
)
def test_the_server_has(owner, name):
    assert hasattr(owner, name)


@pytest.mark.parametrize(
    "name",
    [*options_in(tomllib.loads((ROOT / ".streamlit/config.toml").read_text("utf-8"))), "server.disconnectedSessionTTL"],
)
def test_streamlit_knows_the_option(name):
    assert name in st.config.get_config_options()
