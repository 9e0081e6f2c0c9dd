"""What each lesson says holds for the data that it uses, and its questions are marked rightly."""

import re
from collections import Counter
from functools import cache

import networkx as nx
import pytest

from sll_engine import InputError
from sll_engine.data import load_network
from sll_engine.graphs import blankets_of, cpdag
from sll_ui.learn import builder, course
from sll_ui.learn.lessons import neighbors, paths, sample_size, spouses
from sll_ui.learn.networks import FIGURE_1, ROAD, learner
from sll_ui.learn.pages import true_paths
from sll_ui.shell.typed_arcs import parse_arcs

pages_of = cache(course.pages_of)


def page_titled(link, title):
    return next(page for page in pages_of(link, 0) if page.title == title)


def tour_of(link, title):
    """At each call that the film visits: the target, and whether each variable stays, and why."""
    film = page_titled(link, title).film
    return [
        (found["target"], found["other"], found["kept"], found["reason"])
        for at in film["route"]
        for found in film["evidence"][at]
    ]


def dag_in(scene):
    return nx.DiGraph([(edge.source, edge.target) for edge in scene.edges])


@pytest.mark.parametrize("link", [link for link in course.LESSONS if link != "test"])
def test_a_lesson_ends_on_two_or_three_questions_that_follow_from_the_seed(link):
    def asked(pages):
        return [
            (page.text, [(p.prompt, p.answer) for p in page.parts]) for page in pages if page.parts
        ]

    pages = pages_of(link, 0)
    assert len(asked(pages)) in (2, 3) and all(page.parts for page in pages[-len(asked(pages)) :])
    assert asked(pages) == asked(course.pages_of(link, 0)) != asked(pages_of(link, 1))
    assert all(part.reason or part.finding for page in pages for part in page.parts)


def test_each_term_is_in_bold_where_the_course_first_uses_it():
    terms = [
        *(
            "SLL",
            "target",
            "parent",
            "child",
            "chain",
            "fork",
            "collider",
            "path",
            "Markov blanket",
            "level",
            "descendant",
        ),
        *("neighbors", "spouses", "sample", "whisker", "DAG", "BDeu", "edge", "margin"),
        *(
            "equivalent",
            "v-structure",
            "candidate",
            "Z",
            "symmetry check",
            "skeleton",
            "Algorithm 4",
        ),
    ]
    text = " ".join(line for link in course.LESSONS for p in pages_of(link, 0) for line in p.text)
    for term in terms:
        first = re.search(rf"\b{term}\b", text).start()
        assert text[:first].count("**") % 2, term


@pytest.mark.parametrize(("link", "pair"), [("2", -3), ("spouses", -3), ("6", -2)])
def test_a_pair_of_like_questions_has_one_of_each_answer(link, pair):
    for draw in (0, 1):
        assert {page.parts[0].answer for page in pages_of(link, draw)[pair:][:2]} == {0, 1}


def test_a_reason_names_the_descendant_that_opens_a_collider():
    found = true_paths(ROAD.dag, "Speeding", "Rain", ["Crash"])
    assert "Crash, a descendant of the collider Skid" in paths._path_reason(ROAD.dag, found)


def test_a_path_is_called_open_exactly_when_the_bars_differ():
    states = [s for page in pages_of("1", 0)[1:5] for s in page.states().values()]
    for state in states:
        assert ("**open**" in state.says) == state.figures[0]["views"][-1]["differs"]
    assert Counter("**open**" in state.says for state in states) == {True: 6, False: 10}


def test_only_the_true_blanket_is_praised():
    page = page_titled("1", "The Markov blanket")
    [praised] = [key for key, state in page.states().items() if "That is the" in state.says]
    held = {control.label for control, on in zip(page.controls, praised) if on}
    assert held == blankets_of(ROAD.dag)["Wet road"].members == {"Rain", "Skid", "Speeding"}


def test_open_or_blocked_is_marked_as_the_drawn_graph_has_it_and_is_balanced():
    answers = Counter()
    for draw in range(12):
        for page in course.pages_of("1", draw)[-3:-1]:
            ends = re.findall(r"\*\*(\w+)\*\*", page.text[0])
            for part in page.parts:
                held = {name for name in page.scene.roles if name in part.prompt}
                assert part.answer == nx.is_d_separator(dag_in(page.scene), *ends, held)
                answers[part.answer] += 1
    assert min(answers.values()) >= 16


def test_the_chain_and_its_two_equivalents_win_and_the_third_edge_loses():
    states = page_titled("2", "A score for every network").states().values()
    best = [nx.DiGraph([e[:2] for e in s.edges]) for s in states if "No DAG scores" in s.says]
    chain = cpdag(nx.DiGraph([("Rain", "Wet road"), ("Wet road", "Skid")]))
    assert [set(cpdag(dag).edges) for dag in best] == [set(chain.edges)] * 3
    for state in page_titled("2", "Is this edge needed?").states().values():
        assert ("wins" in state.says) == state.figures[1]["views"][1]["differs"]


def test_algorithm_1_does_what_the_paths_of_the_first_lesson_foretell():
    assert [found[1:] for found in tour_of("3", "Watch it run")] == [
        ("Cloudy", True, "linked"),
        ("Speeding", False, "unrelated"),
        ("Rain", True, "linked"),
        ("Cloudy", False, "explained"),
        ("Umbrellas", False, "explained"),
        ("Skid", True, "linked"),
        ("Crash", False, "explained"),
    ]
    assert list(neighbors.REMARKS) == [v for v in ROAD.names if v != neighbors.TARGET]


