"""How much data is enough, and which mistakes more of it mends."""

from __future__ import annotations

import random
from dataclasses import replace
from functools import cache

from sll_engine.analysis import Examiner, edge_margin, wilson
from sll_engine.data import KnownNetwork, load_network
from sll_engine.graphs import blankets_of
from sll_ui.learn.networks import UNSEEN_NAMES, learner, on_unseen, yes_no_network
from sll_ui.learn.pages import (
    Control,
    Page,
    Part,
    State,
    bars,
    network_scene,
    one_of_each,
    spelled,
    table,
    yes_or_no,
)
from sll_ui.learn.questions import NEW, call_scene
from sll_ui.player.packed_evidence import Packed

NETWORK, TARGET = "asia", "either"
SIZES = (50, 200, 500, 1000, 2000, 5000, 20_000)
DRAWS, SHOWN_DRAWS = 30, 4
WEAK_EDGE = yes_no_network({"Radio": ([], [0.5]), "Speeding": (["Radio"], [0.33, 0.38])})
_MEANINGS = {
    "asia": "has been to Asia",
    "smoke": "smokes",
    "tub": "tuberculosis",
    "lung": "lung cancer",
    "either": "one of those two",
    "bronc": "bronchitis",
    "xray": "a bad X-ray",
    "dysp": "short of breath",
}


def pages() -> list[Page]:
    return [_weak_edge(), _how_often()]


def questions(chance: random.Random) -> list[Page]:
    return [_edge_question(chance), *(_mistake_question(chance, k) for k in one_of_each(chance))]


@cache
def blankets_by_size() -> dict[int, list[frozenset[str]]]:
    network = load_network(NETWORK)
    return {
        rows: [
            learner(network.sample(rows, k)).markov_blanket(TARGET).members for k in range(DRAWS)
        ]
        for rows in SIZES
    }


def _weak_edge() -> Page:
    sizes = (100, 1000, 10_000, 100_000)

    def react(choice: int) -> State:
        sll = learner(WEAK_EDGE.sample(sizes[choice], seed=1))
        margin = edge_margin(sll, WEAK_EDGE.names, *WEAK_EDGE.names) or 0.0
        says = (
            f"The edge **wins** by {margin:,.1f}."
            if margin > 0
            else f"The edge **loses** by {-margin:,.1f}, though it is real."
        )
        return State(says, [bars(sll.data, "Speeding", "Radio", ())])

    return Page(
        "A weak edge needs many rows",
        [
            "An open path says that two variables go together, but not how strongly. Suppose that "
            "a loud radio raises the chance of speeding from 33% to 38%.",
            "What an edge gains grows with every row, and what it costs hardly grows. So a true "
            "edge wins in the end, but a weak one loses in a small sample. So does one that shows "
            "only in rare rows.",
            "That is a mistake **by chance**: more rows mend it. The false neighbor of the runners "
            "was of another kind. Z lacked a variable, and **endless data** would not have helped.",
            "**Try it.** How many rows does this edge need?",
        ],
        controls=[Control("Rows", [f"{rows:,}" for rows in sizes])],
        react=react,
    )


def _how_often() -> Page:
    dag, found = load_network(NETWORK).dag, blankets_by_size()
    true = blankets_of(dag)[TARGET].members
    right = {rows: found[rows].count(true) for rows in SIZES}

    def react(size: int, draw: int) -> State:
        rows = SIZES[size]
        members = found[rows][draw]
        roles = dict.fromkeys(true, "missed") | dict.fromkeys(members, "marked")
        errors = [
            f"{verb} {spelled(names)}"
            for verb, names in [("misses", true - members), ("wrongly adds", members - true)]
            if names
        ]
        return State(
            f"With {rows:,} rows the blanket is exactly right in **{right[rows]} of {DRAWS}** "
            f"samples. This one {', and '.join(errors) or 'is right'}.",
            roles=roles,
            marks={name: "✓" if name in true else "✗" for name in members},
            title=f"Sample {draw + 1}, with {rows:,} rows",
        )

    legend = {"node:marked": "found", "note": "✓ true member  ✗ false member"}
    return Page(
        "How often is the answer right?",
        [
            "This is ASIA, a well-known network of a made-up chest clinic. Its illnesses are rare. "
            f"The target is the variable named **{TARGET}**: has tuberculosis (tub) or lung "
            f"cancer (lung). At each size we drew {DRAWS} samples and ran SLL.",
            "**Try it.** How many rows does it take to be right most of the time? Which members "
            "are the last to be found?",
        ],
        replace(network_scene(dag, "ASIA", {TARGET: "target"}, legend=legend), notes=_MEANINGS),
        [_share_right(right)],
        [
            Control("Rows", [f"{rows:,}" for rows in SIZES]),
            Control("Sample", [str(k + 1) for k in range(SHOWN_DRAWS)]),
        ],
        react,
    )


