"""What each member of a blanket adds to the others, which way, and what could take its place."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from sll_engine.analysis.blanket_roles import Surroundings
from sll_engine.analysis.report.curves import Curve, Trend, curve_of, partner_of, split_curves
from sll_engine.analysis.report.effects import Effect, effect_of, same_contrast
from sll_engine.analysis.report.leaks import Leak, leaks_among
from sll_engine.analysis.report.near_copies import are_near_copies
from sll_engine.analysis.report.surrogates import surrogates_of
from sll_engine.progress import Progress
from sll_engine.regression.encoding import EncodedColumn
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.sample import TargetSample
from sll_engine.regression.screening import Screen
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.threads import map_on_threads

OUTSIDERS_TRIED = 12
SURE, LIKELY = 0.85, 0.6  # selection frequencies
CLEAR_NATS = 4.0  # a likelihood ratio of about 50
# Of what near copies add together. If one keeps less, their difference matters and they stay apart.
LEAST_KEPT_BY_ONE = 0.7


@dataclass(frozen=True)
class Member:
    """One column of the target's blanket.

    Attributes:
        name: The column.
        role: "parent", "child", "neighbor" or "spouse" in the network that fits best.
        strength: The share of the target's variance or log loss that it adds to the columns that
            are held fixed: the other members and those adjusted for, but not its `twins`. For a
            skewed target it is the variance of its normal scores.
        trend: "up", "down" or "flat", as the interval of `effect` says, or "mixed" where the curve
            turns. None where the column or the target has no order.
        share: Its selection frequency in halves of the table.
        stand_ins: Surrogates: columns outside the blanket that could take its place.
        share_with_stand_ins: The share of halves that select it, a twin or a stand-in.
        kept: How much of the strength each stand-in keeps.
        twins: The members that are its near copies.
        strength_with_twins: What it and they add together.
        partners: The columns with which it interacts.
        is_doubtful: Whether it rests on an open question about the rows, or on too few groups.
        effect: Its contrast in the target's units.
        copy_of: The strongest of its twins, in whose row it is listed, unless it is that one.
        is_required: Whether prior knowledge put it in.
        is_later: Whether prior knowledge puts it, or all children it shares, after the target.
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
    effect: Effect | None = None
    copy_of: str | None = None
    is_required: bool = False
    is_later: bool = False

    @property
    def sureness(self) -> Literal["required", "sure", "likely", "unsure"] | None:
        """By `share_with_stand_ins`, since near copies split the halves. None until it is known."""
        if self.is_required:
            return "required"
        if (share := self.share_with_stand_ins) is None:
            return None
        if share >= SURE and not self.is_doubtful:
            return "sure"
        return "likely" if share >= LIKELY else "unsure"


@dataclass(frozen=True)
class Link:
    """The target against one column: `alone`, and with the (other) members `held` fixed.

    The adjusted columns are held fixed in both, and the column's `copies` in neither. Each comes
    with the share of the target that the column explains there, and the same contrast.
    `nats_held` is the second's log likelihood ratio, and `held_fixed` all that it holds fixed.
    """

    name: str
    explained_alone: float
    explained_held: float
    nats_held: float
    held_fixed: tuple[str, ...]
    copies: tuple[str, ...]
    _alone: AdditiveModel = field(repr=False)
    _held: AdditiveModel = field(repr=False)
    _outcome: str | None = None

    @property
    def adds_clearly(self) -> bool:
        return self.nats_held > CLEAR_NATS

    # These are worked out when first asked for, since the list of members needs few of them.
    @cached_property
    @one_blas_thread()
    def alone(self) -> Curve:
        return curve_of(self._alone, self.name)

    @cached_property
    @one_blas_thread()
    def held(self) -> Curve:
        return curve_of(self._held, self.name)

    @cached_property
    @one_blas_thread()
    def effect(self) -> Effect | None:
        column = self._held.sample.basis(self.name).column
        curve = None if column.is_ordered else self.held
        return effect_of(self._held, self.name, self._outcome, curve)

    @cached_property
    @one_blas_thread()
    def effect_alone(self) -> Effect | None:
        return self.effect and same_contrast(self._alone, self.name, self.effect)


@dataclass(frozen=True)
class Split:
    """The target against one column, at each of a few values of a `partner`."""

    partner: EncodedColumn
    curves: Mapping[float, Curve]


