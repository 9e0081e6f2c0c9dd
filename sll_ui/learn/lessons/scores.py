"""What a score is, and why equivalent networks tie."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import combinations, product
from typing import TYPE_CHECKING

import networkx as nx

from sll_engine.analysis import Examiner, deal, joint_counts
from sll_engine.data import KnownNetwork
from sll_engine.graphs import v_structures
from sll_ui.drawing.labels import score_text
from sll_ui.drawing.scene import Scene
from sll_ui.learn.call_questions import NEW
from sll_ui.learn.networks import ROAD, learner, on_unseen
from sll_ui.learn.pages import (
    Control,
    Page,
    State,
    bars,
    network_scene,
    one_of_each,
    spelled,
    table,
    yes_or_no,
)
from sll_ui.player.packed_evidence import Packed

if TYPE_CHECKING:
    from sll_engine import SLL

ROWS = 1000
NAMES = ("Rain", "Wet road", "Skid")
PAIRS = list(combinations(NAMES, 2))
PLACES = {"Rain": (-110, 70), "Wet road": (0, -70), "Skid": (110, 70)}
Arcs = Sequence[tuple[str, str]]


def pages() -> list[Page]:
    sll = learner(ROAD.sample(ROWS, seed=1))
    return [_the_data(sll), _any_network(sll), _one_edge(sll), _ties(sll)]


def questions(chance: random.Random) -> list[Page]:
    return [*(_edge_question(chance, wins) for wins in one_of_each(chance)), _tie_question(chance)]


def dag_of(arcs: Arcs, names: Sequence[str] = NAMES) -> nx.DiGraph:
    dag = nx.DiGraph()
    dag.add_nodes_from(names)
    dag.add_edges_from(arcs)
    return dag


def _scene(title: str) -> Scene:
    return network_scene(dag_of([]), title, places=PLACES, legend={"edge:current": "in question"})


def _plain(arcs: Arcs) -> list[tuple[str, str, str]]:
    return [(u, v, "plain") for u, v in arcs]


def _counts(sll: SLL) -> Packed:
    states, counts = joint_counts(sll.data, list(NAMES), 2)
    rows = [
        (*(own[k] for own, k in zip(states, cell)), f"{counts[cell]:,.0f}")
        for cell in product((0, 1), repeat=len(NAMES))
    ]
    return table(f"The {ROWS:,} trips, counted", [*NAMES, "Trips"], rows)


def _the_data(sll: SLL) -> Page:
    return Page(
        "Data instead of arrows",
        [
            f"Now the arrows are hidden, and you have a **sample** of {ROWS:,} trips. Take just "
            "three variables. All that the sample knows of them is in eight counts.",
            "A sample has luck in it, so two bars are never exactly equal. The thin **whisker** on "
            "each shows the room for chance. Bars **differ** if their whiskers do not overlap, "
            "even in just one group. Otherwise call them **level**.",
            "Here Skid goes with Rain, but not once Wet road is held fixed. So the road "
            "**explains** their link, and they need no arrow of their own.",
            "With many variables there are too many bars to look at. We need one number.",
        ],
        figures=[_counts(sll), bars(sll.data, "Skid", "Rain", (), ["Wet road"])],
    )


def _any_network(sll: SLL) -> Page:
    def arcs_of(ways: Sequence[int]) -> Arcs:
        return [pair if way == 1 else pair[::-1] for pair, way in zip(PAIRS, ways) if way]

    best = sll.optimal_network(NAMES).score

    def react(*ways: int) -> State:
        dag, edges = dag_of(arcs_of(ways)), _plain(arcs_of(ways))
        if not nx.is_directed_acyclic_graph(dag):
            says = "These arrows run in a circle, so this is no DAG. Turn or remove one."
            return State(says, [_counts(sll)], edges=edges, title="No score")
        score = sll.score(dag)
        terms = [
            (v, spelled(dag.pred[v]), score_text(sll.local_score(v, dag.pred[v]))) for v in dag
        ]
        sums = table("One term for each variable", ["Variable", "Predicted from", "Term"], terms)
        says = (
            "**No DAG scores higher.**" if score == best else f"{best - score:,.1f} below the best."
        )
        return State(says, [sums, _counts(sll)], edges=edges, title=f"Score {score_text(score)}")

    return Page(
        "A score for every network",
        [
            "A network whose arrows never run in a circle is a **DAG** (directed acyclic graph). "
            "Its **score** is log P(the counts | the DAG), so it is negative, and nearer zero is "
            "better. The paper's score is called **BDeu**.",
            "The score is a sum, with one **term** for each variable: how well its parents predict "
            "it. Each new parent means more probabilities to estimate, which costs a few points. "
            "An arrow must earn them back by predicting better.",
            "**Try it.** Find the best score. Does a third arrow help?",
        ],
        _scene("Score"),
        controls=[
            Control(f"{u} and {v}", ("no arrow", f"{u} → {v}", f"{u} ← {v}"), (u, v))
            for u, v in PAIRS
        ],
        react=react,
    )


def _either_way(sll: SLL, names: Sequence[str], u: str, v: str) -> tuple[float, float]:
    """The best score with an edge between the two, and without."""
    linked = max(sll.optimal_network(names, required=[arc]).score for arc in [(u, v), (v, u)])
    return linked, sll.optimal_network(names, forbidden=[(u, v), (v, u)]).score


def _one_edge(sll: SLL) -> Page:
    def react(choice: int) -> State:
        u, v = PAIRS[choice]
        [third], (linked, apart) = set(NAMES) - {u, v}, _either_way(sll, NAMES, u, v)
        rows = [("with the edge", score_text(linked)), ("without it", score_text(apart))]
        says = (
            f"The edge wins by {linked - apart:,.1f}. The bars differ even with {third} held "
            "fixed, so nothing else can do its job."
            if linked > apart
            else f"The edge loses by {apart - linked:,.1f}. With {third} held fixed the bars are "
            "level, so it would cost and bring nothing."
        )
        scores = table(f"The edge {u} — {v}", ["The best DAG", "Score"], rows)
        return State(says, [scores, bars(sll.data, v, u, (), [third])])

    return Page(
        "Is this edge needed?",
        [
            "An **edge** is an arrow, whichever way it points. To judge one, compare the best DAG "
            "that has it with the best DAG without it. The difference is the **margin**.",
            "Scores are logarithms, so a margin of 3 means odds of 20 to 1, and a margin of 14 a "
            "million to 1. Under 3 is a close call.",
            "The rule to take with you: **an edge wins when the bars differ, alone and whatever is "
            "held fixed.** If one such picture is level in all its groups, the edge loses.",
            "**Try it.** Look at all three edges.",
        ],
        controls=[Control("The edge", [f"{u} — {v}" for u, v in PAIRS])],
        react=react,
    )


def _shapes(a: str, b: str, c: str) -> dict[str, Arcs]:
    return {
        f"{a} → {b} → {c}": [(a, b), (b, c)],
        f"{a} ← {b} ← {c}": [(b, a), (c, b)],
        f"{a} ← {b} → {c}": [(b, a), (b, c)],
        f"{a} → {b} ← {c}": [(a, b), (c, b)],
    }


def _ties(sll: SLL) -> Page:
    shapes = _shapes(*NAMES)

    def react(choice: int) -> State:
        arcs = list(shapes.values())[choice]
        says = (
            "A v-structure claims that Rain and Skid are unrelated alone. The data says otherwise."
            if v_structures(dag_of(arcs))
            else "The three with no collider say the same: holding Wet road fixed blocks the path."
        )
        return State(says, edges=_plain(arcs), title=f"Score {score_text(sll.score(dag_of(arcs)))}")

    scores = [(label, score_text(sll.score(dag_of(arcs)))) for label, arcs in shapes.items()]
    return Page(
        "Networks that tie",
        [
            "A chain, the same chain backward and a fork block the same paths. No data can tell "
            "them apart, so they tie exactly: they are **equivalent**. Later pictures draw an "
            "edge with no arrowhead when either direction fits.",
            "A collider whose two parents have no edge is a **v-structure**. Its path is "
            "blocked just when theirs is open, so the data can tell it from the other three.",
            "**Try it.** Turn the arrows, and watch the score.",
        ],
        _scene("Score"),
        [table("The same two edges", ["DAG", "Score"], scores)],
        [Control("The DAG", list(shapes))],
        react,
    )


def _edge_question(chance: random.Random, wanted: bool) -> Page:
    def attempt(network: KnownNetwork) -> Page | None:
        sll = learner(network.sample(2 * ROWS, chance.randrange(1000)))
        for question in deal(Examiner(sll), sll.trace(network.names).calls, "data"):
            call, evidence = question.call, question.parts[0].evidence
            is_on_three = call.algorithm == 1 and len(call.nodes) == 3 and len(evidence.views) == 2
            if is_on_three and evidence.kept == wanted:
                u, v, [third] = call.target, call.candidate, evidence.views[1]
                look = "still differ, so the edge wins" if wanted else "are level, so it loses"
                reason = (
                    f"With {third} held fixed the bars {look}, by {abs(evidence.margin or 0):,.1f}."
                )
                return Page(
                    "Your turn: an edge",
                    [f"{NEW} Here is a sample of three of its variables: {spelled(call.nodes)}."],
                    figures=[bars(sll.data, u, v, *evidence.views)],
                    parts=[
                        yes_or_no(f"Does the best DAG have the edge **{u} — {v}**?", wanted, reason)
                    ],
                )
        return None

    return on_unseen(chance, attempt)


def _tie_question(chance: random.Random) -> Page:
    def attempt(network: KnownNetwork) -> Page | None:
        names = a, b, c = chance.sample(network.names, 3)
        if set(network.dag.subgraph(names).to_undirected().degree) != {(a, 1), (b, 2), (c, 1)}:
            return None
        sll, shapes = learner(network.sample(ROWS)), list(_shapes(a, b, c).items())
        (label, arcs), *others = chance.sample(shapes, 3)
        parts = []
        for other, own in others:
            gap = abs(sll.score(dag_of(own, names)) - sll.score(dag_of(arcs, names)))
            reason = f"Only one is a v-structure, and the scores are {gap:,.1f} apart."
            same = "The same edges and no v-structure: they are equivalent."
            parts.append(yes_or_no(other, gap == 0, reason if gap else same))
        text = [f"{NEW} Does each of these DAGs tie exactly with **{label}**?"]
        return Page("Your turn: ties", text, network_scene(dag_of(arcs, names), label), parts=parts)

    return on_unseen(chance, attempt)
