"""The typed record of a run of Algorithms 1-4. Line numbers are the paper's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Protocol

from sll_engine.display import Displayed
from sll_engine.results import Arc, Blanket, VStructure


class Solved(Protocol):
    """What a Call reads of OPTIMALNETWORK's answer. Variables are column positions."""

    nodes: Sequence[int]
    score: float
    exact: bool

    def arcs(self) -> list[tuple[int, int]]: ...


class Logged(Protocol):
    """What a Call reads of its run's record."""

    algorithm: int
    target: int
    candidates: Sequence[int]
    neighbors: frozenset[int]

    @property
    def log(self) -> Sequence[tuple[Solved, frozenset[int]]]: ...


@dataclass(slots=True)
class Span:
    """One run of an algorithm: a node of the call tree, as `Trace.path` returns it.

    Attributes:
        id: Its position in `Trace.spans`.
        parent: The id of the span that started it, or None for a target's root.
        algorithm: The paper's algorithm, from 1 to 4; or 0 for a target's root.
        target: The variable that it ran for.
        line: The line of the parent span's algorithm that started it.
        start: With `stop`, its steps: `trace.steps[start:stop]`. A run of Algorithm 1 or 3 that
            had no candidate holds no Call.
        stop: See `start`.
        result: The set that it returned.
    """

    id: int
    parent: int | None
    algorithm: int
    target: str
    line: int | None
    start: int
    stop: int = 0
    result: frozenset[str] = frozenset()


@dataclass(slots=True, repr=False, eq=False)
class Call:
    """One OPTIMALNETWORK call of a `Trace`.

    It reads its values from the engine's own log when asked, so recording costs next to nothing.

    Attributes:
        span: The id of the run that made it.
        number: Its place among the trace's calls, from 1.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> call = SLL(read_table(sample_path("asia"))).trace("lung").calls[2]
    >>> call.candidate, call.before, call.after
    ('smoke', frozenset(), frozenset({'smoke'}))
    """

    span: int
    number: int
    _run: Logged
    _position: int
    _names: tuple[str, ...]

    @property
    def algorithm(self) -> int:
        """1, which looks for neighbors, or 3, which looks for spouses."""
        return self._run.algorithm

    @property
    def line(self) -> int:
        """The line of that algorithm on which the call is made."""
        return 6 if self.algorithm == 1 else 7

    @property
    def target(self) -> str:
        """t, the variable whose search this is."""
        return self._names[self._run.target]

    @property
    def candidate(self) -> str:
        """v, the variable that is being tried."""
        return self._names[self._run.candidates[self._position]]

    @property
    def remaining(self) -> tuple[str, ...]:
        """O once v has left it, in the order in which it will be tried."""
        return tuple(self._names[v] for v in self._run.candidates[self._position + 1 :])

    @property
    def nodes(self) -> tuple[str, ...]:
        """Z, in column order."""
        return tuple(self._names[v] for v in sorted(self._solution.nodes))

    @property
    def neighbors(self) -> frozenset[str]:
        """The fixed H*(t) of Algorithm 3; empty in Algorithm 1."""
        return self._named(self._run.neighbors)

    @property
    def before(self) -> frozenset[str]:
        """H(t) in Algorithm 1, S(t) in Algorithm 3, as the call found it."""
        return self._named(self._run.log[self._position - 1][1] if self._position else ())

    @property
    def after(self) -> frozenset[str]:
        """The same set, as the call left it."""
        return self._named(self._run.log[self._position][1])

    @property
    def changed(self) -> bool:
        """Whether `after` differs from `before`."""
        return self.before != self.after

    @property
    def arcs(self) -> tuple[Arc, ...]:
        """The optimal DAG A on Z."""
        return tuple((self._names[u], self._names[v]) for u, v in self._solution.arcs())

    @property
    def score(self) -> float:
        """The score of that DAG, in nats."""
        return self._solution.score

    @property
    def exact(self) -> bool:
        """False where Z was too large for the dynamic program and GES stood in."""
        return self._solution.exact

    @property
    def v_structures(self) -> tuple[VStructure, ...]:
        """The (parent, child, parent) triples of that DAG whose parents have no edge."""
        arcs = self.arcs
        return tuple(
            (first, child, second)
            for (first, child), (second, other) in combinations(arcs, 2)
            if child == other and (first, second) not in arcs and (second, first) not in arcs
        )

    @property
    def _solution(self) -> Solved:
        return self._run.log[self._position][0]

    def _named(self, variables: Iterable[int]) -> frozenset[str]:
        return frozenset(self._names[v] for v in variables)

    def __repr__(self) -> str:
        where = f"Algorithm {self.algorithm} for {self.target!r}"
        return f"<Call {self.number}: {where} tries {self.candidate!r}>"


