"""A trace packed for the player: a head, and a chapter of steps for each variable that is a target.

Variables are positions in `names`, arcs lie flat in pairs, and a step starts with its own index.

call     [index, 0, candidate, set after, arcs, score, exact]
check    [index, 1, [v], set before, set after]
blanket  [index, 2, neighbors, spouses, removed, true members missed, arcs, those in v-structures]

A reuse is not packed: the player shows the run that was reused.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import networkx as nx

from sll_engine.analysis import as_dag
from sll_engine.graphs import blankets_of, cpdag, v_structures
from sll_engine.results import Arc, Blanket
from sll_engine.trace import Call, Conclusion, Reuse, Step, SymmetryCheck, Trace
from sll_ui.drawing.labels import label_of
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.scene import Edge, Scene
from sll_ui.player.pseudocode import pseudocode

MOST_FOR_INSET = 11


class TraceFilm:
    """Only the head is packed at once, since most of a long trace is never looked at."""

    def __init__(
        self,
        trace: Trace,
        names: Sequence[str],
        truth: nx.DiGraph | None,
        *,
        spouse_rule: str = "paper",
    ) -> None:
        self.trace, self._truth = trace, truth
        self._ids = {name: k for k, name in enumerate(names)}
        self._span_targets = [self._ids[span.target] for span in trace.spans]
        self._chapters: defaultdict[int, list[int]] = defaultdict(list)
        for index, step in enumerate(trace.steps):
            if not isinstance(step, Reuse):
                self._chapters[self._span_targets[step.span]].append(index)
        is_small = truth is not None and len(truth) <= MOST_FOR_INSET
        self.head = {
            "kind": "trace",
            "names": list(names),
            "labels": [label_of(name) for name in names],
            "code": pseudocode(spouse_rule),
            "count": len(trace.steps),
            "isWhole": bool(trace.blankets),
            "spans": self._spans(),
            "marks": [at for at, step in enumerate(trace.steps) if _changes_a_set(step)],
            "truth": None if truth is None else self._flat(truth.edges),
            "inset": _true_scene(truth) if is_small else None,
        }

    def whole(self) -> dict[str, Any]:
        return {**self.head, "chapters": self.chapters(list(self._chapters))}

    def starting_at(self, index: int) -> dict[str, Any]:
        around = (self._ids[span.target] for span in self.trace.path(self.trace.steps[index]))
        return {**self.head, "chapters": self.chapters(set(around))}

    def chapters(self, targets: Iterable[int]) -> dict[int, list[list[Any]]]:
        steps = self.trace.steps
        return {t: [[at, *self._pack(steps[at])] for at in self._chapters[t]] for t in targets}

    def _spans(self) -> list[dict[str, Any]]:
        spans, calls = self.trace.spans, Counter(call.span for call in self.trace.calls)
        asks = self._asks()
        return [
            {
                "parent": span.parent,
                "algorithm": span.algorithm,
                "target": self._ids[span.target],
                "start": span.start,
                "stop": span.stop,
                "calls": calls[span.id],
                "result": self._listed(span.result),
                "asks": sorted(asks[span.id]),
            }
            for span in spans
        ]

    def _asks(self) -> dict[int, list[tuple[int, int]]]:
        """By span: each variable whose search it needs, after the step at which the answer is in.

        That is a symmetry check in Algorithms 2 and 4. Algorithm 3's line 1 has no step of its own.
        """
        spans, asks = self.trace.spans, defaultdict(list)
        for index, step in enumerate(self.trace.steps):
            if isinstance(step, SymmetryCheck):
                asks[step.span].append((index, self._ids[step.other]))
            elif isinstance(step, Reuse) and spans[step.span].algorithm == 3:
                asks[step.span].append((index, self._ids[step.target]))
        for span in spans:
            if span.parent is not None and spans[span.parent].algorithm == 3:
                asks[span.parent].append((span.stop - 1, self._ids[span.target]))
        return asks

    def _listed(self, names: Iterable[str]) -> list[int]:
        return sorted(self._ids[name] for name in names)

    def _flat(self, arcs: Iterable[tuple[str, str]]) -> list[int]:
        return [self._ids[name] for name in chain(*arcs)]

    def _pack(self, step: Step) -> list[Any]:
        if isinstance(step, Call):
            network = [self._flat(step.arcs), round(step.score, 1), int(step.exact)]
            return [0, self._ids[step.candidate], self._listed(step.after), *network]
        if isinstance(step, SymmetryCheck):
            return [1, *map(self._listed, [[step.other], step.before, step.after])]
        assert isinstance(step, Conclusion)
        return [2, *self._blanket(step.blanket)]

    def _blanket(self, blanket: Blanket) -> list[list[int]]:
        true = blanket if self._truth is None else blankets_of(self._truth)[blanket.target]
        missed, removed = true.members - blanket.members, blanket.removed - blanket.members
        sets = (blanket.neighbors, blanket.spouses, removed, missed)
        return [*map(self._listed, sets), *map(self._flat, found_arcs(self.trace, blanket))]


def found_arcs(trace: Trace, blanket: Blanket) -> tuple[list[Arc], list[Arc]]:
    """A blanket's directed edges, and those of them that are in a v-structure.

    The spouses direct the edges to their shared children. Any other edge at the target points as in
    the last of the target's calls in which it is compelled.
    """
    target = blanket.target
    colliding = {
        (parent, child)
        for spouse, children in blanket.shared_children.items()
        for child in children & blanket.neighbors
        for parent in (spouse, target)
    }
    heads, meeting = {}, set()
    for dag in (as_dag(call) for call in trace.calls if call.target == target):
        essential = cpdag(dag)
        for u in blanket.neighbors.intersection(nx.all_neighbors(dag, target)):
            if not (essential.has_edge(u, target) and essential.has_edge(target, u)):
                heads[u] = u if dag.has_edge(target, u) else target
        meeting |= {(a, b) for a, child, b in v_structures(dag) if child == target}
    heads |= {child: child for parent, child in colliding if parent == target}
    arcs = {(target, u) if head == u else (u, target) for u, head in heads.items()}
    for pair in meeting:
        if (both := {(parent, target) for parent in pair}) <= arcs:
            colliding |= both
    return sorted(arcs | colliding), sorted(colliding)


def _true_scene(truth: nx.DiGraph) -> dict[str, Any]:
    edges, places = [Edge(*arc) for arc in truth.edges], arranged(truth, truth.edges, 0.8)
    return Scene("truth", dict.fromkeys(truth, "plain"), edges, places, "The true graph").payload()


def _changes_a_set(step: Step) -> bool:
    return isinstance(step, Conclusion) or (not isinstance(step, Reuse) and step.changed)
