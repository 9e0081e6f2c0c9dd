"""Families under BDeu or BIC, as SLL+R asks for them."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence, Set

import numpy as np

from sll_engine.progress import Progress
from sll_engine.refined import tuning
from sll_engine.refined.model import RULED_OUT, TOO_LARGE, Stage
from sll_engine.refined.orders import Floats
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.counted.score import CountedScore
from sll_engine.scores.interface import UNSCORABLE, subset_masks


class CountedModel:
    most_candidates = tuning.MOST_COUNTED_CANDIDATES
    runners_up = tuning.COUNTED_RUNNERS_UP

    def __init__(self, score: CountedScore, most_parents: int, threads: int) -> None:
        self.rows, self.most_parents, self.threads = score.total_weight, most_parents, threads
        # Joined by a constant, a parent set scores as it does alone.
        self._constant, joinable = score.size, score.with_constant_column()
        self._scores = {
            stage: [joinable.variant(factor) for factor in factors]
            for stage, factors in tuning.ESS_FACTORS.items()
        }

    def gains(self, child: int, parents: Set[int], others: Ints, progress: Progress) -> Floats:
        [score] = self._scores["draft"]
        progress.check()
        gains = score.addition_gains(child, frozenset(parents), others.tolist())
        return np.array(gains, float) / score.units_per_nat

    def family_scores(
        self,
        child: int,
        fixed: Sequence[int],
        candidates: Sequence[int],
        draft: Set[int],
        stage: Stage,
        progress: Progress,
    ) -> Floats:
        """Under several priors, the log of the mean marginal likelihood."""
        base = np.array([*candidates, *fixed], np.int64)
        subsets = subset_masks(len(base), self.most_parents)
        joining = np.array([child, self._constant], np.int64)
        under_each = []
        for score in self._scores[stage]:
            sets = score.subset_scores(base, subsets, joining, 1, progress)
            nats = (sets[:, 0] - sets[:, 1]) / score.units_per_nat
            under_each.append(np.where(sets[:, 0] == UNSCORABLE, TOO_LARGE, nats))
        scores = np.full(1 << len(base), RULED_OUT)
        scores[subsets] = np.logaddexp.reduce(under_each) - math.log(len(under_each))
        return scores[-(1 << len(candidates)) :]  # the masks with all of the fixed bits

    def for_first_draft(self) -> CountedModel:
        twin = copy.copy(self)
        twin._scores = self._scores | {"draft": self._scores["first draft"]}
        return twin

    def unconfirmed(self, child: int, parents: Sequence[int], least_gain: float) -> list[int]:
        return []  # a multinomial assumes no functional form, so there is none to check
