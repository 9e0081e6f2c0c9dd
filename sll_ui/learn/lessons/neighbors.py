"""Algorithm 1: how SLL looks for neighbors."""

from __future__ import annotations

import random

from sll_ui.learn.networks import ROAD, ROAD_PLACES, learner
from sll_ui.learn.pages import Page, State, bars, network_scene, one_of_each, table
from sll_ui.learn.questions import NEW, ROWS, paths_question, plain_case
from sll_ui.learn.steps import LEGEND, call_step, calls_of, code_step

TARGET = "Wet road"
# For each candidate: what to say, whose bars show it, and what they hold fixed.
REMARKS = {
    "Cloudy": ("Cloudy is no true neighbor, but nothing in Z explains its bars yet.", "Cloudy", []),
    "Speeding": ("Its only path has the collider Skid, so the bars are level.", "Speeding", []),
    "Rain": (
        "Every call judges the list again. Rain explains Cloudy, and **pushes it out**.",
        "Cloudy",
        ["Rain"],
    ),
    "Umbrellas": ("A fork. Rain is in Z by now, and makes the bars level.", "Umbrellas", ["Rain"]),
    "Skid": ("A true neighbor: its bars differ whatever is held fixed.", "Skid", ["Rain"]),
    "Crash": ("A chain through Skid. That leaves the two true neighbors.", "Crash", ["Skid"]),
}
_LETTERS = [
    ("**t**", "the target"),
    ("**H(t)**", "its list: the potential neighbors kept so far"),
    ("**v**", "the candidate: the variable being tried now"),
    ("**Z**", "t, v and H(t) together"),
    ("**O**", "the variables still to try"),
]


def pages() -> list[Page]:
    sll = learner(ROAD.sample(ROWS, seed=1))
    steps = [State("The true graph, which SLL cannot see. Its list starts empty.")]
    for name, call in calls_of(sll.trace(TARGET), 1, TARGET).items():
        says, shown, held = REMARKS[name]
        steps.append(call_step(call, ROAD.names, says, bars(sll.data, TARGET, shown, (), held)))
    recipe = "All of it as a recipe, under the paper's line numbers. Read ← as “becomes”."
    steps.append(code_step(recipe, 1))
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
                "This is the paper's **Algorithm 1**.",
            ],
            figures=[table("The paper's letters", ["Letter", "Stands for"], _LETTERS)],
        ),
        Page(
            "Watch it run",
            [
                f"The target is **{TARGET}**, and the sample has {ROWS:,} trips. Each step shows "
                "one call's best DAG, and the bars that account for it.",
                "**Try it.** Before each step, guess what becomes of the next candidate. The order "
                f"is {', '.join(REMARKS)}.",
            ],
            network_scene(ROAD.dag, "The true graph", {TARGET: "target"}, ROAD_PLACES, LEGEND),
            steps=steps,
        ),
    ]


def questions(chance: random.Random) -> list[Page]:
    tried, member = (
        plain_case(chance, "edge" if stays else "explained") for stays in one_of_each(chance)
    )
    earlier, candidate = member.others
    pushing = (
        f"{NEW} The list of **{member.target}** holds **{member.other}** and {earlier}. Now "
        f"Algorithm 1 tries {candidate}, so Z holds all four."
    )
    return [
        tried.page(
            "Your turn: a candidate",
            [tried.introduction()],
            [tried.as_neighbor(f"In Algorithm 1, **{tried.other}**")],
        ),
        member.page(
            "Your turn: a member",
            [pushing],
            [member.as_neighbor(f"**{member.other}**", ("stays", "is pushed out"))],
        ),
        paths_question(chance, 1),
    ]
