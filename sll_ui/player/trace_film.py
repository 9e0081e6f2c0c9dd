"""A trace packed for the player: a head, and a chapter of steps for each variable that is a target.

Variables are positions in `names`, arcs lie flat in pairs, and a step starts with its own index.

call     [index, 0, candidate, set after, arcs, score, exact]
check    [index, 1, [v], v's own set, set before, set after]
reuse    [index, 2, algorithm, line, target, result]
blanket  [index, 3, neighbors, spouses, removed, true members missed, spouse-child arcs]
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import networkx as nx

from sll_engine.graphs import blankets_of
from sll_engine.results import Blanket
from sll_engine.trace import Call, Conclusion, Reuse, Step, SymmetryCheck, Trace
from sll_ui.drawing.labels import label_of
from sll_ui.drawing.layout import Places, arranged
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
        true_places: Places | None = None,
        spouse_rule: str = "paper",
    ) -> None:
        self.trace, self._truth = trace, truth
        self._ids = {name: k for k, name in enumerate(names)}
        self._span_targets = [self._ids[span.target] for span in trace.spans]
        self._chapters: defaultdict[int, list[int]] = defaultdict(list)
        for index, step in enumerate(trace.steps):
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
            "inset": _true_scene(truth, true_places) if is_small else None,
        }

    def whole(self) -> dict[str, Any]:
        return {**self.head, "chapters": self.chapters(list(self._chapters))}

    def starting_at(self, index: int) -> dict[str, Any]:
        target = self._span_targets[self.trace.steps[index].span]
        return {**self.head, "chapters": self.chapters([target])}

    def chapters(self, targets: Iterable[int]) -> dict[int, list[list[Any]]]:
        steps = self.trace.steps
        return {t: [[at, *self._pack(steps[at])] for at in self._chapters[t]] for t in targets}

    def _spans(self) -> list[dict[str, Any]]:
        spans, calls = self.trace.spans, Counter(call.span for call in self.trace.calls)
        neighbors = {span.target: span.result for span in spans if span.algorithm == 2}
        return [
            {
                "parent": span.parent,
                "algorithm": span.algorithm,
                "target": self._ids[span.target],
                "start": span.start,
                "stop": span.stop,
                "calls": calls[span.id],
                "fixed": self._listed(neighbors[span.target] if span.algorithm > 2 else ()),
            }
            for span in spans
        ]

    def _listed(self, names: Iterable[str]) -> list[int]:
        return sorted(self._ids[name] for name in names)

    def _flat(self, arcs: Iterable[tuple[str, str]]) -> list[int]:
        return [self._ids[name] for name in chain(*arcs)]

    def _pack(self, step: Step) -> list[Any]:
        if isinstance(step, Call):
            network = [self._flat(step.arcs), round(step.score, 1), int(step.exact)]
            return [0, self._ids[step.candidate], self._listed(step.after), *network]
        if isinstance(step, SymmetryCheck):
            return [1, *map(self._listed, [[step.other], step.other_set, step.before, step.after])]
        if isinstance(step, Reuse):
            return [2, step.algorithm, step.line, self._ids[step.target], self._listed(step.result)]
        return [3, *self._blanket(step.blanket)]

    def _blanket(self, blanket: Blanket) -> list[list[int]]:
        true = blanket if self._truth is None else blankets_of(self._truth)[blanket.target]
        missed, removed = true.members - blanket.members, blanket.removed - blanket.members
        links = [
            (spouse, child)
            for spouse, children in blanket.shared_children.items()
            for child in sorted(children & blanket.neighbors)
        ]
        sets = (blanket.neighbors, blanket.spouses, removed, missed)
        return [*map(self._listed, sets), self._flat(links)]


def _true_scene(truth: nx.DiGraph, places: Places | None) -> dict[str, Any]:
    edges, places = [Edge(*arc) for arc in truth.edges], places or arranged(truth, truth.edges, 0.8)
    return Scene("truth", dict.fromkeys(truth, "plain"), edges, places, "The true graph").payload()


def _changes_a_set(step: Step) -> bool:
    return isinstance(step, Conclusion) or (not isinstance(step, Reuse) and step.changed)
