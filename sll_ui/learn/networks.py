"""The networks that the lessons tell of, and the unseen ones that their questions are about."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, product
from typing import TYPE_CHECKING, Any, TypeVar

import networkx as nx
import numpy as np

from sll_engine.data import KnownNetwork
from sll_engine.graphs import v_structures
from sll_engine.tables import Dataset

if TYPE_CHECKING:
    from sll_engine import SLL

Found = TypeVar("Found")
Shape = Callable[[nx.DiGraph], object]  # whether a DAG will do

EXACT_ROWS = 1_000_000
UNSEEN_NAMES = ("Ash", "Birch", "Cedar", "Elm", "Fir", "Maple", "Oak", "Pine", "Teak", "Yew")
MOST_ATTEMPTS = 10_000


def yes_no_network(chances: Mapping[str, tuple[Sequence[str], Sequence[float]]]) -> KnownNetwork:
    """From each variable's parents, and its chance of yes for each setting of theirs."""
    parents = {name: tuple(own) for name, (own, _) in chances.items()}
    tables = {name: np.array([[1 - p, p] for p in ps]) for name, (_, ps) in chances.items()}
    return KnownNetwork(tuple(parents), dict.fromkeys(parents, ("no", "yes")), parents, tables)


ROAD = yes_no_network(
    {
        "Cloudy": ([], [0.5]),
        "Speeding": ([], [0.35]),
        "Rain": (["Cloudy"], [0.1, 0.7]),
        "Umbrellas": (["Rain"], [0.1, 0.8]),
        "Wet road": (["Rain"], [0.15, 0.85]),
        "Skid": (["Wet road", "Speeding"], [0.04, 0.6, 0.6, 0.85]),
        "Crash": (["Skid"], [0.03, 0.7]),
    }
)
ROAD_PLACES = {
    "Cloudy": (100, 0),
    "Rain": (0, 80),
    "Umbrellas": (-100, 160),
    "Wet road": (20, 160),
    "Speeding": (140, 160),
    "Skid": (80, 240),
    "Crash": (80, 320),
}
# The paper's Figure 1, whose t, w, u, v and s would be confused with the algorithm's t and v.
_RUNNERS: dict[str, tuple[Sequence[str], Sequence[float]]] = {
    "Training": ([], [0.5]),
    "Youth": ([], [0.5]),
    "Fitness": (["Training", "Youth"], [0.05, 0.7, 0.7, 0.95]),
    "Speed": (["Youth", "Fitness"], [0.05, 0.4, 0.55, 0.95]),
}
RUNNERS = yes_no_network(_RUNNERS)
_WITH_MEDAL = _RUNNERS | {"Medal": (["Training", "Speed"], [0.03, 0.5, 0.4, 0.9])}
# In the order of candidates in which Speed is both kept as a neighbor and missed as a spouse.
FIGURE_1 = yes_no_network(
    {v: _WITH_MEDAL[v] for v in ("Training", "Speed", "Youth", "Fitness", "Medal")}
)
RUNNER_PLACES = {
    "Training": (0, 0),
    "Youth": (175, 0),
    "Fitness": (95, 75),
    "Speed": (95, 200),
    "Medal": (0, 280),
}


def learner(data: Dataset, **settings: Any) -> SLL:
    from sll_engine import SLL  # the first screen must not wait for Numba

    return SLL(data, n_jobs=1, **settings)


def unseen_network(chance: random.Random, size: int, shape: Shape) -> KnownNetwork:
    """Connected, of this shape, and with links strong enough to see."""
    while True:
        names = chance.sample(UNSEEN_NAMES, size)
        dag = nx.DiGraph(chance.sample(list(combinations(names, 2)), size + chance.randint(0, 1)))
        is_simple = len(dag) == size and max(count for _, count in dag.in_degree) <= 2
        if is_simple and nx.is_weakly_connected(dag) and shape(dag):
            break

    def chances(parents: int) -> list[float]:
        levels = {0: [0.45], 1: [0.15, 0.8], 2: [0.07, 0.62, 0.92]}[parents]
        settings = product((0, 1), repeat=parents)
        return [levels[sum(on)] + chance.uniform(-0.05, 0.05) for on in settings]

    return yes_no_network({v: ([*dag.pred[v]], chances(dag.in_degree(v))) for v in sorted(dag)})


def on_unseen(
    chance: random.Random,
    attempt: Callable[[KnownNetwork], Found | None],
    size: int = 6,
    shape: Shape = v_structures,
) -> Found:
    """What `attempt` makes of the first new network that suits it."""
    for _ in range(MOST_ATTEMPTS):
        if (found := attempt(unseen_network(chance, size, shape))) is not None:
            return found
    raise RuntimeError("No network suits this question.")
