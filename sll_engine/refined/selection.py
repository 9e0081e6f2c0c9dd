"""One target's blanket under the mixed score: the columns that a regression on all of them needs.

Counts cannot bear a target's whole blanket at once, but correlations can. So the members are
chosen directly, by stepwise selection, and no search from the other end can veto one.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Set
from itertools import islice

import numpy as np

from sll_engine.progress import Status
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.network import SearchContext
from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import Ints

STRICTNESS = 0.5  # of BIC's charge: a missed member costs more than a spare one
# A near copy of a member shows every flaw in that member's curve, so it must gain more.
NEAR_COPY, COPY_CHARGE = 0.5, 3.0  # a share of its variance; nats
CLEANER = 1.2  # times the variance that the other copy shares with third columns
WIDE_CHARGE = 0.75
PATIENCE = 4  # steps downhill, since correlated causes may pay only together
MOST_MEMBERS = 60
SAFE_MARGIN = 20  # nats; a member with more needs no second look
NEARLY_DETERMINED = 0.25  # of a state's variance left; below it, linear chances overstate gains
MOST_PAIRS = 12
BLANKS_TRIED = 3


class Selection:
    """`by_value` count by their values, `by_pair` with a partner, and `by_blank` by their blanks.

    The last two, and the `doubted` that were taken out again, are each kept with their margin.
    """

    def __init__(
        self, study: SearchContext, model: MixedModel, target: int, fixed: Set[int]
    ) -> None:
        self._study, self._model, self._target, self._fixed = study, model, target, fixed
        others = (v for v in range(len(study.names)) if v != target)
        eligible = study.by_name(v for v in others if study.constraints.allows_edge(v, target))
        self._eligible = np.array(eligible, np.int64)
        self.by_value = frozenset(fixed)
        self.by_pair: dict[int, tuple[int, float]] = {}
        self.by_blank: dict[int, float] = {}
        self.doubted: dict[int, float] = {}
        if not model.table.linear_widths[target]:
            return
        study.progress.describe_by(self._status)
        seen = set()
        while self.by_value not in seen:
            seen.add(self.by_value)
            self._grow()
            self._swap_or_drop()
        self._prefer_originals()
        self._confirm()
        if not self._is_nearly_determined():
            self._add_pairs()
        self._add_blanks()

    @property
    def members(self) -> frozenset[int]:
        return self.by_value.union(self.by_pair, self.by_blank)

    def margin(self, v: int) -> float:
        """What v adds to the other members, less all that it is charged."""
        if v in self.by_pair:
            return self.by_pair[v][1]
        if v in self.by_blank:
            return self.by_blank[v]
        margin = self.margin_given(v, self.by_value)
        if margin <= 0 or v in self.by_value:
            return margin
        if v in self.doubted:
            return self.doubted[v]
        return (
            min(margin, self._second_look(v))
            if self._model.needs_likelihood_ratio(self._target, self.by_value)
            else margin
        )

    def margin_given(self, v: int, given: Iterable[int]) -> float:
        gain = self._gains(frozenset(given) - {v}, np.array([v]))[0].item()
        return float(gain) - self._entry_charge(len(self.by_value - {v}))

    def _status(self) -> Status:
        names = sorted(self._study.names[v] for v in self.by_value)
        slow = f"Each step tries {len(self._eligible):,} columns."
        return Status(f"Members: {', '.join(names)}." if names else "", slow)

    def _entry_charge(self, members: int) -> float:
        """The odds against one more member, where each size of blanket is as likely as another.

        With more columns than rows, the best of them by chance would just meet those odds, and
        each one taken makes the next look better. So there the charge is higher still.
        """
        columns = len(self._eligible)
        odds = max((columns - members) / (members + 1), 1)
        return math.log(odds) + WIDE_CHARGE * math.log1p(columns / self._model.rows)

    def _gains(self, given: Set[int], others: Ints) -> tuple[Floats, Ints]:
        self._study.progress.check()
        gains, widths = self._model.penalized_gains(self._target, given, others, STRICTNESS)
        is_copy = (
            self._model.table.largest_r_squared(np.array(sorted(given), np.int64), others)
            > NEAR_COPY
        )
        return gains - COPY_CHARGE * is_copy, widths

    def _best(self, given: frozenset[int]) -> tuple[int, float]:
        others = self._eligible[~np.isin(self._eligible, list(given))]
        if not len(others):
            return self._target, -math.inf
        gains = self._gains(given, others)[0]
        return int(others[gains.argmax()]), float(gains.max()) - self._entry_charge(len(given))

    def _grow(self) -> None:
        members, height, most = self.by_value, 0.0, min(MOST_MEMBERS, self._model.rows / 8 + 1)
        patience = PATIENCE * (2 if len(self._eligible) > self._model.rows else 1)
        while len(members) < min(len(self.by_value) + patience, most, len(self._eligible)):
            v, margin = self._best(members)
            members, height = members | {v}, height + margin
            if height > 0:
                self.by_value, height = members, 0.0
        # Among very many columns, an early pick may only stand in for causes that came in later.
        while len(self._eligible) > self._model.rows and (
            free := self._study.by_name(members - self._fixed)
        ):
            gains = {v: self._gains(members - {v}, np.array([v]))[0].item() for v in free}
            members -= {weakest := min(gains, key=gains.__getitem__)}
            height += self._entry_charge(len(members)) - gains[weakest]
            if height > 1e-3:
                self.by_value, height = members, 0.0
            if len(members) < len(self.by_value):
                return

    def _weakest_first(self) -> list[int]:
        return sorted(self._study.by_name(self.by_value - self._fixed), key=self.margin)

    def _swap_or_drop(self) -> None:
        """Each member in turn must be the best choice for its own place."""
        for v in self._weakest_first():
            rest = self.by_value - {v}
            best, margin = self._best(rest)
            if self.margin(v) < max(margin - 1e-3, 1e-9):
                self.by_value = rest | {best} if margin > 0 else rest

    def _prefer_originals(self) -> None:
        """Of two near copies that the target can hardly tell apart, take the less noisy one.

        Noise weakens a column's links to all others, so the rest of the table shows which that is.
        """
        table, eligible = self._model.table, self._eligible
        for v in self._weakest_first():
            rest, own = self.by_value - {v}, table.largest_r_squared(np.array([v]), eligible)
            for u in eligible[own > NEAR_COPY].tolist():
                if u not in self.by_value and self.margin_given(u, rest) > max(
                    self.margin(v) - COPY_CHARGE, 0
                ):
                    thirds = ~np.isin(eligible, [u, v])
                    its = table.largest_r_squared(np.array([u]), eligible)
                    if its[thirds].sum() > CLEANER * own[thirds].sum() + 1e-9:
                        self.doubted[v] = self.margin(v) - COPY_CHARGE - self.margin_given(u, rest)
                        self.by_value = rest | {u}
                        break

    def _confirm(self) -> None:
        """A member must also earn its place in a regression on the rows."""
        model, t = self._model, self._target
        if not model.needs_likelihood_ratio(t, self.by_value):
            return
        all_in_doubt = self._is_nearly_determined()
        for v in self._weakest_first():
            if (all_in_doubt or self.margin(v) < SAFE_MARGIN) and (
                margin := self._second_look(v)
            ) <= 0:
                self.by_value, self.doubted[v] = self.by_value - {v}, margin

    def _is_nearly_determined(self) -> bool:
        model, t = self._model, self._target
        return (
            model.table.blocks[t].is_category
            and model.least_residual_variance(t, self.by_value) < NEARLY_DETERMINED
        )

    def _second_look(self, v: int) -> float:
        rest = self._study.by_name(self.by_value - {v})
        width = self._gains(frozenset(rest), np.array([v]))[1].item()
        gain = self._model.likelihood_ratio_gain(self._target, rest, v, width, STRICTNESS)
        return gain - self._entry_charge(len(rest))

    def _add_pairs(self) -> None:
        """Two columns can tell together what neither tells alone, as in an exclusive-or."""
        regressions, eligible = self._model.regressions, self._eligible.tolist()
        charge = regressions.penalty + math.log(len(eligible) ** 2 / 2 + 1)
        pairs = regressions.interactions(self._target, self._study.by_name(self.by_value), eligible)
        for first, second, gain in islice(pairs, MOST_PAIRS):
            if gain <= charge:
                return
            for v, partner in (first, second), (second, first):
                if v not in self.members:
                    self.by_pair[v] = partner, gain - charge

    def _add_blanks(self) -> None:
        """That a column is blank can itself be news about the target, if it earns its place."""
        table, regressions, t = self._model.table, self._model.regressions, self._target
        gappy = [v for v in self._eligible.tolist() if table.blocks[v].has_missing]
        given = self._study.by_name(self.members)
        # The members' blanks are held fixed, so that others in a skipped block get no credit.
        held = [v for v in given if table.blocks[v].has_missing]
        charge = regressions.penalty * table.linear_widths[t] + math.log(len(gappy) + 1)
        while others := [v for v in gappy if v not in held]:
            leads = regressions.missingness_statistics(t, given, held, others)
            tried = [others[k] for k in np.argsort(-leads, kind="stable")[:BLANKS_TRIED]]
            margins = {v: regressions.missingness_gain(t, given, held, v) - charge for v in tried}
            best = max(margins, key=margins.__getitem__)
            if not 0 < margins[best] < math.inf:
                return
            self.by_blank[best] = float(margins[best])
            held.append(best)
