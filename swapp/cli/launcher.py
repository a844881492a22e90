"""Starting the web app on this computer only."""

import os
import socket
import threading
import time
import webbrowser

from swapp.paths import ROOT
from swcore import InputError
from swcore.basics import require

HOST = "127.0.0.1"
_USUAL_PORTS = range(8501, 8551)


def launch(port: int | None, open_browser: bool) -> None:
    """Serve the app until interrupted."""
    from streamlit.web import cli

    ports = _USUAL_PORTS if port is None else [require.whole("--port", port, 1, 65535)]
    free = next(filter(_is_free, ports), None)
    if free is None:
        raise InputError(f"Port {ports[0]} is in use or not allowed. Choose another with --port.")
    if open_browser:
        threading.Thread(target=_open_when_ready, args=(free,), daemon=True).start()
    options = [f"--server.address={HOST}", f"--server.port={free}", "--browser.gatherUsageStats=false"]
    cli.main(["run", str(ROOT / "app.py"), *options], prog_name="streamlit")


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if os.name == "posix":  # A port that an earlier run has just let go is free.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            return False
    return True


def _open_when_ready(port: int) -> None:
    for _ in range(300):
        with socket.socket() as probe:
            if probe.connect_ex((HOST, port)) == 0:
                webbrowser.open(f"http://{HOST}:{port}")
                return
        time.sleep(0.1)