def test_the_false_neighbor_stays_and_its_own_search_pushes_the_target_out():
    kept = [(other, kept) for _, other, kept, _ in tour_of("symmetry", "A false neighbor")]
    assert kept == [("Youth", False), ("Fitness", True), ("Speed", True)]
    assert tour_of("symmetry", "Ask the other end") == [("Speed", "Training", False, "explained")]


def test_only_speeding_has_the_mark_of_a_spouse():
    states = page_titled("spouses", "The mark of a spouse").states().values()
    looks = [[view["differs"] for view in state.figures[0]["views"]] for state in states]
    assert looks == [[name != "Speeding", name == "Speeding"] for name in spouses.CANDIDATES]
    assert [other for _, other, kept, _ in tour_of("spouses", "Watch it run") if kept] == [
        "Speeding"
    ]


def test_figure_1_is_the_papers_and_its_spouse_is_found_only_from_the_other_end():
    assert nx.is_isomorphic(FIGURE_1.dag, load_network("figure1").dag)
    assert [found[1:] for found in tour_of("4", "A spouse is missed")] == [
        ("Youth", False, "unrelated"),
        ("Speed", True, "linked"),
        ("Speed", False, "edge"),
    ]
    assert tour_of("4", "Either end is enough") == [("Speed", "Training", True, "collider")]


def test_both_methods_end_on_the_true_skeleton_though_the_lists_disagree():
    sll = learner(FIGURE_1.sample(20_000, seed=1))
    assert "Speed" in sll.potential_neighbors("Training") - sll.neighbors("Training")
    for method in ("sll+c", "sll+g"):
        assert not sll.network(method).dag.to_undirected().has_edge("Training", "Speed")
    assert set(sll.network("sll+c").dag.edges) == set(FIGURE_1.dag.edges)


def test_more_rows_find_the_weak_link_and_the_blanket_more_often():
    said = [s.says for s in page_titled("6", "A weak link needs many rows").states().values()]
    assert ["wins" in says for says in said] == [False, False, True, True]
    true = blankets_of(load_network(sample_size.NETWORK).dag)[sample_size.TARGET].members
    right = {rows: found.count(true) for rows, found in sample_size.blankets_by_size().items()}
    assert right[50] < right[1000] < right[20_000] > sample_size.DRAWS / 2


def test_only_the_printed_algorithm_keeps_x_and_the_repair_shows_its_own_line():
    assert [found[1:3] for found in tour_of("7", "A false spouse")] == [
        ("a", False),
        ("c", True),
        ("x", True),
    ]
    assert [found[1:3] for found in tour_of("7", "The order matters")][-2:] == [
        ("a", True),
        ("x", False),
    ]
    assert tour_of("7", "A repair")[-1] == ("t", "x", False, "unconfirmed")
    printed, repaired = (
        page_titled("7", title).film["code"]["3"]["lines"]
        for title in ("A false spouse", "A repair")
    )
    assert [line[0] for line in set(repaired) - set(printed)] == [8]


def test_the_builders_verdict_counts_each_kind_of_error():
    truth = cpdag(parse_arcs("A -> B -> C -> D"))
    assert builder.verdict(truth, truth).startswith("SLL found 3 of 3 edges, and no false one. 3 ")
    found = cpdag(parse_arcs("A -> B <- C; A -> D"))
    assert builder.verdict(found, truth).startswith(
        "SLL found 2 of 3 edges, and 1 false one. It directed 2 differently. 1 "
    )


@pytest.mark.parametrize(
    "text",
    [
        "Sleep -> Grade <- Self-study",
        "Sleep => Grade, Self-study > grade",
        "Sleep, Self-study → Grade",
        "Sleep and Self-study –> Grade.",
        "- Sleep causes Grade\n- Self-study --> Grade  # of course",
        "Grade ~ Sleep + Self-study",
        "[Sleep][Self-study][Grade|Sleep:Self-study]",
        '"Sleep" - > "Grade"; GRADE depends on Self-study',
    ],
)
def test_arcs_are_read_as_people_type_them(text):
    dag = parse_arcs(text)
    assert (set(dag.edges), len(dag)) == ({("Sleep", "Grade"), ("Self-study", "Grade")}, 3)


def test_names_may_have_spaces_any_script_or_no_arc():
    dag = parse_arcs("A -> B <- blood pressure; B → 年龄\n\nAlone")
    assert set(dag.edges) == {("A", "B"), ("blood pressure", "B"), ("B", "年龄")}
    assert "Alone" in dag


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A -> B -> A", "A → B → A"),
        ("A -> B\nC ->", "Line 2"),
        ("", "Name from 2"),
        ("A -> B\nSleep - Grade", "Line 2 .* Write Sleep -> Grade or Sleep <- Grade"),
        ("Sleep-Grade", "Write Sleep -> Grade"),
        ("A -> Sleep -- Grade", "Write Sleep -> Grade"),
        ("Sleep <-> Grade", "Write Sleep -> Grade"),
    ],
)
def test_bad_arcs_are_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_arcs(text)
