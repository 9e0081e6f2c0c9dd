"""Telling someone who waits for Algorithms 1-4 what is found so far, and what is slow."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field

import numpy as np

from sll_engine.methods import RECOMMENDED_METHOD, RECOMMENDED_SCORE
from sll_engine.progress import Progress, Status
from sll_engine.runs.records import Run
from sll_engine.tables.dataset import Dataset
from sll_engine.wording import listed

LARGE_SET = 10  # a call on fewer variables is quick
MOST_NAMED = 8
RARELY_DIFFERS = 0.9  # the share of a variable's usual state, from which BDeu links it by chance
FEW_PARENTS = 2
# Under the mixed score a call on a set this large takes tens of milliseconds. With this many calls
# left, and as many for each member of the set, the wait runs to minutes.
HUB_SIZE = 15
MANY_CANDIDATES = 100

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class UnderWay:
    """A run of Algorithm 1 or 3 that has not ended."""

    run: Run
    upcoming: Sized = ()
    so_far: frozenset[int] = frozenset()

    @property
    def size(self) -> int:
        return len(self.run.neighbors) + len(self.so_far)


@dataclass
class Watch:
    """One request. It is read while other threads work, so each collection is copied first."""

    data: Dataset
    score_name: str
    max_parents: int
    tracing: bool
    targets: Sequence[int]
    runs: Mapping[tuple[int, int], Run]
    is_watched: bool
    under_way: dict[int, UnderWay] = field(default_factory=dict)

    def warn_of_hub(self, state: UnderWay, progress: Progress) -> None:
        """Once for the request, where a run has reached HUB_SIZE with many candidates to go."""
        is_slow = self.score_name == "mixed" and len(state.upcoming) >= MANY_CANDIDATES
        if not is_slow or progress.will_be_long:
            return
        progress.will_be_long = True
        if not self.is_watched:
            _log.warning(
                "%s This can take very long. The recommended learner, method=%r, is far quicker.",
                self.status().slow,
                RECOMMENDED_METHOD,
            )

    def status(self) -> Status:
        runs = dict(self.runs)
        under_way = list(self.under_way.values())
        found = self._found(runs, under_way)
        if not under_way:
            return Status(found)
        slowest = max(under_way, key=lambda state: state.size)
        hub, size = slowest.run.target, slowest.size
        name = self.data.names[hub]
        left = len(slowest.upcoming)
        if size >= LARGE_SET:
            kind = "potential neighbors" if slowest.run.algorithm == 1 else "neighbors and spouses"
            slow = (
                f"{name} has {size} {kind} so far, and every candidate takes a search among them "
                f"all: {left:,} to go."
            )
            return Status(found, slow, self._quicker(hub))
        size, hub = max(
            ((len(run.result), t) for (a, t), run in runs.items() if a == 1), default=(0, 0)
        )
        slow = (
            f"Each variable is tried against {len(self.data.names) - 1:,} candidates, on "
            f"{self.data.n_rows:,} rows. Now it is {name}'s turn."
        )
        if size >= LARGE_SET:
            slow += f" {self.data.names[hub]} was slow, with {size} potential neighbors."
        return Status(found, slow, self._quicker(hub if size >= LARGE_SET else None))

    def _found(self, runs: Mapping[tuple[int, int], Run], under_way: list[UnderWay]) -> str:
        potential = {t: run.result for (algorithm, t), run in runs.items() if algorithm == 1}
        if len(self.targets) != 1:
            done = [t for t in self.targets if t in potential]
            edges = {
                frozenset((t, v)) for t in done for v in potential[t] if t in potential.get(v, ())
            }
            return (
                f"The potential neighbors of {len(done):,} of {len(self.targets):,} variables, "
                f"and {len(edges):,} confirmed edges."
            )
        [t] = self.targets
        name = self.data.names[t]
        if t not in potential:
            so_far = (v for state in under_way if state.run.target == t for v in state.so_far)
            return f"Potential neighbors of {name}: {self._listed(so_far)}."
        confirmed = [v for v in potential[t] if t in potential.get(v, ())]
        found = f"Neighbors of {name}: {self._listed(confirmed)}."
        if unchecked := [v for v in potential[t] if v not in potential]:
            return f"{found} Still to check: {self._listed(unchecked)}."
        return f"{found} Spouses: {self._listed(runs[3, t].result)}." if (3, t) in runs else found

    def _quicker(self, hub: int | None) -> tuple[Mapping[str, object], ...]:
        choices: list[Mapping[str, object]] = []
        if hub is not None and self.score_name == "bdeu" and self._rarely_differs(hub):
            choices.append({"score": "bic"})
        elif hub is not None and self.max_parents > FEW_PARENTS:
            choices.append({"max_parents": FEW_PARENTS})
        if not self.tracing:  # only the paper's algorithms can be stepped through
            choices.append({"method": RECOMMENDED_METHOD, "score": RECOMMENDED_SCORE})
        return tuple(choices)

    def _rarely_differs(self, v: int) -> bool:
        counts = np.bincount(self.data.codes[v], self.data.weights)
        return bool(counts.max() >= RARELY_DIFFERS * counts.sum())

    def _listed(self, variables: Iterable[int]) -> str:
        return listed({self.data.names[v] for v in variables}, MOST_NAMED, word=None) or "none yet"
