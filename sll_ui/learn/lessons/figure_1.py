"""The paper's Figure 1: a false neighbor that is a true spouse, which only Algorithm 4 finds."""

from __future__ import annotations

import random
from dataclasses import replace

import networkx as nx

from sll_engine.analysis import Examiner
from sll_engine.data import KnownNetwork
from sll_engine.graphs import v_structures
from sll_ui.drawing.labels import score_text
from sll_ui.learn.lessons.symmetry import ROWS, TARGET
from sll_ui.learn.networks import EXACT_ROWS, FIGURE_1, RUNNER_PLACES, learner, on_unseen
from sll_ui.learn.pages import Page, Part, State, network_scene, spelled, table, yes_or_no
from sll_ui.learn.questions import NEW, call_scene, lists_table
from sll_ui.learn.steps import (
    LEGEND,
    blanket_step,
    call_step,
    calls_of,
    code_step,
    dag_edges,
    figure_step,
    paths_step,
    z_roles,
)

_LETTERS = {"Training": "t", "Youth": "w", "Fitness": "u", "Speed": "v", "Medal": "s"}
_ALGORITHMS = [
    (1, "**H(t)**, potential neighbors", "what has an edge to t in the best DAG"),
    (2, "**H*(t)**, neighbors", "those that **both** ends list (AND)"),
    (3, "**S(t)**, potential spouses", "what forms a v-structure with t"),
    (4, "**S*(t)**, spouses", "those that **either** end lists (OR)"),
]
_READINGS = [
    ("always differ", "**stays**", "is dropped"),
    ("are always level", "is dropped", "is dropped"),
    ("differ, then are level", "is dropped", "is dropped"),
    ("are level, then differ", "is dropped", "**stays**"),
    ("differ, are level, then differ", "is dropped", "**stays**"),
]


def pages() -> list[Page]:
    sll, dag = learner(FIGURE_1.sample(ROWS, seed=1)), FIGURE_1.dag
    trace = sll.trace(TARGET)
    missed, found = calls_of(trace, 3, TARGET)["Speed"], calls_of(trace, 3, "Speed")[TARGET]
    pair = (TARGET, "Speed")
    as_spouses = sll.optimal_network(
        missed.nodes, required=[(end, "Medal") for end in pair], forbidden=[pair, pair[::-1]]
    )
    lists = {name: frozenset(sll.potential_spouses(name)) for name in pair}
    scene = network_scene(dag, "Figure 1", places=RUNNER_PLACES, legend=LEGEND)
    lettered = replace(
        scene,
        roles={**scene.roles, TARGET: "target", "Speed": "spouse"},
        marks=_LETTERS,
        legend={"note": "t, u, v, w, s: the paper's letters"},
    )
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
            lettered,
        ),
        Page(
            "A spouse is missed",
            [
                f"Algorithms 1 and 2 confirm Fitness and Medal as the neighbors of **{TARGET}**. "
                "Now Algorithm 3 tries **Speed** as a spouse.",
                "To stay, it must form a v-structure with Training in the best DAG: a shared "
                "child, and no edge between the two.",
            ],
            scene,
            steps=[
                paths_step(
                    dag,
                    missed,
                    ["Fitness"],
                    "Youth is not in Z. So whatever is held fixed, a path from Training to Speed "
                    "stays open, and their bars differ.",
                ),
                State(
                    "This is the best DAG with the true Training → Medal ← Speed and no edge. It "
                    "needs a false Training → Fitness ← Speed too, and claims that their bars are "
                    "level alone. They are not.",
                    roles=z_roles(missed, dag),
                    edges=dag_edges(as_spouses.arcs, pair),
                    title=f"Made to share Medal: score {score_text(as_spouses.score)}",
                ),
                call_step(
                    missed,
                    dag,
                    "A DAG with the edge Training — Speed beats it by "
                    f"{score_text(missed.score - as_spouses.score)}. Spouses have no edge, so a "
                    "true spouse is lost.",
                ),
            ],
        ),
        Page(
            "Either end is enough",
            [
                "The cure is again to ask the other end, but with the opposite rule. A search "
                "errs by keeping false neighbors, so **both** ends must agree on one. It errs by "
                "losing true spouses, so **either** end is enough: the **OR** rule.",
                "That is **Algorithm 4**, and its result is S*(t).",
            ],
            scene,
            steps=[
                paths_step(
                    dag,
                    found,
                    ["Youth", "Fitness"],
                    "Now the search from Speed. Youth is its neighbor, so this Z can block every "
                    "path to Training.",
                ),
                call_step(found, dag, "They need no edge, and Training → Medal ← Speed shows."),
                figure_step(
                    "Training's search went on to find Youth, but never Speed. Speed's found "
                    "Training, and that is enough.",
                    lists_table("What Algorithm 3 found from each end", "S", lists),
                ),
                code_step("Lines 4 and 5 add Speed to the spouses of Training.", 4, 4, 5),
                blanket_step(dag, TARGET, trace.blankets[TARGET], "The true blanket."),
            ],
        ),
        Page(
            "SLL on one page",
            [
                "SLL finds the target's neighbors, and then its spouses. Together they are the "
                "blanket.",
                "Each search tries one candidate at a time, on a small Z. That makes it fast. But "
                "Z may lack a variable that would block a path, so each is checked from the other "
                "end.",
            ],
            steps=[
                figure_step(
                    "The score makes every decision.",
                    table("The four algorithms", ["Algorithm", "Finds", "By keeping"], _ALGORITHMS),
                ),
                figure_step(
                    "The bars let you foresee it. Hold more and more of Z fixed, and watch how "
                    "they change.",
                    table("The bars", ["They", "As a neighbor", "As a spouse"], _READINGS),
                ),
            ],
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    missing = on_unseen(chance, _missing_question, shape=_hides_a_spouse)
    return [missing, either_end_question(chance)]


def either_end_question(chance: random.Random) -> Page:
    return on_unseen(chance, _either_question, shape=_hides_a_spouse)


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
                    "Your turn: the other end",
                    [f"{NEW} Which of these does Algorithm 4 take as spouses of **{target}**?"],
                    figures=[lists_table("What Algorithm 3 found from each variable", "S", lists)],
                    parts=parts,
                )
    return None
