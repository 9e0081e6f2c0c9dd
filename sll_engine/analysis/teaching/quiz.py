"""Calls that are worth predicting, dealt so that "stays" and "goes" are right equally often."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from sll_engine.analysis.teaching.call_findings import Examiner, Finding
from sll_engine.analysis.teaching.data_picture import Dependence, View
from sll_engine.analysis.teaching.evidence import separator
from sll_engine.trace import Call

Basis = Literal["data", "paths"]

CALLS_LOOKED_AT = 3000
MOST_TRIES = 40  # for each kind of question
CLEAR_MARGIN = 1.5
# Two bars clearly differ, or clearly do not, by `Group.contrast`; between is too hard to see.
APART, LEVEL = 1.3, 0.8
VISIBLE_SHARE = 0.1  # of the picture's height
# Questions that look alike come in pairs, one of each outcome: (algorithm, is anything held fixed).
_TURNS = [
    (1, True),
    (3, True),
    (1, True),
    (3, True),
    (1, False),
    *[(1, True), (3, True)] * 5,
    (1, False),
]


@dataclass(frozen=True)
class Question:
    """The first part is about the candidate, and any other about a member so far."""

    call: Call
    parts: tuple[Finding, ...]


def deal(
    examiner: Examiner, calls: Sequence[Call], basis: Basis, size: int = 10, seed: int = 0
) -> list[Question]:
    """In the order of the calls, with the first call among them if it is worth asking about.

    Each can be answered from its picture of the data or, by `basis`, from the true graph's paths.
    """
    later = list(calls[1:CALLS_LOOKED_AT])
    shuffler = random.Random(seed)
    shuffler.shuffle(later)
    dealer = _Dealer(examiner, [*calls[:1], *later], basis)
    questions: list[Question] = []
    for look in _TURNS:
        if len(questions) + 2 <= size:
            questions += dealer.pair(*look)
    shuffler.shuffle(questions)
    return sorted(dealer.with_members(questions), key=lambda question: question.call.number)


class _Dealer:
    def __init__(self, examiner: Examiner, calls: Sequence[Call], basis: Basis) -> None:
        self._examiner, self._calls, self._basis = examiner, calls, basis
        self._asked: set[tuple[int, frozenset[str]]] = set()
        self._piles: dict[tuple[int, bool, bool], Iterator[Question]] = {}

    def pair(self, algorithm: int, holds_fixed: bool) -> list[Question]:
        drawn = []
        for kept in (True, False):
            key = (algorithm, holds_fixed, kept)
            if (question := next(self._piles.setdefault(key, self._pile(*key)), None)) is None:
                return []
            drawn.append(question)
            self._asked.add(_subject(question.call))
        return drawn

    def with_members(self, questions: list[Question]) -> list[Question]:
        """Adds as many parts about members that are pushed out as about members that stay."""
        pushed = dict(islice(self._member_parts(questions, kept=False), 2))
        others = [question for question in questions if question.call.number not in pushed]
        staying = dict(islice(self._member_parts(others, kept=True), len(pushed)))
        parts = dict(islice(pushed.items(), len(staying))) | staying
        return [
            replace(q, parts=(*q.parts, parts[q.call.number])) if q.call.number in parts else q
            for q in questions
        ]

    def _pile(self, algorithm: int, holds_fixed: bool, kept: bool) -> Iterator[Question]:
        calls = [
            call
            for call in self._calls
            if call.algorithm == algorithm and (call.candidate in call.after) == kept
        ]
        # Two calls that push a member out come early, so that the idea is asked about.
        pushing = [call for call in calls if holds_fixed and call.before - call.after][:2]
        # So do spouses that are lost to an edge, or uneven bars would always mean "stays".
        early = [*pushing, *filter(_is_lost_to_an_edge, calls)]
        numbers = {call.number for call in early}
        calls.sort(key=lambda call: (call is not self._calls[0], call.number not in numbers))
        likely = (call for call in calls if self._may_suit(call, holds_fixed))
        for call in islice(likely, MOST_TRIES):
            finding = self._examiner.finding(call, call.candidate)
            suits = self._basis == "paths" or (len(finding.evidence.views) > 1) == holds_fixed
            if suits and self._is_clear(finding, call):
                yield Question(call, (finding,))

    def _may_suit(self, call: Call, holds_fixed: bool) -> bool:
        """What can be told without a search."""
        pair, truth = (call.target, call.candidate), self._examiner.truth
        if _subject(call) in self._asked:
            return False
        if self._basis == "paths" and (truth is None or truth.are_neighbors(*pair)):
            return False
        if call.algorithm == 3:
            return True
        if call.candidate in call.after:
            return bool(call.before) == holds_fixed
        return bool(separator(call, *pair)) == holds_fixed

    def _member_parts(
        self, questions: Sequence[Question], kept: bool
    ) -> Iterator[tuple[int, Finding]]:
        for call in (question.call for question in questions):
            members = sorted(u for u in call.before if (u in call.after) == kept)
            findings = (self._examiner.finding(call, u) for u in members[:3])
            if found := next((f for f in findings if self._is_clear(f, call)), None):
                yield call.number, found

    def _is_clear(self, finding: Finding, call: Call) -> bool:
        evidence, truth = finding.evidence, finding.truth
        margin = evidence.margin
        if margin is None or evidence.reason == "unconfirmed" or (margin > 0) != evidence.kept:
            return False
        if self._basis == "paths":
            return _paths_tell(finding, call)
        if not finding.shows_bars:
            return False
        if abs(margin) < CLEAR_MARGIN or (truth and truth.verdict == "chance"):
            return False
        looks = [look_of(view, finding.picture) for view in finding.picture.views]
        expected = {
            "linked": ["apart"] * len(looks),
            "explained": ["apart", "level"],
            "unrelated": ["level"] * len(looks),
            "collider": ["level", "apart"],
            "edge": ["apart", "apart"],
        }
        return looks == expected[evidence.reason]


def _is_lost_to_an_edge(call: Call) -> bool:
    pair = {call.target, call.candidate}
    return call.algorithm == 3 and any(set(arc) == pair for arc in call.arcs)


def _subject(call: Call) -> tuple[int, frozenset[str]]:
    """The answer for a pair would give away the answer from its other end."""
    return call.algorithm, frozenset((call.target, call.candidate))


def look_of(view: View, picture: Dependence) -> Literal["apart", "level", "unclear"]:
    """How the bars of one of the picture's views strike the eye."""
    bars = [bar for v in picture.views for g in v.groups for bar in g.bars if bar]
    if not any(sum(map(bool, group.bars)) > 1 for group in view.groups):
        return "unclear"
    floor = min(bar.low for bar in bars) if picture.state is None else 0
    visible = VISIBLE_SHARE * (max(bar.high for bar in bars) - floor)
    if any(group.contrast > APART and group.spread > visible for group in view.groups):
        return "apart"
    return "level" if view.contrast < LEVEL else "unclear"


def _paths_tell(finding: Finding, call: Call) -> bool:
    """Whether the paths that are listed lead to what happened. A true edge needs no reasoning."""
    truth, kept = finding.truth, finding.evidence.kept
    if truth is None or truth.relation == "neighbor" or not truth.paths:
        return False
    open_paths = [path for path in truth.paths if path.blocker is None]
    if call.algorithm == 3:
        is_collider = [path.forward == (True, False) for path in open_paths]
        return truth.verdict == "right" and all(is_collider) and bool(is_collider) == kept
    # A path with no collider that passes nothing in Z is open whatever is held fixed.
    never_blocked = [
        p
        for p in open_paths
        if list(p.forward) == sorted(p.forward) and set(call.nodes).isdisjoint(p.nodes[1:-1])
    ]
    return bool(never_blocked) if kept else not open_paths
