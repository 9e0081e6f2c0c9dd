"""Learning one target's blanket again on parts of the table, to see what comes back.

The parts are halves, drawn without replacement (Meinshausen and Bühlmann, 2010). A bootstrap
repeats rows, and so makes a chance link look stronger than it did in the table itself.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sll_engine.learner import SLL, engine_of
from sll_engine.progress import Progress
from sll_engine.regression.resampling import Counts, DistinctRows
from sll_engine.regression.thinning import thinned
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.settings import Settings

REPEATS, FEWER_REPEATS = 20, 10
# Past any of these sizes there are fewer repeats. Stepwise selection is quicker than a search.
MANY_COLUMNS, MANY_CELLS, MANY_CELLS_TO_SELECT = 2_000, 50_000, 100_000
MOST_ROWS = 50_000  # distinct ones, in any part


@dataclass(frozen=True)
class Relearner:
    """All that a worker needs to learn the target's blanket on some of the rows."""

    rows: DistinctRows
    settings: Settings
    target: str
    method: str

    @classmethod
    def of(cls, sll: SLL, rows: DistinctRows, target: str, method: str) -> Relearner:
        return cls(rows, engine_of(sll).resolved_settings, target, method)

    def members(self, cases: Counts, progress: Progress) -> frozenset[str]:
        if not cases.any():
            return frozenset()
        part = self.rows.part(cases)
        if part.n_rows > MOST_ROWS:  # by a category's states, so that a rare one stays whole
            target = part.index(self.target)
            part = thinned(part, MOST_ROWS, target if part.scale(target) is None else None)
        learner = SLL(part, **self.settings.as_keywords(), n_jobs=1, progress=progress)
        return engine_of(learner).blanket_members(self.target, self.method)


@dataclass(frozen=True)
class Subsamples:
    """The blanket of each part. `rows` is a part's size where that is less than half the table."""

    blankets: tuple[frozenset[str], ...]
    rows: int | None

    def share(self, names: Iterable[str]) -> float:
        """Of the parts whose blanket has any of these."""
        wanted = frozenset(names)
        return sum(bool(wanted & blanket) for blanket in self.blankets) / len(self.blankets)


def learn_on_halves(sll: SLL, relearner: Relearner, seed: int) -> Subsamples:
    is_long = np.count_nonzero(relearner.rows.half(seed, 0)) > MOST_ROWS
    is_regression = relearner.method == "sll+r" and sll.score_name == "mixed"
    is_slow = relearner.rows.data.codes.size > (
        MANY_CELLS_TO_SELECT if is_regression else MANY_CELLS
    )
    is_wide = len(sll.data.names) > MANY_COLUMNS
    repeats = range(FEWER_REPEATS if is_long or is_slow or is_wide else REPEATS)
    progress, found = sll.progress or Progress(), {}
    progress.start("Halves of the table", len(repeats))
    for repeat, members in engine_of(sll).workers.run(
        _on_half, (relearner, seed), repeats, progress
    ):
        found[repeat] = members
        progress.advance()
    return Subsamples(tuple(found[k] for k in repeats), MOST_ROWS if is_long else None)


def holds_codes(sll: SLL, name: str) -> bool:
    """Whether a column of whole numbers is taken for categories, as the learner takes it."""
    scale = sll.data.scale(sll.data.index(name))
    return bool(
        scale and scale.kind == "ordered" and scale.may_be_codes and sll.score_name != "mixed"
    )


@one_blas_thread()
def _on_half(job: tuple[Relearner, int], repeat: int, progress: Progress) -> frozenset[str]:
    relearner, seed = job
    return relearner.members(relearner.rows.half(seed, repeat), progress)
