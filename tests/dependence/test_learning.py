import numpy as np
import pandas as pd
import pytest
from dependent_tables import independent, shuffled, visits, walks

from sll_engine import SLL, MarkovBlanketSelector, read_table
from sll_engine.learner import engine_of

SEEDS = range(6)


def learner(frame, score="auto", **options):
    return SLL(read_table(frame, **options), score=score)


def members(frame, **options):
    return learner(frame, **options).markov_blanket("y", method="sll+r").members


def noise_in(found):
    return sum(not name.startswith(("cause", "date")) for each in found for name in each)


@pytest.mark.parametrize(
    ("table", "design", "causes"),
    [
        (visits, {"groups": "patient"}, {"cause_trait", "cause_dose"}),
        (walks, {"time": "date"}, {"cause"}),
    ],
)
def test_causes_are_kept_and_chance_stays_out(table, design, causes):
    found = [members(shuffled(table(seed)), **design) for seed in SEEDS]
    assert all(causes <= each for each in found)
    assert noise_in(found) <= 2
    skip = list(design.values())
    assert noise_in(members(table(seed), independent=True, skip=skip) for seed in SEEDS) > 15


def test_the_order_of_rows_and_columns_plays_no_part():
    frame = visits(0)
    frame["week"] = frame.groupby("patient").cumcount()
    one, other = (learner(f, groups="patient", time="week") for f in (frame, shuffled(frame)))
    for name in "cause_dose", "trait1":
        margins = [sll.explain("y", name, method="sll+r").margin for sll in (one, other)]
        assert margins[0] == pytest.approx(margins[1], abs=1e-3)
        assert (margins[0] > 0) == name.startswith("cause")


def test_missing_ids_times_and_values_lose_no_cause():
    rng, frame = np.random.default_rng(0), visits(3)
    frame["week"] = frame.groupby("patient").cumcount()
    for name, share in ("patient", 0.01), ("week", 0.1), ("cause_trait", 0.1), ("y", 0.1):
        frame[name] = frame[name].mask(rng.random(len(frame)) < share)
    assert members(frame, groups="patient", time="week") == {"cause_trait", "cause_dose"}


def test_a_target_that_is_constant_within_groups_is_judged_on_the_groups():
    found = []
    for seed in SEEDS:
        frame = visits(seed)
        found.append(members(frame.assign(y=frame.groupby("patient").y.transform("first"))))
    assert all("cause_trait" in each for each in found)
    assert noise_in(found) <= 2


@pytest.mark.parametrize("score", ["auto", "bdeu"])
def test_a_network_of_categories_keeps_real_edges_alone(score):
    frame = visits(4, people=60)
    words = frame.drop(columns=["patient", "coin"]).map(lambda x: "up" if x > 0 else "down")
    rng = np.random.default_rng(0)
    words["echo"] = words.lab.where(rng.random(len(words)) < 0.5, "up")
    words["patient"] = frame.patient
    edges = [
        set(map(frozenset, learner(words, score, **options).network("sll+r").dag.edges))
        for options in ({"groups": "patient"}, {"independent": True, "skip": ["patient"]})
    ]
    real = {frozenset(["lab", "echo"]), frozenset(["cause_trait", "y"])}
    assert real <= edges[0]
    assert len(edges[0] - real) <= 1 < 5 < len(edges[1] - real)


def test_a_network_of_random_walks_has_only_its_one_edge():
    for seed in range(3):
        dag = learner(walks(seed).drop(columns="date")).network("sll+r").dag
        assert set(map(frozenset, dag.edges)) == {frozenset(["cause", "y"])}


@pytest.mark.parametrize("score", ["bdeu", "mixed"])
def test_the_papers_methods_keep_their_results_and_say_so(score):
    told, plain = (
        learner(visits(0), score, **o) for o in ({"groups": "patient"}, {"independent": True})
    )
    assert told.markov_blanket("y") == plain.markov_blanket("y")
    assert [("every row as independent" in " ".join(s.notes)) for s in (told, plain)] == [
        True,
        False,
    ]


def test_the_selector_takes_groups():
    frame = visits(1).drop(columns=["trait0", "trait1"])
    y, groups = frame.pop("y"), frame.pop("patient")
    selector = MarkovBlanketSelector(score_name="auto", method="sll+r")
    selector.fit(frame, y, groups=groups.to_numpy())
    assert set(selector.get_feature_names_out()) == {"cause_trait", "cause_dose"}
    with pytest.raises(ValueError, match="inconsistent"):
        selector.fit(frame, y, groups=[1, 2])


def test_folds_halves_and_resamples_keep_groups_whole():
    rows = engine_of(learner(pd.concat([visits(0)] * 2), groups="patient")).rows_for("y")
    groups = rows.data.design.group_of
    sizes = np.bincount(groups, rows.cases)
    for part in [*rows.folds(5, 0), rows.half(0, 0), rows.half(0, 3)]:
        assert set(np.bincount(groups, part) / sizes) == {0, 1}
    drawn = rows.resample(0, 0)
    copies = np.bincount(drawn.design.group_of, drawn.weights, len(sizes)) / sizes
    assert (copies % 1 == 0).all() and copies.sum() == len(sizes) and copies.max() > 1


def test_a_series_is_held_out_in_stretches():
    rows = engine_of(learner(shuffled(walks(0)), time="date")).rows_for("y")
    fold_by_time = rows.folds(5, 0).argmax(axis=0)[rows.data.design.times.argsort()]
    assert np.count_nonzero(np.diff(fold_by_time)) == 4


def test_the_stretches_share_out_the_rows_that_have_a_target():
    frame = walks(0)
    frame.loc[:299, "y"] = np.nan
    rows = engine_of(learner(frame, time="date")).rows_for("y")
    is_late = rows.data.design.times >= np.sort(rows.data.design.times)[300]
    assert np.ptp(rows.folds(5, 0)[:, is_late].sum(axis=1)) <= 1


def test_a_target_of_many_states_that_nothing_predicts_has_no_members():
    frame = visits(0)[["patient", "lab", "cause_dose"]]
    frame["y"] = [f"s{k}" for k in np.random.default_rng(0).integers(0, 60, len(frame))]
    assert not members(frame, groups="patient")


def test_members_that_rest_on_an_open_question_or_on_few_groups_are_doubtful():
    sll = learner(shuffled(visits(0).drop(columns="patient")))
    found = sll.markov_blanket("y", method="sll+r").members
    assert sll.design.status == "suspected" and noise_in([found]) > 2
    assert engine_of(sll).doubtful_members("y", "sll+r") == found - {"cause_trait", "cause_dose"}

    few = visits(0, people=7, most_visits=120)[["patient", "cause_trait", "cause_dose", "y"]]
    sll = learner(few.assign(y=few.y + 10 * few.cause_trait), groups="patient")
    assert "7 groups are too few" in sll.design.note
    assert engine_of(sll).doubtful_members("y", "sll+r") == {"cause_trait"}
    assert not engine_of(learner(independent(0))).doubtful_members("y", "sll+r")
