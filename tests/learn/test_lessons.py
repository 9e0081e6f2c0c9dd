"""What each lesson says holds for the data that it uses, and its questions are marked rightly."""

import json
import re
from collections import Counter
from functools import cache
from itertools import product

import networkx as nx
import pandas as pd
import pytest

from sll_engine import InputError, read_table
from sll_engine.data import load_network
from sll_engine.graphs import blankets_of, cpdag
from sll_ui.drawing.labels import score_text
from sll_ui.learn import builder, course
from sll_ui.learn.lessons import neighbors, paths, sample_size, scores, spouses, whole_networks
from sll_ui.learn.networks import FIGURE_1, ROAD, learner
from sll_ui.shell.own_network import parse_arcs

pages_of = cache(course.pages_of)
PASS_MARK = 8  # of the final test's ten questions


def page_titled(link, title):
    return next(page for page in pages_of(link, 0) if page.title == title)


def lists_in(link, title):
    """What each call that the page shows leaves on its list."""
    said = (re.search(r"now holds \*\*(.*)\*\*", s.says) for s in page_titled(link, title).steps)
    return [found[1] for found in said if found]


def differs(state):
    return [view["differs"] for view in state.figures[-1]["views"]]


def pairs_in(state, *roles):
    return {frozenset((e.source, e.target)) for e in state.edges if e.role in roles}


def dag_in(scene):
    return nx.DiGraph([(edge.source, edge.target) for edge in scene.edges])


@pytest.mark.parametrize("link", [link for link in course.LESSONS if link != "test"])
def test_a_lesson_ends_on_seeded_questions_that_no_one_answer_gets_right(link):
    def asked(pages):
        return [
            (page.text, [(p.prompt, p.answer) for p in page.parts]) for page in pages if page.parts
        ]

    pages = pages_of(link, 0)
    assert len(asked(pages)) in (2, 3) and all(page.parts for page in pages[-len(asked(pages)) :])
    assert asked(pages) == asked(course.pages_of(link, 0)) != asked(pages_of(link, 1))
    assert all(part.reason or part.finding for page in pages for part in page.parts)
    for draw in (0, 1):
        assert {0, 1} <= {part.answer for page in pages_of(link, draw) for part in page.parts}


def test_each_term_is_in_bold_where_the_course_first_uses_it():
    terms = """SLL, target, parent, child, edge, chain, fork, collider, path, level, descendant,
        conditionally independent, d-separated, faithfulness, Markov blanket, neighbors, spouses,
        sample, whisker, term, BDeu, DAG, cycle, margin, Markov equivalent, v-structure, candidate,
        Z, symmetry check, AND, OR, skeleton, Algorithm 4"""
    text = " ".join(line for link in course.LESSONS for p in pages_of(link, 0) for line in p.text)
    for term in re.split(r",\s+", terms):
        first = re.search(rf"\b{term}\b", text).start()
        assert text[:first].count("**") % 2, term


@pytest.mark.parametrize("link", course.LESSONS)
def test_a_lesson_has_one_word_for_an_edge_and_at_most_one_figure_beside_a_graph(link):
    for page in pages_of(link, 0):
        said = json.dumps(page.payload() | {"scene": None, "parts": None})
        said += " ".join(part.prompt + part.reason for part in page.parts)
        assert not re.findall(r"\b(?:arrow|arc|link)s?\b", said, re.IGNORECASE)
        for state in [*page.steps, *page.states().values()]:
            has_graph = page.scene is not None and state.shows_graph
            assert has_graph + len(page.figures) + len(state.figures) <= 2


def test_a_reason_names_the_descendant_that_opens_a_collider():
    reason = paths.path_reason(ROAD.dag, "Speeding", "Rain", ["Crash"])
    assert "Crash, a descendant of the collider Skid" in reason


def test_a_path_is_called_open_exactly_when_the_bars_differ():
    states = [s for page in pages_of("paths", 0)[1:5] for s in page.states().values()]
    for state in states:
        assert ("**open**" in state.says) == differs(state)[-1]
    assert Counter("**open**" in state.says for state in states) == {True: 6, False: 10}


