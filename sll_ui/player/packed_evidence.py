"""Findings and questions as the player reads them. web/evidence.js puts them into words."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sll_engine.analysis import Basis, Dependence, Examiner, Finding, TruePath, deal
from sll_engine.trace import Call, Trace

Packed = dict[str, Any]

FEWEST_QUESTIONS = 6  # with fewer in the calls ahead, a round is dealt from the whole trace


class TraceEvidence:
    """By the index of a step."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace

    @cached_property
    def call_steps(self) -> list[int]:
        return [at for at, step in enumerate(self.trace.steps) if isinstance(step, Call)]

    def call_number(self, index: int) -> int:
        """Of the last call up to this step."""
        return max(1, bisect_left(self.call_steps, index + 1))

    def at(self, examiner: Examiner, index: int) -> list[Packed]:
        call = self.trace.steps[index]
        findings = examiner.findings(call) if isinstance(call, Call) else []
        return [packed_finding(call, finding) for finding in findings]  # type: ignore[arg-type]

    def deck(self, examiner: Examiner, basis: Basis, origin: int) -> list[Packed]:
        """A round of questions from call number `origin` on."""
        calls = self.trace.calls
        questions = deal(examiner, calls[origin - 1 :], basis, seed=origin)
        if len(questions) < FEWEST_QUESTIONS and origin > 1:
            questions = deal(examiner, calls, basis, seed=origin)
        return [
            {
                "step": self.call_steps[question.call.number - 1],
                "parts": [packed_finding(question.call, part) for part in question.parts],
            }
            for question in questions
        ]


def packed_finding(call: Call, finding: Finding) -> Packed:
    evidence, truth = finding.evidence, finding.truth
    return {
        "algorithm": call.algorithm,
        "target": call.target,
        "other": evidence.other,
        "nodes": call.nodes,
        "isCandidate": evidence.other == call.candidate,
        "kept": evidence.kept,
        "reason": evidence.reason,
        "scoreWith": _rounded(evidence.score_with),
        "scoreWithout": _rounded(evidence.score_without),
        "parts": finding.parts and [[round(x, 3) for x in side] for side in finding.parts],
        "changesMore": call.algorithm == 1 and evidence.differing_edges > 1,
        "ground": finding.ground,
        "determined": finding.picture.determined,
        "given": evidence.given,
        "child": evidence.child,
        "picture": packed_picture(call.target, evidence.other, finding.picture),
        "truth": truth
        and {
            **packed_paths(truth.given, truth.paths, truth.has_more),
            "verdict": truth.verdict,
            "relation": truth.relation,
            "needed": truth.needed,
        },
    }


def packed_paths(given: Sequence[str], paths: Sequence[TruePath], has_more: bool) -> Packed:
    return {"given": given, "paths": [path._asdict() for path in paths], "hasMore": has_more}


def packed_picture(target: str, other: str, picture: Dependence) -> Packed:
    views = [
        {
            "given": view.given,
            "allGroups": view.all_groups,
            "differs": view.look == "differ",
            "isLevel": view.look == "level",
            "groups": [
                {"states": group.states, "bars": [bar and _packed_bar(*bar) for bar in group.bars]}
                for group in view.groups
            ],
        }
        for view in picture.views
    ]
    names = {"target": target, "other": other, "state": picture.state}
    return {**names, "labels": picture.labels, "views": views}


def _packed_bar(value: float, low: float, high: float, rows: float) -> list[float]:
    return [*(float(f"{number:.6g}") for number in (value, low, high)), round(rows)]


def _rounded(score: float | None) -> float | None:
    return None if score is None else round(score, 3)
