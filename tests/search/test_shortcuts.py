"""Each shortcut of the searches against the plain way. The same DAG must come out, ties and all."""

from itertools import combinations

import numpy as np
import pytest
from naive import random_table

from sll_engine import SLL, Dataset, Knowledge, Progress
from sll_engine.graphs.orientation import direct_rest
from sll_engine.graphs.pdag import equivalence_class
from sll_engine.scores.counted import terms
from sll_engine.scores.counted.score import CountedScore
from sll_engine.scores.interface import subset_masks
from sll_engine.search import gain_table, ges, long_counts, look_ahead
from sll_engine.search.best_within import ParentSets
from sll_engine.search.constraints import Constraints
from sll_engine.search.dynamic_program import FEWEST_BOUNDED, best_parents


def plain_dynamic_program(lists):
    """`lists[v]` maps each of v's parent masks to its score."""
    ranked = [sorted(own, key=lambda mask: (-own[mask], mask)) for own in lists]
    best = {0: (0, {})}
    for placed in range(1 << len(lists)):
        if placed in best:
            sinks = [v for v in range(len(lists)) if not placed >> v & 1]
            for v in [v for v in sinks if not ranked[v][0] & ~placed][:1] or sinks:
                for mask in [mask for mask in ranked[v] if not mask & ~placed][:1]:
                    score, grown = best[placed][0] + lists[v][mask], placed | 1 << v
                    if grown not in best or score > best[grown][0]:
                        best[grown] = score, {**best[placed][1], v: mask}
    return [mask for _, mask in sorted(best[placed][1].items())]


