"""A network on which the printed algorithm is wrong however many rows it has."""

from __future__ import annotations

import random
from typing import TYPE_CHECKING, Any

from sll_engine.analysis import as_dag
from sll_engine.data import KnownNetwork, load_network
from sll_engine.graphs import blankets_of
from sll_ui.learn.networks import EXACT_ROWS, learner, on_unseen
from sll_ui.learn.pages import Page, State, network_scene, spelled, yes_or_no
from sll_ui.learn.questions import NEW, lists_table
from sll_ui.learn.steps import LEGEND, blanket_step, call_step, calls_of, code_step

if TYPE_CHECKING:
    from sll_engine import SLL

# Arranged so that the false edges, which a layout of the true graph knows nothing of, have room.
PLACES = {
    "t": (0, 0),
    "b": (85, 30),
    "c": (190, 0),
    "x": (130, 125),
    "d": (0, 210),
    "a": (190, 210),
}


def variant(**settings: Any) -> SLL:
    return learner(load_network("counterexample").exact(EXACT_ROWS), **settings)


def pages() -> list[Page]:
    network = load_network("counterexample")
    roles = {"t": "target"} | dict.fromkeys("bd", "neighbor") | dict.fromkeys("ac", "spouse")
    scene = network_scene(network.dag, "The counterexample", places=PLACES, legend=LEGEND)
    repaired = _steps(
        variant(spouse_rule="confirmed"),
        c="**c** is a confirmed neighbor of the shared child **b**, so it stays. Its "
        "v-structure at **d** would not count.",
        x="The best DAG is as before, but **x** is not a confirmed neighbor of **d**. So it is "
        "dropped.",
        end="The true blanket, in the first order.",
    )
    return [
        Page(
            "Always right in the end?",
            [
                "The paper **conjectures**, that is, believes without a proof, that with endless "
                "data SLL always finds the true blanket. This network shows that it does not.",
                "The target is **t**. Its neighbors are **b** and **d**, and its spouses are **c** "
                "(through b) and **a** (through d). **x** is not in the blanket.",
                "To leave luck out of it, we use the **exact distribution**: every possible row, "
                f"counted as often as it is expected in {EXACT_ROWS:,} rows.",
            ],
            network_scene(network.dag, "The true graph", roles, PLACES),
        ),
        Page(
            "A false spouse",
            [
                "Algorithms 1 and 2 get the neighbors right. Here is Algorithm 3 for **t**, as the "
                "paper prints it.",
                "**Try it.** Watch what becomes of **a**, and then of **x**.",
            ],
            scene,
            steps=_steps(
                variant(),
                a="Z lacks **c**, so a path to **a** stays open. **a** gets an edge to **t**, and "
                "is dropped.",
                c="**c** is a true spouse, through **b**; its edge to **d** stands in for **a**. "
                "It would have helped, but **a** is not tried again.",
                x="With **a** gone, the chain **x → a → d** looks like an edge **x → d**. So "
                "**x** stays.",
                end="Algorithm 4 brings **a** back, but it only ever adds. So **x** remains.",
            ),
        ),
        Page(
            "The order matters",
            [
                "The paper leaves the order of the candidates open. Here is the same search with "
                "the order reversed, which happens to work. But SLL cannot know which order will.",
            ],
            scene,
            steps=_steps(
                variant(order=network.names[::-1]),
                x="**x** comes first, and again looks like a parent of **d**.",
                c="**c** is a true spouse, through **b**. Its edge to **d** stands in for **a**.",
                a="Now Z can block the paths to **a**. It stays, and pushes **x** out.",
                end="The true blanket.",
            ),
        ),
        Page(
            "A repair",
            [
                "This is our repair, and not the paper's. In Algorithm 3, a spouse "
                "counts only if it and the shared child are confirmed neighbors of each other. It "
                "mends this network; we have no proof that it mends all.",
            ],
            scene,
            steps=[code_step("Only line 8 changes.", 3, 8, spouse_rule="confirmed"), *repaired],
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    return on_unseen(chance, _questions, size=7)


def _steps(sll: SLL, end: str, **remarks: str) -> list[State]:
    trace, dag = sll.trace("t"), load_network("counterexample").dag
    calls = calls_of(trace, 3, "t")
    told = [call_step(calls[name], dag, says) for name, says in remarks.items()]
    return [*told, blanket_step(dag, "t", trace.blankets["t"], end)]


def _questions(network: KnownNetwork) -> list[Page] | None:
    """On a network where Algorithm 3 keeps a spouse through a child that is not confirmed."""
    data = network.sample(150)
    printed, repaired = learner(data), learner(data, spouse_rule="confirmed")
    for target, true in blankets_of(network.dag).items():
        found, kept = printed.potential_spouses(target), repaired.potential_spouses(target).keys()
        near = {name: printed.neighbors(name) for name in sorted({target}.union(*found.values()))}
        passing = {s for s in found if any({s, target} <= near[c] for c in found[s])}
        if not kept or kept != passing or passing == found.keys():
            continue
        *_, last = calls_of(printed.trace(target), 3, target).values()
        roles, truths, repairs = {target: "target"}, [], []
        for name, children in found.items():
            if name in true.spouses:
                why = f"Both are parents of {spelled(true.shared_children[name])}."
            else:
                why = (
                    "They have an edge." if name in true.neighbors else "They share no true child."
                )
            truths.append(yes_or_no(name, name in true.spouses, why))
            verb = "is" if name in kept else "is not"
            why = f"The shared child, {spelled(children)}, {verb} a confirmed neighbor of both."
            repairs.append(yes_or_no(name, name in kept, why))
        result = (
            f"{NEW} From a small sample, Algorithm 3 ends with {spelled(found)} in S({target})."
        )
        return [
            Page(
                "Your turn: true or false?",
                [result, f"Which are true spouses of **{target}**?"],
                network_scene(network.dag, "The true graph", roles),
                parts=truths,
            ),
            Page(
                "Your turn: the repair",
                ["The same network and the same search. Which spouses would the repair keep?"],
                network_scene(as_dag(last), "The best DAG of the last call", roles),
                [lists_table("The confirmed neighbors", "H*", near)],
                parts=repairs,
            ),
        ]
    return None
