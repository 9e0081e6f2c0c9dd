"""Graphs written as tables: a list of arcs, or an adjacency matrix with names."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Sequence

import networkx as nx

from sll_engine.errors import InputError
from sll_engine.formats.graph_readers.arcs import add_arc, add_note
from sll_engine.formats.graph_readers.lines import ARROW, parse_arrows
from sll_engine.wording import some

Rows = Sequence[Sequence[str]]

_TAILS = ("from", "source", "parent", "parents", "cause", "tail", "src", "origin", "regulator")
_HEADS = ("to", "target", "child", "children", "effect", "head", "dst", "dest", "destination")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?", re.IGNORECASE)
_CELL = re.compile(rf"{_NUMBER.pattern}|true|false|", re.IGNORECASE)
_DENIALS = {"false", "no", "absent", "none", "no edge"}
_YES, _NO = {"true", "t", "yes", "y", "present"}, {"f", "n", *_DENIALS}
_UNDIRECTED = {"undirected": "--", "bidirected": "<->", "mutual": "<->", "both": "<->"}
_ARROW_WORDS = _UNDIRECTED | {"back": "<-", "backward": "<-", "reverse": "<-", "reversed": "<-"}
# Headings of further columns: those that say whether a row is an arc, and those that never do.
_PRESENCE = re.compile(
    r"(?:is|has|in)?[ _]?(?:weight|value|strength|coef\w*|beta|edge|arc|link\w*|graph|true|truth"
    r"|present|exists?|connected|adjacent|included?|keep)"
)
_BESIDE_THE_POINT = ("", "id", "key", "index", "reversible")


def parse_graph_table(text: str, names: Collection[str]) -> nx.DiGraph:
    """`names` helps to tell a header from an arc, and an arrow from a part of a name."""
    rows = _rows(re.sub(r" \{\}$", "", text, flags=re.MULTILINE))  # networkx's empty attributes
    if not rows:
        return nx.DiGraph()
    if (graph := _matrix(rows[0], rows[1:], names)) is not None:
        return graph
    headings = [cell.lower() for cell in rows[0]]
    if (ends := _ends(headings)) and not ARROW.search(" ".join(headings)):
        # R writes row numbers with no heading above them.
        shift = int(len(rows) > 1 and all(len(row) == len(headings) + 1 for row in rows[1:]))
        if not _is_arc(rows[0], names) or headings[:2] == ["from", "to"]:
            return _arcs([row[shift:] for row in rows[1:]], headings, *ends)
    if any(ARROW.search(cell) and cell not in names for row in rows for cell in row):
        return parse_arrows(text, names)
    return _unheaded_arcs(rows, names)


def _rows(text: str) -> list[list[str]]:
    first_line = text.strip("\n").partition("\n")[0]
    unquoted = re.sub(r'"[^"]*"', "", first_line)
    delimiter = next((mark for mark in "\t,;" if mark in unquoted), " ")
    try:
        lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows = [[cell.strip() for cell in row] for row in lines]
    except csv.Error as error:
        raise InputError(f"The true graph cannot be read as a table: {error}.") from error
    return [row for row in rows if any(row)]


def _is_arc(row: Sequence[str], names: Collection[str]) -> bool:
    return all(cell in names for cell in row[:2])


def _ends(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns of an arc's tail and head. Of two columns, one heading is enough."""
    tail, head = (
        next((headings.index(word) for word in words if word in headings), None)
        for words in (_TAILS, _HEADS)
    )
    if tail is not None and head is not None:
        return tail, head
    if len(headings) == 2 and headings[0] in ("node", "variable", "name"):
        return (1, 0) if tail else (0, 1) if head else None
    return None


def _unheaded_arcs(rows: Rows, names: Collection[str]) -> nx.DiGraph:
    first = rows[0]
    has_header = (
        len(rows) > 1
        and not any(cell in names for cell in first)
        and any(cell in names for cell in rows[1])
    )
    body = rows[has_header:]
    marks = [cell.lower() for row in body for cell in row[2:3] if cell]
    if any(any(row[3:]) for row in body) or None in map(_verdict, marks):
        raise InputError(
            "The true graph is neither a list of arcs (two columns, or columns headed from and to) "
            "nor a square matrix of numbers with the same names along both sides."
        )
    third = first[2].lower() if has_header and first[2:] else "weight"
    graph = _arcs(body, ["from", "to", third], 0, 1)
    if has_header:
        line = ", ".join(first)
        add_note(graph, f"The line {line!r} was taken as a header, and its first column as 'from'.")
    return graph


