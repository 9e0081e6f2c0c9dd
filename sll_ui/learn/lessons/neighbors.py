"""Algorithm 1: how SLL looks for neighbors."""

from __future__ import annotations

import random

from sll_ui.learn.call_questions import ROWS, call_question
from sll_ui.learn.networks import ROAD, ROAD_PLACES, learner
from sll_ui.learn.pages import Page, network_scene, steps_of, table, tour

TARGET = "Wet road"
REMARKS = {
    "Cloudy": "Cloudy is not a true neighbor, but nothing in Z explains its link yet.",
    "Speeding": "The only path has the collider Skid, so the bars are level.",
    "Rain": "Every call judges the list again. Rain explains Cloudy, and **pushes it out**.",
    "Umbrellas": "A fork. Rain is in Z by now, and explains the link.",
    "Skid": "A true neighbor: nothing could ever explain this link.",
    "Crash": "A chain through Skid. That leaves Rain and Skid, the true neighbors.",
}
_LETTERS = [
    ("**t**", "the target"),
    ("**v**", "the candidate: the variable being tried now"),
    ("**O**", "the variables still to try"),
    ("**H(t)**", "the potential neighbors of t: those kept so far"),
    ("**Z**", "t, v and H(t) together"),
    ("**A**", "the best DAG on Z, which OptimalNetwork finds"),
    ("**←**", "“becomes”"),
]


def pages() -> list[Page]:
    sll = learner(ROAD.sample(ROWS, seed=1))
    trace = sll.trace(TARGET)
    remarks = {at: REMARKS[name] for name, at in steps_of(trace, 1, TARGET).items()}
    return [
        Page(
            "A few variables at a time",
            [
                "Three variables have 25 DAGs, and ten have billions of billions. So SLL never "
                "scores the whole network. That is what **local** means.",
                "It keeps a short list of **potential neighbors** of the target, and tries the "
                "other variables one by one. The one being tried is the **candidate**.",
                "For each, it finds the best DAG on a small set, **Z**: the target, the list and "
                "the candidate. One such search is a **call**. Whatever has an edge to the target "
                "in that DAG is the new list. The rest are dropped, and never tried again.",
                "This is the paper's **Algorithm 1**. The table gives the letters that its "
                "**pseudocode**, the recipe on the next page, uses. Its lines keep the paper's "
                "numbers, so some numbers are skipped.",
            ],
            network_scene(
                ROAD.dag, "The true graph, which SLL cannot see", {TARGET: "target"}, ROAD_PLACES
            ),
            [table("The letters", ["Letter", "Stands for"], _LETTERS)],
        ),
        Page(
            "Watch it run",
            [
                f"The target is **{TARGET}**, and the sample has {ROWS:,} trips. The graph shows "
                "each call's best DAG. Beside it are the margin and the bars: alone, and with the "
                "part of Z held fixed that comes nearest to explaining the link.",
                "**Try it.** Before each of the six calls, guess what becomes of the next variable "
                "in O. The true arrows are Cloudy → Rain → Wet road → Skid → Crash, Rain → "
                "Umbrellas and Speeding → Skid.",
            ],
            film=tour(sll, trace, remarks),
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    return [
        call_question(chance, 1, "data"),
        call_question(chance, 1, "data", with_member=True),
        call_question(chance, 1, "paths"),
    ]
