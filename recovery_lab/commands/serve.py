"""`recovery-lab`: the dashboard."""

import threading
from argparse import Namespace

from streamlit.web.cli import main as streamlit

from recovery_lab.errors import InputError
from recovery_lab.ui import internals
from recovery_lab.ui.home import HOME
from recovery_lab.ui.startup import start_once


def main(arguments: Namespace) -> None:
    if (arguments.port or 0) > 65535:
        raise InputError(f"--port {arguments.port} is not a port. Choose one from 1024 to 65535.")
    options = {
        "server.port": arguments.port,
        "server.address": arguments.host,
        "server.headless": arguments.no_browser or None,
    }
    if arguments.host in ("0.0.0.0", "::"):
        # The address to give the room. Without it, Streamlit would ask a web service for this machine's public one.
        options["browser.serverAddress"] = internals.local_address() or "localhost"
        print("Anyone on this network can open the dashboard: there is no login.", flush=True)
    threading.Thread(target=start_once, daemon=True).start()
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    streamlit(["run", str(HOME / "app.py"), *flags], prog_name="recovery-lab")
