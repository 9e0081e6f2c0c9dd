"""All the evidence about one variable in one call: the scores, the data and the true graph."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from sll_engine.analysis.teaching.data_picture import Dependence, dependence
from sll_engine.analysis.teaching.evidence import Evidence, decided_by, weigh
from sll_engine.analysis.teaching.score_parts import ScoreParts, ScoreSplitter
from sll_engine.analysis.teaching.true_paths import TrueAccount, TrueGraph
from sll_engine.learner import SLL, engine_of
from sll_engine.progress import Progress
from sll_engine.trace import Call

TIE = 0.005  # nats: the search's own tolerance is at most a fifth of this

Ground = Literal[
    "forced",  # prior knowledge or the limit on parents leaves no choice
    "refused",  # the "confirmed" rule overrode the scores
    "missed",  # GES stood in, and did not find the better network
    "determined",  # the conditioning set determines one of the two, so no bars can compare them
    "tie",
    "bars",  # the picture shows what the scores say
    "trade",  # it does not: only fit against penalty explains the decision
]
# For each reason, the looks of its one or two views that show it.
_SHOWN_BY: dict[str, set[tuple[str, ...]]] = {
    "linked": {("differ",), ("differ", "differ"), ("level", "differ")},
    "edge": {("differ", "differ")},
    "explained": {("differ", "level"), ("level", "level")},
    "unrelated": {("level",), ("level", "level")},
    "collider": {("level", "differ")},
}


@dataclass(frozen=True)
class Finding:
    """`picture` and `truth` both condition on `evidence.given`.

    `parts` splits the best score with the feature and the best without, if there are both.
    """

    evidence: Evidence
    parts: tuple[ScoreParts, ScoreParts] | None
    picture: Dependence
    truth: TrueAccount | None

    @property
    def ground(self) -> Ground:
        """What explains the decision."""
        evidence, margin = self.evidence, self.evidence.margin
        if evidence.reason == "unconfirmed":
            return "refused"
        if margin is None:
            return "forced"
        if abs(margin) >= TIE and (margin > 0) != evidence.kept:
            return "missed"
        if self.picture.determined is not None:
            return "determined"
        if abs(margin) < TIE:
            return "tie"
        looks = tuple(view.look for view in self.picture.views)
        return "bars" if looks in _SHOWN_BY[evidence.reason] else "trade"

    @property
    def shows_bars(self) -> bool:
        return self.ground == "bars"


class Examiner:
    """Examines the calls of a trace that `sll` made."""

    def __init__(self, sll: SLL, truth: nx.DiGraph | None = None) -> None:
        self.sll = sll
        self._splitter = ScoreSplitter(sll)
        is_mixed = sll.score_name == "mixed"
        self._encodings = engine_of(sll).scores.correlations.encodings if is_mixed else None
        sizes = dict(zip(sll.data.names, map(len, sll.data.states)))
        self.truth = None if truth is None else TrueGraph(truth, sizes)

    def with_progress(self, progress: Progress) -> Examiner:
        twin = copy.copy(self)
        twin.sll = self.sll.with_progress(progress)
        return twin

    def findings(self, call: Call) -> list[Finding]:
        """About the candidate, and then each member that it pushed out."""
        return [self.finding(call, other) for other in decided_by(call)]

    def finding(self, call: Call, other: str) -> Finding:
        evidence = weigh(self.sll, call, other)
        picture = dependence(self.sll.data, call.target, other, evidence.views, self._encodings)
        account = None if self.truth is None else self.truth.account(call, other, evidence.given)
        parts = None
        if evidence.best_with is not None and evidence.best_without is not None:
            split = self._splitter.split
            parts = split(evidence.best_with), split(evidence.best_without)
        return Finding(evidence, parts, picture, account)
