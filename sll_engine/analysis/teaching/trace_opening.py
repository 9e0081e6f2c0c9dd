"""The start of a trace, to show while the rest is worked out."""

from __future__ import annotations

from dataclasses import replace

from sll_engine.learner import SLL, engine_of
from sll_engine.trace import Call, Span, Trace


def first_run(sll: SLL, target: str) -> Trace:
    """The first steps of `sll.trace(target)`: the calls of Algorithm 1 for the target itself."""
    names, t = sll.data.names, sll.data.index(target)
    search = replace(engine_of(sll).begin_search(), tracing=True, runs={})
    found = frozenset(names[v] for v in search.potential_neighbors([t])[t])
    run = search.runs[1, t]
    size = len(run.log)
    spans = [
        Span(0, None, 0, target, None, 0, size),
        Span(1, 0, 2, target, None, 0, size),
        Span(2, 1, 1, target, 1, 0, size, found),
    ]
    calls = (Call(2, k + 1, run, k, names) for k in range(size))
    return Trace((target,), sll.settings.order, [*calls], spans)
