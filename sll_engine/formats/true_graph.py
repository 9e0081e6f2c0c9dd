"""Reading a true graph, in whichever format it comes, and matching it to a table's columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import networkx as nx

from sll_engine.data.bif import parse_bif
from sll_engine.data.network_text import Source, read_network_text
from sll_engine.errors import InputError
from sll_engine.formats.graph_readers.blocks import NODE_BLOCK, parse_blocks
from sll_engine.formats.graph_readers.dagitty import OPENING, parse_dagitty
from sll_engine.formats.graph_readers.documents import parse_json, parse_xml
from sll_engine.formats.graph_readers.dot import parse_dot
from sll_engine.formats.graph_readers.lines import (
    MODEL_STRING,
    TETRAD_NODES,
    parse_model_string,
    parse_tetrad,
)
from sll_engine.formats.graph_readers.tables import parse_graph_table
from sll_engine.formats.names import bif_names, dagitty_names, dot_names, xml_names
from sll_engine.formats.spreadsheet import safe_cell
from sll_engine.graphs.equivalence import require_acyclic
from sll_engine.progress import Progress
from sll_engine.tables.dataset import Dataset
from sll_engine.wording import some

_XML = re.compile(r"\s*<(?:[?!]|\w[^<>]*+>\s*<|graphml)")
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{])')
_BIF_BLOCK = re.compile(r"^[ \t]*(?:network|variable)\b[^\n{,;]{0,200}\n?\{", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class MatchedGraph:
    """A DAG on exactly the table's variables, and what was assumed in reading it."""

    dag: nx.DiGraph
    notes: tuple[str, ...] = ()


def read_true_graph(
    source: Source, data: Dataset, *, progress: Progress | None = None
) -> MatchedGraph:
    """From the path or bytes of a file in any format that docs/formats.md lists.

    A name that is not a column, an edge with no direction or a cycle raises InputError.
    """
    columns = _columns_by_spelling(data.names)
    graph = _by_labels(_parse(read_network_text(source), columns, progress or Progress()), columns)
    notes = list(graph.graph.get("notes", ()))
    if not graph:
        raise InputError("The true graph names no variables.")
    _refuse_unknown([name for name in graph if name not in columns], data)
    dag = nx.DiGraph()
    dag.add_nodes_from(data.names)
    dag.add_edges_from((columns[u], columns[v]) for u, v in graph.edges)
    require_acyclic(dag)
    mentioned = {columns[name] for name in graph}
    if absent := [name for name in data.names if name not in mentioned]:
        notes.append(f"Not in the true graph, so taken to have no arcs: {some(absent)}.")
    return MatchedGraph(dag, tuple(notes))


def _parse(text: str, names: Collection[str], progress: Progress) -> nx.DiGraph:
    if _XML.match(text):
        return parse_xml(text)
    if _JSON.match(text):
        return parse_json(text)
    if opening := OPENING.match(text):
        is_dot = opening["kind"].lower().endswith("graph")
        return parse_dot(text, progress) if is_dot else parse_dagitty(text)
    if TETRAD_NODES.search(text):
        return parse_tetrad(text)
    if MODEL_STRING.fullmatch(text):
        return parse_model_string(text)
    if _BIF_BLOCK.search(text):
        return parse_bif(text).dag
    if NODE_BLOCK.search(text):
        return parse_blocks(text)
    return parse_graph_table(text, names)


def _by_labels(graph: nx.DiGraph, names: Collection[str]) -> nx.DiGraph:
    """Many programs number their nodes, and keep the names in labels."""
    labels = {
        node: label
        for node, label in graph.nodes(data="label")
        if node not in names and label and label != r"\N"  # Graphviz's word for the node's own name
    }
    counts = Counter(labels.get(node, node) for node in graph)
    if doubled := [name for name, count in counts.items() if count > 1]:
        raise InputError(f"Several nodes of the true graph share a label: {some(doubled)}.")
    return nx.relabel_nodes(graph, labels)


def _columns_by_spelling(names: Sequence[str]) -> dict[str, str]:
    """A column goes by its name, or else by what our own exports make of that name."""
    guarded = {name: str(safe_cell(name)) for name in names}
    spellings = [
        bif_names(names),
        xml_names(names),
        dagitty_names(names),
        dot_names(names),
        guarded,
    ]
    exported = {new: name for spelling in spellings for name, new in spelling.items()}
    return exported | {name: name for name in names}


def _refuse_unknown(unknown: Sequence[str], data: Dataset) -> None:
    if unknown:
        try:
            data.index(unknown[0])  # it knows the likely name, or why a column was set aside
        except InputError as error:
            raise InputError(
                f"The true graph has names that the table does not use: {some(unknown)}. {error}"
            ) from error
