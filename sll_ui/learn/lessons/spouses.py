"""Algorithm 3: how SLL looks for spouses."""

from __future__ import annotations

import random
from collections.abc import Sequence

from sll_ui.learn.networks import EXACT_ROWS, ROAD, ROAD_PLACES, learner
from sll_ui.learn.pages import Control, Page, State, bars, network_scene
from sll_ui.learn.questions import ROWS, Relation, paths_question, plain_case
from sll_ui.learn.steps import LEGEND, blanket_step, call_step, calls_of, code_step

TARGET = "Wet road"
# For each candidate: the neighbor through which it is reached, and what to say of it.
CANDIDATES = {
    "Cloudy": ("Rain", "The bars differ, then are level: a chain. No spouse."),
    "Speeding": ("Skid", "**Level, then they differ:** a collider. Speeding is a spouse."),
    "Umbrellas": ("Rain", "The bars differ, then are level: a fork. No spouse."),
    "Crash": ("Skid", "The bars differ, then are level: a chain. A child's child is no spouse."),
}


def pages() -> list[Page]:
    sll, exact = learner(ROAD.sample(ROWS, seed=1)), ROAD.exact(EXACT_ROWS)
    steps = []
    for name, call in calls_of(sll.trace(TARGET), 3, TARGET).items():
        middle, says = CANDIDATES[name]
        steps.append(call_step(call, ROAD.names, says, bars(sll.data, TARGET, name, (), [middle])))
    together = (
        "Last, **Algorithm 4** asks from the other end, as the next lesson shows. Here it adds "
        "nothing. Neighbors and spouses together are the blanket."
    )
    steps += [
        code_step("Lines 6 and 8 are the two changes.", 3, 6, 8),
        blanket_step(ROAD.dag, TARGET, sll.markov_blanket(TARGET), together),
    ]

    def react(choice: int) -> State:
        name, (middle, says) = list(CANDIDATES.items())[choice]
        roles = {name: "candidate", middle: "observed"}
        return State(says, [bars(exact, TARGET, name, (), [middle], exact=True)], roles)

    scene = network_scene(ROAD.dag, "The true graph", {TARGET: "target"}, ROAD_PLACES, LEGEND)
    return [
        Page(
            "The mark of a spouse",
            [
                "The blanket also holds the **spouses**: the other parents of the target's "
                "children. Algorithm 1 dropped Speeding, since alone it says nothing about the "
                "road. So spouses need a search of their own.",
                "A spouse is a neighbor of a neighbor, and forms a v-structure with the target. "
                "Its bars are **level alone, and differ once the child is held fixed**. A chain "
                "or a fork does just the opposite.",
                "If a chain or fork joins the two as well, their bars differ alone. Block that "
                "path first, and the same mark shows: level, until the child is added.",
                "**Try it.** Of these four neighbors of neighbors, which is a spouse?",
            ],
            scene,
            controls=[Control("The candidate", list(CANDIDATES))],
            react=react,
        ),
        Page(
            "Watch it run",
            [
                "**Algorithm 3** works like Algorithm 1, with two changes. Z always holds the "
                "confirmed neighbors, H*(t). And a candidate stays only if it shares a child with "
                "the target, and has no edge to it. The list is **S(t)**, the "
                "**potential spouses**.",
                "Bars that are never level mean an edge, and so no spouse.",
            ],
            scene,
            steps=steps,
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    kinds: list[Sequence[Relation]] = [("spouse", "masked spouse"), ("explained", "edge and child")]
    cases = [plain_case(chance, chance.choice(kind)) for kind in chance.sample(kinds, 2)]
    by_bars = [
        case.page(
            "Your turn: a candidate",
            [case.introduction()],
            [case.as_spouse(f"In Algorithm 3, **{case.other}**")],
        )
        for case in cases
    ]
    return [*by_bars, paths_question(chance, 3)]
