"""Reading the Bayesian Interchange Format, as bnlearn, pgmpy and pyAgrum write it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sll_engine.data.known_network import KnownNetwork, Table, require_room, table_shape
from sll_engine.data.network_text import Source, read_network_text
from sll_engine.errors import InputError

_PIECE = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)|[^"/{};]+|.', re.DOTALL)
_HEADER = re.compile(r"(network|variable|probability)\b(.*)", re.DOTALL)
_TYPE = re.compile(r"type\s+discrete\s*\[\s*(\d{1,9})\s*\]\s*\{(.*)\}", re.DOTALL)
_WORD = re.compile(r'"[^"]*"|[^\s,"]+')


@dataclass
class _BifBlock:
    kind: str
    header: str
    statements: list[str] = field(default_factory=list)


def read_bif(source: Source) -> KnownNetwork:
    """A network from a BIF file's path or bytes, gzipped or not."""
    return parse_bif(read_network_text(source))


def parse_bif(text: str) -> KnownNetwork:
    blocks = list(_blocks(text))
    states: dict[str, tuple[str, ...]] = {}
    for block in (block for block in blocks if block.kind == "variable"):
        if (name := _unquoted(block.header)) in states or not name:
            raise _damaged(f"{name!r} is declared twice" if name else "a variable has no name")
        states[name] = _states(name, block.statements)
    parents: dict[str, tuple[str, ...]] = {}
    statements = {}
    for block in (block for block in blocks if block.kind == "probability"):
        name, *family = _family(block.header, states)
        if name in parents:
            raise _damaged(f"{name!r} has two probability blocks")
        parents[name], statements[name] = tuple(family), block.statements
    if lacking := [name for name in states if name not in parents]:
        raise _damaged(f"{lacking[0]!r} has no probabilities")
    require_room(parents, states)
    tables = {name: _table(name, statements[name], parents, states) for name in states}
    return KnownNetwork(tuple(states), states, parents, tables)


def _blocks(text: str) -> Iterator[_BifBlock]:
    """Each `kind header { statement; ... }`, without comments and properties."""
    block, depth = _BifBlock("", ""), 0
    pending: list[str] = []
    for piece in (match[0] for match in _PIECE.finditer(text)):
        depth += (piece == "{") - (piece == "}")
        if depth < 0:
            raise _damaged("a closing brace has no opening one")
        if (piece, depth) not in (("{", 1), (";", 1), ("}", 0), (";", 0)):
            pending.append(" " if piece.startswith(("//", "/*")) else piece)
            continue
        statement, pending = "".join(pending).strip(), []
        if piece == "{" or (statement and (piece, depth) == (";", 0)):
            block = _opened(statement)
        elif statement and not statement.startswith("property"):
            block.statements.append(statement)
        if piece == "}":
            yield block
    if depth or "".join(pending).strip():
        raise _damaged("it ends in the middle of a block" if block.kind else "it has no blocks")


def _opened(header: str) -> _BifBlock:
    if not (match := _HEADER.fullmatch(header)):
        raise _damaged(f"expected network, variable or probability at {header[:40]!r}")
    return _BifBlock(match[1], match[2].strip())


def _states(name: str, statements: Sequence[str]) -> tuple[str, ...]:
    if len(statements) != 1 or not (match := _TYPE.fullmatch(statements[0])):
        raise _damaged(f"{name!r} needs one line like 'type discrete [ 2 ] {{ yes, no }};'")
    states = _items(match[2], int(match[1]))
    if len(states) != int(match[1]) or not states:
        raise _damaged(f"{name!r} declares {match[1]} states and lists {len(states)}")
    return tuple(states)


def _family(header: str, states: Mapping[str, Sequence[str]]) -> list[str]:
    """The child and its parents, from `( child | a, b )` or the older `( child a b )`."""
    if not (header.startswith("(") and header.endswith(")")):
        raise _damaged(f"expected '( variable | parents )' at {header[:40]!r}")
    family = []
    for part in header[1:-1].split("|", 1):
        family += [_unquoted(part)] if _unquoted(part) in states else _items(part)
    for name in family or [""]:
        if name not in states:
            raise _damaged(f"a probability block names {name!r}, which is not declared")
    return family


def _table(
    name: str,
    statements: Sequence[str],
    parents: Mapping[str, Sequence[str]],
    states: Mapping[str, Sequence[str]],
) -> Table:
    rows, size = table_shape(name, parents, states)
    table = np.full((rows, size), np.nan)
    default = np.full(size, np.nan)
    positions = [{state: k for k, state in enumerate(states[parent])} for parent in parents[name]]
    for statement in statements:
        if statement.startswith("table"):
            # A whole table lists every value for the first state, then those for the second...
            table = _numbers(name, statement.removeprefix("table"), rows * size)
            table = table.reshape(size, rows).T
        elif statement.startswith("default"):
            default = _numbers(name, statement.removeprefix("default"), size)
        elif statement.startswith("(") and ")" in statement:
            given, _, values = statement[1:].rpartition(")")
            table[_row(name, given, positions)] = _numbers(name, values, size)
        else:
            raise _damaged(f"the probabilities of {name!r} cannot be read at {statement[:40]!r}")
    table = np.where(np.isnan(table), default, table)
    if np.isnan(table).any():
        raise _damaged(f"{name!r} lacks probabilities for some states of its parents")
    return table


def _row(name: str, given: str, positions: Sequence[Mapping[str, int]]) -> int:
    labels = _items(given, len(positions))
    if len(labels) != len(positions) or any(s not in known for s, known in zip(labels, positions)):
        raise _damaged(f"{name!r} has a row for {given[:40]!r}, which are not its parents' states")
    row = 0
    for label, known in zip(labels, positions):
        row = row * len(known) + known[label]
    return row


def _numbers(name: str, text: str, count: int) -> Table:
    try:
        numbers = np.array([float(word) for word in text.replace(",", " ").split()])
    except ValueError as error:
        raise _damaged(f"a probability of {name!r} is not a number") from error
    if len(numbers) != count:
        raise _damaged(f"{name!r} has {len(numbers)} probabilities where {count} are needed")
    return numbers


def _items(text: str, expected: int | None = None) -> list[str]:
    """Between commas, a name may hold blanks. With no comma, blanks separate the names."""
    if '"' not in text and ("," in text or expected == 1):
        return [item.strip() for item in text.split(",") if item.strip()]
    return [_unquoted(word) for word in _WORD.findall(text)]


def _unquoted(text: str) -> str:
    return text.strip().strip('"')


def _damaged(cause: str) -> InputError:
    return InputError(f"The BIF file cannot be read: {cause}.")
