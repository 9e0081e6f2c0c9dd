"""All that a search sees of a score.

A score is a function g of a set of columns: the local score of v given P is g(P + v) - g(P). It
comes in whole units, so that equivalent DAGs tie exactly.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Flag, Ints, bit_count, by_first_argument, kernel

CACHE_LIMIT = 200_000  # sets
UNSCORABLE = -(1 << 61)  # the score of a set too large to score; no search would choose it


class Score(ABC):
    """Set scores for one table. Safe to share among threads.

    A search subtracts `arc_penalty` for each arc. By default that is the tolerance within which
    two scores tie, so that the network with fewer arcs wins. `widths` (one for each column) and
    `rows` say what scoring costs, so that a search can size its batches.
    """

    has_kernels = False  # whether `scratch` lets a search's kernel score sets by itself

    def __init__(self, widths: Ints, rows: int, units_per_nat: float) -> None:
        self.widths, self.rows, self.units_per_nat = widths, rows, units_per_nat
        self.arc_penalty = max(16, min(1 << 16, int(units_per_nat * 1e-3)))
        self._cache: dict[frozenset[int], int] = {}

    def __getstate__(self) -> dict[str, object]:
        """A copy, such as one for a cluster's worker, leaves behind what it can work out again."""
        return {**vars(self), "_cache": {}}

    @abstractmethod
    def subset_scores(
        self, base: Ints, subsets: Ints, candidates: Ints, threads: int, progress: Progress
    ) -> Ints:
        """[s, k]: the score of `subsets[s]` of the base, from `subset_masks`, with candidate k."""

    @abstractmethod
    def _score_extensions(self, base: list[int], additions: list[int]) -> list[int]: ...

    @abstractmethod
    def _empty_set_score(self) -> int: ...

    @contextmanager
    def scratch(self, progress: Progress) -> Iterator[Any]:
        """One thread's scratch arrays, with `widths` and `stop`, for the two kernels below."""
        yield _NoScratch(self.widths, progress.stop_flag)

    @property
    def size(self) -> int:
        return len(self.widths)

    def nats(self, units: int) -> float:
        return units / self.units_per_nat

    def set_score(self, variables: frozenset[int]) -> int:
        score = self._cache.get(variables)
        if score is not None:
            return score
        if not variables:
            return self._cache.setdefault(variables, self._empty_set_score())
        last = max(variables)
        return self.extension_scores(variables - {last}, [last])[0]

    def local_score(self, child: int, parents: frozenset[int]) -> int:
        return self.set_score(parents | {child}) - self.set_score(parents)

    def extension_scores(self, base: frozenset[int], additions: Sequence[int]) -> list[int]:
        """The score of `base` with each one of `additions`, which it does not hold."""
        keys = [base | {v} for v in additions]
        scores = [self._cache.get(key) for key in keys]
        missing = [k for k, score in enumerate(scores) if score is None]
        if missing:
            if len(self._cache) > CACHE_LIMIT:
                self._cache.clear()
            fresh = self._score_extensions(sorted(base), [additions[k] for k in missing])
            for k, score in zip(missing, fresh, strict=True):
                scores[k] = self._cache[keys[k]] = score
        return scores  # type: ignore[return-value]

    def addition_gains(
        self, child: int, parents: frozenset[int], additions: Sequence[int]
    ) -> list[int]:
        """What each of `additions` would gain as one more parent, after the arc's penalty."""
        now = self.local_score(child, parents) + self.arc_penalty
        families = self.extension_scores(parents | {child}, additions)
        parent_sets = self.extension_scores(parents, additions)
        return [a - b - now for a, b in zip(families, parent_sets, strict=True)]

    def pair_gains(self, child: int, others: Sequence[int], progress: Progress) -> list[int]:
        """What each of `others` would gain as the only parent. For many, faster than the cache."""
        alone = self.local_score(child, frozenset()) + self.arc_penalty
        base, with_and_without, added = (np.array(x, np.int64) for x in ([child], [1, 0], others))
        scores = self.subset_scores(base, with_and_without, added, 1, progress)
        return list((scores[0] - scores[1] - alone).tolist())


class _NoScratch(NamedTuple):
    widths: Ints
    stop: Flag


@by_first_argument
def prepare_base(scratch: Any, base: Ints) -> tuple[Any, int]:
    """In a kernel: what `score_joined` needs of a base, and the cost of one of its sets."""
    return 0, 1


@by_first_argument
def score_joined(scratch: Any, prepared: Any, candidates: Ints, subsets: Ints, out: Ints) -> None:
    """In a kernel: `Score.subset_scores`, into `out`. Only called for a score that has kernels."""


@kernel
def subset_masks(size: int, largest: int) -> Ints:
    """The subsets of up to `largest` of `size` variables, in the order in which the walk ends them.

    A subset comes before every one of its own subsets.
    """
    count, ways = 0, 1
    for members in range(min(size, largest) + 1):
        count, ways = count + ways, ways * (size - members) // (members + 1)
    masks = np.empty(count, np.int64)
    mask, following = 0, 0
    for at in range(count):
        while following < size and bit_count(mask) < largest:
            mask, following = mask | 1 << following, following + 1
        masks[at] = mask
        following = size
        while following > 0 and not mask >> (following - 1) & 1:
            following -= 1
        mask &= ~(1 << max(following - 1, 0))
    return masks
