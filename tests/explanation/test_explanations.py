import networkx as nx
import numpy as np
import pytest
from naive import all_dags, best_score, dataset, digraph, local_scores, pattern, random_table

from sll_engine import SLL, InputError, Knowledge, read_table, sample_path
from sll_engine.analysis.blanket_roles import early_surroundings, joint_counts, local_surroundings
from sll_engine.analysis.teaching.inside_a_call import look_inside
from sll_engine.data.samples import load_network
from sll_engine.graphs.equivalence import cpdag


@pytest.mark.parametrize("seed", range(4))
def test_margins_equal_brute_force_on_the_deciding_call(seed):
    data = random_table(seed, 5, rows=400, density=0.5)
    sll, local = SLL(data), local_scores(data)
    trace = sll.trace("x0")
    for other in data.names[1:]:
        why = sll.explain("x0", other)
        call = trace.calls[why.call - 1]
        assert call.nodes == why.nodes
        assert (why.relation != "none") == (other in trace.blankets["x0"].members)

        def best(accept, names=why.nodes):
            return best_score(names, local, accept)

        arcs = [("x0", other), (other, "x0")]
        linked = max(best(lambda v, ps, arc=arc: v != arc[1] or arc[0] in ps) for arc in arcs)
        apart = best(lambda v, ps, arcs=arcs: not any((u, v) in arcs for u in ps))
        assert why.margin == pytest.approx(linked - apart, abs=1e-5)
        if why.relation == "none":
            dag = digraph(call.nodes, call.arcs)
            assert why.margin <= 1e-6
            assert nx.is_d_separator(dag, "x0", other, set(why.explained_by))


@pytest.mark.parametrize(
    ("sample", "target", "other", "relation", "words"),
    [
        ("asia", "lung", "smoke", "neighbor", "Each kept the other"),
        ("asia", "lung", "tub", "spouse", "both are parents of either"),
        ("asia", "lung", "xray", "none", "Given either"),
        ("asia", "lung", "asia", "none", "too weakly related, or the rows are too few"),
        ("asia", "dysp", "smoke", "none", "kept at first, until bronc came in"),
        ("figure1", "t", "v", "spouse", "the search from v found it"),
    ],
)
def test_each_fate_has_its_sentence(sample, target, other, relation, words):
    why = SLL(read_table(sample_path(sample))).explain(target, other)
    assert why.relation == relation
    assert words in why.sentence


def test_a_ghost_is_explained_by_the_other_sides_call():
    sll = SLL(read_table(sample_path("insurance")))
    blanket = next(b for b in sll.markov_blankets().values() if b.removed - b.members)
    ghost = min(blanket.removed - blanket.members)
    why = sll.explain(blanket.target, ghost)
    assert "symmetry check removed it" in why.sentence
    assert sll.trace(blanket.target).calls[why.call - 1].target == ghost


def test_prior_knowledge_is_named_when_it_decides():
    known = Knowledge(
        required=[("asia", "lung")], forbidden=[("smoke", "lung")], tiers=[["smoke"], ["lung"]]
    )
    sll = SLL(read_table(sample_path("asia")), knowledge=known)
    required, forbidden = sll.explain("lung", "asia"), sll.explain("lung", "smoke")
    assert "requires asia → lung" in required.sentence
    assert "smoke → lung is forbidden" in forbidden.sentence
    assert "lung (tier 2) comes after smoke (tier 1)" in forbidden.sentence
    assert required.margin is forbidden.margin is None
    with pytest.raises(InputError, match="other than"):
        sll.explain("lung", "lung")


@pytest.mark.parametrize("seed", range(8))
def test_the_inside_of_a_call_equals_brute_force(seed):
    data = random_table(seed, 4, density=0.6)
    names, local = data.names, local_scores(data)
    inside = look_inside(SLL(data), names)
    dags = [
        digraph(names, [(names[u], names[v]) for v in range(4) for u in dag[v]])
        for dag in all_dags(4)
    ]
    others = [dag for dag in dags if pattern(dag) != pattern(digraph(names, inside.winner.arcs))]
    assert inside.runner_up.score == pytest.approx(
        max(sum(local(v, dag.pred[v]) for v in dag) for dag in others)
    )
    assert len(inside.sinks) == 15
    assert [row.score for row in inside.sinks] == pytest.approx(
        [best_score(row.nodes, local) for row in inside.sinks]
    )
    way_back = [row for row in inside.sinks if row.on_way_back]
    assert sum(local(row.sink, row.parents) for row in way_back) == pytest.approx(
        inside.winner.score
    )
    for v, options in inside.parent_sets.items():
        assert options[0].score == pytest.approx(max(local(v, dag.pred[v]) for dag in dags))


@pytest.mark.parametrize("name", ["asia", "figure1"])
def test_local_directions_agree_with_the_true_cpdag(name):
    network = load_network(name)
    sll, truth, directed = SLL(network.exact(1e6)), cpdag(network.dag), 0
    for target in network.names:
        around = local_surroundings(sll, target)
        assert around.parents <= set(truth.pred[target]) - set(truth.succ[target])
        assert around.children <= set(truth.succ[target]) - set(truth.pred[target])
        directed += len(around.parents | around.children)
    assert directed >= 8


def test_the_early_blanket_lacks_only_the_spouse_that_algorithm_4_finds():
    sll = SLL(load_network("figure1").exact(1e6))
    early, final = early_surroundings(sll, "t").blanket, sll.markov_blanket("t")
    assert early.neighbors == final.neighbors
    assert (early.spouses, final.spouses) == ({"w"}, {"v", "w"})


def test_counts_behind_an_edge_are_weighted_and_pool_rare_states():
    data = dataset({"a": [0, 0, 1, 1], "b": list("wxyz")}, weights=[5, 1, 7, 2])
    labels, counts = joint_counts(data, ["a", "b"], 3)
    assert labels == [["0", "1"], ["w", "y", "(2 others)"]]
    assert np.array_equal(counts, [[5, 0, 1], [0, 7, 2]])


def test_a_spouse_through_a_child_outside_the_blanket_is_told_as_it_happened():
    learner = SLL(load_network("insurance").sample(500, seed=1))
    cases = [
        (target, spouse, child)
        for target, blanket in learner.markov_blankets().items()
        for spouse, children in blanket.shared_children.items()
        for child in children - blanket.members
    ]
    for target, spouse, child in cases[:4]:
        assert "did not confirm" in learner.explain(target, spouse).sentence
        assert "adds only spouses" in learner.explain(target, child).sentence
    assert cases
