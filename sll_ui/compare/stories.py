"""Each difference between the two networks, or between one and the truth, with its story."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import networkx as nx

from sll_engine.graphs import cpdag, edge_differences
from sll_engine.wording import listed
from sll_ui.compare.causes import Pair, directed_as, leaders, other_parents
from sll_ui.compare.history import Account, History
from sll_ui.compare.sides import Side
from sll_ui.drawing.labels import score_text
from sll_ui.drawing.overlay import joining
from sll_ui.shell.text import CLOSE_MARGIN

KINDS = ("first", "second", "turned")  # which are also the roles of their edges


@dataclass(frozen=True)
class Fact:
    """A fact about one `side` may have a `step`: where to watch it in the film of that side."""

    about: str
    text: str
    side: int | None = None
    step: int | None = None
    dropped: tuple[str, str] | None = None  # (a variable, one that its own search let go)


@dataclass(frozen=True)
class Difference:
    """`worth` is what the score would lose without it; None where that is not tried.

    `kind` is the role of its edge. An error against the true graph has the `side` that makes it.
    """

    ends: tuple[str, str]
    kind: str
    title: str
    gist: str
    worth: float | None
    facts: Sequence[Fact]
    follows: tuple[str, str] | None = None
    side: int | None = None

    @property
    def pair(self) -> Pair:
        return frozenset(self.ends)


def differences_of(
    sides: Sequence[Side], truth: nx.DiGraph | None, as_dags: bool = False
) -> list[Difference]:
    """By kind, the weightiest first, and each followed by the directions that it brings about."""
    teller = _StoryTeller(sides, truth, as_dags)
    found = edge_differences(*teller.graphs)
    told = [teller.one_sided(0, *arc) for arc in found.extra]
    told += [teller.one_sided(1, *arc) for arc in found.missing]
    told += [teller.turned(*arc) for arc in found.reversed]
    told.sort(key=lambda each: (KINDS.index(each.kind), -abs(each.worth or 0)))
    return _under_causes(told, sides[0].network.cpdag, sides[1].network.cpdag)


def errors_of(sides: Sequence[Side], truth: nx.DiGraph, as_dags: bool = False) -> list[Difference]:
    """Each side's extra, missing and misdirected edges, those that both sides have included."""
    teller, errors = _StoryTeller(sides, truth, as_dags), []
    for k, side in enumerate(sides):
        own, true = teller.judged[k], truth if as_dags else cpdag(truth)
        found = edge_differences(own, true)
        told = []
        for u, v in found.extra:
            told.append(teller.error(k, u, v, KINDS[k], joining(own, u, v), "extra"))
        for u, v in found.missing:
            gist = f"missing: {teller.histories[k].absence(u, v).gist}"
            told.append(teller.error(k, u, v, "missing", joining(true, u, v), gist))
        for u, v in found.reversed:
            gist = f"should be {joining(true, u, v)}"
            told.append(teller.error(k, u, v, "turned", joining(own, u, v), gist))
        errors += _under_causes(told, side.judged(as_dags=False), cpdag(truth))
    return errors


def _under_causes(
    told: Sequence[Difference], first: nx.DiGraph, second: nx.DiGraph
) -> list[Difference]:
    """Each followed by the directions that it brings about, between these two CPDAGs."""
    by_pair = {each.pair: each for each in told}
    in_earnest = set(map(frozenset, edge_differences(first, second).pairs))
    leader = leaders(first, second, [pair for pair in by_pair if pair in in_earnest])
    groups = {pair: [each] for pair, each in by_pair.items() if leader.get(pair, pair) == pair}
    for pair, each in by_pair.items():
        if pair not in groups:
            cause = by_pair[leader[pair]]
            what = "difference" if each.side is None else "error"
            fact = Fact("Cause", f"It follows from the {what} at {cause.title}.")
            groups[cause.pair].append(replace(each, follows=cause.ends, facts=[fact, *each.facts]))
    return [each for group in groups.values() for each in group]


