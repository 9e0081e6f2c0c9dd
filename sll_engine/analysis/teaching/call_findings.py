"""All the evidence about one variable in one call: the scores, the data and the true graph."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING

import networkx as nx

from sll_engine.analysis.teaching.data_picture import Dependence, dependence
from sll_engine.analysis.teaching.evidence import Evidence, decided_by, weigh
from sll_engine.analysis.teaching.true_paths import TrueAccount, TrueGraph
from sll_engine.progress import Progress
from sll_engine.trace import Call

if TYPE_CHECKING:
    from sll_engine.learner import SLL


@dataclass(frozen=True)
class Finding:
    evidence: Evidence
    picture: Dependence
    truth: TrueAccount | None


class Examiner:
    """Examines the calls of a trace that `sll` made."""

    def __init__(self, sll: SLL, truth: nx.DiGraph | None = None) -> None:
        self.sll = sll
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
        amounts = self.sll.score_name == "mixed"
        picture = dependence(self.sll.data, call.target, other, evidence.views, amounts=amounts)
        account = None if self.truth is None else self.truth.account(call, other)
        return Finding(evidence, picture, account)
