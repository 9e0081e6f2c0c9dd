"""A round of Predict is balanced."""

from collections import Counter
from itertools import product

import pytest

from sll_engine import SLL, read_table, sample_path
from sll_engine.analysis.teaching.call_findings import Examiner
from sll_engine.analysis.teaching.quiz import deal
from sll_engine.data import SAMPLES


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
