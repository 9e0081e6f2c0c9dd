"""BDeu and BIC as scores of sets."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Ints
from sll_engine.runtime.threads import map_on_threads
from sll_engine.scores.counted.counting import CodedTable, renumber, row_keys, score_extensions
from sll_engine.scores.counted.groups import group_rows, state_bits
from sll_engine.scores.counted.lattice import CountingScratch, penalized, score_subsets
from sll_engine.scores.counted.terms import Terms, new_terms
from sll_engine.scores.interface import UNSCORABLE, Score
from sll_engine.tables.dataset import Dataset

MANY_ROWS = 1 << 17
MANY_ADDITIONS = 12
LARGEST_TOTAL_WEIGHT = 1e13
LARGEST_SIZE = 1e200  # possible cells in a family's table
# Past this many counts, one table of (group, state) costs more than counting each subset alone.
LANE_TABLE_LIMIT = 1 << 23
COUNT_TYPES: tuple[Any, ...] = (np.uint16, np.int32, np.int64)


class CountedScore(Score):
    """`score` is "bdeu", with its equivalent sample size, or "bic"."""

    def __init__(self, data: Dataset, score: str = "bdeu", ess: float = 1.0) -> None:
        weights, weight_unit, total = _whole_weights(data)
        codes = np.require(data.codes, np.uint16, ["C", "W"])
        self.state_counts = [len(states) for states in data.states]
        self.table = _with_repeats_merged(
            CodedTable(codes, np.array(self.state_counts, np.int64), weights)
        )
        self.bits = state_bits(self.table)
        self._largest_count = int(weights.sum())
        self.has_kernels = self._largest_count < 1 << 31
        # Each row adds at most a few hundred nats to a set score, which must fit 60 bits.
        units = 2.0 ** (51 - math.ceil(math.log2(max(total, data.n_rows, 4096))))
        super().__init__(self.table.state_counts, len(self.table.weights), units)
        self.weight_unit, self.total_weight = weight_unit, total
        is_bic = score == "bic"
        self._cell_penalty = round(math.log(max(total, 1)) / 2 * units) if is_bic else 0
        self._constants = (0.0 if is_bic else float(ess), units, weight_unit)
        self._idle_terms: list[Terms] = []

    def __getstate__(self) -> dict[str, object]:
        return {**super().__getstate__(), "_idle_terms": []}

    def variant(self, ess_factor: float, nats_per_arc: float = 0.0) -> CountedScore:
        """The same table with the ess multiplied, and a further penalty for each arc."""
        twin, (ess, *units) = copy.copy(self), self._constants
        twin._constants = (ess * ess_factor, units[0], units[1])
        twin.arc_penalty += round(nats_per_arc * self.units_per_nat)
        return twin

    def with_constant_column(self) -> CountedScore:
        twin = copy.copy(self)
        codes = self.table.codes
        twin.state_counts = [*self.state_counts, 1]
        codes = np.concatenate([codes, np.zeros_like(codes[:1])])
        twin.table = CodedTable(codes, np.array(twin.state_counts, np.int64), self.table.weights)
        twin.bits = state_bits(twin.table)
        return twin

    def subset_scores(
        self, base: Ints, subsets: Ints, candidates: Ints, threads: int, progress: Progress
    ) -> Ints:
        groups = group_rows(self.table, base)
        scores = np.empty((len(subsets), len(candidates)), np.int64)
        states = self.table.state_counts[candidates]
        # The smaller the type, the more counts are merged at once.
        like = np.empty(0, next(t for t in COUNT_TYPES if self._largest_count <= np.iinfo(t).max))

        def by_lattice(share: int) -> None:
            with self.scratch(progress) as scratch:
                score_subsets(scratch, groups, candidates, subsets, (share, threads), like, scores)

        def one_by_one(share: int) -> None:
            with self._terms() as terms:
                for row in range(share, len(subsets), threads):
                    progress.check()
                    columns = base[subsets[row] >> np.arange(len(base)) & 1 == 1]
                    sums = score_extensions(self.table, terms, columns, candidates)
                    sizes = float(self._size(columns)) * states
                    for k, (score, size) in enumerate(zip(sums, sizes, strict=True)):
                        scores[row, k] = penalized(score, size, self._cell_penalty)

        fill = (
            by_lattice if groups.states.shape[1] * states.sum() <= LANE_TABLE_LIMIT else one_by_one
        )
        if threads > 1:
            map_on_threads(fill, range(threads), threads, progress)
        else:
            fill(0)
        progress.check()
        return scores

    def addition_gains(
        self, child: int, parents: frozenset[int], additions: Sequence[int]
    ) -> list[int]:
        """Many additions are counted side by side, which is faster than the cache."""
        if len(additions) < MANY_ADDITIONS:
            return super().addition_gains(child, parents, additions)
        base = np.array([*parents, child], np.int64)
        added = np.array(additions, np.int64)
        with_and_without = np.array([(1 << len(base)) - 1, (1 << len(parents)) - 1])
        families, parent_sets = self.subset_scores(base, with_and_without, added, 1, Progress())
        if families.min() == UNSCORABLE:
            return super().addition_gains(child, parents, additions)
        now = self.local_score(child, parents) + self.arc_penalty
        return list((families - parent_sets - now).tolist())

    @contextmanager
    def scratch(self, progress: Progress) -> Iterator[CountingScratch]:
        with self._terms() as terms:
            yield CountingScratch(
                self.table,
                self.bits,
                terms,
                self._cell_penalty,
                self._largest_count,
                self.widths,
                progress.stop_flag,
            )

    def _score_extensions(self, base: list[int], additions: list[int]) -> list[int]:
        size = self._size(base)
        if size > LARGEST_SIZE:
            raise InputError(f"A family of {len(base) + 1} variables is too large to score.")
        with self._terms() as terms:
            columns = np.array(base, np.int64)
            added = np.array(additions, np.int64)
            sums = score_extensions(self.table, terms, columns, added).tolist()
        penalty = size * self._cell_penalty
        return [s - penalty * self.state_counts[v] for s, v in zip(sums, additions, strict=True)]

    def _empty_set_score(self) -> int:
        # The empty set has one cell, like a constant column, so count a column of one state.
        everyone = np.array([self._largest_count], np.int64)
        constant = CodedTable(np.zeros((1, 1), np.uint16), np.ones(1, np.int64), everyone)
        with self._terms() as terms:
            sums = score_extensions(constant, terms, np.zeros(0, np.int64), np.zeros(1, np.int64))
        return int(sums[0]) - self._cell_penalty

    def _size(self, variables: Iterable[int]) -> int:
        return math.prod(self.state_counts[v] for v in variables)

    @contextmanager
    def _terms(self) -> Iterator[Terms]:
        try:
            terms = self._idle_terms.pop()
        except IndexError:
            terms = new_terms(*self._constants)
        yield terms
        self._idle_terms.append(terms)


def _with_repeats_merged(table: CodedTable) -> CodedTable:
    """A long table's distinct rows, if they are few enough to make up for losing the bit sets."""
    if len(table.weights) < MANY_ROWS:
        return table
    keys, bound = row_keys(table, np.arange(len(table.codes)))
    first_rows = renumber(keys, bound)
    if 2 * len(first_rows) > len(keys):
        return table
    weights = np.zeros(len(first_rows), np.int64)
    np.add.at(weights, keys, table.weights)
    return CodedTable(table.codes.take(first_rows, axis=1), table.state_counts, weights)


def _whole_weights(data: Dataset) -> tuple[Ints, float, float]:
    """Weights as whole multiples of a unit, so that they add up exactly; the unit; their total."""
    if data.weights is None:
        return np.ones(data.n_rows, np.int64), 1.0, data.n_rows
    total = math.fsum(data.weights)
    if not 0 < total <= LARGEST_TOTAL_WEIGHT or data.weights.min() < 0:
        raise InputError(
            f"The weights add up to {total:g}. None may be negative, and their sum must be above 0 "
            f"and at most {LARGEST_TOTAL_WEIGHT:g}."
        )
    whole = np.array_equal(data.weights, np.rint(data.weights))
    unit = 1.0 if whole else 2.0 ** (max(math.ceil(math.log2(total)), -900) - 60)
    return np.rint(data.weights / unit).astype(np.int64), unit, total
