"""Algorithm 3: how SLL looks for spouses."""

from __future__ import annotations

import random

from sll_ui.learn.call_questions import ROWS, call_question
from sll_ui.learn.networks import EXACT_ROWS, ROAD, ROAD_PLACES, learner
from sll_ui.learn.pages import (
    Control,
    Page,
    State,
    bars,
    network_scene,
    one_of_each,
    steps_of,
    tour,
)

TARGET = "Wet road"
# For each candidate: the neighbor through which it is reached, and what to say of it.
CANDIDATES = {
    "Cloudy": ("Rain", "They differ, then are level: a chain. No spouse."),
    "Speeding": ("Skid", "**Level, then they differ:** a collider. Speeding is a spouse."),
    "Umbrellas": ("Rain", "They differ, then are level: a fork. No spouse."),
    "Crash": ("Skid", "They differ, then are level: a chain. A child's child is no spouse."),
}


def pages() -> list[Page]:
    sll, exact = learner(ROAD.sample(ROWS, seed=1)), ROAD.exact(EXACT_ROWS)
    trace = sll.trace(TARGET)
    remarks = {at: CANDIDATES[name][1] for name, at in steps_of(trace, 3, TARGET).items()}
    remarks[len(trace.steps) - 1] = (
        "Last, **Algorithm 4** asks from the other end, as the next lesson shows, and calls the "
        "result S*(t). Neighbors and spouses together are the blanket."
    )

    def react(choice: int) -> State:
        name, (middle, says) = list(CANDIDATES.items())[choice]
        roles = {name: "candidate", middle: "observed"}
        return State(says, [bars(exact, TARGET, name, (), [middle], exact=True)], roles)

    legend = {"node:observed": "held fixed", "node:candidate": "candidate"}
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
            network_scene(ROAD.dag, "The true graph", {TARGET: "target"}, ROAD_PLACES, legend),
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
            film=tour(sll, trace, remarks),
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    by_bars = [call_question(chance, 3, "data", kept=kept) for kept in one_of_each(chance)]
    return [*by_bars, call_question(chance, 3, "paths")]
