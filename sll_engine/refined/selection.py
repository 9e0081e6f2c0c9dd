"""One target's blanket under the mixed score: the columns that a regression on all of them needs.

Counts cannot bear a target's whole blanket at once, but correlations can. So the members are
chosen directly, by stepwise selection, and no search from the other end can veto one.
docs/recommended.md lists the steps.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Set
from itertools import islice
from typing import NamedTuple

import numpy as np

from sll_engine.progress import Status
from sll_engine.refined import tuning
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.network import SearchContext
from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import Ints

TIE = 1e-3  # nats; a smaller difference moves no member, so that rounding cannot


class Interaction(NamedTuple):
    partner: int
    margin: float


class Selection:
    """A margin is a column's penalized gain beside the other members, less the entry penalty.

    Members are `main_effects`, or enter only by `interactions` or by their `missingness`. The
    `rejected` were main effects until a later check. The last three keep their margins.
    """

    is_capped = False  # whether a column was kept out only by the limit on members

    def __init__(self, context: SearchContext, model: MixedModel, target: int) -> None:
        self._context = context
        self._model = model
        self._target = target
        self._required = context.constraints.required_neighbors(target)
        allows_edge = context.constraints.allows_edge
        eligible = (v for v in range(len(context.names)) if v != target and allows_edge(v, target))
        self._eligible = np.array(context.by_name(eligible), np.int64)
        self._is_wide = len(self._eligible) > model.rows
        self._most = min(tuning.MOST_MEMBERS, model.rows / tuning.ROWS_PER_MEMBER + 1)
        self._gls = None
        self._known_gains: dict[tuple[frozenset[int], int], tuple[float, int]] = {}
        self.main_effects = self._required
        self.interactions: dict[int, Interaction] = {}
        self.missingness: dict[int, float] = {}
        self.rejected: dict[int, float] = {}
        if not model.table.linear_widths[target]:  # it is constant
            return
        if context.dependent_rows is not None:
            self._gls = context.dependent_rows.regression(target, range(len(context.names)))
            self._gls.fit_errors(self.main_effects)
        context.progress.describe_by(self._status)
        seen = set()
        while self.main_effects not in seen:
            seen.add(self.main_effects)
            self._step_forward()
            self._drop_redundant()
        self.is_capped = (
            len(self.main_effects) >= self._most and self._best(self.main_effects)[1] > 0
        )
        self._prefer_less_noisy_copies()
        self._check_by_likelihood_ratio()
        self._add_interactions()
        self._add_missingness()

    @property
    def members(self) -> frozenset[int]:
        return self.main_effects.union(self.interactions, self.missingness)

    def margin(self, v: int) -> float:
        """Positive for a member, and as far as the checks go, negative for any other column."""
        if v in self.interactions:
            return self.interactions[v].margin
        if v in self.missingness:
            return self.missingness[v]
        margin = self.margin_given(v, self.main_effects)
        if margin <= 0 or v in self.main_effects:
            return margin
        if v in self.rejected:
            return self.rejected[v]
        if self._needs_likelihood_ratio():
            return min(margin, self._likelihood_ratio_margin(v))
        return margin

    def margin_given(self, v: int, given: Iterable[int]) -> float:
        others = frozenset(given) - {v}
        gain, width = self._gain(others, v)
        gain = min(gain, self._robust_gain(others, v, width))
        return float(gain) - self._entry_penalty(len(self.main_effects - {v}))

    def _status(self) -> Status:
        names = sorted(self._context.names[v] for v in self.main_effects)
        slow = f"Each step tries {len(self._eligible):,} columns."
        return Status(f"Members: {', '.join(names)}." if names else "", slow)

    def _entry_penalty(self, members: int) -> float:
        """The log odds against one more member, with a uniform prior on the blanket's size.

        For k members of p columns the odds are (p - k) / (k + 1) (Scott and Berger, 2010).
        """
        columns = len(self._eligible)
        odds = max((columns - members) / (members + 1), 1)
        return math.log(odds) + tuning.WIDE_TABLE_PENALTY * math.log1p(columns / self._model.rows)

    def _gains(self, given: Set[int], others: Ints) -> tuple[Floats, Ints]:
        """Each of the others' penalized gain beside `given`, and the features that it takes."""
        self._context.progress.check()
        factor = tuning.PENALTY_FACTOR
        if self._gls is None:
            gains, widths = self._model.penalized_gains(self._target, given, others, factor)
        else:
            gains, widths = self._gls.penalized_gains(given, others, factor)
        shared = self._model.table.largest_r_squared(np.array(sorted(given), np.int64), others)
        is_copy = shared > tuning.NEAR_COPY_R_SQUARED
        return np.where(is_copy, gains - tuning.NEAR_COPY_PENALTY, gains), widths

    def _gain(self, given: frozenset[int], v: int) -> tuple[float, int]:
        """As `_gains`, of one column. It is kept, since each step asks for every margin."""
        if (given, v) not in self._known_gains:
            [gain], [width] = self._gains(given, np.array([v]))
            self._known_gains[given, v] = float(gain), int(width)
        return self._known_gains[given, v]

    def _robust_gain(self, given: Set[int], v: int, width: int) -> float:
        """The penalized gain by the cluster-robust test. Independent rows set no such bound."""
        if self._gls is None:
            return math.inf
        return self._gls.robust_gain(given, v, width, tuning.PENALTY_FACTOR)

    def _best(self, given: frozenset[int]) -> tuple[int, float]:
        """The column that gains most, of those that pass the robust test, and its margin."""
        others = self._eligible[~np.isin(self._eligible, list(given))]
        if not len(others):
            return self._target, -math.inf
        gains, widths = self._gains(given, others)
        penalty = self._entry_penalty(len(given))
        failed = []
        for k in np.argsort(-gains, kind="stable"):
            v = int(others[k])
            margin = min(float(gains[k]), self._robust_gain(given, v, widths[k])) - penalty
            if margin > 0:
                return v, margin
            failed.append((v, margin))
            if gains[k] <= penalty:
                break
        return max(failed, key=lambda each: each[1])

    def _accept(self, members: frozenset[int]) -> None:
        self.main_effects = members
        if self._gls is not None:
            self._gls.fit_errors(members)
            self._known_gains.clear()

    def _step_forward(self) -> None:
        """Forward selection, which accepts a run of steps once their margins sum to a gain."""
        look_ahead = 2 * tuning.LOOK_AHEAD if self._is_wide else tuning.LOOK_AHEAD
        if self._gls is not None:
            look_ahead = 1  # robust margins do not add up
        members, summed = self.main_effects, 0.0
        most = min(self._most, len(self._eligible))
        while len(members) < min(len(self.main_effects) + look_ahead, most):
            v, margin = self._best(members)
            members |= {v}
            summed += margin
            if summed > 0:
                self._accept(members)
                summed = 0.0
        if self._is_wide and self._gls is None:
            self._step_back(members, summed)

    def _step_back(self, members: frozenset[int], summed: float) -> None:
        """Backward elimination from the end of the look-ahead, which is `summed` from the best.

        Among very many columns, an early pick may only be a surrogate for causes that came later.
        """
        while optional := self._context.by_name(members - self._required):
            gains = {v: self._gain(members - {v}, v)[0] for v in optional}
            weakest = min(gains, key=gains.__getitem__)
            members -= {weakest}
            summed += self._entry_penalty(len(members)) - gains[weakest]
            if summed > TIE:
                self._accept(members)
                summed = 0.0
            if len(members) < len(self.main_effects):
                return

    def _weakest_first(self) -> list[int]:
        return sorted(self._context.by_name(self.main_effects - self._required), key=self.margin)

    def _drop_redundant(self) -> None:
        """Backward elimination of the members that later ones have left with no margin."""
        for v in self._weakest_first():
            if self.margin(v) <= 0:
                self._accept(self.main_effects - {v})

    def _prefer_less_noisy_copies(self) -> None:
        """Of two near copies that the target can hardly tell apart, take the less noisy one.

        Noise attenuates a column's correlations with all others, so the table shows which that is.
        """
        for v in self._weakest_first():
            rest = self.main_effects - {v}
            own = self._r_squared_with(v)
            for copy in self._eligible[own > tuning.NEAR_COPY_R_SQUARED].tolist():
                if copy in self.main_effects:
                    continue
                least = self.margin(v) - tuning.NEAR_COPY_PENALTY
                margin = self.margin_given(copy, rest)
                if margin <= max(least, 0):
                    continue
                thirds = ~np.isin(self._eligible, [copy, v])
                shared = self._r_squared_with(copy)[thirds].sum()
                if shared > tuning.LESS_NOISY_RATIO * own[thirds].sum() + 1e-9:
                    self.rejected[v] = least - margin
                    self.main_effects = rest | {copy}
                    break

    def _r_squared_with(self, v: int) -> Floats:
        return self._model.table.largest_r_squared(np.array([v]), self._eligible)

    def _check_by_likelihood_ratio(self) -> None:
        """Backward elimination by a logistic regression, or a linear one on the complete rows."""
        if not self._needs_likelihood_ratio():
            return
        checks_all = self._is_nearly_determined()
        if checks_all and len(self.main_effects) > tuning.MANY_MEMBERS:
            self._check_forward()
        for v in self._weakest_first():
            if checks_all or self.margin(v) < tuning.SAFE_MARGIN:
                margin = self._likelihood_ratio_margin(v)
                if margin <= 0:
                    self.main_effects -= {v}
                    self.rejected[v] = margin

    def _check_forward(self) -> None:
        """The strongest first, each beside those kept: the fits stay small where most will go."""
        candidates = self._weakest_first()[::-1]
        self.main_effects = self._required
        for v in candidates:
            margin = self._likelihood_ratio_margin(v)
            if margin > 0:
                self.main_effects |= {v}
            else:
                self.rejected[v] = margin

    def _needs_likelihood_ratio(self) -> bool:
        """Under GLS only for categories: the check would miss what varies within groups."""
        if self._gls is not None and not self._model.table.blocks[self._target].is_category:
            return False
        return self._model.needs_likelihood_ratio(self._target, self.main_effects)

    def _is_nearly_determined(self) -> bool:
        if not self._model.table.blocks[self._target].is_category:
            return False
        left = self._model.least_residual_variance(self._target, self.main_effects)
        return left < tuning.NEARLY_DETERMINED

    def _likelihood_ratio_margin(self, v: int) -> float:
        rest = self._context.by_name(self.main_effects - {v})
        width = self._gain(frozenset(rest), v)[1]
        factor = tuning.PENALTY_FACTOR
        gain = self._model.likelihood_ratio_gain(self._target, rest, v, width, factor)
        return gain - self._entry_penalty(len(rest))

    def _add_interactions(self) -> None:
        """Two columns can tell together what neither tells alone, as in an exclusive-or."""
        regressions, eligible = self._model.regressions, self._eligible.tolist()
        given = self._context.by_name(self.main_effects)
        penalty = regressions.penalty + math.log(len(eligible) ** 2 / 2 + 1)
        found = regressions.interactions(self._target, given, eligible)
        for first, second, gain in islice(found, tuning.MOST_INTERACTIONS):
            if gain <= penalty:
                return
            if self.members >= {first, second}:
                continue
            if self._gls is not None:
                gain = min(gain, self._gls.interaction_gain(self.main_effects, first, second))
            for v, partner in (first, second), (second, first):
                if gain > penalty and v not in self.members:
                    self.interactions[v] = Interaction(partner, gain - penalty)

    def _add_missingness(self) -> None:
        """Forward selection of missingness indicators: that a value is missing can be news."""
        table, regressions, target = self._model.table, self._model.regressions, self._target
        incomplete = [v for v in self._eligible.tolist() if table.blocks[v].has_missing]
        given = self._context.by_name(self.members)
        # The members' indicators are held fixed, so that others in a skipped block get no credit.
        held = [v for v in given if table.blocks[v].has_missing]
        penalty = regressions.penalty * table.linear_widths[target] + math.log(len(incomplete) + 1)
        while others := [v for v in incomplete if v not in held]:
            statistics = regressions.missingness_statistics(target, given, held, others)
            order = np.argsort(-statistics, kind="stable")[: tuning.INDICATORS_TRIED]
            tried = [others[k] for k in order]
            gains = {v: regressions.missingness_gain(target, given, held, v) for v in tried}
            if self._gls is not None:
                gains = {v: min(gains[v], self._gls.missingness_gain(given, v)) for v in tried}
            best = max(gains, key=gains.__getitem__)
            if not penalty < gains[best] < math.inf:
                return
            self.missingness[best] = float(gains[best] - penalty)
            held.append(best)
