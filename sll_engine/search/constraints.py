"""Prior knowledge by column position, as the searches ask for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.knowledge import Knowledge

Arc = tuple[int, int]
IS_BANNED, IS_REQUIRED = 1, 2


class RuleTable(NamedTuple):
    row_of: NDArray[np.int64]  # by column; -1, or past the end, where no rule names it
    rules: NDArray[np.int8]  # [parent's row, child's row]


@dataclass(frozen=True)
class Constraints:
    max_parents: int
    forbidden: frozenset[Arc] = frozenset()
    required: frozenset[Arc] = frozenset()
    tiers: Mapping[int, int] = field(default_factory=dict)

    @classmethod
    def of(
        cls, position: Callable[[str], int], knowledge: Knowledge, max_parents: int
    ) -> Constraints:
        at = {name: position(name) for name in knowledge.names}
        for child, count in Counter(child for _, child in knowledge.required).items():
            if count > max_parents:
                raise InputError(
                    f"{child!r} has {count} required parents, but max_parents is {max_parents}."
                )
        return cls(
            int(max_parents),
            frozenset((at[u], at[v]) for u, v in knowledge.forbidden),
            frozenset((at[u], at[v]) for u, v in knowledge.required),
            {at[name]: k for k, tier in enumerate(knowledge.tiers) for name in tier},
        )

    @property
    def has_knowledge(self) -> bool:
        return bool(self.forbidden or self.required or self.tiers)

    def allows(self, parent: int, child: int) -> bool:
        if (parent, child) in self.forbidden or (child, parent) in self.required:
            return False
        tiers = self.tiers
        return not (parent in tiers and child in tiers and tiers[parent] > tiers[child])

    def allows_edge(self, u: int, v: int) -> bool:
        return self.allows(u, v) or self.allows(v, u)

    def required_neighbors(self, node: int) -> frozenset[int]:
        return frozenset(v for arc in self.required if node in arc for v in arc) - {node}

    def within(self, nodes: Iterable[int]) -> Constraints:
        """The same, without the required arcs that leave `nodes`."""
        inside = set(nodes)
        return replace(self, required=frozenset(a for a in self.required if inside.issuperset(a)))

    def isolating(self, node: int, size: int) -> Constraints:
        """The same, where a node among `size` has no arcs but those required."""
        arcs = {arc for other in range(size) for arc in [(node, other), (other, node)]}
        return replace(self, forbidden=self.forbidden | (arcs - self.required - {(node, node)}))

    def required_dag(self, nodes: Iterable[int]) -> dict[int, frozenset[int]]:
        """Where a greedy search starts: each node's required parents."""
        return {v: frozenset(u for u, child in self.required if child == v) for v in nodes}

    @cached_property
    def table(self) -> RuleTable:
        """The knowledge as the kernels read it."""
        named = sorted({*self.tiers, *chain(*self.forbidden, *self.required)})
        row_of = np.full(max(named, default=0) + 1, -1, np.int64)
        row_of[named] = range(len(named))
        tiers = np.array([self.tiers.get(v, np.nan) for v in named])
        rules = np.where(tiers[:, None] > tiers, np.int8(IS_BANNED), np.int8(0))
        for u, v in self.forbidden:
            rules[row_of[u], row_of[v]] = IS_BANNED
        for u, v in self.required:
            rules[row_of[u], row_of[v]], rules[row_of[v], row_of[u]] = IS_REQUIRED, IS_BANNED
        return RuleTable(row_of, rules)
