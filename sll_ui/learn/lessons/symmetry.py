"""Algorithm 2: why a neighbor must be found from both ends."""

from __future__ import annotations

import random
from itertools import compress

from sll_engine.data import KnownNetwork
from sll_ui.learn.call_questions import NEW, call_question, lists_table
from sll_ui.learn.lessons.paths import still_connected
from sll_ui.learn.networks import EXACT_ROWS, RUNNER_PLACES, RUNNERS, learner, on_unseen
from sll_ui.learn.pages import (
    Page,
    State,
    bars,
    network_scene,
    steps_of,
    switches,
    tour,
    true_paths,
    yes_or_no,
)

TARGET, ROWS = "Training", 20_000


def pages() -> list[Page]:
    sll = learner(RUNNERS.sample(ROWS, seed=1))
    trace = sll.trace(TARGET)
    own, back, checks = (steps_of(trace, *run) for run in [(1, TARGET), (1, "Speed"), (2, TARGET)])
    false_neighbor = {
        own["Youth"]: "Both paths to Youth have a collider, so it is dropped. It is gone for good.",
        own["Fitness"]: "A true neighbor.",
        own["Speed"]: "Without Youth, nothing in Z can block both paths. An edge has to stand in.",
    }
    cure = {
        checks["Fitness"]: "Fitness has had its own search, and lists Training. It stays.",
        back[
            "Fitness"
        ]: "Now the search from Speed. It has kept Youth, a true neighbor of its own. "
        "With Youth and Fitness in Z, Training is pushed out.",
        checks["Speed"]: "Speed does not list Training, so the false neighbor goes.",
    }
    return [
        _two_paths(),
        Page(
            "A false neighbor",
            [
                f"Algorithm 1 looks for the neighbors of **{TARGET}**. The true graph is now drawn "
                "beside each call's DAG, and its edges lie under that DAG in green. SLL cannot see "
                "it.",
                "**Try it.** Step to the third call, and read its paths.",
            ],
            film=tour(sll, trace, false_neighbor, RUNNERS.dag, RUNNER_PLACES),
        ),
        Page(
            "Ask the other end",
            [
                "If Speed is a neighbor of Training, then Training is a neighbor of Speed. So "
                "**Algorithm 2** runs Algorithm 1 again from each potential neighbor, and keeps it "
                "only if it lists the target back. This is the **symmetry check**.",
                "Those that pass are the **confirmed neighbors**, written H*(t).",
            ],
            film=tour(sll, trace, cure, RUNNERS.dag, RUNNER_PLACES, {back["Fitness"]: TARGET}),
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    return [call_question(chance, 1, "paths"), on_unseen(chance, _check_question)]


def _two_paths() -> Page:
    dag, data, choices = RUNNERS.dag, RUNNERS.exact(EXACT_ROWS), ["Fitness", "Youth"]

    def react(*on: int) -> State:
        held = list(compress(choices, on))
        if "Speed" not in still_connected(dag, TARGET, held):
            says = "**Both paths are blocked.** It takes Youth as well as Fitness."
        elif "Fitness" in held:
            says = (
                "The chain is blocked, but Fitness is a collider on the other path, and opens it."
            )
        else:
            says = "The chain through Fitness is open."
        figures = [
            true_paths(dag, TARGET, "Speed", held),
            bars(data, "Speed", TARGET, held, exact=True),
        ]
        return State(says, figures, dict.fromkeys(held, "observed"))

    legend = {"node:observed": "held fixed"}
    return Page(
        "Blocking one path can open another",
        [
            "Algorithm 1 can end with a variable that is no neighbor at all, however many rows it "
            "has. Here is how, in a network of runners.",
            "Training and Youth both raise Fitness. Fitness and Youth both raise Speed. Training "
            "and Speed have no edge, but two paths join them.",
            "**Try it.** Block both paths at once.",
        ],
        network_scene(dag, "Runners", {TARGET: "target"}, RUNNER_PLACES, legend),
        controls=switches(choices),
        react=react,
    )


def _check_question(network: KnownNetwork) -> Page | None:
    sll = learner(network.exact(EXACT_ROWS))
    lists = {name: sll.potential_neighbors(name) for name in network.names}
    target = next((t for t in lists if lists[t] != sll.neighbors(t)), None)
    if target is None:
        return None
    parts = []
    for name in sorted(lists[target]):
        passes = name in sll.neighbors(target)
        reason = f"H({name}) {'holds' if passes else 'does not hold'} {target}."
        parts.append(yes_or_no(name, passes, reason))
    return Page(
        "Your turn: the symmetry check",
        [f"{NEW} Which of these does Algorithm 2 confirm as neighbors of **{target}**?"],
        figures=[lists_table("What Algorithm 1 found from each variable", "H", lists)],
        parts=parts,
    )
