"""What each member of a blanket adds to the others, which way, and what could take its place."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from sll_engine.analysis.blanket_roles import Surroundings
from sll_engine.analysis.report.curves import Curve, Trend, curve_of, partner_of, split_curves
from sll_engine.analysis.report.leaks import Leak, leaks_among
from sll_engine.analysis.report.surrogates import surrogates_of, twins_of
from sll_engine.progress import Progress
from sll_engine.regression.encoding import EncodedColumn
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.sample import TargetSample
from sll_engine.regression.screening import Screen
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.threads import map_on_threads

OUTSIDERS_TRIED = 12
MOST_LEADERS, LEADERS_TRIED, ENOUGH_OF_THE_WHOLE = 3, 5, 0.85
ALL_BUT_THE_WHOLE = 0.99


@dataclass(frozen=True)
class Member:
    """`strength` is the share of the target's variance or log loss that no other member explains.

    `share` is that of the halves of the table that found it, and `share_with_stand_ins` of those
    that found it or a stand-in. `kept` is how much of the strength each stand-in keeps. `twins` are
    members that say nearly the same, and `partners` those with which its link differs.
    """

    name: str
    role: str
    strength: float
    trend: Trend | None
    share: float | None = None
    stand_ins: tuple[str, ...] = ()
    share_with_stand_ins: float | None = None
    kept: Mapping[str, float] = field(default_factory=dict, hash=False)
    twins: tuple[str, ...] = ()
    strength_with_twins: float = 0.0
    partners: tuple[str, ...] = ()
    is_doubtful: bool = False


@dataclass(frozen=True)
class Link:
    """The target against one column: `alone`, and with the (other) members `held` fixed.

    Each comes with the share of the target that the column explains there. The two `nats` are the
    evidence for those shares.
    """

    alone: Curve
    held: Curve
    explained_alone: float
    explained_held: float
    nats_alone: float
    nats_held: float


@dataclass(frozen=True)
class Split:
    """The target against one column, at each of a few values of a `partner`."""

    partner: EncodedColumn
    curves: Mapping[float, Curve]


class Weighing:
    """The model on a blanket's members, beside the models that lack one or have one more."""

    def __init__(
        self, sample: TargetSample, around: Surroundings, progress: Progress, threads: int = 1
    ) -> None:
        self._around = around
        roles = {name: around.role(name) for name in sorted(around.blanket.members)}
        progress.start("Members", len(roles) + 1)
        quiet = progress.quiet()
        self.sample, self._screen = sample, Screen(sample) if sample.others else None
        self._nothing, self.model = (
            AdditiveModel.on(sample, (), quiet),
            AdditiveModel.on(sample, roles, quiet),
        )
        self._links: dict[str, Link] = {}
        self._splits: dict[str, Split | None] = {}

        def weighed(name: str) -> Member:
            progress.advance()
            return self._member(name, roles[name], quiet)

        members = map_on_threads(weighed, roles, threads, progress)
        self.members = tuple(sorted(members, key=lambda m: (-m.strength, m.name)))
        self.leaders, self.leaders_share = self._leaders()
        near = (
            self._screen.closest(sample.y, sample.weights, OUTSIDERS_TRIED) if self._screen else []
        )
        near += [name for member in members for name in member.stand_ins]
        self.explained_alone = {name: self._links[name].explained_alone for name in roles}
        for name in sorted(set(near) - set(roles)):
            self.explained_alone[name] = self._gain(
                AdditiveModel.on(sample, [name], quiet), self._nothing
            )

    @cached_property
    def leaks(self) -> tuple[Leak, ...]:
        return leaks_among(self.sample, self.explained_alone)

    @property
    def outsiders(self) -> list[str]:
        """The non-members that explain most by themselves, in that order."""
        alone = self.explained_alone
        return sorted(alone.keys() - set(self.model.names), key=lambda name: (-alone[name], name))

    @one_blas_thread()
    def link(self, name: str, progress: Progress | None = None) -> Link:
        if name not in self._links:
            progress = progress or Progress()
            model = self.model.reporting_to(progress)
            self._links[name] = self._link(name, model.adding([name]), model, progress)
        return self._links[name]

    @one_blas_thread()
    def partner(self, name: str) -> str | None:
        """The member with which this one's link changes most. For a spouse, a shared child."""
        partner, children = partner_of(self.model, name), self._shared_children(name)
        return min(children) if children and partner not in children else partner

    @one_blas_thread()
    def split(self, name: str, progress: Progress | None = None) -> Split | None:
        """By the member's `partner`, if it has one. For a spouse, no other column is held fixed."""
        if name not in self._splits:
            model, partner = self.model, self.partner(name)
            if self._shared_children(name):
                model = AdditiveModel.on(self.sample, [name, str(partner)], progress or Progress())
            self._splits[name] = (
                Split(self.sample.basis(partner).column, split_curves(model, name, partner))
                if partner
                else None
            )
        return self._splits[name]

    def _shared_children(self, name: str) -> frozenset[str]:
        shared = self._around.blanket.shared_children.get(name, frozenset())
        return shared.intersection(self.model.names)

    def _leaders(self) -> tuple[tuple[str, ...], float]:
        """The few members that together explain most, and their share of what all explain.

        The strongest few would not do: members that overlap each look weak, whatever they share.
        """
        names = [member.name for member in self.members]
        whole = self._gain(self.model, self._nothing) or 1.0
        if len(names) <= MOST_LEADERS:
            others = sum(member.strength for member in self.members[1:]) / whole
            first = self._links[names[0]].explained_alone / whole if names else 0.0
            is_alone = min(first, 1 - others) >= ALL_BUT_THE_WHOLE
            return (tuple(names[:1]), first) if is_alone else (tuple(names), 1.0)
        by_themselves = sorted(names, key=lambda name: -self._links[name].explained_alone)
        tried = dict.fromkeys(names[:LEADERS_TRIED] + by_themselves[:LEADERS_TRIED])
        chosen, share = names[:1], self._links[names[0]].explained_alone / whole
        while share < ENOUGH_OF_THE_WHOLE and len(chosen) < MOST_LEADERS:
            models = {v: self.model.keeping([*chosen, v]) for v in tried if v not in chosen}
            chosen.append(min(models, key=lambda name: models[name].fit.loss))
            share = self._gain(models[chosen[-1]], self._nothing) / whole
        return tuple(name for name in names if name in chosen), share

    def _member(self, name: str, role: str, progress: Progress) -> Member:
        assert self._screen is not None
        model, without = self.model, self.model.without(name)
        link = self._links[name] = self._link(name, model, without, progress)
        kept = dict(surrogates_of(name, model, without, self._screen))
        twins = twins_of(name, model)
        rest = without.keeping(set(without.names) - set(twins)) if twins else without
        partners = {v for term in model.terms if name in term.names for v in term.names} - {name}
        return Member(
            name,
            role,
            link.explained_held,
            link.held.trend,
            stand_ins=tuple(kept),
            kept=kept,
            twins=twins,
            strength_with_twins=self._gain(model, rest),
            partners=tuple(sorted(partners)),
        )

    def _link(
        self, name: str, with_it: AdditiveModel, without: AdditiveModel, progress: Progress
    ) -> Link:
        alone = AdditiveModel.on(self.sample, [name], progress)
        return Link(
            curve_of(alone, name),
            curve_of(with_it, name),
            self._gain(alone, self._nothing),
            self._gain(with_it, without),
            alone.nats_over(self._nothing),
            with_it.nats_over(without),
        )

    def _gain(self, better: AdditiveModel, worse: AdditiveModel) -> float:
        return min(max(worse.fit.loss - better.fit.loss, 0.0) / self._nothing.fit.loss, 1.0)
