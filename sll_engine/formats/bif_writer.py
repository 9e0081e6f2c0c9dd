"""Writing the Bayesian Interchange Format, in the part of it that pgmpy and pyAgrum share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from sll_engine.data.known_network import KnownNetwork, require_room
from sll_engine.formats.export import Export
from sll_engine.formats.names import bif_names, bif_states, renaming_notes
from sll_engine.wording import some

_BINNED = "BIF holds only categories, so the tables are fitted to the bins of these amounts:"


def export_bif(network: KnownNetwork, binned: Sequence[str] = ()) -> Export:
    """`binned` names the variables whose states are ranges of values, for a note."""
    constants = [name for name in network.names if len(network.states[name]) == 1]
    network = _with_two_states(network) if constants else network
    names = bif_names(network.names)
    states = {name: bif_states(network.states[name]) for name in network.names}
    notes = [*renaming_notes("BIF cannot hold some names", names)]
    for name, labels in states.items():
        notes += renaming_notes(f"BIF cannot hold some states of {name!r}", labels)
    notes += [
        f"{name!r} has one state and pyAgrum needs two, so one with probability 0 is added."
        for name in constants
    ]
    lines = list(_lines(network, names, states))
    if binned:
        notes.insert(0, f"{_BINNED} {some(binned)}.")
        lines.insert(0, f"// {_BINNED} {', '.join(names[name] for name in binned)}.")
    text = "".join(f"{line}\n" for line in lines)
    return Export(text.encode("ascii"), "bif", tuple(notes))


def _lines(
    network: KnownNetwork, names: Mapping[str, str], states: Mapping[str, Mapping[str, str]]
) -> Iterator[str]:
    yield "network unknown {\n}"
    for name in network.names:
        labels = states[name].values()
        yield f"variable {names[name]} {{"
        yield f"  type discrete [ {len(labels)} ] {{ {', '.join(labels)} }};\n}}"
    for name in network.names:
        parents = network.parents[name]
        given = f" | {', '.join(names[parent] for parent in parents)}" if parents else ""
        yield f"probability ( {names[name]}{given} ) {{"
        combinations = product(*(states[parent].values() for parent in parents))
        for combination, row in zip(combinations, network.tables[name]):
            start = f"({', '.join(combination)})" if parents else "table"
            yield f"  {start} {', '.join(f'{p:.12f}' for p in row)};"
        yield "}"


def _with_two_states(network: KnownNetwork) -> KnownNetwork:
    """Each constant variable gets a second state, which never occurs."""
    states = {
        name: labels if len(labels) > 1 else (*labels, f"not_{labels[0]}")
        for name, labels in network.states.items()
    }
    require_room(network.parents, states)
    tables = {}
    for name, table in network.tables.items():
        parents, size = network.parents[name], len(states[name])
        grid = np.pad(table, ((0, 0), (0, size - table.shape[1])))
        grid = grid.reshape([*(len(network.states[v]) for v in parents), size])
        grid = np.broadcast_to(grid, [*(len(states[v]) for v in parents), size])
        tables[name] = grid.reshape(-1, size)
    return KnownNetwork(network.names, states, network.parents, tables)
