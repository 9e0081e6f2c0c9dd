"""A network's score as its fit less its penalty."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

from sll_engine.learner import SLL, engine_of
from sll_engine.results import OptimalNetwork
from sll_engine.scores.counted.score import CountedScore
from sll_engine.scores.mixed.score import MixedScore
from sll_engine.trace import Call


class ScoreParts(NamedTuple):
    """In nats, with score = fit - penalty."""

    fit: float
    penalty: float
    parameters: float


class ScoreSplitter:
    """The fit is the maximized log likelihood, and the penalty is what the score takes off it.

    Under BIC that is log(n) / 2 for each free parameter. Under BDeu it is minus the log of the
    Occam factor: the marginal likelihood over the maximized one. The mixed score counts both from
    the network with no arcs.
    """

    def __init__(self, sll: SLL) -> None:
        self._data, self._score = sll.data, engine_of(sll).scores.chosen

    def split(self, network: OptimalNetwork | Call) -> ScoreParts:
        position = self._data.index
        arcs = [(position(u), position(v)) for u, v in network.arcs]
        if isinstance(self._score, MixedScore):
            costs = [self._score.arc_cost(u, v) for u, v in arcs]
            penalty = sum(own for _, own in costs)
            return ScoreParts(network.score + penalty, penalty, sum(count for count, _ in costs))
        bic, states = self._bic, self._bic.state_counts
        fit, parameters = 0.0, 0
        for child in map(position, network.nodes):
            parents = frozenset(u for u, v in arcs if v == child)
            count = (states[child] - 1) * math.prod(states[u] for u in parents)
            fit += bic.nats(bic.local_score(child, parents))
            fit += count * math.log(max(bic.total_weight, 1)) / 2
            parameters += count
        return ScoreParts(fit, fit - network.score, parameters)

    @cached_property
    def _bic(self) -> CountedScore:
        return CountedScore(self._data, "bic")