def _arcs(rows: Rows, headings: Sequence[str], tail: int, head: int) -> nx.DiGraph:
    """A row with one name is a node that may have no arcs."""
    if overlong := next((row for row in rows if any(row[len(headings) :])), None):
        raise InputError(f"The line {', '.join(overlong)[:60]!r} has more cells than the header.")
    rows = [[*row, *[""] * (len(headings) - len(row))] for row in rows]
    graph = nx.DiGraph()
    graph.add_nodes_from(row[k] for row in rows for k in (tail, head) if row[k])
    pairs = [row for row in rows if row[tail] and row[head]]
    further = [
        _arrows(heading, [row[k].lower() for row in pairs])
        for k, heading in enumerate(headings)
        if k not in (tail, head) and heading not in _BESIDE_THE_POINT
    ]
    absent = []
    for row, *arrows in zip(pairs, *further):
        if None in arrows:
            absent.append(f"{row[tail]} -> {row[head]}")
        else:
            add_arc(graph, row[tail], next((a for a in arrows if a != "->"), "->"), row[head])
    if absent:
        add_note(graph, f"Rows marked false or 0 are not arcs: {some(absent)}.")
    return graph


def _arrows(heading: str, cells: Sequence[str]) -> list[str | None]:
    """What a further column says of each row: its arrow, or None for no arc."""
    verdicts = [_verdict(cell) for cell in cells]
    if heading in ("directed", "oriented") or _PRESENCE.fullmatch(heading):
        unclear = [c for c, v in zip(cells, verdicts) if v is None and not ARROW.fullmatch(c)]
        if unclear and any(cells):
            raise InputError(
                f"The column {heading!r} has {unclear[0][:40]!r} where true, false or a number "
                "should say whether the row is an arc."
            )
        denied = "--" if heading in ("directed", "oriented") else None
        return [denied if v is False else _arrow(cell) for cell, v in zip(cells, verdicts)]
    values = set(cells) - {""}
    if values & _DENIALS or values in ({"0", "1"}, {"0.0", "1.0"}, {"t", "f"}, {"y", "n"}):
        raise InputError(
            f"The column {heading!r} marks some rows false, and it is not clear what that means. "
            "Head it 'present' if those rows are no arcs, or else remove it."
        )
    return [_arrow(cell) for cell in cells]


def _arrow(cell: str) -> str:
    return cell if ARROW.fullmatch(cell) else _ARROW_WORDS.get(cell, "->")


def _verdict(cell: str) -> bool | None:
    if cell in _YES or cell in _NO:
        return cell in _YES
    number = _number(cell.replace(",", "."))
    return None if number is None else number != 0


def _number(cell: str) -> float | None:
    return float(cell) if _NUMBER.fullmatch(cell) else None


def _matrix(header: Sequence[str], body: Rows, names: Collection[str]) -> nx.DiGraph | None:
    size = len(body)
    if size < 2 or len(header) not in (size, size + 1):
        return None
    columns = header[-size:]
    if all(len(row) == size + 1 for row in body):
        labels = [row[0] for row in body]
    elif all(len(row) == size for row in body) and (
        size > 2 or not any(cell in names for cell in body[0])
    ):
        labels = list(columns)  # the rows have no names, and follow the columns
    else:
        return None
    cells = [row[-size:] for row in body]
    if sorted(labels) != sorted(columns) or not all(_CELL.fullmatch(c) for r in cells for c in r):
        return None
    marks = {
        (label, column): mark
        for label, row in zip(labels, cells)
        for column, cell in zip(columns, row)
        if (mark := cell.lower() == "true" or _number(cell))
    }
    return _from_marks(columns, marks)


def _from_marks(nodes: Sequence[str], marks: dict[tuple[str, str], float]) -> nx.DiGraph:
    """In causal-learn's matrix an edge has two cells: -1 in its tail's row and 1 in its head's."""
    graph = nx.empty_graph(nodes, nx.DiGraph)
    marks_ends = -1 in marks.values() and all((v, u) in marks for u, v in marks)
    for (u, v), mark in marks.items():
        if marks_ends:
            arrow = {-1.0: "-", 1.0: "<"}.get(mark, "o") + "-"
            add_arc(graph, u, arrow + {-1.0: "-", 1.0: ">"}.get(marks[v, u], "o"), v)
        else:
            add_arc(graph, u, "--" if u != v and (v, u) in marks else "->", v)
    how = (
        "as causal-learn writes it: -1 at an arc's tail and 1 at its head"
        if marks_ends
        else "with arcs running from its rows to its columns"
    )
    add_note(graph, f"The matrix was read {how}.")
    return graph
