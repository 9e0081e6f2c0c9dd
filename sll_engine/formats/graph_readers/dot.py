"""DOT, as Graphviz itself reads it.

Its parser keeps global state, prints its errors and can abort, so it gets a process of its own.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import networkx as nx

from sll_engine.errors import InputError
from sll_engine.formats.graph_readers.arcs import add_arc, add_note
from sll_engine.formats.graph_readers.dagitty import parse_dagitty
from sll_engine.progress import Progress
from sll_engine.runtime.isolated import ParserFailed, parse_isolated
from sll_engine.wording import some

MOST_SECONDS = 30
_END = "end of the file"
_LAST_BRACE = re.compile(r"\}(?>[\s;]+|(?://|#)[^\n]*|/\*.*?\*/)*+\Z", re.DOTALL)
_EDGE_OPTIONS = ("dir", "style", "arrowhead", "arrowtail")


def parse_dot(text: str, progress: Progress) -> nx.DiGraph:
    try:
        found, printed = parse_isolated(_by_graphviz, text, seconds=MOST_SECONDS, progress=progress)
        failure = None
    except TimeoutError as error:
        raise InputError(f"Graphviz did not read the graph in {MOST_SECONDS} seconds.") from error
    except ParserFailed as error:
        printed, failure = error.printed, str(error) or "it stopped"
    complaints = (line for line in printed if line.startswith(("Error", "Warning")))
    if cause := next(complaints, failure):
        try:
            return parse_dagitty(text)  # which may also call itself a digraph
        except InputError as error:
            cause = cause.removeprefix("Error: ")[:200]
            raise InputError(f"Graphviz cannot read the graph: {cause}. {error}") from None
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


def _by_graphviz(text: str) -> dict[str, Any]:
    from pygraphviz import AGraph

    # Graphviz stops after one graph. A node put before the last brace shows if that was all.
    graph = AGraph().from_string(_LAST_BRACE.sub(f'\n"{_END}" }}', text, count=1))
    if _END not in graph:
        raise ValueError("the file must hold one graph, and nothing after it")
    graph.remove_node(_END)
    if any(node.startswith("%") for node in graph):
        raise ValueError("it takes a name that starts with % for one of its own")
    return {
        "directed": graph.is_directed(),
        "nodes": [(str(node), node.attr["label"]) for node in graph],
        "edges": [
            (str(edge[0]), str(edge[1]), {name: edge.attr[name] or "" for name in _EDGE_OPTIONS})
            for edge in graph.edges()
        ],
    }


def _arrow(options: Mapping[str, str], is_directed: bool) -> str:
    """The edge as it would be drawn. A circle, as in a PAG, leaves its end undecided."""
    direction = options.get("dir") or ("forward" if is_directed else "none")

    def end(option: str, drawn_in: str, point: str) -> str:
        shape = options.get(option) or "normal"
        if "dot" in shape:
            return "o"
        return point if direction in (drawn_in, "both") and shape != "none" else "-"

    return f"{end('arrowtail', 'back', '<')}-{end('arrowhead', 'forward', '>')}"
