"""What the engine returns: blankets, and networks with the steps that built them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import networkx as nx

from sll_engine.display import Displayed

Arc = tuple[str, str]
VStructure = tuple[str, str, str]  # (parent, common child, other parent), as in the paper


@dataclass(frozen=True)
class Blanket(Displayed):
    """A target's Markov blanket, as `SLL.markov_blanket` returns it.

    Attributes:
        target: The column whose blanket this is.
        neighbors: Its parents and children.
        spouses: The other parents of its children.
        shared_children: For each spouse, the children through which it was found.
        removed: The candidates that Algorithm 1 kept and the symmetry check then took out.
        exact: False if GES stood in for the exact search, for the target or for a variable within
            two steps of it.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> blanket = SLL(read_table(sample_path("asia"))).markov_blanket("lung")
    >>> sorted(blanket.neighbors), blanket.shared_children
    (['either', 'smoke'], {'tub': frozenset({'either'})})
    """

    target: str
    neighbors: frozenset[str]
    spouses: frozenset[str]
    shared_children: Mapping[str, frozenset[str]] = field(default_factory=dict, hash=False)
    removed: frozenset[str] = frozenset()
    exact: bool = True

    @property
    def members(self) -> frozenset[str]:
        """The neighbors and the spouses together."""
        return self.neighbors | self.spouses


@dataclass(frozen=True)
class OptimalNetwork:
    """The answer of one OPTIMALNETWORK call, as `SLL.optimal_network` returns it.

    Attributes:
        nodes: The variables that were searched.
        arcs: The best DAG on them, as (parent, child) pairs.
        score: That DAG's score, in nats.
        exact: False where GES stood in for the exact search.
    """

    nodes: tuple[str, ...]
    arcs: tuple[Arc, ...]
    score: float
    exact: bool


@dataclass(frozen=True)
class EdgeDecision:
    """Line 4 of Algorithms 5 and 6, for a pair in which at least one lists the other."""

    first: str
    second: str
    first_lists_second: bool
    second_lists_first: bool
    kept: bool


@dataclass(frozen=True)
class VStructureDecision:
    """Lines 12-16 of Algorithm 5, for first -> child <- second, found from `first`'s side.

    "conflict": an earlier v-structure directed one of the edges the other way.
    """

    first: str
    child: str
    second: str
    outcome: Literal["placed", "conflict", "cycle", "not in skeleton", "forbidden"]


@dataclass(frozen=True)
class Orientation:
    """One edge directed outside a v-structure.

    "knowledge": prior knowledge allows one direction only. "compelled": the other direction would
    close a cycle or add a v-structure. "free": either would do. "forced": no direction avoids a new
    v-structure. "scored": as in the best-scoring DAG found on the kept edges.
    """

    parent: str
    child: str
    reason: Literal["knowledge", "compelled", "free", "forced", "scored"]


@dataclass(frozen=True)
class Move:
    """One step of the tabu search on the arc parent -> child, as it stood before a reversal.

    `score` is the network's score after the move. Moves after the best network are not `kept`.
    """

    kind: Literal["add", "remove", "reverse"]
    parent: str
    child: str
    gain: float
    score: float
    kept: bool


@dataclass(frozen=True)
class Support:
    """SLL+R's probability of an edge. A `probable` one is `kept` unless no direction suits it."""

    first: str
    second: str
    probability: float
    probable: bool
    kept: bool


BuildStep = Support | EdgeDecision | VStructureDecision | Orientation | Move


@dataclass(frozen=True, eq=False)
class Network(Displayed):
    """A DAG on every variable, as `SLL.network` returns it.

    Attributes:
        method: The method that learned it.
        dag: The DAG, as a networkx graph on the columns' names.
        cpdag: Its equivalence class. An edge with no direction is an arc each way.
        score: The DAG's score, in nats. Higher is better.
        steps: How it was built, where the method records that.
        exact: False if GES stood in for the exact search in any call behind it.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> network = SLL(read_table(sample_path("asia"))).network()
    >>> sorted(network.dag.predecessors("either"))
    ['lung', 'tub']
    """

    method: str
    dag: nx.DiGraph
    cpdag: nx.DiGraph
    score: float
    steps: tuple[BuildStep, ...] = ()
    exact: bool = True
