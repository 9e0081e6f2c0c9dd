"""The recommended learner: score="auto" with SLL+R."""

import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.api import OLS

from sll_engine import SLL, Knowledge, read_table, sample_path
from sll_engine.analysis.blanket_roles import local_surroundings
from sll_engine.data.samples import load_network
from sll_engine.data.tiling import tile
from sll_engine.graphs.distances import blanket_slhd, blankets_of, shd
from sll_engine.graphs.equivalence import cpdag
from sll_engine.learner import engine_of
from sll_engine.scores.mixed import regression


def blanket(frame, target, **options):
    return SLL(frame, score="auto", **options).markov_blanket(target, method="sll+r")


def normal(rows, names, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame({name: rng.normal(size=rows) for name in names}), rng


def linear_table(dag, rows, seed):
    frame, rng = normal(rows, dag, seed)
    for v in nx.topological_sort(dag):
        frame[v] += sum(rng.choice([-1, 1]) * rng.uniform(0.4, 1) * frame[u] for u in dag.pred[v])
        frame[v] /= frame[v].std()
    return frame


def test_columns_that_only_share_a_hidden_cause_with_the_members_stay_out():
    chosen = []
    for seed in range(12):
        frame, rng = normal(400, [f"x{k}" for k in range(8)], seed)
        frame = frame.add(0.6 * rng.normal(size=400), axis=0)
        frame["y"] = 0.5 * frame.x0 + 0.3 * frame.x1 + rng.normal(size=400)
        chosen += blanket(frame, "y").members
    assert chosen.count("x0") == chosen.count("x1") == 12
    assert len(chosen) - 24 <= 6


def test_a_gaussian_network_is_learned_back():
    truth = load_network("alarm").dag
    frame = linear_table(truth, 2000, 0)
    sll = SLL(frame, score="auto")
    assert shd(cpdag(sll.network("sll+r").dag), cpdag(truth)) <= 2
    blankets = sll.markov_blankets(list(truth)[::3], method="sll+r")
    assert blanket_slhd(blankets, truth) <= 0.15 * sum(len(b.members) for b in blankets.values())
    # A true member is missed only where least squares on the true blanket cannot see it either.
    for target, found in blankets.items():
        true = blankets_of(truth)[target].members
        t_values = OLS(frame[target], frame[sorted(true)].assign(one=1)).fit().tvalues
        assert all(abs(t_values[name]) < 3.5 for name in true - found.members)
    assert local_surroundings(sll, "CO", method="sll+r").parents == {"HR", "STROKEVOLUME"}


def test_eight_parents_need_no_setting_and_a_chosen_limit_holds():
    frame, _ = normal(1500, "abcdefghy")
    frame["y"] += frame[list("abcdefgh")].sum(axis=1)
    assert SLL(frame, score="auto").network("sll+r").dag.in_degree["y"] == 8
    for most in (2, 4, 5, 6):
        limited = SLL(frame, score="auto", max_parents=most).network("sll+r").dag
        assert max(degree for _, degree in limited.in_degree) == most


@pytest.mark.parametrize("sample", ["penguins", "child"])
def test_the_answer_ignores_the_order_of_rows_and_columns_and_the_threads(sample):
    frame = pd.read_csv(sample_path(sample))[:700]
    frame = frame.assign(twin=frame.iloc[:, 10])
    answers = []
    for threads in (1, 3):
        sll = SLL(frame, score="auto", n_jobs=threads)
        targets = sorted(sll.data.names)[::6]
        found = sll.markov_blankets(targets, method="sll+r")
        answers.append((found, set(sll.network("sll+r").dag.edges)))
        frame = frame.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    assert answers[0] == answers[1]


def test_a_long_tables_likelihood_ratio_ignores_the_order_of_rows(monkeypatch):
    monkeypatch.setattr(regression, "MOST_ROWS", 300)
    frame, _ = normal(2000, "abc")
    frame["c"] = np.where(frame["a"] + frame["c"] > 0, "yes", "no")
    looks = {
        engine_of(SLL(rows, score="mixed"))._context().model.likelihood_ratio_gain(2, [1], 0, 1)
        for rows in (frame, frame[::-1])
    }
    assert len(looks) == 1
    assert 30 < looks.pop() < 90  # about 0.19 nats for each of 300 rows


def test_planted_causes_are_found_among_more_columns_than_rows():
    rng = np.random.default_rng(5)
    x = rng.normal(size=(200, 900)) + rng.normal(size=(200, 30)).repeat(30, axis=1)
    frame = pd.DataFrame(x).add_prefix("g")
    causes = ["g3", "g200", "g417", "g650", "g888"]
    found = blanket(frame.assign(y=frame[causes].sum(axis=1) + rng.normal(size=200)), "y").members
    assert found >= set(causes)
    assert len(found) <= 7


def test_with_counts_one_target_looks_only_at_its_surroundings():
    known = tile(load_network("child"), 12, seed=0)
    sll = SLL(known.sample(3000, seed=1), score="auto")
    assert sll.score_name == "bdeu"
    for target in ("Disease_3", "HypDistrib_7"):
        found = sll.markov_blanket(target, method="sll+r").members
        assert len(found ^ blankets_of(known.dag)[target].members) <= 1
        assert len(engine_of(sll).refined(target)[1].dag) < len(known.dag) / 3


@pytest.mark.parametrize("as_words", [False, True])
def test_an_exclusive_or_is_seen(as_words):
    frame, rng = normal(800, ["n1", "n2", "n3"])
    a, b = rng.integers(2, size=(2, 800))
    frame = frame.assign(a=a, b=b, y=(a ^ b) ^ (rng.random(800) < 0.1))
    assert blanket((frame > 0) if as_words else frame, "y").members == {"a", "b"}


def test_a_blank_is_a_member_only_where_it_is_news():
    frame, rng = normal(1500, ["y", "x", "income", "other", "fellow"])
    frame["y"] += frame["x"]
    frame.loc[frame["y"] + rng.normal(size=1500) > 1, "income"] = np.nan
    frame.loc[rng.random(1500) < 0.3, ["y", "other", "fellow"]] = np.nan
    sll = SLL(frame, score="auto")
    assert sll.markov_blanket("y", method="sll+r").members == {"x", "income"}
    assert "whether it is blank" in sll.explain("y", "income", method="sll+r").sentence
    assert not sll.markov_blanket("other", method="sll+r").members


@pytest.mark.parametrize("score", ["mixed", "bdeu"])
def test_every_column_has_a_why_and_a_margin_of_the_right_sign(score):
    truth = load_network("asia").dag
    data = linear_table(truth, 3000, 1) if score == "mixed" else read_table(sample_path("asia"))
    sll = SLL(data, score=score)
    why = {v: sll.explain("lung", v, method="sll+r") for v in truth if v != "lung"}
    relations = {v: w.relation for v, w in why.items() if w.relation != "none"}
    assert relations == {"smoke": "neighbor", "either": "neighbor", "tub": "spouse"}
    assert all((w.margin > 0) == (v in relations) and v in w.sentence for v, w in why.items())
    assert why["xray"].explained_by == ("either",)
    assert why["bronc"].explained_by == ("smoke",)


def test_knowledge_binds_a_blanket():
    frame = linear_table(load_network("asia").dag, 2000, 1)
    apart = [("lung", v) for v in ("smoke", "tub")] + [(v, "lung") for v in ("smoke", "tub")]
    found = blanket(
        frame, "lung", knowledge=Knowledge(required=[("asia", "lung")], forbidden=apart)
    )
    assert "asia" in found.neighbors
    assert not {"smoke", "tub"} & found.neighbors
    assert "tub" in found.spouses


def test_auto_counts_a_networks_codes_and_takes_answers_on_a_scale_as_ordered():
    codes = load_network("insurance").sample(500, seed=0)
    assert SLL(pd.DataFrame(codes.codes.T, columns=codes.names), score="auto").score_name == "bdeu"
    amounts = linear_table(load_network("child").dag, 800, 0)
    assert SLL(amounts, score="auto").score_name == "mixed"
    assert SLL((amounts + 3).round().clip(1, 5), score="auto").score_name == "mixed"


CELLS = [
    st.sampled_from([0.5, -1e300, 1e300, np.inf, 3.25, np.nan]),
    st.floats(-5, 5) | st.just(np.nan),
    st.sampled_from(["a", "b", "c", None]),
    st.integers(0, 4),
    st.just("same"),
]


@settings(max_examples=60)
@given(st.data(), st.integers(2, 30))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_small_table_gets_an_answer(data, rows):
    kinds = data.draw(st.lists(st.sampled_from(CELLS), max_size=4))
    columns = [data.draw(st.lists(kind, min_size=rows, max_size=rows)) for kind in kinds]
    frame = pd.DataFrame({f"c{k}": column for k, column in enumerate(columns)}, index=range(rows))
    sll = SLL(frame.assign(t=np.arange(rows) % 2), score="mixed")
    for method in ("sll+r", "sll+g"):
        assert np.isfinite(sll.network(method).score)
    for target in sll.data.names:
        members = sll.markov_blanket(target, method="sll+r").members
        for other in set(sll.data.names) - {target}:
            why = sll.explain(target, other, method="sll+r")
            assert np.isfinite(why.margin)
            assert (why.relation != "none") == (other in members)


def test_titanics_blanket_has_age(shared_data):
    found = blanket(read_table(shared_data / "tables" / "titanic_train.csv"), "Survived")
    assert found.members >= {"Sex", "Pclass", "Age", "SibSp"}


def test_the_command_names_the_recommended_way_only_where_it_cuts_bins():
    def run(*words):
        command = [sys.executable, "-m", "sll_engine", *words, "--json"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        return json.loads(done.stdout), done.stderr

    words = "blanket", "sample:penguins", "-t", "Sex"
    assert run(*words)[1].count("--recommended") == 1
    printed, notes = run(*words, "--recommended")
    assert "into bins" not in notes
    expected = blanket(read_table(sample_path("penguins")), "Sex").neighbors
    assert printed["targets"]["Sex"]["neighbors"] == sorted(expected)
    why, _ = run("explain", "sample:penguins", "Sex", "Body Mass (g)", "--recommended")
    assert (why["relation"], why["call"]) == ("neighbor", None)
