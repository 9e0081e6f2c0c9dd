"""What SLL+R asks of a score. Scores are in nats here, and variables are column positions."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import Literal, Protocol

from sll_engine.progress import Progress
from sll_engine.refined.orders import Floats
from sll_engine.runtime.kernels import Ints

Stage = Literal["draft", "weigh", "direct"]
RULED_OUT = -1e15  # finite, so that differences of scores stay numbers
# For a family with more parameters than the rows can fit. Prior knowledge may still require it.
TOO_LARGE = RULED_OUT / 1e3


class FamilyScorer(Protocol):
    rows: float
    threads: int
    most_parents: int
    most_candidates: int  # a variable's table of parent sets has 2 to this power entries
    runners_up: int  # proposed beside the best, in a forward selection and in widening

    def gains(self, child: int, parents: Set[int], others: Ints, progress: Progress) -> Floats:
        """What each of `others` would add to the child's local score, as one more parent."""

    def family_scores(
        self,
        child: int,
        fixed: Sequence[int],
        candidates: Sequence[int],
        draft: Set[int],
        stage: Stage,
        progress: Progress,
    ) -> Floats:
        """The child's local score with the `fixed` parents and each mask of the candidates.

        `draft` are its parents so far.
        """

    def for_first_draft(self) -> FamilyScorer:
        """The scorer of the first round of drafting and widening."""

    def unconfirmed(self, child: int, parents: Sequence[int], least_gain: float) -> list[int]:
        """Those of the parents that fail a check on the rows."""
