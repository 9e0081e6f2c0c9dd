"""What the user says of some columns beside one target, and the learner that honors it."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

from sll_engine.errors import InputError
from sll_engine.knowledge import Arc, Knowledge
from sll_engine.learner import SLL, engine_of
from sll_engine.settings import MAX_PARENTS_LIMIT, Settings
from sll_engine.tables.dataset import Dataset

Names = str | Iterable[str]

# Every adjusted column splits the cells that a counted score rests on, and a regression has none.
MOST_COUNTED_ADJUSTMENTS = 2
SPARE_PARENTS = 3  # room for members beside the adjusted columns


@dataclass(frozen=True, init=False)
class Premises:
    """Columns that came `before` or `after` the target, and those to `adjust` for.

    One that came before cannot be the target's child. One that came after is left out of the
    learning, since holding a consequence fixed hides the links that run through the target and
    opens others (collider bias). One that is adjusted for is a required parent.
    """

    before: tuple[str, ...]
    after: tuple[str, ...]
    adjust: tuple[str, ...]

    def __init__(self, before: Names = (), after: Names = (), adjust: Names = ()) -> None:
        for keyword, names in (("before", before), ("after", after), ("adjust", adjust)):
            if isinstance(names, str) or not isinstance(names, Iterable):
                names = [] if names is None else [names]
            object.__setattr__(self, keyword, tuple(dict.fromkeys(map(str, names))))

    def as_keywords(self) -> dict[str, list[str]]:
        """Those that name any column, as `report` takes them."""
        return {keyword: list(names) for keyword, names in vars(self).items() if names}

    def check(self, sll: SLL, target: str) -> None:
        """Raise InputError for an unknown name, or for what cannot all be true."""
        for keyword, names in self.as_keywords().items():
            if target in sll.target_names(names):
                raise InputError(f"{target!r} is the target, so it cannot be given as {keyword}.")
        known = sll.settings.knowledge
        for name in self.after:
            if name in self.before:
                raise InputError(f"{name!r} cannot have come both before and after {target!r}.")
            if name in self.adjust:
                raise InputError(
                    f"{name!r} came after {target!r}, so it cannot be adjusted for: "
                    "that would bias the other effects."
                )
            if _precedes(known, name, target):
                reason = known.why_forbidden(target, name)
                raise InputError(f"{name!r} cannot have come after {target!r}: {reason}.")
        for name in self.before:
            if _precedes(known, target, name):
                reason = known.why_forbidden(name, target)
                raise InputError(f"{name!r} cannot have come before {target!r}: {reason}.")
        for name in self.adjust:
            if reason := known.why_forbidden(name, target):
                raise InputError(f"{name!r} cannot be adjusted for: {reason}.")
        if len(self.after) == len(sll.data.names) - 1 > 0:
            raise InputError(f"Every other column came after {target!r}, so none is left to try.")

    def directions(self, known: Knowledge, target: str) -> Knowledge:
        """`known`, with the arcs that would run against before and after forbidden."""
        backward = [(target, name) for name in self.before]
        backward += [(name, target) for name in self.after]
        return Knowledge(
            forbidden=[*known.forbidden, *backward], required=known.required, tiers=known.tiers
        )

    def learner(self, sll: SLL, target: str) -> SLL:
        """`sll` under these premises. It is kept, with all that it computes, for the next call."""
        if not self.as_keywords():
            return sll
        engine, key = engine_of(sll), (self, target)
        if (kept := engine.variants.get(key)) is None:
            self.check(sll, target)
            kept = SLL(
                _without(replace(sll.data, design=engine.design), self.after),
                **self._settings(sll.settings, target).as_keywords(),
                n_jobs=engine.workers.threads,
                client=engine.workers.client,
                progress=sll.progress,
            )
            engine.variants.clear()  # each may hold a copy of the table
            engine.variants[key] = kept
        twin = copy.copy(kept)
        twin.progress = sll.progress
        return twin

    def _settings(self, settings: Settings, target: str) -> Settings:
        known, gone = self.directions(settings.knowledge, target), set(self.after)
        required = _arcs_without(known.required, gone)
        parents = {parent for parent, child in required if child == target}
        for name in self.adjust:
            # The regression holds any required neighbor fixed, so past the limit they are children.
            has_room = name in parents or len(parents) < MAX_PARENTS_LIMIT
            required.append((name, target) if has_room else (target, name))
            if has_room:
                parents.add(name)
        forbidden = [arc for arc in _arcs_without(known.forbidden, gone) if arc not in required]
        tiers = [[name for name in tier if name not in gone] for tier in known.tiers]
        knowledge = Knowledge(forbidden=forbidden, required=required, tiers=filter(None, tiers))
        settings = replace(settings, knowledge=knowledge)
        if len(parents) >= settings.max_parents:
            most = min(len(parents) + SPARE_PARENTS, MAX_PARENTS_LIMIT)
            settings = replace(settings, max_parents=most)
        if settings.score == "auto" and len(self.adjust) > MOST_COUNTED_ADJUSTMENTS:
            settings = replace(settings, score="mixed")
        if not isinstance(settings.order, str):
            settings = replace(settings, order=tuple(v for v in settings.order if v not in gone))
        return settings


def known_consequences(known: Knowledge, target: str) -> frozenset[str]:
    """The columns that prior knowledge puts after the target."""
    return frozenset(name for name in known.names if _precedes(known, target, name))


def _precedes(known: Knowledge, first: str, second: str) -> bool:
    tiers = combinations(known.tiers, 2)
    return (first, second) in known.required or any(
        first in earlier and second in later for earlier, later in tiers
    )


def _arcs_without(arcs: Iterable[Arc], names: set[str]) -> list[Arc]:
    return [arc for arc in arcs if names.isdisjoint(arc)]


def _without(data: Dataset, names: tuple[str, ...]) -> Dataset:
    if not names:
        return data
    kept = [k for k, name in enumerate(data.names) if name not in names]
    return replace(
        data,
        names=tuple(data.names[k] for k in kept),
        states=tuple(data.states[k] for k in kept),
        codes=data.codes[kept],
        scales=tuple(data.scales[k] for k in kept) if data.scales else (),
        columns=tuple(
            replace(column, used=False, reason="it came after the target")
            if column.name in names
            else column
            for column in data.columns
        ),
    )
