"""From every variable's neighbors to one network: SLL+C and SLL+G."""

from __future__ import annotations

import random
from itertools import combinations

from sll_engine.data import KnownNetwork
from sll_engine.results import EdgeDecision
from sll_ui.learn.call_questions import NEW, lists_table
from sll_ui.learn.lessons.symmetry import ROWS
from sll_ui.learn.networks import EXACT_ROWS, FIGURE_1, RUNNER_PLACES, learner, on_unseen
from sll_ui.learn.pages import Page, network_scene, yes_or_no
from sll_ui.player.build_film import build_film

_LISTS = "What Algorithm 1 found from each variable"


def pages() -> list[Page]:
    sll = learner(FIGURE_1.sample(ROWS, seed=1))
    lists = {name: sll.potential_neighbors(name) for name in FIGURE_1.names}
    places = {name: (1.8 * x, y) for name, (x, y) in RUNNER_PLACES.items()}
    by_rules, by_search = (build_film(sll.network(way), places) for way in ("sll+c", "sll+g"))
    # After its best DAG the search wanders on for a while, which teaches nothing.
    start, scores = by_search["curve"]["start"], by_search["curve"]["scores"]
    route = [*range(start + scores.index(max(scores)) + 1), len(by_search["steps"]) - 1]
    return [
        Page(
            "Lists that disagree",
            [
                "To learn the whole network, run Algorithm 1 from every variable, and join the "
                "lists. But they can disagree: Training lists Speed, and Speed does not list "
                "Training. The paper has two ways to settle that.",
                "**SLL+C** keeps an edge only if both ends list it: the **AND** rule. (C is for "
                "constraints: it goes by rules.)",
                "**SLL+G** allows an edge if either end lists it, the **OR** rule, and lets the "
                "score decide. (G is for greedy.)",
                "Either way, the edges without their directions are called the **skeleton**.",
            ],
            network_scene(FIGURE_1.dag, "The true graph", places=RUNNER_PLACES),
            [lists_table(_LISTS, "H", lists)],
        ),
        Page(
            "SLL+C: both ends, then rules",
            [
                "First AND makes the skeleton. Then Algorithm 3 finds v-structures, which give "
                "arrows. The other edges are directed so as to make no new v-structure and no "
                "**cycle**, a circle of arrows.",
                "**Try it.** Where does Training — Speed go?",
            ],
            film=by_rules,
        ),
        Page(
            "SLL+G: either end, then search",
            [
                "OR allows more edges. A **greedy search** then starts with none, and again and "
                "again makes the one **move** that leaves the best score: it adds, removes or "
                "turns an **arc**, the paper's word for an arrow. It may take a step down, in the "
                "hope of a higher hill.",
                "**Try it.** Training — Speed is allowed. Is it in the end result?",
            ],
            film=by_search | {"route": route},
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    return [
        on_unseen(chance, lambda network, method=method: _question(network, method, chance))  # type: ignore[misc]
        for method in ("sll+c", "sll+g")
    ]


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
