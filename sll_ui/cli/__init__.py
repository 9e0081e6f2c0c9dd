"""The `sll` command. docs/command-line.md describes it.

Each name in COMMANDS is a module here with `add_arguments(parser)` and `run(arguments)`, whose
docstring is its help. All are imported for every command, so they load pandas and Numba in `run`.
"""

from __future__ import annotations

import argparse
import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from sll_engine import InputError
from sll_engine.runtime import claim_process

COMMANDS = (
    "app",
    "inspect",
    "report",
    "blanket",
    "trace",
    "network",
    "explain",
    "bootstrap",
    "predict",
    "experiment",
)
BAD_INPUT = 2
CLOSED_PIPE = 141  # as a shell reports SIGPIPE
# At Python's usual 700, a tenth of a short command goes to searching new modules for garbage.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run() -> NoReturn:
    """The command as a process of its own."""
    # Python hears Ctrl-C only between bytecodes, and so not while compiling or parsing a large
    # file. There is nothing to tidy up, so the system may end the process at once.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from sll_ui.cli.console import tolerate_any_encoding

    claim_process()
    if sys.argv[1:2] != ["app"]:  # a server must give memory back promptly
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    tolerate_any_encoding()
    try:
        status = main(sys.argv[1:])
        print(end="", flush=True)
    except BrokenPipeError:
        # Python flushes again as it exits, which must not fail too.
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        status = CLOSED_PIPE
    gc.freeze()  # or Python searches every object for cycles, several times, as it exits
    sys.exit(status)


def main(words: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    from sll_ui.cli.console import say

    try:
        arguments = _parser().parse_args(words or ["--help"])
        arguments.run(arguments)
    except SystemExit as stop:  # from argparse, after its help or its complaint
        return int(stop.code or 0)
    except InputError as error:
        say(f"sll: {error}")
        return BAD_INPUT
    except MemoryError:
        say("sll: Out of memory. Try fewer rows or columns, or a lower --max-exact.")
        return BAD_INPUT
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sll",
        description="Learn Markov blankets and Bayesian networks by score-based local learning.",
        epilog="To try it: sll blanket sample:alarm --target HR",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name}")
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
