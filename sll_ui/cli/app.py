"""Open the explorer in a browser."""

from __future__ import annotations

import os
import runpy
import socket
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from sll_engine import InputError
from sll_engine.runtime import APP_FOLDER
from sll_ui import given_file
from sll_ui.cli.console import show
from sll_ui.cli.table_flags import table_path

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a table to start with")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--forget", action="store_true", help="delete the work that is kept for reloads, and stop"
    )


def run(arguments: Namespace) -> None:
    if arguments.forget:
        _forget()
        return
    # Flags outrank any Streamlit settings in the user's folder.
    flags = ["--server.address", LOOPBACK, "--browser.gatherUsageStats", "false"]
    flags += [f"--server.allowedHosts={host}" for host in ("localhost", LOOPBACK, "::1")]
    port = arguments.port
    if port is not None:
        _require_free(port)
    if arguments.file is not None:
        if not os.path.isfile(path := table_path(arguments.file)):  # noqa: PTH113 (never raises)
            raise InputError(f"There is no file {arguments.file}.")
        port = port or next(filter(_is_free, USUAL_PORTS), USUAL_PORTS[0])
        flags += ["--logger.hideWelcomeMessage", "true"]  # its address would lack the key
        announcing = (path.resolve(), port, not arguments.no_browser)
        threading.Thread(target=_announce, args=announcing, daemon=True).start()
    if port is not None:
        flags += ["--server.port", str(port)]
    if arguments.no_browser or arguments.file is not None:
        flags += ["--server.headless", "true"]
    _serve(flags)


def _serve(flags: list[str]) -> None:
    """`python -m streamlit run`, in this process, so that every signal reaches the server."""
    # A file in the user's folder must not stand in for a module.
    if sys.path[0] in ("", str(Path.cwd())):
        del sys.path[0]
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def _announce(path: Path, port: int, opens_browser: bool) -> None:
    import webbrowser

    while not _answers(port):
        time.sleep(0.05)
    app = f"http://{LOOPBACK}:{port}/"
    show(f"{path.name} opens at this address, and at no other:", f"  {app}{given_file.offer(path)}")
    sys.stdout.flush()
    if opens_browser:  # with a key of its own, since other accounts can read a command line
        webbrowser.open(app + given_file.offer(path, once=True))


def _forget() -> None:
    from sll_ui.shell import shelf

    try:
        shelf.forget()
    except OSError as error:
        raise InputError(f"{error.filename} was not deleted: {error.strerror}.") from error
    show(f"No work is kept in {shelf.folder()} now.")


def _require_free(port: int) -> None:
    if not 1 <= port <= 65535:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    if not _is_free(port):
        raise InputError(f"Port {port} is in use or reserved. Choose another with --port.")


def _is_free(port: int) -> bool:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError:
        return False
    return True


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
