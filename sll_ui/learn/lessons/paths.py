"""Chains, forks and colliders, and the Markov blanket."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from itertools import combinations, compress, pairwise

import networkx as nx

from sll_engine.analysis import TrueGraph, TruePath
from sll_engine.data import KnownNetwork
from sll_engine.graphs import blankets_of
from sll_ui.drawing.scene import Edge
from sll_ui.learn.networks import EXACT_ROWS, ROAD, ROAD_PLACES, on_unseen
from sll_ui.learn.pages import (
    Page,
    State,
    bars,
    network_scene,
    spelled,
    switches,
    table,
    yes_or_no,
)
from sll_ui.learn.questions import NEW

TARGET = "Wet road"
_LEGEND = {"node:observed": "held fixed", "edge:faded": "blocked path", "node:marked": ""}


def pages() -> list[Page]:
    rows = ROAD.sample(6, seed=3).to_frame()
    return [
        Page(
            "Which variables matter?",
            [
                "Here is a table of car trips. Each row is a trip, and each column is a "
                "**variable**. Pick one, the **target**. Which of the others do you need to know "
                "to predict it, and which add nothing?",
                "**SLL**, for **score-based local learning**, answers that from the table alone. "
                "It comes from the paper “Local Structure Discovery in Bayesian Networks”, by "
                "Teppo Niinimäki and Pekka Parviainen (2012).",
                "The picture is a **Bayesian network**, or **graph**. Each **edge** points from a "
                "**parent** to its **child**, whose chances it changes directly. Skid has two "
                "parents, Wet road and Speeding, and one child, Crash.",
                "In this lesson you know the edges, and learn to read them. After that they are "
                "hidden, and SLL has to find them.",
            ],
            network_scene(ROAD.dag, "What bears on what", places=ROAD_PLACES),
            [table("Six of the trips", list(rows), rows.to_numpy())],
        ),
        _open_or_blocked(
            "A chain",
            ("Rain", "Skid"),
            ["Wet road"],
            "Rain wets the road, and a wet road makes skids: a **chain**. The bars show "
            "P(Skid | Rain), without rain and with it. They differ, so Rain tells you something "
            "about Skid. Equal, or **level**, bars would mean that it tells you nothing.",
            "To **hold a variable fixed** is to compare only rows that agree on it: wet roads with "
            "wet roads, dry with dry. If the bars are then level in each group, Rain and Skid "
            "are **conditionally independent** given Wet road.",
            "A **path** is a route over edges, with them or against them. It is **open** while "
            "one end tells you about the other, and **blocked** when it does not.",
            "**Try it.** Hold Wet road fixed, and compare the two bars within each group.",
        ),
        _open_or_blocked(
            "A fork",
            ("Umbrellas", "Wet road"),
            ["Rain"],
            "In a **fork**, two children of one parent go together, though neither acts on the "
            "other. Umbrellas do not wet the road, but they tell you that it rains.",
            "**Try it.** Hold Rain fixed. Do umbrellas still tell you anything?",
        ),
        _open_or_blocked(
            "A collider",
            ("Speeding", "Wet road"),
            ["Skid", "Crash"],
            "Two edges meet head to head at Skid, which makes it a **collider**. Holding it fixed "
            "does not block the path: it opens it.",
            "Speeding says nothing about the road, until you know of a skid. If the driver skidded "
            "without speeding, the road was probably wet.",
            "**Try it.** Hold Skid fixed. Then hold only Crash fixed: a **descendant** of a "
            "collider (its child, its child's child and so on) hints at it, and so opens it too.",
        ),
        _open_or_blocked(
            "Longer paths",
            ("Umbrellas", "Speeding"),
            ["Rain", "Wet road", "Skid"],
            "A path can be of any length, and one variable on it is enough to **block** it.",
            "The middle of a **chain or fork** blocks it when held fixed.",
            "A **collider** blocks it unless the collider, or a descendant of it, is held fixed.",
            "With every path blocked, two variables are **d-separated**, and their bars are level. "
            "SLL assumes the reverse too, that an open path always shows in the bars. That is "
            "called **faithfulness**.",
            "**Try it.** Open the path from Umbrellas to Speeding. Then block it again, by holding "
            "one more variable fixed.",
        ),
        _blanket(),
    ]


def questions(chance: random.Random) -> list[Page]:
    return [
        _open_question(chance, at_collider=False),
        _open_question(chance, at_collider=True),
        blanket_question(chance),
    ]


def blanket_question(chance: random.Random) -> Page:
    return on_unseen(chance, lambda network: _blanket_question(network, chance))


def still_connected(dag: nx.DiGraph, target: str, held: Collection[str]) -> set[str]:
    others = set(dag) - {target, *held}
    return {v for v in others if not nx.is_d_separator(dag, target, v, set(held))}


def _open_or_blocked(title: str, ends: tuple[str, str], choices: Sequence[str], *text: str) -> Page:
    (first, second), data = ends, ROAD.exact(EXACT_ROWS)
    dag = ROAD.dag.subgraph([*ends, *choices])
    on_path = set(nx.shortest_path(dag.to_undirected(), first, second))

    def react(*on: int) -> State:
        held = list(compress(choices, on))
        is_open = second in still_connected(dag, first, held)
        role = "open" if is_open else "faded"
        return State(
            f"The path is **open**: {first} says something about {second}."
            if is_open
            else f"The path is **blocked**: {first} says nothing about {second}.",
            [bars(data, second, first, (), held, exact=True)],
            dict.fromkeys(held, "observed"),
            [Edge(u, v, role=role if {u, v} <= on_path else "plain") for u, v in dag.edges],
        )

    scene = network_scene(dag, f"From {first} to {second}", places=ROAD_PLACES, legend=_LEGEND)
    return Page(title, text, scene, controls=switches(choices), react=react)


def _blanket() -> Page:
    dag = ROAD.dag
    choices, blanket = [v for v in dag if v != TARGET], blankets_of(dag)[TARGET]

    def react(*on: int) -> State:
        held = list(compress(choices, on))
        connected = still_connected(dag, TARGET, held)
        if connected:
            says = f"Still telling you about {TARGET}: {spelled(connected)}."
        elif set(held) != blanket.members:
            says = "Everything is blocked, but fewer would do."
        else:
            says = (
                "**That is the blanket:** the parent Rain, the child Skid and the spouse Speeding."
            )
        roles = dict.fromkeys(choices, "dropped") | dict.fromkeys(connected, "marked")
        return State(says, roles=roles | dict.fromkeys(held, "observed"))

    legend = _LEGEND | {"node:marked": "a path is open", "node:dropped": "every path is blocked"}
    return Page(
        "The Markov blanket",
        [
            "The target's **Markov blanket** is the smallest set that, held fixed, blocks every "
            "path between the target and the remaining variables. Know the blanket, and the rest "
            "add nothing. This is what SLL looks for.",
            "It consists of the target's **neighbors** (its parents and children) and its "
            "**spouses** (its children's other parents). Holding a child fixed opens the path to "
            "a spouse, so the spouse is needed too.",
            f"**Try it.** Cut **{TARGET}** off from the rest, with as few variables as you can.",
        ],
        network_scene(dag, f"The blanket of {TARGET}", {TARGET: "target"}, ROAD_PLACES, legend),
        controls=switches(choices),
        react=react,
    )


def _open_question(chance: random.Random, at_collider: bool) -> Page:
    """Two settings of the same pair, each as likely to be open as blocked."""
    wanted = [chance.random() < 0.5 for _ in range(2)]

    def attempt(network: KnownNetwork) -> Page | None:
        dag, graph = network.dag, TrueGraph(network.dag, {})
        first, second = chance.sample(network.names, 2)
        paths, has_more = graph.paths(first, second, ())
        collides = any((True, False) in pairwise(path.forward) for path in paths)
        if has_more or graph.are_neighbors(first, second) or collides != at_collider:
            return None
        rest = [v for v in dag if v not in (first, second)]
        sets = [held for size in (0, 1, 2) for held in combinations(rest, size)]
        chance.shuffle(sets)
        parts = []
        for is_open in wanted:
            fits = (s for s in sets if (second in still_connected(dag, first, s)) == is_open)
            if (held := next(fits, None)) is None:
                return None
            sets.remove(held)
            reason = path_reason(dag, first, second, held)
            parts.append(yes_or_no(f"With **{spelled(held)}** held fixed", is_open, reason))
        text = [f"{NEW} Does **{first}** say something about **{second}**?"]
        ends = dict.fromkeys((first, second), "marked")
        scene = network_scene(dag, "The true graph", ends, legend=_LEGEND)
        return Page("Your turn: open or blocked", text, scene, parts=parts)

    return on_unseen(chance, attempt)


def path_reason(dag: nx.DiGraph, start: str, end: str, held: Collection[str]) -> str:
    def opener(collider: str) -> str:
        if collider in held:
            return f"the collider {collider} is held fixed"
        below = min(nx.descendants(dag, collider) & set(held))
        return f"{below}, a descendant of the collider {collider}, is held fixed"

    def told(path: TruePath) -> str:
        nodes, blocker = path.nodes, path.blocker
        arrows = (" → " if forward else " ← " for forward in path.forward)
        route = nodes[0] + "".join(arrow + name for arrow, name in zip(arrows, nodes[1:]))
        if blocker in held:
            return f"{route} is blocked by {blocker}, which is held fixed."
        if blocker:
            return f"{route} is blocked at the collider {blocker}."
        turns = zip(nodes[1:], pairwise(path.forward))
        why = spelled(
            (opener(v) for v, turn in turns if turn == (True, False)), "nothing blocks it"
        )
        return f"{route} is open: {why}."

    paths, _ = TrueGraph(dag, {}).paths(start, end, held)
    open_paths = [path for path in paths if path.blocker is None]
    return " ".join(map(told, open_paths[:1] or paths))


def _blanket_question(network: KnownNetwork, chance: random.Random) -> Page | None:
    dag, target = network.dag, chance.choice(network.names)
    blanket = blankets_of(dag)[target]
    if not blanket.spouses or len(blanket.members) > 3:
        return None

    def reason(name: str) -> str:
        if name in blanket.spouses:
            return f"A spouse, through {spelled(blanket.shared_children[name])}."
        if name in blanket.neighbors:
            return "A parent." if dag.has_edge(name, target) else "A child."
        return "Not a parent, a child or a spouse."

    parts = [yes_or_no(v, v in blanket.members, reason(v)) for v in dag if v != target]
    scene = network_scene(dag, "The true graph", {target: "target"})
    text = [f"{NEW} Which variables are in the Markov blanket of **{target}**?"]
    return Page("Your turn: the blanket", text, scene, parts=parts)
