"""Families under the mixed score, as SLL+R asks for them.

A family is a Gaussian regression of the child's linear features (its value, or its indicators) on
a polynomial in each parent, whose degree is chosen by BIC. Where every degree is 1, this is the
mixed score's own local score, and equivalent DAGs tie.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence, Set
from functools import cache

import numpy as np

from sll_engine.graphs.pdag import Dag
from sll_engine.progress import Progress
from sll_engine.refined import tuning
from sll_engine.refined.model import RULED_OUT, TOO_LARGE, Stage
from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.interface import subset_masks
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.regression import Regressions
from sll_engine.scores.mixed.score import log_variances_left

DECIMALS = 5  # of a score, so that rounding errors break no tie
# Masks of two blocks of features: the parents, then the child.
PARENTS_AND_CHILD, PARENTS_ALONE = 0b11, 0b01


class MixedModel:
    most_candidates = tuning.MOST_MIXED_CANDIDATES
    runners_up = 0
    threads = 1  # its work is many small steps in the interpreter

    def __init__(self, table: Correlations, most_parents: int) -> None:
        self.table = table
        self.rows = table.rows
        self.most_parents = most_parents
        self._ignores_slight_curves = False
        self.regressions = Regressions(table)

    def gains(self, child: int, parents: Set[int], others: Ints, progress: Progress) -> Floats:
        progress.check()
        return self.penalized_gains(child, parents, others)[0]

    def penalized_gains(
        self,
        child: int,
        parents: Set[int],
        others: Ints,
        penalty_factor: float = 1,
        least_nonlinear_share: float = 0,
        least_nonlinear_gains: Floats | float = 0,
    ) -> tuple[Floats, Ints]:
        """Each of the others' gain as one more parent, and how many of its features that takes.

        A feature gains -m/2 log(1 - r^2), where r is its partial correlation with the child given
        the parents and its own earlier features, and m the residual degrees of freedom. It costs
        `penalty_factor` times BIC's penalty. The nonlinear features must add
        `least_nonlinear_share` of what the linear ones gain, and `least_nonlinear_gains`.
        """
        table = self.table
        size = len(parents) + 1
        columns = np.concatenate([np.array([*sorted(parents), child], np.int64), others])
        widths = table.widths[columns]
        widths[size - 1] = table.linear_widths[child]
        features, starts = table.features(columns, widths)
        correlations = table.between(features[: starts[size]], features)
        blocks = np.append(0, starts[size - 1 :])
        masks = np.array([PARENTS_AND_CHILD, PARENTS_ALONE], np.int64)
        (with_child, without_child), _ = log_variances_left(correlations, blocks, 2, masks)

        linear, full = table.linear_widths[others], widths[size:]
        complete_rows = self.rows / table.inflation(child, others)
        freedom = np.maximum(complete_rows - starts[size] - linear, 0)
        penalties = penalty_factor * table.penalties(child, others) * table.linear_widths[child]
        by_feature = (without_child - with_child) * freedom.repeat(full) / 2 - penalties.repeat(
            full
        )

        # [nonlinear features taken, other column]
        extra = np.arange((full - linear).max(initial=0) + 1)[:, None]
        options = np.minimum(linear + extra, full)
        summed = np.append(0, by_feature.cumsum())
        first = starts[size:-1] - starts[size]
        gains = (summed[first + options] - summed[first]).round(DECIMALS)
        least = np.maximum(least_nonlinear_share * gains[0], least_nonlinear_gains)
        gains[1:][gains[1:] - gains[0] < least] = -np.inf
        best = gains.argmax(axis=0), np.arange(len(others))
        return gains[best], options[best]

    def family_scores(
        self,
        child: int,
        fixed: Sequence[int],
        candidates: Sequence[int],
        draft: Set[int],
        stage: Stage,
        progress: Progress,
    ) -> Floats:
        """BIC: -n/2 log det(the child's residual correlations), less the penalty."""
        progress.check()
        table = self.table
        size = len(candidates)
        parents = np.array([*fixed, *candidates], np.int64)
        widths = self._widths(child, parents, draft, stage)
        child_width = table.linear_widths[child]
        features, starts = table.features(np.append(parents, child), np.append(widths, child_width))
        correlations = table.between(features[: starts[-2]], features)
        # The fixed parents are one block, the first, which every subset has.
        subsets, holds = _subsets(size, min(self.most_parents - len(fixed), size))
        blocks = np.append(0, starts[len(fixed) :])
        logs, _ = log_variances_left(correlations, blocks, 1 + size, subsets << 1 | 1)

        def summed(values: Floats | Ints) -> Floats:
            return holds @ values[len(fixed) :] + values[: len(fixed)].sum()

        fits = -self.rows / 2 * logs.sum(axis=1) - summed(self._penalties(child, parents, widths))
        # With a feature for every other row, chance alone fits too well.
        is_too_large = (subsets > 0) & (2 * (summed(widths) + child_width) > self.rows + 2)
        scores = np.full(1 << size, RULED_OUT)
        scores[subsets] = np.where(is_too_large, TOO_LARGE, fits.round(DECIMALS))
        return scores

    def for_first_draft(self) -> MixedModel:
        return self

    def unconfirmed(self, child: int, parents: Sequence[int], least_gain: float) -> list[int]:
        """Backward elimination of the weak parents, by a likelihood-ratio check on the rows."""
        if not self.needs_likelihood_ratio(child, parents):
            return []
        decisive = tuning.DECISIVE_GAIN_PER_ROW * self.rows * self.table.linear_widths[child]
        decisive += tuning.DECISIVE_GAIN
        gains, widths = {}, {}
        for u in parents:
            [gains[u]], [widths[u]] = self.penalized_gains(child, set(parents) - {u}, np.array([u]))
        kept = list(parents)
        for u in sorted(parents, key=gains.__getitem__):
            if gains[u] >= decisive:
                break
            rest = [v for v in kept if v != u]
            if self.likelihood_ratio_gain(child, rest, u, widths[u]) < least_gain:
                kept = rest
        return [u for u in parents if u not in kept]

    def needs_likelihood_ratio(self, child: int, parents: Iterable[int]) -> bool:
        """Not for a continuous child of complete parents, where the correlations are exact."""
        blocks = self.table.blocks
        return blocks[child].is_category or any(blocks[v].has_missing for v in parents)

    def likelihood_ratio_gain(
        self, child: int, given: Sequence[int], parent: int, width: int, penalty_factor: float = 1
    ) -> float:
        """The parent's log likelihood ratio in a regression on the rows, less BIC's penalty."""
        penalty = (
            penalty_factor * self.regressions.penalty * width * self.table.linear_widths[child]
        )
        return float(self.regressions.gain(child, given, parent, width) - penalty)

    def least_residual_variance(self, child: int, parents: Set[int]) -> float:
        """The share of variance that the parents leave of the child's best explained feature."""
        columns = np.array(sorted(parents), np.int64)
        logs = self._log_residual_variances(child, columns, self.table.widths[columns])
        return float(np.exp(logs.min(initial=0)))

    def linear_regressors(self, columns: Ints) -> tuple[Floats, Ints, Floats]:
        """For the search over orders: the correlations among the columns' linear features, where
        each column's begin, and BIC's penalty for each [child, parent].
        """
        widths = self.table.linear_widths[columns]
        features, starts = self.table.features(columns, widths)
        penalties = np.array([self._penalties(child, columns, widths) for child in columns])
        return self.table.between(features, features), starts, penalties

    def _penalties(self, child: int, parents: Ints, widths: Ints) -> Floats:
        table = self.table
        per_parameter = table.penalties(child, parents) * table.inflation(child, parents)
        return per_parameter * widths * table.linear_widths[child]

    def dag_scores(self, dag: Dag, arc_penalty: float) -> tuple[float, float]:
        """The score on linear features, and with polynomials where a family gains by them."""
        linear, curved = [], []
        for child, parents in dag.items():
            linear.append(self._family_score(child, parents, self.table.linear_widths))
            curved.append(max(linear[-1], self._family_score(child, parents, self.table.widths)))
        arcs = arc_penalty * sum(map(len, dag.values()))
        return math.fsum(linear) - arcs, math.fsum(curved) - arcs

    def without_slight_curves(self) -> MixedModel:
        """For a table that is nearly linear.

        Where a cause is not normal, its regression on the effect is curved although the effect's
        regression on it is straight. A Gaussian likelihood would reward that, and turn the arc.
        """
        twin = copy.copy(self)
        twin._ignores_slight_curves = True
        return twin

    def _family_score(self, child: int, parents: Set[int], widths_by_column: Ints) -> float:
        columns = np.array(sorted(parents), np.int64)
        widths = widths_by_column[columns]
        fit = -self.rows / 2 * self._log_residual_variances(child, columns, widths).sum()
        return round(float(fit - self._penalties(child, columns, widths).sum()), DECIMALS)

    def _log_residual_variances(self, child: int, parents: Ints, widths: Ints) -> Floats:
        """Of each of the child's linear features, given its earlier ones and the parents'."""
        table = self.table
        features, starts = table.features(
            np.append(parents, child), np.append(widths, table.linear_widths[child])
        )
        correlations = table.between(features[: starts[-2]], features)
        masks = np.array([PARENTS_ALONE], np.int64)
        return log_variances_left(correlations, np.append(0, starts[-2:]), 1, masks)[0]

    def _widths(self, child: int, candidates: Ints, draft: Set[int], stage: Stage) -> Ints:
        """How many features of each candidate to use, given the child's other parents so far."""
        table = self.table
        widths = table.linear_widths[candidates]
        curved = np.flatnonzero(table.widths[candidates] > widths).tolist()
        if not curved:
            return widths
        least_share = 0.0
        if table.blocks[child].is_category:
            least_share = tuning.LEAST_NONLINEAR_SHARE_FOR_CATEGORY
        elif stage == "direct":
            least_share = tuning.LEAST_NONLINEAR_SHARE_IN_DIRECTING
        least_gains = self._least_nonlinear_gains(child, candidates, draft, stage)
        groups = [[j] for j in curved if candidates[j] in draft]
        if newcomers := [j for j in curved if candidates[j] not in draft]:
            groups.append(newcomers)
        for group in groups:
            given = draft - set(candidates[group].tolist())
            _, widths[group] = self.penalized_gains(
                child, given, candidates[group], 1, least_share, least_gains[group]
            )
        return widths

    def _least_nonlinear_gains(
        self, child: int, candidates: Ints, draft: Set[int], stage: Stage
    ) -> Floats:
        """What each candidate's nonlinear features must add, so that no slight curve turns an arc.

        A pair with little linear relation is asked little, since the curve is all that links it.
        """
        table = self.table
        least = np.zeros(len(candidates))
        if self._ignores_slight_curves:
            gains, widths = self.penalized_gains(child, set(), candidates, least_nonlinear_share=1)
            is_mostly_linear = (widths == table.linear_widths[candidates]) | (gains <= 0)
            least[is_mostly_linear] = tuning.STRONG_CURVE_GAIN_PER_ROW * self.rows
        elif stage == "direct":
            family = self._family_score(child, draft, table.linear_widths)
            least += tuning.LEAST_NONLINEAR_SHARE_OF_FAMILY * max(family, 0)
        return least


@cache
def _subsets(size: int, largest: int) -> tuple[Ints, Floats]:
    subsets = subset_masks(size, largest)
    return subsets, (subsets[:, None] >> np.arange(size) & 1).astype(float)