def test_only_the_true_blanket_is_praised():
    page = page_titled("paths", "The Markov blanket")
    [praised] = [key for key, state in page.states().items() if "That is the" in state.says]
    held = {control.label for control, on in zip(page.controls, praised) if on}
    assert held == blankets_of(ROAD.dag)["Wet road"].members == {"Rain", "Skid", "Speeding"}


def test_open_or_blocked_is_marked_as_the_drawn_graph_has_it_and_is_balanced():
    answers = Counter()
    for draw in range(12):
        for page in course.pages_of("paths", draw)[-3:-1]:
            ends = re.findall(r"\*\*(\w+)\*\*", page.text[0])
            for part in page.parts:
                held = {name for name in page.scene.roles if name in part.prompt}
                assert part.answer == nx.is_d_separator(dag_in(page.scene), *ends, held)
                answers[part.answer] += 1
    assert min(answers.values()) >= 16


def test_the_worked_terms_are_the_engines():
    few = learner(read_table(pd.DataFrame(scores.FEW_TRIPS, columns=["Rain", "Wet road"])))
    many = learner(ROAD.sample(scores.ROWS, seed=1))
    terms = [
        few.local_score("Wet road", []),
        *(sll.local_score("Wet road", ["Rain"]) for sll in (few, many)),
    ]
    steps = page_titled("scores", "One score, from its counts").steps
    for step, term in zip(steps, terms, strict=True):
        assert f"**{score_text(term)}**" in step.says
    assert terms[1] > terms[0]


def test_the_chain_and_its_two_equivalents_win_and_the_third_edge_loses():
    states = page_titled("scores", "A score for every network").states().values()
    best = [dag_in(state) for state in states if "No DAG scores" in state.says]
    chain = cpdag(nx.DiGraph([("Rain", "Wet road"), ("Wet road", "Skid")]))
    assert [set(cpdag(dag).edges) for dag in best] == [set(chain.edges)] * 3
    for state in page_titled("scores", "Is this edge needed?").states().values():
        assert ("wins" in state.says) == differs(state)[1]


def test_algorithm_1_does_what_the_paths_of_the_first_lesson_foretell():
    lists = ["Cloudy", "Cloudy", "Rain", "Rain", "Rain and Skid", "Rain and Skid"]
    assert lists_in("neighbors", "Watch it run") == lists
    calls = page_titled("neighbors", "Watch it run").steps[1:-1]
    assert [differs(step)[-1] for step in calls] == [True, False, False, False, True, False]
    assert list(neighbors.REMARKS) == [v for v in ROAD.names if v != neighbors.TARGET]


def test_the_false_neighbor_stays_and_its_own_search_pushes_the_target_out():
    assert lists_in("symmetry", "A false neighbor") == ["nothing", "Fitness", "Fitness and Speed"]
    assert lists_in("symmetry", "Ask the other end") == ["Fitness and Youth"]
    assert page_titled("symmetry", "Ask the other end").steps[0].roles["Training"] == "rejected"


def test_only_speeding_has_the_mark_of_a_spouse():
    marks = [[name != "Speeding", name == "Speeding"] for name in spouses.CANDIDATES]
    states = page_titled("spouses", "The mark of a spouse").states().values()
    assert list(map(differs, states)) == marks
    assert list(map(differs, page_titled("spouses", "Watch it run").steps[:4])) == marks
    assert lists_in("spouses", "Watch it run") == ["nothing", *["Speeding"] * 3]


def test_figure_1_is_the_papers_and_names_each_v_structure_that_it_scores():
    assert nx.is_isomorphic(FIGURE_1.dag, load_network("figure1").dag)
    assert lists_in("figure1", "A spouse is missed") == ["nothing"]
    assert lists_in("figure1", "Either end is enough") == ["Training"]
    blocked, rival, best = page_titled("figure1", "A spouse is missed").steps
    children = ("Fitness", "Medal")
    assert all(f"Training → {child} ← Speed" in rival.says for child in children)
    assert pairs_in(rival, "collider") == set(
        map(frozenset, product(("Training", "Speed"), children))
    )
    assert frozenset(("Training", "Speed")) in pairs_in(best, "plain") - pairs_in(rival, "plain")
    assert pairs_in(blocked, "open")
    assert not pairs_in(page_titled("figure1", "Either end is enough").steps[0], "open")


