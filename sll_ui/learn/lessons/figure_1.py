"""The paper's Figure 1: a false neighbor that is a true spouse, which only Algorithm 4 finds."""

from __future__ import annotations

import random

import networkx as nx

from sll_engine.analysis import Examiner
from sll_engine.data import KnownNetwork
from sll_engine.graphs import v_structures
from sll_ui.learn.call_questions import NEW, call_scene, lists_table
from sll_ui.learn.lessons.symmetry import ROWS, TARGET
from sll_ui.learn.networks import EXACT_ROWS, FIGURE_1, RUNNER_PLACES, learner, on_unseen
from sll_ui.learn.pages import (
    Page,
    Part,
    network_scene,
    spelled,
    steps_of,
    table,
    tour,
    true_paths,
    yes_or_no,
)

_LETTERS = {"Training": "t", "Youth": "w", "Fitness": "u", "Speed": "v", "Medal": "s"}
_ALGORITHMS = [
    (1, "**H(t)**, potential neighbors", "what has an edge to t in the best DAG"),
    (2, "**H*(t)**, neighbors", "those that **both** ends list"),
    (3, "**S(t)**, potential spouses", "what forms a v-structure with t"),
    (4, "**S*(t)**, spouses", "those that **either** end lists"),
]
_READINGS = [
    ("always differ", "**stays**", "is dropped"),
    ("are always level", "is dropped", "is dropped"),
    ("differ, then are level", "is dropped", "is dropped"),
    ("are level, then differ", "is dropped", "**stays**"),
]


def pages() -> list[Page]:
    sll, dag = learner(FIGURE_1.sample(ROWS, seed=1)), FIGURE_1.dag
    trace = sll.trace(TARGET)
    own = steps_of(trace, 1, TARGET)
    as_neighbor = {
        own["Youth"]: "Speed was tried first, and kept. Now Youth is dropped, for good.",
        own["Fitness"]: "Fitness alone cannot push Speed out. That would take Youth too.",
        steps_of(trace, 2, TARGET)["Speed"]: "The symmetry check removes the false neighbor.",
        steps_of(trace, 3, TARGET)[
            "Speed"
        ]: "Tried as a spouse, Speed meets the same trouble. With "
        "no Youth in Z it gets an edge to Training, and spouses have none. A true spouse is lost.",
    }
    as_spouse = {
        steps_of(trace, 3, "Speed")[TARGET]: "Now the search from Speed. Youth is its neighbor, so "
        "this Z can block the other paths. The bars go level, and differ again with Medal.",
        steps_of(trace, 4, TARGET)["Speed"]: "One end found it, and that is enough.",
        len(trace.steps) - 1: "The true blanket. You have now seen all four algorithms of SLL.",
    }
    letters = table("The paper's letters", ["Here", "In Figure 1"], _LETTERS.items())
    return [
        Page(
            "One more variable",
            [
                "Take the runners again, and add a Medal, which needs both Training and Speed. "
                "This is the network of the paper's **Figure 1**, with names for its letters.",
                "Speed is still no neighbor of Training. But now they share the child Medal, so "
                "it is a spouse, and belongs in the blanket.",
                "Recall the trouble: only Fitness and Youth together block the other paths, and "
                "the search from Training drops Youth.",
            ],
            network_scene(dag, "Figure 1", {TARGET: "target", "Speed": "spouse"}, RUNNER_PLACES),
            [true_paths(dag, TARGET, "Speed", ["Fitness"]), letters],
        ),
        Page(
            "A spouse is missed",
            [
                f"Four moments from the search for the blanket of **{TARGET}**.",
                "**Try it.** Follow Speed through Algorithms 1, 2 and 3.",
            ],
            film=tour(sll, trace, as_neighbor, dag, RUNNER_PLACES, about={own["Fitness"]: "Speed"}),
        ),
        Page(
            "Either end is enough",
            [
                "The cure is again to ask the other end, but with the opposite rule. A search "
                "errs by keeping false neighbors, so **both** ends must agree on one. It errs by "
                "losing true spouses, so **either** end is enough.",
                "That is **Algorithm 4**, and its result is S*(t).",
            ],
            film=tour(sll, trace, as_spouse, dag, RUNNER_PLACES),
        ),
        Page(
            "SLL on one page",
            [
                "SLL finds the target's neighbors, and then its spouses. Together they are the "
                "blanket.",
                "Each search tries one candidate at a time, on a small Z. That makes it fast. But "
                "Z may lack a variable that would block a path, so each is checked from the other "
                "end.",
                "The score makes every decision. The bars let you foresee it.",
            ],
            figures=[
                table("The four algorithms", ["Algorithm", "Finds", "By keeping"], _ALGORITHMS),
                table("Reading the bars", ["The bars", "As a neighbor", "As a spouse"], _READINGS),
            ],
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    makers = (_missing_question, _either_question)
    return [on_unseen(chance, maker, shape=_hides_a_spouse) for maker in makers]


def _hides_a_spouse(dag: nx.DiGraph) -> bool:
    """Whether the neighbors of some variable cannot block its paths to one of its spouses."""
    return any(
        nx.find_minimal_d_separator(dag, t, spouse, restricted=set(nx.all_neighbors(dag, t)))
        is None
        for first, _, second in v_structures(dag)
        for t, spouse in [(first, second), (second, first)]
    )


def _missing_question(network: KnownNetwork) -> Page | None:
    sll = learner(network.exact(EXACT_ROWS))
    examiner = Examiner(sll, network.dag)
    for call in sll.trace(network.names).calls:
        outside = [name for name in network.names if name not in call.nodes]
        if call.algorithm != 3 or call.candidate in call.after or len(outside) < 2:
            continue
        truth = examiner.finding(call, call.candidate).truth
        if truth and truth.relation == "spouse" and len(truth.needed) == 1:
            [needed], pair = truth.needed, (call.target, call.candidate)
            helps = [
                name
                for name in outside
                if not {pair, pair[::-1]} & set(sll.optimal_network([*call.nodes, name]).arcs)
            ]
            if helps != [needed]:
                continue
            reason = f"With {needed} in Z too, their other paths can be blocked, and the edge goes."
            return Page(
                "Your turn: what is missing?",
                [
                    f"{NEW} **{pair[1]}** is a true spouse of **{pair[0]}**. But the best DAG on "
                    f"{spelled(call.nodes)} gives them an edge, so Algorithm 3 misses it."
                ],
                call_scene(network, call),
                parts=[Part("Which variable does Z lack?", outside, outside.index(needed), reason)],
            )
    return None


def _either_question(network: KnownNetwork) -> Page | None:
    sll = learner(network.exact(EXACT_ROWS))
    lists = {name: frozenset(sll.potential_spouses(name)) for name in network.names}
    for target, blanket in sll.markov_blankets().items():
        if blanket.spouses != lists[target]:
            parts = []
            for name in (v for v in network.names if v not in {target, *blanket.neighbors}):
                ends = [
                    f"S({a}) holds {b}"
                    for a, b in [(target, name), (name, target)]
                    if b in lists[a]
                ]
                reason = f"{spelled(ends)}." if ends else "Neither lists the other."
                parts.append(yes_or_no(name, name in blanket.spouses, reason))
            if len({part.answer for part in parts}) == 2:
                return Page(
                    "Your turn: either end",
                    [f"{NEW} Which of these does Algorithm 4 take as spouses of **{target}**?"],
                    figures=[lists_table("What Algorithm 3 found from each variable", "S", lists)],
                    parts=parts,
                )
    return None
