"""The evidence for a call, against brute force."""

from collections import Counter
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from sll_engine import SLL, Knowledge, read_table, sample_path
from sll_engine.analysis.teaching.call_findings import Examiner
from sll_engine.analysis.teaching.evidence import weigh
from sll_engine.analysis.teaching.trace_opening import first_run


@cache
def every_dag(nodes):
    pairs = list(combinations(nodes, 2))
    choices = product(*([[], [pair], [pair[::-1]]] for pair in pairs))
    arc_sets = ({arc for chosen in choice for arc in chosen} for choice in choices)
    return [arcs for arcs in arc_sets if nx.is_directed_acyclic_graph(nx.DiGraph(list(arcs)))]


def has_feature(arcs, call, other):
    t = call.target
    if {(t, other), (other, t)} & arcs:
        return call.algorithm == 1
    return call.algorithm == 3 and any({(t, c), (other, c)} <= arcs for c in call.nodes)


@pytest.mark.parametrize(
    ("sample", "score"), [("figure1", "bdeu"), ("asia", "bic"), ("penguins", "mixed")]
)
def test_the_scores_with_and_without_are_the_best_of_all_such_dags(sample, score):
    sll = SLL(read_table(sample_path(sample)), score=score)
    local, seen = cache(sll.local_score), Counter()
    for call in sll.trace(sll.data.names).calls:
        kind = (call.algorithm, call.candidate in call.after)
        if len(call.nodes) not in (3, 4) or seen[kind] == 4:
            continue
        seen[kind] += 1
        for other in {call.candidate, *call.before}:
            best = {True: -np.inf, False: -np.inf}
            for arcs in every_dag(call.nodes):
                parents = {v: frozenset(u for u, w in arcs if w == v) for v in call.nodes}
                side = has_feature(arcs, call, other)
                best[side] = max(best[side], sum(local(*family) for family in parents.items()))
            found = weigh(sll, call, other)
            assert (found.score_with, found.score_without) == pytest.approx(
                (best[True], best[False])
            )
            assert found.kept == (other in call.after)
    assert len(seen) >= 3


def test_prior_knowledge_leaves_one_side_without_a_score():
    known = Knowledge(required=[("asia", "lung")], forbidden=[("smoke", "lung"), ("lung", "smoke")])
    sll = SLL(read_table(sample_path("asia")), knowledge=known)
    found = {c.candidate: weigh(sll, c, c.candidate) for c in first_run(sll, "lung").calls}
    assert (found["asia"].kept, found["asia"].score_without) == (True, None)
    assert (found["smoke"].kept, found["smoke"].margin) == (False, None)


def test_a_spouse_shows_once_the_child_is_fixed_and_a_pushed_out_member_has_its_own_evidence():
    sll = SLL(read_table(sample_path("asia")))
    examiner, calls = Examiner(sll), sll.trace("lung").calls
    spouse = next(c for c in calls if (c.algorithm, c.target, c.candidate) == (3, "lung", "tub"))
    alone, fixed = examiner.finding(spouse, "tub").picture.views
    assert (alone.given, fixed.given) == ((), ("either",))
    assert alone.contrast < 1 < fixed.contrast
    pushing = next(c for c in calls if c.before - c.after)
    others = [finding.evidence.other for finding in examiner.findings(pushing)]
    assert others == [pushing.candidate, *sorted(pushing.before - pushing.after)]
