"""From every variable's neighbors to one network: SLL+C and SLL+G."""

from __future__ import annotations

import random
from dataclasses import replace
from itertools import combinations

from sll_engine.data import KnownNetwork
from sll_engine.results import EdgeDecision, Move, Network, VStructureDecision
from sll_ui.drawing.labels import score_text
from sll_ui.drawing.overlay import against_truth
from sll_ui.drawing.scene import Edge
from sll_ui.learn.networks import EXACT_ROWS, FIGURE_1, RUNNER_PLACES, learner, on_unseen
from sll_ui.learn.pages import Page, State, network_scene, yes_or_no
from sll_ui.learn.questions import NEW, lists_table

# On this sample one true edge and one false edge are each listed by one end alone.
ROWS, SEED = 1000, 2
_LISTS = "What Algorithm 1 found from each variable"
_LEGEND = {
    "undirected": "",
    "edge:faded": "allowed, and not in use",
    "edge:current": "listed by one end",
    "edge:turned": "points the wrong way",
}


def pages() -> list[Page]:
    sll = learner(FIGURE_1.sample(ROWS, SEED))
    lists = {name: sll.potential_neighbors(name) for name in FIGURE_1.names}
    by_rules, by_search = sll.network("sll+c"), sll.network("sll+g")
    scene = network_scene(FIGURE_1.dag, "The runners", places=RUNNER_PLACES, legend=_LEGEND)
    return [
        Page(
            "Lists that disagree",
            [
                "To learn the whole network, run Algorithm 1 from every variable, and join the "
                "lists. Edges without their directions are called the **skeleton**.",
                f"We picked a sample of {ROWS:,} runners on which the lists disagree twice. "
                "Training lists Speed, a false neighbor. Fitness lists Youth, a true one. Neither "
                "is listed back, and the lists do not say which is which.",
                "The paper has two ways to settle that, and here they end on different DAGs.",
            ],
            figures=[lists_table(_LISTS, "H", lists)],
        ),
        Page(
            "SLL+C: both ends, then rules",
            [
                "**SLL+C** keeps an edge only if both ends list it: the **AND** rule. Then it "
                "directs the edges by rules. (C is for constraints.)",
            ],
            scene,
            steps=_by_rules(by_rules),
        ),
        Page(
            "SLL+G: either end, then search",
            [
                "**SLL+G** allows an edge if either end lists it: the **OR** rule. Then a "
                "**greedy search** lets the score decide. (G is for greedy.)",
            ],
            scene,
            steps=_by_search(by_search, by_rules),
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    return [
        on_unseen(chance, lambda network, method=method: _question(network, method, chance))  # type: ignore[misc]
        for method in ("sll+c", "sll+g")
    ]


def _listed_edges(network: Network, both_ends: str, one_end: str) -> list[Edge]:
    """The pairs that some end lists, with these two roles."""
    decisions = (step for step in network.steps if isinstance(step, EdgeDecision))
    return [
        Edge(
            pair.first,
            pair.second,
            directed=False,
            role=both_ends if pair.first_lists_second and pair.second_lists_first else one_end,
        )
        for pair in decisions
    ]


def _by_rules(network: Network) -> list[State]:
    listed = _listed_edges(network, "plain", "refused")
    placed = [
        Edge(parent, step.child, role="collider")
        for step in network.steps
        if isinstance(step, VStructureDecision) and step.outcome == "placed"
        for parent in (step.first, step.second)
    ]
    skeleton = [edge for edge in listed if edge.role == "plain"]
    return [
        State(
            "AND leaves out the false Training — Speed, but the true Youth — Fitness too.",
            edges=listed,
            title="The skeleton",
        ),
        State(
            "Algorithm 3 finds that Training and Speed are spouses, which directs two edges: "
            "Training → Medal ← Speed.",
            edges=_replacing(skeleton, placed),
            title="The v-structures",
        ),
        State(
            "The rest are directed so as to make no cycle and no new v-structure. Several ways "
            "would do, and SLL+C takes one.",
            edges=[Edge(*arc) for arc in network.dag.edges],
            title=f"SLL+C's DAG: score {score_text(network.score)}",
        ),
        State(
            "Losing Youth — Fitness also lost the v-structure at Fitness, and so nothing told "
            "SLL+C which way the edges around it point.",
            edges=against_truth(network.dag, FIGURE_1.dag, "SLL+C"),
            title="SLL+C's DAG against the true graph",
        ),
    ]


def _by_search(network: Network, rival: Network) -> list[State]:
    listed = _listed_edges(network, "faded", "current")
    allowed = [replace(edge, role="faded") for edge in listed]
    first = next(step for step in network.steps if isinstance(step, Move))
    return [
        State(
            "OR allows both of the edges that only one end lists. None is in the DAG yet.",
            edges=listed,
            title="The allowed edges",
        ),
        State(
            "Each **move** adds, removes or turns the one edge that leaves the best score. The "
            f"first adds {first.parent} → {first.child}, and gains {score_text(first.gain)}.",
            edges=_replacing(allowed, [Edge(first.parent, first.child)]),
            title="The first move",
        ),
        State(
            "The score takes Youth → Fitness, and leaves Training — Speed unused. This is the true "
            f"graph, and it beats SLL+C's by {score_text(network.score - rival.score)}. SLL+G "
            "often scores better, but a greedy search can get stuck.",
            edges=_replacing(allowed, [Edge(*arc) for arc in network.dag.edges]),
            title=f"SLL+G's DAG: score {score_text(network.score)}",
        ),
    ]


def _replacing(old: list[Edge], new: list[Edge]) -> list[Edge]:
    return list({frozenset((e.source, e.target)): e for e in (*old, *new)}.values())


def _question(network: KnownNetwork, method: str, chance: random.Random) -> Page | None:
    sll = learner(network.exact(EXACT_ROWS))
    lists = {name: sll.potential_neighbors(name) for name in network.names}
    ends = {(u, v): (u in lists[v]) + (v in lists[u]) for u, v in combinations(lists, 2)}
    if len(set(ends.values())) < 3:
        return None
    steps = sll.network(method).steps
    kept = [{s.first, s.second} for s in steps if isinstance(s, EdgeDecision) and s.kept]
    reasons = ("Neither end lists the other.", "Only one end lists the other.", "Both ends agree.")
    pairs = [chance.choice([pair for pair in ends if ends[pair] == count]) for count in range(3)]
    chance.shuffle(pairs)
    parts = [yes_or_no(f"{u} — {v}", {u, v} in kept, reasons[ends[u, v]]) for u, v in pairs]
    asked = "does **SLL+C** keep" if method == "sll+c" else "may the search of **SLL+G** use"
    return Page(
        f"Your turn: {method.upper()}",
        [f"{NEW} Which of these edges {asked}?"],
        figures=[lists_table(_LISTS, "H", lists)],
        parts=parts,
    )