def test_local_to_global_takes_eight_steps_to_two_different_dags():
    lists, by_rules, by_search = pages_of("global", 0)[:3]
    assert (len(lists.figures), len(by_rules.steps), len(by_search.steps)) == (1, 4, 3)
    false, true = frozenset(("Training", "Speed")), frozenset(("Youth", "Fitness"))
    assert pairs_in(by_rules.steps[0], "refused") == {false, true}
    assert pairs_in(by_rules.steps[1], "collider") == {
        frozenset((v, "Medal")) for v in ("Training", "Speed")
    }
    assert pairs_in(by_rules.steps[-1], "missing") == {true}
    assert pairs_in(by_search.steps[-1], "faded") == {false}
    sll = learner(FIGURE_1.sample(whole_networks.ROWS, whole_networks.SEED))
    assert set(sll.network("sll+g").dag.edges) == set(FIGURE_1.dag.edges)
    assert "Speed" in sll.potential_neighbors("Training")
    assert "Youth" in sll.potential_neighbors("Fitness")


def test_more_rows_find_the_weak_edge_and_the_blanket_more_often():
    said = [s.says for s in page_titled("rows", "A weak edge needs many rows").states().values()]
    assert ["wins" in says for says in said] == [False, False, True, True]
    true = blankets_of(load_network(sample_size.NETWORK).dag)[sample_size.TARGET].members
    right = {rows: found.count(true) for rows, found in sample_size.blankets_by_size().items()}
    assert right[50] < right[1000] < right[20_000] > sample_size.DRAWS / 2


def test_only_the_printed_algorithm_keeps_x_and_the_repair_shows_its_own_line():
    titles = ("A false spouse", "The order matters", "A repair")
    assert [lists_in("counterexample", title) for title in titles] == [
        ["nothing", "c", "c and x"],
        ["x", "c and x", "a and c"],
        ["c", "c"],
    ]
    ends = [page_titled("counterexample", title).steps[-1].roles for title in titles]
    assert ["".join(sorted(roles)) for roles in ends] == ["abcdtx", "abcdt", "abcdt"]
    [listing] = page_titled("counterexample", "A repair").steps[0].figures
    assert "repaired" in listing["title"]


def bar_rules():
    """Each says "stays" from one picture: the bars alone, or with one or both held fixed."""
    yield from (lambda _: True, lambda _: False)
    for setting, when in product(product((0, 1), repeat=2), (True, False)):
        yield lambda looks, setting=setting, when=when: looks[setting] == when


@pytest.mark.parametrize("draw", range(3))
def test_no_fixed_rule_passes_the_final_test_but_the_lessons_rule_does(draw):
    pages = pages_of("test", draw)
    calls = [
        (
            {setting: differs(state)[0] for setting, state in page.states().items()},
            [part.answer == 0 for part in page.parts],
        )
        for page in pages
        if page.controls
    ]
    others = [page for page in pages if not page.controls]
    assert len(pages) == 10
    assert [page.taught_in for page in others] == ["symmetry", "figure1", "paths"]
    assert all({part.answer for part in page.parts} == {0, 1} for page in others)

    def right(as_neighbor, as_spouse):
        return sum([as_neighbor(looks), as_spouse(looks)] == stays for looks, stays in calls)

    def level_then_differ(looks):
        more = [((0, 0), (0, 1)), ((0, 0), (1, 0)), ((0, 1), (1, 1)), ((1, 0), (1, 1))]
        return any(looks[after] and not looks[before] for before, after in more)

    assert right(lambda looks: all(looks.values()), level_then_differ) == len(calls)
    # Even for a learner who knows AND, OR and the blanket, and has a rule for each search.
    for rules in product(bar_rules(), repeat=2):
        assert right(*rules) + len(others) < PASS_MARK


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
