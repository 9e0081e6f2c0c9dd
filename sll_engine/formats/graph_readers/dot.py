"""DOT, as Graphviz itself reads it.

Its parser keeps global state, prints its errors and can abort, so it gets a process of its own.
"""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import networkx as nx

from sll_engine.errors import InputError
from sll_engine.formats.graph_readers.arcs import add_arc, add_note
from sll_engine.formats.graph_readers.dagitty import parse_dagitty
from sll_engine.wording import some

MOST_SECONDS = 30


def parse_dot(text: str) -> nx.DiGraph:
    command = [sys.executable, "-P", str(Path(__file__).with_name("dot_process.py"))]
    try:
        run = subprocess.run(
            command, input=text.encode(), capture_output=True, timeout=MOST_SECONDS
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(f"Graphviz did not read the graph in {MOST_SECONDS} seconds.") from error
    said = run.stderr.decode(errors="replace").strip().splitlines()
    complaints = [line for line in said if line.startswith(("Error", "Warning"))]
    if run.returncode or complaints:
        try:
            return parse_dagitty(text)  # which may also call itself a digraph
        except InputError as error:
            cause = (complaints or said[-1:] or ["it stopped"])[0].removeprefix("Error: ")
            raise InputError(f"Graphviz cannot read the graph: {cause[:200]}. {error}") from None
    found = json.loads(run.stdout)
    graph, hidden = nx.DiGraph(), []
    graph.add_nodes_from((name, {"label": label}) for name, label in found["nodes"])
    for tail, head, options in found["edges"]:
        if "invis" in options.get("style", ""):
            hidden.append(f"{tail} -> {head}")
        else:
            add_arc(graph, tail, _arrow(options, found["directed"]), head)
    if hidden:
        add_note(graph, f"Invisible edges only guide a drawing, and were left out: {some(hidden)}.")
    return graph


def _arrow(options: Mapping[str, str], is_directed: bool) -> str:
    """The edge as it would be drawn. A circle, as in a PAG, leaves its end undecided."""
    direction = options.get("dir") or ("forward" if is_directed else "none")

    def end(option: str, drawn_in: str, point: str) -> str:
        shape = options.get(option) or "normal"
        if "dot" in shape:
            return "o"
        return point if direction in (drawn_in, "both") and shape != "none" else "-"

    return f"{end('arrowtail', 'back', '<')}-{end('arrowhead', 'forward', '>')}"
