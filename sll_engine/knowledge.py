"""What the user knows before seeing the data: forbidden arcs, required arcs and tiers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import networkx as nx

from sll_engine.errors import InputError

Arc = tuple[str, str]


@dataclass(frozen=True, init=False)
class Knowledge:
    """Prior knowledge, for `SLL(knowledge=...)`.

    Args:
        forbidden: The (from, to) pairs that cannot be arcs.
        required: The (from, to) pairs that must be arcs.
        tiers: Lists of names, earliest first. No arc may run from a later tier to an earlier one.
            A variable in no tier is unconstrained.

    Raises:
        InputError: If the statements contradict one another.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> known = Knowledge(required=[("asia", "tub")], tiers=[["smoke"], ["lung", "bronc"]])
    >>> dag = SLL(read_table(sample_path("asia")), knowledge=known).network().dag
    >>> dag.has_edge("asia", "tub"), dag.has_edge("smoke", "lung")
    (True, True)
    """

    forbidden: tuple[Arc, ...]
    required: tuple[Arc, ...]
    tiers: tuple[tuple[str, ...], ...]

    def __init__(
        self,
        *,
        forbidden: Iterable[Iterable[str]] = (),
        required: Iterable[Iterable[str]] = (),
        tiers: Iterable[Iterable[str]] = (),
    ) -> None:
        object.__setattr__(self, "forbidden", _arcs(forbidden, "forbidden"))
        object.__setattr__(self, "required", _arcs(required, "required"))
        object.__setattr__(self, "tiers", tuple(_tier(tier) for tier in tiers))
        self._refuse_contradictions()

    def __bool__(self) -> bool:
        return bool(self.forbidden or self.required or self.tiers)

    @property
    def names(self) -> tuple[str, ...]:
        """Every column that a statement names."""
        groups = (*self.forbidden, *self.required, *self.tiers)
        return tuple(dict.fromkeys(name for group in groups for name in group))

    def why_forbidden(self, parent: str, child: str) -> str | None:
        """Return a clause saying what rules out `parent` -> `child`, or None if nothing does.

        >>> Knowledge(tiers=[["age"], ["pay"]]).why_forbidden("pay", "age")
        'pay (tier 2) comes after age (tier 1)'
        """
        if (parent, child) in self.forbidden:
            return f"{parent} → {child} is forbidden"
        tier_of = {name: k for k, tier in enumerate(self.tiers, 1) for name in tier}
        if parent in tier_of and child in tier_of and tier_of[parent] > tier_of[child]:
            return f"{parent} (tier {tier_of[parent]}) comes after {child} (tier {tier_of[child]})"
        if (child, parent) in self.required:
            return f"{child} → {parent} is required"
        return None

    def _refuse_contradictions(self) -> None:
        seen: set[str] = set()
        for name in (name for tier in self.tiers for name in tier):
            if name in seen:
                raise InputError(f"{name!r} is in more than one tier.")
            seen.add(name)
        graph = nx.DiGraph(self.required)
        if not nx.is_directed_acyclic_graph(graph):
            cycle = [arc[0] for arc in nx.find_cycle(graph)]
            raise InputError(f"The required arcs form a cycle: {' → '.join([*cycle, cycle[0]])}.")
        for parent, child in self.required:
            if reason := self.why_forbidden(parent, child):
                raise InputError(f"{parent} → {child} is required, but {reason}.")


def _arcs(pairs: Iterable[Iterable[str]], kind: str) -> tuple[Arc, ...]:
    arcs: set[Arc] = set()
    for pair in pairs:
        ends = (pair,) if isinstance(pair, str) else tuple(map(str, pair))
        if len(ends) != 2:
            raise InputError(f"A {kind} arc is a (from, to) pair, not {pair!r}.")
        if ends[0] == ends[1]:
            raise InputError(f"A {kind} arc cannot run from {ends[0]!r} to itself.")
        arcs.add((ends[0], ends[1]))
    return tuple(sorted(arcs))


def _tier(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(map(str, names)))
