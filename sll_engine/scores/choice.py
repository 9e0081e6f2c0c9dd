"""A table's scores, each made when it is first needed, and the choice that "auto" makes."""

from __future__ import annotations

import math
import zlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.scores.counted.score import CountedScore
from sll_engine.scores.interface import Score
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.feature_table import bic_penalty
from sll_engine.scores.mixed.score import MixedScore
from sll_engine.tables.dataset import Dataset

COLUMNS_ASKED = 40
WEAK_LINK = 0.1  # of a column's entropy, that its best partner explains
SCALE_STATES = 4
IN_ORDER = 0.85  # of what the counts gain, that the order of the states accounts for


class _BestLink(NamedTuple):
    """A column's best single parent by BIC on the counts. Both figures are in nats."""

    column: int
    partner: int
    gain: float
    entropy: float


class TableScores:
    """`name` is the score in use: "bdeu", "bic" or "mixed"."""

    def __init__(self, data: Dataset, name: str, ess: float, progress: Progress) -> None:
        self._data = data
        self._ess = ess
        self._progress = progress
        self.name = name
        if name == "auto":
            self.name = "mixed" if self._suits_mixed() else "bdeu"
        self.chosen: Score = MixedScore(self.correlations) if self.name == "mixed" else self.counted

    @cached_property
    def counted(self) -> CountedScore:
        """Under the mixed score, the counts of the bins, for a method that needs categories."""
        return CountedScore(
            _as_counts(self._data), "bic" if self.name == "bic" else "bdeu", self._ess
        )

    @cached_property
    def correlations(self) -> Correlations:
        return Correlations(self._data, self._progress)

    def _suits_mixed(self) -> bool:
        """Counts assume no form, which is best where links are strong and states have no order.

        So the mixed score is for continuous columns; for weak links, which need its few parameters;
        and for tables of scales whose order accounts for their links.
        """
        data = self._data
        if "amount" in data.kinds:
            return True
        if not (links := self._best_links()):
            return False
        if np.mean([link.gain / link.entropy for link in links]) < WEAK_LINK:
            return True
        kinds = zip(data.kinds, data.states)
        scales = sum(kind == "ordered" and len(states) >= SCALE_STATES for kind, states in kinds)
        if 2 * scales < len(data.names):
            return False
        table = self.correlations
        beyond_chance = bic_penalty(table.rows) - 1 / 2  # a useless parameter gains half a nat
        in_order = in_all = 0.0
        for link in links:
            v, u = link.column, link.partner
            parameters = (len(data.states[v]) - 1) * (len(data.states[u]) - 1)
            information = link.gain + beyond_chance * parameters
            r = table.between(table.starts[[v]], table.starts[[u]]).item()
            in_order += min(information, -table.rows / 2 * math.log1p(-r * r))
            in_all += information
        return in_order >= IN_ORDER * in_all

    def _best_links(self) -> list[_BestLink]:
        """For some of the columns that have one."""
        names, score = self._data.names, CountedScore(_as_counts(self._data), "bic")
        # By name, so that the order of the columns plays no part.
        columns = sorted(
            range(len(names)), key=lambda v: (zlib.crc32(ascii(names[v]).encode()), names[v])
        )
        columns = [v for v in columns if score.widths[v] > 1]
        if len(columns) < 2:
            return []
        links = []
        for v in columns[:COLUMNS_ASKED]:
            others = [u for u in columns if u != v]
            gains = np.array(score.pair_gains(v, others, self._progress)) / score.units_per_nat
            if gains.max() > math.log(len(names)):
                entropy = -score.nats(score.local_score(v, frozenset()))
                links.append(_BestLink(v, others[gains.argmax()], float(gains.max()), entropy))
        return links


def _as_counts(data: Dataset) -> Dataset:
    """A table with far fewer possible rows than rows, as each row once with its count."""
    shape = [len(states) for states in data.states]
    if data.weights is not None or len(shape) > 32 or math.prod(shape) > data.n_rows / 8:
        return data
    cells = np.ravel_multi_index(tuple(data.codes), shape)
    _, first_rows, counts = np.unique(cells, return_index=True, return_counts=True)
    return data.take(first_rows, counts.astype(float))
