"""The answer to Compare's question, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import networkx as nx

from sll_engine.graphs import cpdag, shd
from sll_ui.compare.sides import Side
from sll_ui.compare.stories import Difference
from sll_ui.drawing.labels import score_text
from sll_ui.shell.text import CLOSE_MARGIN, counted

TIE = 0.05  # scores that are nearer than this print alike


class _Claim(NamedTuple):
    """A sentence in two parts, so that two about one subject can be joined."""

    subject: str
    predicate: str


def verdict(
    sides: Sequence[Side], differences: Sequence[Difference], truth: nx.DiGraph | None
) -> str:
    claims = [_fit(sides)] if differences else []
    if truth is not None:
        claims.append(_nearness(sides, truth))
    sentences = [_edges(sides, differences)]
    for subject, own in groupby(claims, lambda claim: claim.subject):
        sentences.append(f"{subject} {', and '.join(claim.predicate for claim in own)}.")
    return " ".join(sentences)


def _edges(sides: Sequence[Side], differences: Sequence[Difference]) -> str:
    left, right = (side.title for side in sides)
    if not differences:
        size = sides[0].network.dag.size()
        what = f"both find the same {counted(size, 'edge')}" if size else "neither finds an edge"
        return f"{left} and {right} agree: {what}."
    counts = Counter(each.kind for each in differences)
    first, second, turned = counts["first"], counts["second"], counts["turned"]
    if first and second:
        also = f" They direct {turned} differently." if turned else ""
        return (
            f"{left} has {counted(first, 'edge')} that {right} lacks, and {right} has {second} "
            f"that {left} lacks.{also}"
        )
    if not first and not second:
        return f"{left} and {right} have the same edges, but direct {turned} differently."
    has, lacks = (left, right) if first else (right, left)
    also = f", and directs {turned} differently" if turned else ""
    return f"{has} has {counted(first + second, 'edge')} that {lacks} lacks{also}."


def _fit(sides: Sequence[Side]) -> _Claim:
    if sides[0].scale != sides[1].scale:
        return _Claim("Their scores", "are on different scales, so neither can be called better")
    worse, better = sorted(sides, key=lambda side: side.network.score)
    margin = better.network.score - worse.network.score
    if margin < TIE:
        return _Claim("They", "score the same")
    close = ", a close call" if margin < CLOSE_MARGIN else ""
    return _Claim(better.title, f"scores better by {score_text(margin)}{close}")


def _nearness(sides: Sequence[Side], truth: nx.DiGraph) -> _Claim:
    errors = [shd(side.judged(as_dags=False), cpdag(truth)) for side in sides]
    fewer, more = sorted(errors)
    if not more:
        return _Claim("Both", "match the true graph")
    if fewer == more:
        return _Claim("Each", f"gets {counted(fewer, 'edge')} of the true graph wrong")
    return _Claim(
        sides[errors.index(fewer)].title,
        f"is nearer the true graph: {counted(fewer, 'wrong edge')} against {more}",
    )
