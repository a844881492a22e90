"""Starting the web app on this computer only."""

import os
import re
import signal
import socket
import threading
import time
import webbrowser
from collections.abc import Sequence

from swapp.paths import ROOT
from swcore import InputError
from swcore.basics import formats, require

HOST = "127.0.0.1"
_OWN_NAMES = (HOST, "localhost", "::1")
_USUAL_PORTS = range(8501, 8551)


def launch(port: int | None, open_browser: bool, other_hosts: Sequence[str] = ()) -> None:
    """Serve the app until interrupted."""
    from streamlit.web import cli

    hosts = _allowed_hosts(other_hosts)
    ports = _USUAL_PORTS if port is None else [require.whole("--port", port, 1, 65535)]
    free = next(filter(_is_free, ports), None)
    if free is None:
        raise InputError(f"Port {ports[0]} is in use or not allowed. Choose another with --port.")
    if open_browser:
        threading.Thread(target=_open_when_ready, args=(free,), daemon=True).start()
    options = [f"--server.address={HOST}", f"--server.port={free}", "--browser.gatherUsageStats=false"]
    options += [f"--server.allowedHosts={host}" for host in hosts]
    # The server takes Ctrl-C first, ends its searches and then passes it on. Nothing is on disk to be finished, so
    # there is no waiting for a page that is in the middle of a calculation.
    usual = signal.signal(signal.SIGINT, lambda *_: os._exit(0))
    try:
        cli.main(["run", str(ROOT / "app.py"), *options], prog_name="streamlit")
    finally:
        signal.signal(signal.SIGINT, usual)


def _allowed_hosts(others: Sequence[str]) -> list[str]:
    """The names that the app answers to. Under any other, a web page could reach it by pointing its own name here."""
    for name in others:
        if not re.fullmatch(r"(\*\.)?[\w.-]+", name):
            raise InputError(f"--allow-host must be a name such as swcore.example.org, not {formats.shown(name)}.")
    return [*_OWN_NAMES, *others, *os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", "").split()]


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
