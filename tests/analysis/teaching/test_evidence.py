"""The evidence for a call, against brute force, plain counting and the exact distribution."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, Knowledge, read_table, sample_path
from sll_engine.analysis.teaching.call_findings import Examiner
from sll_engine.analysis.teaching.data_picture import FEWEST_ROWS, dependence
from sll_engine.analysis.teaching.evidence import weigh
from sll_engine.analysis.teaching.quiz import deal
from sll_engine.analysis.teaching.trace_opening import first_run
from sll_engine.analysis.teaching.true_paths import TrueGraph
from sll_engine.data import SAMPLES, load_network, random_network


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


def test_the_bars_are_the_shares_that_pandas_counts():
    data = read_table(sample_path("asia"))
    frame = data.to_frame()
    picture = dependence(data, "dysp", "smoke", [(), ("bronc", "either")], amounts=False)
    shares = (frame["dysp"] == picture.state).groupby(
        [frame[v] for v in ("bronc", "either", "smoke")]
    )
    assert len(picture.views[1].groups) == 4
    for group in picture.views[1].groups:
        for label, bar in zip(picture.labels, group.bars):
            rows = shares.get_group((*group.states, label))
            assert (bar.value, bar.rows) == (pytest.approx(rows.mean()), len(rows))
            assert bar.low <= bar.value <= bar.high


def test_the_groups_held_fixed_come_in_the_order_of_their_scale():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.choice(["high", "low", "medium"], (600, 3)), columns=["t", "v", "u"])
    [view] = dependence(read_table(frame), "t", "v", [("u",)], amounts=False).views
    assert [group.states for group in view.groups] == [("low",), ("medium",), ("high",)]


def test_an_amount_is_held_fixed_as_an_amount_where_its_bins_would_leave_a_link():
    rng = np.random.default_rng(0)
    cause = rng.normal(size=4000)
    noise = rng.normal(scale=0.4, size=(2, 4000))
    data = read_table(
        pd.DataFrame({"cause": cause, "t": 5 + cause + noise[0], "v": cause + noise[1]})
    )
    as_amounts, as_bins = (
        dependence(data, "t", "v", [(), ("cause",)], amounts=amounts) for amounts in (True, False)
    )
    assert as_amounts.state is None
    assert (
        as_amounts.views[1].contrast
        < 1
        < min(as_amounts.views[0].contrast, as_bins.views[1].contrast)
    )
    assert [bar.value for bar in as_amounts.views[1].groups[0].bars] == pytest.approx(
        [5] * 4, abs=0.1
    )


@pytest.mark.parametrize("score", ["bdeu", "mixed"])
def test_every_call_on_a_real_table_has_finite_bars_of_enough_rows(score):
    sll = SLL(read_table(sample_path("penguins")), score=score)
    findings = [f for call in sll.trace("Species").calls[::3] for f in Examiner(sll).findings(call)]
    groups = [group for f in findings for view in f.picture.views for group in view.groups]
    bars = np.array([bar for group in groups for bar in group.bars if bar])
    assert np.isfinite(bars).all() and bars[:, 3].min() >= FEWEST_ROWS
    assert all(
        (f.evidence.margin > -1e-6) if f.evidence.kept else f.evidence.margin < 1e-6
        for f in findings
    )


def test_an_open_path_is_listed_exactly_when_networkx_finds_the_two_connected():
    dag, chance = load_network("alarm").dag, random.Random(0)
    graph, outcomes = TrueGraph(dag, {}), Counter()
    for _ in range(150):
        t, v, *given = chance.sample(list(dag), chance.randint(2, 9))
        paths, _ = graph.paths(t, v, given)
        is_open = not nx.is_d_separator(dag, t, v, set(given))
        assert any(path.blocker is None for path in paths) == is_open
        for nodes, forward, _ in paths:
            assert (nodes[0], nodes[-1], len(set(nodes))) == (t, v, len(nodes))
            assert all(
                dag.has_edge(*nodes[k : k + 2][:: 1 if f else -1]) for k, f in enumerate(forward)
            )
        outcomes[is_open] += 1
    assert min(outcomes.values()) > 20


def test_a_wrong_call_lasts_exactly_when_the_exact_distribution_repeats_it():
    verdicts = Counter()
    for seed in range(6):
        dag = nx.relabel_nodes(nx.gnp_random_graph(6, 0.45, seed), "abcdef".__getitem__)
        ordered = nx.DiGraph([sorted(edge) for edge in dag.edges])
        network = random_network(ordered, seed=seed)
        sll, endless = SLL(network.sample(150, seed)), SLL(network.exact(1e10))
        truth = Examiner(sll, network.dag).truth
        for call in sll.trace(network.names).calls:
            verdict = truth.account(call, call.candidate).verdict
            arcs = set(endless.optimal_network(call.nodes).arcs)
            repeats = has_feature(arcs, call, call.candidate) == (call.candidate in call.after)
            verdicts[verdict, repeats] += 1
    assert verdicts["chance", False] > 20 and verdicts["lasting", True] > 10
    assert verdicts["chance", True] == 0
    # Where networks that are not equivalent tie in the limit, the search takes only one of them.
    assert verdicts["lasting", False] <= 0.05 * verdicts["lasting", True]


@pytest.mark.parametrize(
    ("sample", "basis"), [*product(["asia", "alarm"], ["data", "paths"]), ("penguins", "data")]
)
def test_no_fixed_answer_beats_a_coin_on_any_part_of_a_round(sample, basis):
    sll = SLL(read_table(sample_path(sample)))
    calls = sll.trace(SAMPLES[sample].target).calls
    for seed in range(3):
        questions = deal(Examiner(sll, SAMPLES[sample].truth), calls, basis, seed=seed)
        assert len(questions) >= 6
        tallies = Counter()
        for question in questions:
            for k, part in enumerate(question.parts):
                kind = "member" if k else question.call.algorithm
                tallies[kind] += 1 if part.evidence.other in question.call.after else -1
                assert basis == "data" or part.truth.relation != "neighbor"
        assert not any(tallies.values())


def test_the_first_run_is_how_the_whole_trace_begins():
    sll = SLL(read_table(sample_path("child")), order="strongest")
    opening, whole = first_run(sll, "Disease"), sll.trace("Disease")
    assert len(opening.steps) == 19
    for early, late in zip(opening.steps, whole.steps):
        assert (early.span, early.nodes, early.arcs) == (late.span, late.nodes, late.arcs)
