"""What Compare says about two networks, checked against the engine and by hand."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, Knowledge, read_table, sample_path
from sll_engine.data import SAMPLES
from sll_engine.graphs import cpdag, shd
from sll_engine.settings import Settings
from sll_ui.compare.causes import leaders
from sll_ui.compare.sides import Choice, learn
from sll_ui.compare.stories import KINDS, differences_of, errors_of
from sll_ui.compare.subsets import resized, row_count, sizes_of
from sll_ui.compare.verdict import verdict
from sll_ui.compare.walking import OPENING_NODES, opening, outward
from sll_ui.drawing.layout import arranged
from sll_ui.player.build_film import build_film


def sides_of(sample, *methods, rows=5000, **settings):
    sll = SLL(read_table(sample_path(sample)))
    choices = (Choice(method.upper(), method, Settings(**settings)) for method in methods)
    return [learn(sll, resized(sll.data, rows), choice) for choice in choices]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        # A second parent directs the first's edge, and with it the chain below.
        ("AC CD DE", "AC BC CD DE", {"BC": "AC BC CD DE"}),
        # An edge between the parents undoes their v-structure.
        ("AC BC CD", "AC BC CD AB", {"AB": "AB AC BC CD"}),
        # A v-structure on the same edges is a difference of its own, whatever else differs.
        ("AC BC CD XY", "AC CB CD", {"XY": "XY", "AC": "AC BC CD"}),
    ],
)
def test_a_direction_is_grouped_under_its_cause(first, second, expected):
    graphs = [
        cpdag(
            nx.compose(
                nx.empty_graph("ABCDEXY", nx.DiGraph), nx.DiGraph(list(map(tuple, arcs.split())))
            )
        )
        for arcs in (first, second)
    ]
    wanted = {frozenset(p): frozenset(k) for k, group in expected.items() for p in group.split()}
    assert shd(*graphs) == len(wanted)
    assert leaders(*graphs, list(wanted)) == wanted


@pytest.mark.parametrize(
    ("sample", "methods", "settings"),
    [
        ("insurance", ("sll+c", "sll+g"), {}),
        ("alarm", ("mmhc", "ges"), {"rows": 500}),
        ("penguins", ("sll+r", "sll+c"), {"score": "mixed"}),
        ("child", ("tabu", "sll+c"), {"knowledge": Knowledge(forbidden=[("Disease", "Age")])}),
    ],
)
def test_every_difference_is_told_once_with_its_worth_and_its_moment(sample, methods, settings):
    sides = sides_of(sample, *methods, **settings)
    told = differences_of(sides, SAMPLES[sample].truth)
    assert len({each.pair for each in told}) == len(told) == shd(*(s.network.cpdag for s in sides))
    order = [(KINDS.index(d.kind), -abs(d.worth or 0)) for d in told if not d.follows]
    assert order and order == sorted(order)
    names = sides[0].learner.data.names
    films = [build_film(side.network, arranged(names, []))["steps"] for side in sides]
    for each in told:
        if each.kind != "turned":
            side = sides[KINDS.index(each.kind)]
            without = side.network.dag.copy()
            without.remove_edges_from([each.ends, each.ends[::-1]])
            assert each.worth == pytest.approx(side.network.score - side.learner.score(without))
        for fact in (fact for fact in each.facts if fact.step is not None):
            assert all(end in films[fact.side][fact.step]["sentence"] for end in each.ends)


def test_the_story_and_the_verdict_on_child():
    sides, truth = sides_of("child", "sll+c", "sll+g"), SAMPLES["child"].truth
    told = differences_of(sides, truth)
    assert verdict(sides, told, truth) == (
        "SLL+G has 2 edges that SLL+C lacks, and directs 3 differently. SLL+G scores better "
        "by 197.6, and is nearer the true graph: 0 wrong edges against 5."
    )
    facts = {fact.about: fact.text for fact in told[0].facts}
    for end in told[0].ends:
        own = ", ".join(sorted(sides[0].learner.potential_neighbors(end)))
        assert f"{end} chose {own}." in facts["Candidates"]
    assert "AND rule" in facts["SLL+C"] and "SLL+G is right" in facts["Truth"]


def test_watching_an_edge_lands_on_the_skipped_v_structure_that_its_story_blames():
    sides = sides_of("asia", "sll+c", "sll+g", rows=2000)
    [told] = [each for each in differences_of(sides, None) if each.pair == {"lung", "either"}]
    [fact] = [fact for fact in told.facts if fact.side == 0]
    film = build_film(sides[0].network, arranged(sides[0].learner.data.names, []))
    assert "tub → either ← lung was skipped" in fact.text
    assert "tub → either ← lung is skipped" in film["steps"][fact.step]["sentence"]
    assert "That one is asia → tub ← either" in film["steps"][fact.step]["sentence"]


@pytest.mark.parametrize("as_dags", [False, True])
def test_each_sides_errors_are_listed_even_where_both_make_them(as_dags):
    sides, truth = sides_of("child", "sll+c", "sll+g", rows=200), SAMPLES["child"].truth
    errors, wrong = errors_of(sides, truth, as_dags), []
    for k, side in enumerate(sides):
        own, true = (dag if as_dags else cpdag(dag) for dag in (side.network.dag, truth))
        wrong.append(set(map(frozenset, set(own.edges) ^ set(true.edges))))
        assert sorted(sorted(e.pair) for e in errors if e.side == k) == sorted(
            map(sorted, wrong[k])
        )
    assert wrong[0] & wrong[1]
    for each in errors:
        assert (each.kind == "missing") == (
            not sides[each.side].network.dag.to_undirected().has_edge(*each.ends)
        )
        assert [fact.side for fact in each.facts if fact.side is not None] == [0, 1]


def test_scores_of_two_kinds_are_not_compared():
    sides = [*sides_of("child", "sll+c"), *sides_of("child", "sll+g", score="bic")]
    assert "different scales" in verdict(sides, differences_of(sides, None), None)


def test_fewer_rows_are_a_fair_draw_from_a_sorted_table_or_from_counts():
    table = pd.DataFrame({"a": ["x"] * 500 + ["y"] * 500, "b": ["p", "q"] * 500})
    counts = table.value_counts().rename("n").reset_index()
    for data in (read_table(table), read_table(counts, weights="n")):
        assert sizes_of(data, None) == [50, 100, 200, 500, 1000]
        part = resized(data, 200)
        assert row_count(part) == 200
        assert np.average(part.codes[0], weights=part.weights) == pytest.approx(0.5, abs=0.1)


def test_a_large_graph_opens_on_the_nearest_differences_and_can_be_walked_to_its_end():
    union = nx.path_graph([f"v{k}" for k in range(60)])
    differing = [("v58", "v59"), ("v34", "v35")]
    shown = opening(union, ["v30"], differing)
    assert shown == {f"v{k}" for k in range(29, 36)}
    assert {"v58", "v59"} <= opening(union, [], differing)
    assert len(opening(union, [], [])) == OPENING_NODES
    while more := outward(union, shown, differing):
        shown |= set(more)
    assert shown == set(union)


def test_an_edge_that_costs_score_says_why_its_method_keeps_it():
    sides = sides_of("insurance", "sll+r", "sll+c", rows=1000)
    costly = [each for each in differences_of(sides, None) if (each.worth or 0) < -0.05]
    texts = [fact.text for each in costly for fact in each.facts if fact.about == "Worth"]
    assert any("larger values of ess" in text for text in texts)
    assert all("many networks" in text or "never scores" in text for text in texts)
