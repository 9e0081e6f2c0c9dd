"""What a score is, and why equivalent networks tie."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

import networkx as nx

from sll_engine.analysis import joint_counts
from sll_engine.data import KnownNetwork
from sll_engine.graphs import v_structures
from sll_ui.drawing.labels import score_text
from sll_ui.drawing.scene import Edge, Scene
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
from sll_ui.learn.questions import NEW, plain_case
from sll_ui.learn.steps import figure_step
from sll_ui.player.packed_evidence import Packed

if TYPE_CHECKING:
    from sll_engine import SLL

ROWS = 1000
NAMES = ("Rain", "Wet road", "Skid")
PAIRS = list(combinations(NAMES, 2))
PLACES = {"Rain": (-110, 70), "Wet road": (0, -70), "Skid": (110, 70)}
# The weather and the road, on few enough trips to follow by hand.
FEW_TRIPS = [
    ("no", "dry"),
    ("yes", "wet"),
    ("no", "dry"),
    ("no", "dry"),
    ("yes", "wet"),
    ("no", "wet"),
    ("yes", "wet"),
    ("no", "dry"),
]
Arcs = Sequence[tuple[str, str]]


def pages() -> list[Page]:
    sll = learner(ROAD.sample(ROWS, seed=1))
    return [_the_data(sll), _one_term(sll), _any_network(sll), _one_edge(sll), _ties(sll)]


def questions(chance: random.Random) -> list[Page]:
    return [*(_edge_question(chance, wins) for wins in one_of_each(chance)), _tie_question(chance)]


def dag_of(arcs: Arcs, names: Sequence[str] = NAMES) -> nx.DiGraph:
    dag = nx.DiGraph()
    dag.add_nodes_from(names)
    dag.add_edges_from(arcs)
    return dag


def _scene(title: str) -> Scene:
    return network_scene(dag_of([]), title, places=PLACES, legend={"edge:current": "in question"})


def _plain(arcs: Arcs) -> list[Edge]:
    return [Edge(*arc) for arc in arcs]


def _the_data(sll: SLL) -> Page:
    return Page(
        "Data instead of edges",
        [
            f"Now the edges are hidden, and you have a **sample** of {ROWS:,} trips. Take just "
            "three variables: Rain, Wet road and Skid.",
            "A sample has luck in it, so two bars are never exactly equal. The thin **whisker** on "
            "each shows the room for chance. Bars **differ** if their whiskers do not overlap, "
            "even in just one group. Otherwise call them **level**.",
            "Here Skid goes with Rain, but not once Wet road is held fixed. So the road "
            "**explains** why they go together, and they need no edge of their own.",
            "With many variables there are too many bars to look at. We need one number.",
        ],
        figures=[bars(sll.data, "Skid", "Rain", (), ["Wet road"])],
    )


def _one_term(sll: SLL) -> Page:
    (alone, by_itself), (with_rain, by_rain) = _guesses(by_rain=False), _guesses(by_rain=True)
    states, counts = joint_counts(sll.data, ["Rain", "Wet road"], 2)
    logs = [_log_chance(group, prior=1 / counts.size) for group in counts]
    rows = [
        (rain, f"{dry:,.0f}", f"{wet:,.0f}", _hundredths(log))
        for rain, (dry, wet), log in zip(states[0], counts, logs)
    ]
    head = ["Rain", "Dry", "Wet", "Log of the product"]
    return Page(
        "One score, from its counts",
        [
            "How well can Wet road be predicted? Go through the trips, and give each the chance "
            "that the counts so far suggest. To get started, share one imaginary trip among the "
            "counts.",
            "Multiply those chances, and take the natural logarithm. That is the **term** of Wet "
            "road in the paper's **score**, which is called **BDeu**. Nearer zero is better.",
        ],
        steps=[
            figure_step(
                "With no parent there are two counts, dry and wet, and each starts at ½. The "
                f"product is {alone:.4f}, so the term is **{score_text(math.log(alone))}**.",
                by_itself,
            ),
            figure_step(
                "With the parent Rain, count only earlier trips with the same weather. That makes "
                f"four counts, each starting at ¼. The product is {with_rain:.4f}, so the term is "
                f"**{score_text(math.log(with_rain))}**: Rain helps.",
                by_rain,
            ),
            figure_step(
                "Any order of the trips gives the same product, so the final counts are all that "
                f"matters. For the whole sample the term is **{score_text(sum(logs))}**.",
                table(
                    f"Wet road from Rain, in all {ROWS:,} trips",
                    head,
                    [*rows, ("**Term**", "", "", f"**{_hundredths(sum(logs))}**")],
                ),
            ),
        ],
    )


def _hundredths(log: float) -> str:
    """In tenths, the rows would not add up to their sum."""
    return f"{log:.2f}".replace("-", "−")


def _guesses(by_rain: bool) -> tuple[float, Packed]:
    """BDeu at an equivalent sample size of 1, as a product of predictions (the chain rule)."""
    prior, own, total = (1 / 4, "¼", "½") if by_rain else (1 / 2, "½", "1")
    product, rows = 1.0, []
    for number, (rain, road) in enumerate(FEW_TRIPS):
        earlier = [was for weather, was in FEW_TRIPS[:number] if weather == rain or not by_rain]
        same, seen = earlier.count(road), len(earlier)
        guess = (same + prior) / (seen + 2 * prior)
        product *= guess
        working = f"({same} + {own}) / ({seen} + {total}) = {guess:.2f}"
        rows.append((rain, road, f"{same} of {seen}", working))
    title = f"Eight trips: Wet road from {'Rain' if by_rain else 'nothing'}"
    return product, table(title, ["Rain", "Road", "Same road so far", "Chance given to it"], rows)


def _log_chance(counts: Iterable[float], prior: float) -> float:
    """The same product for one group, in closed form: a Dirichlet-multinomial likelihood."""
    dry, wet = counts
    above = sum(math.lgamma(count + prior) - math.lgamma(prior) for count in (dry, wet))
    return above - (math.lgamma(dry + wet + 2 * prior) - math.lgamma(2 * prior))


def _any_network(sll: SLL) -> Page:
    def arcs_of(ways: Sequence[int]) -> Arcs:
        return [pair if way == 1 else pair[::-1] for pair, way in zip(PAIRS, ways) if way]

    best = sll.optimal_network(NAMES).score

    def react(*ways: int) -> State:
        dag, edges = dag_of(arcs_of(ways)), _plain(arcs_of(ways))
        if not nx.is_directed_acyclic_graph(dag):
            says = "These edges run in a circle, so this is no DAG. Turn or remove one."
            return State(says, edges=edges, title="No score")
        score = sll.score(dag)
        terms = [
            (v, spelled(dag.pred[v]), score_text(sll.local_score(v, dag.pred[v]))) for v in dag
        ]
        sums = table("One term for each variable", ["Variable", "Predicted from", "Term"], terms)
        says = (
            "**No DAG scores higher.**" if score == best else f"{best - score:,.1f} below the best."
        )
        return State(says, [sums], edges=edges, title=f"Score {score_text(score)}")

    return Page(
        "A score for every network",
        [
            "A network whose edges never run in a circle, or **cycle**, is a **DAG** (directed "
            "acyclic graph). Its score is the sum of one term for each variable, predicted from "
            "its parents. That sum is log P(the sample | the DAG).",
            "Each new parent splits the counts into more groups, and the first guesses in each are "
            "poor. That costs a few points, which an edge must earn back by predicting better.",
            "**Try it.** Find the best score. Does a third edge help?",
        ],
        _scene("Score"),
        controls=[
            Control(f"{u} and {v}", ("no edge", f"{u} → {v}", f"{u} ← {v}"), (u, v))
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
            "To judge an edge, compare the best DAG that has it, pointing either way, with the "
            "best DAG without it. The difference is the **margin**.",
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
            "them apart, so they tie exactly: they are **Markov equivalent**. Later pictures "
            "draw an edge with no arrowhead when either direction fits.",
            "A collider whose two parents have no edge is a **v-structure**. Its path is "
            "blocked just when theirs is open, so the data can tell it from the other three.",
            "**Try it.** Turn the edges, and watch the score.",
        ],
        _scene("Score"),
        [table("The same two edges", ["DAG", "Score"], scores)],
        [Control("The DAG", list(shapes))],
        react,
    )


def _edge_question(chance: random.Random, wins: bool) -> Page:
    case = plain_case(chance, "edge" if wins else "explained", others=1)
    names = spelled([case.target, case.other, *case.others])
    prompt = f"Does the best DAG have the edge **{case.target} — {case.other}**?"
    text = [f"{NEW} Here is a sample of three of its variables: {names}."]
    return case.page("Your turn: an edge", text, [case.as_neighbor(prompt, ("yes", "no"))])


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
            same = "The same edges and no v-structure: they are Markov equivalent."
            parts.append(yes_or_no(other, gap == 0, reason if gap else same))
        text = [f"{NEW} Does each of these DAGs tie exactly with **{label}**?"]
        return Page("Your turn: ties", text, network_scene(dag_of(arcs, names), label), parts=parts)

    return on_unseen(chance, attempt)
