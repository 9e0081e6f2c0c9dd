"""From the records of runs to what the user sees: blankets and traces, by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from sll_engine.results import Blanket
from sll_engine.runs.records import Request, Run
from sll_engine.trace import Call, Conclusion, Reuse, Span, SymmetryCheck, Trace

Runs = Mapping[tuple[int, int], Run]
CHECK_LINE = 4  # in both Algorithm 2 and Algorithm 4


def named(variables: Iterable[int], names: Sequence[str]) -> frozenset[str]:
    return frozenset(names[v] for v in variables)


def blanket_of(target: int, runs: Runs, names: Sequence[str]) -> Blanket:
    neighbors, spouses = runs[2, target].result, runs[4, target].result
    shared = {
        names[s]: named(
            [
                *runs[3, target].shared_children.get(s, ()),
                *runs[3, s].shared_children.get(target, ()),
            ],
            names,
        )
        for s in sorted(spouses)
    }
    removed = named(runs[1, target].result - neighbors, names)
    exact = runs[2, target].exact and runs[4, target].exact
    return Blanket(
        names[target], named(neighbors, names), named(spouses, names), shared, removed, exact
    )


def unfold(targets: Sequence[int], runs: Runs, trace: Trace, names: tuple[str, ...]) -> Trace:
    """Fill `trace` with the steps that one thread, starting with nothing cached, would take."""
    unfolding = _Unfolding(runs, trace, names)
    for target in targets:
        root = unfolding.open_span(None, 0, target, None)
        unfolding.visit(root, 2, target, None)
        unfolding.visit(root, 4, target, None)
        blanket = blanket_of(target, runs, names)
        trace.steps.append(Conclusion(root.id, blanket))
        root.stop = len(trace.steps)
        root.result = blanket.members
    return trace


class _Unfolding:
    def __init__(self, runs: Runs, trace: Trace, names: tuple[str, ...]) -> None:
        self._runs, self._trace, self._names = runs, trace, names
        self._seen: dict[tuple[int, int], Span] = {}
        self._calls = 0

    def open_span(self, parent: int | None, algorithm: int, target: int, line: int | None) -> Span:
        spans = self._trace.spans
        start = len(self._trace.steps)
        spans.append(Span(len(spans), parent, algorithm, self._names[target], line, start))
        return spans[-1]

    def visit(self, parent: Span, algorithm: int, target: int, line: int | None) -> None:
        steps, names = self._trace.steps, self._names
        if (source := self._seen.get((algorithm, target))) is not None:
            steps.append(Reuse(parent.id, algorithm, line, source.target, source.result, source.id))
            return
        run = self._runs[algorithm, target]
        span = self._seen[algorithm, target] = self.open_span(parent.id, algorithm, target, line)
        for event in run.events:
            if isinstance(event, Request):
                self.visit(span, event.algorithm, event.target, event.line)
            else:
                sets = (named(members, names) for members in event[1:])
                other = names[event.other]
                steps.append(
                    SymmetryCheck(span.id, algorithm, CHECK_LINE, span.target, other, *sets)
                )
        first = self._calls + 1
        steps.extend([Call(span.id, first + k, run, k, names) for k in range(len(run.log))])
        self._calls += len(run.log)
        span.stop = len(steps)
        span.result = named(run.result, names)
