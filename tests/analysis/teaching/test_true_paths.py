"""The true graph's account, against networkx and the exact distribution."""

import random
from collections import Counter

import networkx as nx
from test_evidence import has_feature

from sll_engine import SLL
from sll_engine.analysis.teaching.call_findings import Examiner
from sll_engine.analysis.teaching.true_paths import TrueGraph
from sll_engine.data import load_network, random_network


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
