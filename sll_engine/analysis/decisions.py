"""The reasons for a learner's decisions, where a trace is at hand already."""

from __future__ import annotations

from sll_engine.explanation import sentences
from sll_engine.explanation.alternatives import edge_margin
from sll_engine.explanation.sentences import Explanation
from sll_engine.learner import SLL, engine_of
from sll_engine.trace import Trace

__all__ = ["Explanation", "edge_margin", "explain"]


def explain(sll: SLL, trace: Trace, other: str) -> Explanation:
    """As `SLL.explain`, for the first target of a trace made by this learner."""
    return sentences.explain(engine_of(sll), trace, other)