def _share_right(right: dict[int, int]) -> Packed:
    groups = [
        {"states": [f"{rows:,}"], "bars": [[count / DRAWS, *wilson(count / DRAWS, DRAWS), DRAWS]]}
        for rows, count in right.items()
    ]
    view = {"title": "by the number of rows", "given": [], "allGroups": 0, "groups": groups}
    title = "How often the whole blanket is right"
    names = {"target": "the blanket", "state": "right", "other": "", "labels": [""]}
    return {"kind": "picture", "title": title, **names, "views": [view]}


def _edge_question(chance: random.Random) -> Page:
    """Of two edges, one is weak or has a rare parent. The engine counts how often each is found."""
    rows, (a, b, c, d) = 200, chance.sample(UNSEEN_NAMES, 4)
    low = chance.randrange(15, 35) / 100
    easy = (chance.randrange(40, 60) / 100, low, low + chance.randrange(30, 40) / 100)
    hard = chance.choice([(0.5, low + 0.1, low + 0.17), (0.01, low - 0.1, low + 0.35)])
    edges = dict(zip([(a, b), (c, d)], chance.sample([easy, hard], 2)))
    network = yes_no_network(
        {u: ([], own[:1]) for (u, _), own in edges.items()}
        | {v: ([u], own[1:]) for (u, v), own in edges.items()}
    )
    learners = [learner(network.sample(rows, seed)) for seed in range(DRAWS)]
    found = [sum(u in sll.neighbors(v) for sll in learners) for u, v in edges]
    labels = [f"{u} → {v}" for u, v in edges]
    reason = (
        f"In {DRAWS} samples SLL found {labels[0]} {found[0]} times and {labels[1]} {found[1]} "
        "times. An edge is hard to find if it is weak, or if its parent is rarely yes."
    )
    head = ["Edge", "Parent", "Child, if the parent is no", "Child, if it is yes"]
    chances = [(label, *(f"{p:.0%}" for p in own)) for label, own in zip(labels, edges.values())]
    return Page(
        "Your turn: which is found?",
        [f"{NEW} It has just two edges, and you have {rows} rows."],
        figures=[table("How often each is yes", head, chances)],
        parts=[Part("Which is found more often?", labels, found.index(max(found)), reason)],
    )


def _mistake_question(chance: random.Random, is_by_chance: bool) -> Page:
    wanted, rows = "chance" if is_by_chance else "lasting", 80

    def attempt(network: KnownNetwork) -> Page | None:
        sll = learner(network.sample(rows, chance.randrange(1000)))
        examiner = Examiner(sll, network.dag)
        calls = [c for c in sll.trace(network.names).calls if c.algorithm == 1 and c.before]
        for call in chance.sample(calls, len(calls)):
            truth = examiner.truth and examiner.truth.account(call, call.candidate)
            if not truth or truth.verdict != wanted or (wanted == "lasting" and not truth.needed):
                continue
            kept = call.candidate in call.after
            if wanted == "lasting":
                reason = f"Blocking every path needs {spelled(truth.needed)}, and Z lacks that."
            elif kept:
                reason = "Z can block every path, so only the sample's luck kept it."
            else:
                reason = "Nothing can block a true edge, so with enough rows it wins."
            text = (
                f"{NEW} With {rows} rows, Algorithm 1 for **{call.target}** wrongly "
                f"{'keeps' if kept else 'drops'} **{call.candidate}**. "
                f"Z holds {spelled(call.nodes)}."
            )
            part = yes_or_no("Would more rows mend this call?", wanted == "chance", reason)
            return Page("Your turn: more rows?", [text], call_scene(network, call), parts=[part])
        return None

    return on_unseen(chance, attempt)
