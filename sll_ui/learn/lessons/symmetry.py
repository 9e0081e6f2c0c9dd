"""Algorithm 2: why a neighbor must be found from both ends."""

from __future__ import annotations

import random
from itertools import compress

from sll_engine.data import KnownNetwork
from sll_ui.learn.lessons.paths import still_connected
from sll_ui.learn.networks import EXACT_ROWS, RUNNER_PLACES, RUNNERS, learner, on_unseen
from sll_ui.learn.pages import Page, State, bars, network_scene, switches, yes_or_no
from sll_ui.learn.questions import NEW, lists_table, paths_question
from sll_ui.learn.steps import (
    LEGEND,
    call_step,
    calls_of,
    code_step,
    figure_step,
    paths_step,
    with_open_paths,
)

TARGET, ROWS = "Training", 20_000


def pages() -> list[Page]:
    sll, dag = learner(RUNNERS.sample(ROWS, seed=1)), RUNNERS.dag
    trace = sll.trace(TARGET)
    own, back = calls_of(trace, 1, TARGET), calls_of(trace, 1, "Speed")
    lists = {name: sll.potential_neighbors(name) for name in (TARGET, "Fitness", "Speed")}
    scene = network_scene(dag, "Runners", places=RUNNER_PLACES, legend=LEGEND)
    return [
        _two_paths(),
        Page(
            "A false neighbor",
            [
                f"Algorithm 1 looks for the neighbors of **{TARGET}**, in a sample of {ROWS:,} "
                "runners. It tries Youth, then Fitness, then Speed.",
                "**Try it.** Before each step, guess whether the candidate stays.",
            ],
            scene,
            steps=[
                call_step(
                    own["Youth"], dag, "Both paths to Youth have a collider, so it goes for good."
                ),
                call_step(own["Fitness"], dag, "Fitness is a true neighbor."),
                paths_step(
                    dag,
                    own["Speed"],
                    ["Fitness"],
                    "Next comes Speed. Holding Fitness fixed blocks one path and opens the other. "
                    "Youth would block that one, but it is not in Z.",
                ),
                call_step(own["Speed"], dag, "So an edge has to stand in for the open path."),
            ],
        ),
        Page(
            "Ask the other end",
            [
                "If Speed is a neighbor of Training, then Training is a neighbor of Speed. So "
                "**Algorithm 2** runs Algorithm 1 again from each potential neighbor, and keeps it "
                "only if it lists the target back. This is the **symmetry check**, or the **AND** "
                "rule: both ends must agree.",
                "Those that pass are the **confirmed neighbors**, written H*(t).",
            ],
            scene,
            steps=[
                call_step(
                    back["Fitness"],
                    dag,
                    "The search from Speed has kept Youth, a true neighbor of its own. With Youth "
                    "and Fitness in Z, Training is pushed out.",
                ),
                figure_step(
                    "Fitness lists Training back, and stays. Speed does not, so the false "
                    "neighbor goes.",
                    lists_table("What Algorithm 1 found from each end", "H", lists),
                ),
                code_step("The check is lines 4 and 5.", 2, 4, 5),
            ],
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    return [paths_question(chance, 1), both_ends_question(chance)]


def both_ends_question(chance: random.Random) -> Page:
    return on_unseen(chance, _check_question)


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
        figures = [bars(data, "Speed", TARGET, held, exact=True)]
        edges = with_open_paths(dag, TARGET, "Speed", held)
        return State(says, figures, dict.fromkeys(held, "observed"), edges)

    return Page(
        "Blocking one path can open another",
        [
            "Algorithm 1 can end with a variable that is no neighbor at all, however many rows it "
            "has. Here is how, in a network of runners.",
            "Training and Youth both raise Fitness. Fitness and Youth both raise Speed. Training "
            "and Speed have no edge, but two paths join them.",
            "**Try it.** Block both paths at once.",
        ],
        network_scene(dag, "Runners", {TARGET: "target"}, RUNNER_PLACES, LEGEND),
        controls=switches(choices),
        react=react,
    )


def _check_question(network: KnownNetwork) -> Page | None:
    sll = learner(network.exact(EXACT_ROWS))
    lists = {name: sll.potential_neighbors(name) for name in network.names}
    target = next((t for t in lists if set() < sll.neighbors(t) < lists[t]), None)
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