class _StoryTeller:
    def __init__(self, sides: Sequence[Side], truth: nx.DiGraph | None, as_dags: bool) -> None:
        self.sides, self.histories = sides, [History(side.network) for side in sides]
        self.graphs = [side.network.dag if as_dags else side.network.cpdag for side in sides]
        self.true_dag = truth
        self.truth = truth if truth is None or as_dags else cpdag(truth)
        self.judged = [side.judged(as_dags) for side in sides]

    def one_sided(self, has: int, u: str, v: str) -> Difference:
        side, lacks = self.sides[has], 1 - has
        accounts = {
            has: self.histories[has].presence(u, v),
            lacks: self.histories[lacks].absence(u, v),
        }
        worth = _loss(side, u, v, turning=False)
        assert worth is not None  # taking an edge out closes no cycle
        text = f"Without it, {side.title} would score {_change(worth)}.{_excuse(side, worth)}"
        facts = [
            *self._candidates(u, v),
            *(self._fact(k, accounts[k]) for k in (0, 1)),
            Fact("Worth", text + " That is a close call." * (abs(worth) < CLOSE_MARGIN)),
            *self._truth(u, v),
        ]
        title = joining(self.graphs[has], u, v)
        return Difference((u, v), KINDS[has], title, accounts[lacks].gist, worth, facts)

    def turned(self, u: str, v: str) -> Difference:
        pair, facts = frozenset((u, v)), [self._fact(k, self._direction(k, u, v)) for k in (0, 1)]
        directing = [side for side in self.sides if directed_as(side.network.cpdag, pair)]
        losses = [(side, _loss(side, u, v, turning=True)) for side in directing]
        clauses = [
            f"{side.title} would {'have a cycle' if loss is None else f'score {_change(loss)}'}"
            for side, loss in losses
        ]
        text = (
            f"With it turned around, {' and '.join(clauses)}."
            if clauses
            else "Either way fits as well."
        )
        text += "".join(dict.fromkeys(_excuse(side, loss) for side, loss in losses))
        worth = max((loss for _, loss in losses if loss is not None), key=abs, default=None)
        facts += [Fact("Worth", text), *self._candidates(u, v), *self._truth(u, v)]
        return Difference((u, v), "turned", f"{u} – {v}", self._gist(pair), worth, facts)

    def error(self, k: int, u: str, v: str, kind: str, title: str, gist: str) -> Difference:
        """The story tells of both sides, since either or both may have erred."""
        facts = [*self._truth(u, v), *self._candidates(u, v)]
        for side, (graph, history) in enumerate(zip(self.graphs, self.histories)):
            if not (graph.has_edge(u, v) or graph.has_edge(v, u)):
                account = history.absence(u, v)
            elif kind == "turned":
                account = self._direction(side, u, v)
            else:
                account = history.presence(u, v)
            facts.append(self._fact(side, account))
        return Difference((u, v), kind, title, gist, None, facts, side=k)

    def _direction(self, k: int, u: str, v: str) -> Account:
        told = self.histories[k].direction(u, v)
        return told._replace(sentence=f"{joining(self.graphs[k], u, v)}. {told.sentence}")

    def _gist(self, pair: Pair) -> str:
        arcs = [directed_as(side.network.cpdag, pair) for side in self.sides]
        if not any(arcs):
            return "either way fits as well"
        for side, arc in zip(self.sides, arcs):
            if arc and other_parents(side.network.cpdag, *arc):
                return f"a v-structure in {side.title}"
        return "opposite directions" if all(arcs) else "only one gives it a direction"

    def _fact(self, k: int, account: Account) -> Fact:
        step = None if account.step is None else account.step + 1  # a film has an opening step
        return Fact(self.sides[k].title, account.sentence, k, step)

    def _candidates(self, u: str, v: str) -> Iterator[Fact]:
        """Once if both sides have the same sets, as SLL+C and SLL+G do."""
        sets = {
            side.title: (history.candidates.get(u, set()), history.candidates.get(v, set()))
            for side, history in zip(self.sides, self.histories)
            if history.candidates
        }
        if len(sets) == 2 and len({repr(list(map(sorted, both))) for both in sets.values()}) == 1:
            sets = {"": next(iter(sets.values()))}
        for title, (of_u, of_v) in sets.items():
            chooser = u if v in of_u else v
            rules = (
                "Neither chose the other: too few for AND or for OR.",
                f"Only {chooser} chose the other: enough for the OR rule, but AND needs both.",
                "Each chose the other: enough for AND and for OR.",
            )[(v in of_u) + (u in of_v)]
            chosen = [listed(own, word=None) or "none" for own in (of_u, of_v)]
            lines = [f"{u} chose {chosen[0]}.", f"{v} chose {chosen[1]}.", rules]
            dropped = (u, v) if v not in of_u else (v, u) if u not in of_v else None
            about = f"Candidates in {title}" if title else "Candidates"
            yield Fact(about, "\n".join(lines), dropped=None if title else dropped)

    def _truth(self, u: str, v: str) -> Iterator[Fact]:
        if self.true_dag is None or self.truth is None:
            return
        true, own = joining(self.truth, u, v), [joining(graph, u, v) for graph in self.judged]
        has = "no such edge" if true == "no edge" else joining(self.true_dag, u, v)
        if self.truth.has_edge(u, v) and self.truth.has_edge(v, u):
            has += ", though no data can tell its direction"
        if own == [true, true]:  # they differ only in what prior knowledge directs
            verdict = "Both are right"
        elif true in own:
            verdict = f"{self.sides[own.index(true)].title} is right"
        elif true != "no edge" and own.count("no edge") == 1:
            verdict = f"{self.sides[1 - own.index('no edge')].title} is right about the edge alone"
        else:
            verdict = "Neither is right"
        yield Fact("Truth", f"The true graph has {has}. {verdict}.")


def _loss(side: Side, u: str, v: str, *, turning: bool) -> float | None:
    """What the side's score loses when the edge alone is taken out, or turned around."""
    dag, score = side.network.dag, side.learner.local_score
    parent, child = (u, v) if dag.has_edge(u, v) else (v, u)
    loss = score(child, dag.pred[child]) - score(child, set(dag.pred[child]) - {parent})
    if not turning:
        return loss
    if nx.has_path(nx.restricted_view(dag, [], [(parent, child)]), parent, child):
        return None
    return loss + score(parent, dag.pred[parent]) - score(parent, {*dag.pred[parent], child})


def _excuse(side: Side, loss: float | None) -> str:
    """Why a method leaves a network that one change would improve."""
    if loss is None or loss > -0.05:
        return ""
    if side.network.method == "sll+c":
        return f" {side.title} follows its local searches, and never scores the whole network."
    if side.network.method == "sll+r":
        priors = ", and at larger values of ess than this score's" * (side.scale[0] == "bdeu")
        return f" {side.title} goes by what is probable over many networks{priors}."
    return ""


def _change(loss: float) -> str:
    if abs(loss) < 0.05:
        return "the same"
    return f"{score_text(abs(loss))} {'lower' if loss > 0 else 'higher'}"