@pytest.mark.parametrize("seed", range(24))
def test_passing_over_hopeless_sets_keeps_the_dag(seed):
    rng, size = np.random.default_rng(seed), FEWEST_BOUNDED + seed % 3
    spread = [3, 40, 10**6][seed // 8]  # a narrow one makes ties everywhere
    lists = []
    for v in range(size):
        required = 1 << v - 1 if v and rng.random() < 0.2 else 0
        picks = [rng.choice(size, rng.integers(1, 4), replace=False) for _ in range(8)]
        masks = [required | sum(1 << int(u) for u in pick if u != v) for pick in picks]
        lists.append({**{m: int(rng.integers(spread)) for m in masks}, required: -1})
    starts = np.cumsum([0, *map(len, lists)])
    masks, scores = np.array([item for own in lists for item in own.items()]).T.copy()
    found = np.empty(size, np.int64)
    best_parents(ParentSets(starts, masks, scores), found)
    assert found.tolist() == plain_dynamic_program(lists)


def plain_moves(graph, scorer, max_parents, adding):
    """Chickering's Insert and Delete, each valid one with its loss and the graph that it leaves."""
    for y in graph.nodes:
        linked = sorted(graph.undirected[y])
        for clique in (c for k in range(max_parents + 1) for c in combinations(linked, k)):
            if any(v not in graph.adjacent[u] for u, v in combinations(clique, 2)):
                continue
            for x in set(graph.nodes) - {y, *clique}:
                family = frozenset(graph.parents[y]).union(clique) - {x}
                shared, changed = graph.undirected[y] & graph.adjacent[x], graph.copy()
                if adding and x not in graph.adjacent[y] and shared <= set(clique):
                    if graph.reaches(y, x, undirected_too=True, avoiding=set(clique)):
                        continue
                    for u in {x, *clique} - shared:
                        changed.direct(u, y)
                elif not adding and x in graph.parents[y] | set(linked) and shared >= set(clique):
                    changed.unlink(x, y)
                    for h in shared.difference(clique):
                        changed.direct(y, h)
                        if h in graph.undirected[x]:
                            changed.direct(x, h)
                else:
                    continue
                [gain] = scorer.addition_gains(y, family, [x])
                if len(family) < max_parents:
                    yield (-gain if adding else gain, y, x, clique), changed


def plain_ges(scorer, nodes, max_parents):
    dag, removed = dict.fromkeys(sorted(nodes), frozenset()), 0
    for adding in True, False:
        while moves := {
            key: changed
            for key, changed in plain_moves(equivalence_class(dag), scorer, max_parents, adding)
            if key[0] < 0
        }:
            direct_rest(changed := moves[min(moves)])
            dag, removed = changed.dag(), removed + (not adding)
    return dag, removed


def with_copies(seed, size, rows):
    data = random_table(seed, size, rows=rows, density=0.5)
    picked = [*range(size), 0, size // 2]
    names, states = (*data.names, "copy", "twin"), tuple(data.states[k] for k in picked)
    return Dataset(names, states, data.codes[picked])


def test_ges_equals_trying_every_move(monkeypatch):
    monkeypatch.setattr(gain_table, "FIRST_ROWS", 2)
    removals = 0
    for seed in range(16):
        data, max_parents = with_copies(seed, 7, [100, 3000][seed % 2]), [5, 3, 2, 1][seed // 4]
        scorer, nodes = CountedScore(data, ess=[1, 20, 1][seed % 3]), range(9)
        found = ges.greedy_equivalence_search(scorer, nodes, Constraints(max_parents), Progress())
        expected, removed = plain_ges(scorer, nodes, max_parents)
        assert found == expected
        removals += removed
    assert removals


@pytest.mark.parametrize("seed", range(6))
def test_a_newcomer_gets_the_answer_of_a_fresh_search(seed, monkeypatch):
    monkeypatch.setattr(ges, "NEWCOMERS_AT_ONCE", 13)
    data = random_table(seed, 30, rows=150, density=0.06)
    known = Knowledge(required=[("x1", "x20")], tiers=[["x5", "x4", "x9"], ["x0", "x2", "x12"]])
    constraints = Constraints.of(data.index, known if seed % 2 else Knowledge(), 3)
    scorer, base = CountedScore(data, "bic" if seed > 3 else "bdeu"), frozenset(range(8))
    solver, isolated = ges.GreedySolver(scorer, constraints, Progress()), 0
    for v in range(8, 30):
        found = solver.solve(base | {v}, v, range(v + 1, 30))
        dag = ges.greedy_equivalence_search(scorer, base | {v}, constraints, Progress())
        assert found.arcs() == sorted((u, child) for child in dag for u in dag[child])
        assert found.score == scorer.nats(sum(map(scorer.local_score, dag, dag.values())))
        isolated += not found.neighbors(v)
    assert 0 < isolated < 22


@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_gains_counted_side_by_side_equal_those_counted_alone(score):
    scorer, others = CountedScore(random_table(1, 24, rows=400), score), range(4, 24)
    for parents in frozenset(), frozenset({1}), frozenset({1, 2, 3}):
        alone = [scorer.addition_gains(0, parents, [x])[0] for x in others]
        assert scorer.addition_gains(0, parents, others) == alone


@pytest.mark.parametrize("seed", range(4))
def test_scores_carried_over_a_change_of_base_change_no_call(seed, monkeypatch):
    data = with_copies(seed, 10, 600)

    def calls():
        trace = SLL(data, ess=10, max_parents=2 + seed, n_jobs=2).trace(data.names[:3])
        return [(call.arcs, call.score) for call in trace.calls]

    expected, copies = calls(), []
    copy = long_counts.copy_scores
    monkeypatch.setattr(long_counts, "copy_scores", lambda *given: copies.append(copy(*given)))
    monkeypatch.setattr(long_counts, "FEWEST_REUSED", 0)
    monkeypatch.setattr(long_counts, "LONG_COUNT", 0)
    monkeypatch.setattr(look_ahead, "LONG_COUNT", 0)
    assert calls() == expected
    assert copies


def test_a_memo_that_keeps_overflowing_changes_no_score(monkeypatch):
    data, given = (
        random_table(2, 10, rows=20_000, most_states=7),
        (np.arange(8), subset_masks(8, 4)),
    )
    expected = CountedScore(data).subset_scores(*given, np.arange(8, 10), 1, Progress())
    monkeypatch.setattr(terms, "MEMO_SIZE", terms.LONGEST_MEMO + 1)
    found = CountedScore(data).subset_scores(*given, np.arange(8, 10), 1, Progress())
    assert found.tolist() == expected.tolist()