@dataclass(frozen=True, slots=True)
class SymmetryCheck:
    """Line 4 of Algorithm 2 or 4: is the target in `other`'s own set, H(v) or S(v)?

    Attributes:
        span: The id of the run that made the check.
        algorithm: 2 or 4.
        line: The line of that algorithm.
        target: t.
        other: v.
        other_set: H(v) in Algorithm 2, and S(v) in Algorithm 4.
        before: H*(t) or S*(t), as the check found it.
        after: The same set, as the check left it.
    """

    span: int
    algorithm: int
    line: int
    target: str
    other: str
    other_set: frozenset[str]
    before: frozenset[str]
    after: frozenset[str]

    @property
    def changed(self) -> bool:
        """Whether `after` differs from `before`."""
        return self.before != self.after


@dataclass(frozen=True, slots=True)
class Reuse:
    """A run was needed again, and its earlier result served.

    Attributes:
        span: The id of the run that asked.
        algorithm: The algorithm that was asked for.
        line: The line, in the algorithm of `span`, that asked.
        target: The variable that it was asked for.
        result: The set that it had returned.
        source: The id of the span in which it ran.
    """

    span: int
    algorithm: int
    line: int | None
    target: str
    result: frozenset[str]
    source: int


@dataclass(frozen=True, slots=True)
class Conclusion:
    """A target's last step: its blanket is H*(t) and S*(t) together.

    Attributes:
        span: The id of the target's root span.
        blanket: The result.
    """

    span: int
    blanket: Blanket


Step = Call | SymmetryCheck | Reuse | Conclusion


@dataclass(eq=False)
class Trace(Displayed):
    """Every step taken for the targets, as `SLL.trace` returns it.

    Attributes:
        targets: The columns that were traced.
        order: The order in which candidates were tried, as `SLL` was given it.
        steps: Each `Call`, `SymmetryCheck`, `Reuse` and `Conclusion`, in order.
        spans: The runs, by their ids. Each target has a root span, with algorithm 0, that holds
            its runs of Algorithms 2 and 4 and ends on its Conclusion.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> trace = SLL(read_table(sample_path("asia"))).trace("lung")
    >>> trace.calls[0]
    <Call 1: Algorithm 1 for 'lung' tries 'asia'>
    >>> sorted(trace.blankets["lung"].members)
    ['either', 'smoke', 'tub']
    """

    targets: tuple[str, ...]
    order: str | tuple[str, ...]
    steps: list[Step] = field(default_factory=list, repr=False)
    spans: list[Span] = field(default_factory=list, repr=False)

    @cached_property
    def calls(self) -> list[Call]:
        """The steps that are OPTIMALNETWORK calls."""
        return [step for step in self.steps if isinstance(step, Call)]

    @property
    def names(self) -> tuple[str, ...]:
        """The table's columns."""
        return self.calls[0]._names if self.calls else self.targets

    @cached_property
    def blankets(self) -> Mapping[str, Blanket]:
        """Each target's blanket, by its name."""
        return {s.blanket.target: s.blanket for s in self.steps if isinstance(s, Conclusion)}

    def path(self, step: Step) -> list[Span]:
        """Return the runs that enclose `step`, from its root span down.

        >>> from sll_engine import SLL, read_table, sample_path
        >>> trace = SLL(read_table(sample_path("asia"))).trace("lung")
        >>> [span.algorithm for span in trace.path(trace.calls[0])]
        [0, 2, 1]
        """
        spans = [self.spans[step.span]]
        while (parent := spans[0].parent) is not None:
            spans.insert(0, self.spans[parent])
        return spans