class Weighing:
    """The model on a blanket's members, beside the models that lack one or have one more.

    The `adjusted` are in the blanket, but are no members. The `later` are known consequences of
    the target, which are not held fixed in the effects of other columns.
    """

    def __init__(
        self,
        sample: TargetSample,
        around: Surroundings,
        progress: Progress,
        threads: int = 1,
        *,
        adjusted: Collection[str] = (),
        later: Collection[str] = (),
        outcome: str | None = None,
    ) -> None:
        self.sample, self._outcome, self._adjusted = sample, outcome, frozenset(adjusted)
        # The learner may take a column that only tells where the target is missing.
        found = around.blanket.members - self._adjusted
        self.idle = frozenset(name for name in found if _is_constant(sample.basis(name).column))
        self.around = around = _without(around, self.idle)
        self._later = around.blanket.members.intersection(later)
        names = sorted(around.blanket.members - self._adjusted)
        progress.start("Members", len(names) + 1)
        quiet = progress.quiet()
        self._screen = Screen(sample) if sample.others else None
        self._null = AdditiveModel.on(sample, (), quiet)
        self._base = AdditiveModel.on(sample, adjusted, quiet) if adjusted else self._null
        self.model = AdditiveModel.on(sample, [*names, *adjusted], quiet)
        self._links: dict[str, Link] = {}
        self._splits: dict[str, Split | None] = {}
        self._singles = {name: AdditiveModel.on(sample, [name], quiet) for name in self.model.names}
        self._twins = self._group_near_copies(names)

        def weighed(name: str) -> Member:
            progress.advance()
            return self._member(name, quiet)

        self.members = _strongest_first(map_on_threads(weighed, names, threads, progress))
        near = [name for member in self.members for name in member.stand_ins]
        if self._screen:
            near += self._screen.closest(sample.y, sample.weights, OUTSIDERS_TRIED)
        for name in sorted(set(near) - set(self._singles)):
            self._singles[name] = AdditiveModel.on(sample, [name], quiet)
        self.explained_alone = {name: self._explained_alone(name) for name in self._singles}

    @cached_property
    def leaks(self) -> tuple[Leak, ...]:
        return leaks_among(self.model, self._null, self.explained_alone)

    @property
    def outsiders(self) -> list[str]:
        """The non-members that explain most by themselves, in that order."""
        alone = self.explained_alone
        return sorted(alone.keys() - set(self.model.names), key=lambda name: (-alone[name], name))

    @one_blas_thread()
    def link(self, name: str, progress: Progress | None = None) -> Link:
        """For any column but the target."""
        if name not in self._links:
            progress = progress or Progress()
            copies = () if name in self._adjusted else self._copies_of(name)
            models = self._with_and_without(name, copies, progress)
            self._links[name] = self._link(name, *models, copies, progress)
        return self._links[name]

    @one_blas_thread()
    def partner(self, name: str) -> str | None:
        """The column with which this one's link changes most. For a spouse, a shared child."""
        if not self._is_weighed_in_whole_model(name):
            return None
        partner, children = partner_of(self.model, name), self._shared_children(name)
        return min(children) if children and partner not in children else partner

    @one_blas_thread()
    def split(self, name: str, progress: Progress | None = None) -> Split | None:
        """By the column's `partner`, if it has one. For a spouse, no other member is held fixed."""
        if name not in self._splits:
            model, split = self.model, None
            if partner := self.partner(name):
                if self._shared_children(name):
                    names = {name, partner, *self._adjusted}
                    model = AdditiveModel.on(self.sample, names, progress or Progress())
                split = Split(self.sample.basis(partner).column, split_curves(model, name, partner))
            self._splits[name] = split
        return self._splits[name]

    def _shared_children(self, name: str) -> frozenset[str]:
        shared = self.around.blanket.shared_children.get(name, frozenset())
        return shared.intersection(self.model.names)

    def _is_later(self, name: str) -> bool:
        children = self._shared_children(name)
        return name in self._later or bool(children and children <= self._later)

    def _not_held(self, name: str, copies: Iterable[str]) -> set[str]:
        later = () if self._is_later(name) else self._later
        return {*copies, *later}

    def _is_weighed_in_whole_model(self, name: str) -> bool:
        return name in self.model.names and not self._not_held(name, self._twins.get(name, ()))

    def _near_copies(self, name: str, among: Iterable[str]) -> list[str]:
        basis, weights = self.sample.basis, self.sample.weights
        return [other for other in among if are_near_copies(basis(name), basis(other), weights)]

    def _group_near_copies(self, names: Iterable[str]) -> dict[str, tuple[str, ...]]:
        """Each member's twins. The best single predictor gathers its copies first, and so on."""
        free = sorted(names, key=self._explained_alone, reverse=True)
        twins = dict.fromkeys(free, tuple[str, ...]())
        while free:
            first = free.pop(0)
            peers = [name for name in free if self._is_later(name) == self._is_later(first)]
            if not (copies := self._near_copies(first, peers)):
                continue
            group = [first, *copies]
            rest = self.model.keeping(set(self.model.names) - set(group))
            kept = self._gain(rest.adding([first]), rest)
            if kept >= LEAST_KEPT_BY_ONE * self._gain(self.model, rest):
                twins |= {name: tuple(v for v in group if v != name) for name in group}
                free = [name for name in free if name not in group]
        return twins

    def _copies_of(self, outsider: str) -> tuple[str, ...]:
        near = self._near_copies(outsider, self._twins)
        return tuple(dict.fromkeys(v for name in near for v in (name, *self._twins[name])))

    def _with_and_without(
        self, name: str, copies: Iterable[str], progress: Progress
    ) -> tuple[AdditiveModel, AdditiveModel]:
        model = self.model.reporting_to(progress)
        if self._is_weighed_in_whole_model(name):
            return model, model.without(name)
        held = set(model.names) - self._not_held(name, copies) - {name}
        without = model if held == set(model.names) else model.keeping(held)
        return without.adding([name]), without

    def _member(self, name: str, progress: Progress) -> Member:
        twins = self._twins[name]
        model, without = self._with_and_without(name, twins, progress)
        link = self._links[name] = self._link(name, model, without, twins, progress)
        surrogates = surrogates_of(name, model, without, self._screen) if self._screen else ()
        kept = {other: share for other, share in surrogates if other not in self.model.names}
        terms = [term.names for term in model.for_means.terms if name in term.names]
        partners = {other for names in terms for other in names} - {name}
        with_twins = self.model.keeping([*model.names, *twins]) if twins else model
        return Member(
            name,
            self.around.role(name),
            link.explained_held,
            self._trend(link),
            stand_ins=tuple(kept),
            kept=kept,
            twins=twins,
            strength_with_twins=self._gain(with_twins, without),
            partners=tuple(sorted(partners)),
            effect=link.effect,
            is_later=self._is_later(name),
        )

    def _link(
        self,
        name: str,
        with_it: AdditiveModel,
        without: AdditiveModel,
        copies: tuple[str, ...],
        progress: Progress,
    ) -> Link:
        base, alone = self._base.reporting_to(progress), self._singles.get(name)
        if name in self._adjusted:
            base, alone = base.without(name), base
        elif self._adjusted or alone is None:
            alone = base.adding([name])
        return Link(
            name,
            self._gain(alone, base),
            self._gain(with_it, without),
            with_it.nats_over(without),
            tuple(without.names),
            copies,
            alone,
            with_it,
            self._outcome,
        )

    def _trend(self, link: Link) -> Trend | None:
        """The sign of the effect, unless the curve shows that the two quartiles mislead."""
        effect, target = link.effect, self.sample.target
        if effect is None or not self.sample.basis(link.name).column.is_ordered:
            return None
        if len(target.levels) > 2 and not target.is_ordered and self._outcome is None:
            return None
        shape = link.held.trend
        if link.held.middle.shape[1] > 1:
            if self._outcome is None:
                return "mixed" if shape == "flat" and link.adds_clearly else shape
            shape = "flat"  # it is the shape of the whole target, and not of that state
        if shape == "mixed":
            return shape
        if effect.is_clear and effect.at[1] > effect.at[0]:
            direction: Trend = "up" if effect.estimate > 0 else "down"
            return direction if shape in (direction, "flat") else "mixed"
        if not link.adds_clearly:
            return "flat"
        return "mixed" if shape == "flat" else shape

    def _explained_alone(self, name: str) -> float:
        return self._gain(self._singles[name], self._null)

    def _gain(self, better: AdditiveModel, worse: AdditiveModel) -> float:
        return min(max(worse.fit.loss - better.fit.loss, 0.0) / self._null.fit.loss, 1.0)


def _is_constant(column: EncodedColumn) -> bool:
    return len(column.levels) == 1 and bool(column.known.all())


def _without(around: Surroundings, names: frozenset[str]) -> Surroundings:
    blanket = around.blanket
    shared = {s: children - names for s, children in blanket.shared_children.items()}
    blanket = replace(
        blanket,
        neighbors=blanket.neighbors - names,
        spouses=blanket.spouses - names,
        shared_children={s: children for s, children in shared.items() if s not in names},
    )
    return Surroundings(blanket, around.parents - names, around.children - names)


def _strongest_first(members: Iterable[Member]) -> tuple[Member, ...]:
    ranked, seen = list[Member](), list[str]()
    for member in sorted(members, key=lambda member: (-member.strength, member.name)):
        first = next((name for name in seen if name in member.twins), None)
        ranked.append(replace(member, copy_of=first))
        seen.append(member.name)
    return tuple(ranked)
