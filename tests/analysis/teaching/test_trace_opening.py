"""The opening of a trace, against the whole."""

from sll_engine import SLL, read_table, sample_path
from sll_engine.analysis.teaching.trace_opening import first_run


def test_the_first_run_is_how_the_whole_trace_begins():
    sll = SLL(read_table(sample_path("child")), order="strongest")
    opening, whole = first_run(sll, "Disease"), sll.trace("Disease")
    assert len(opening.steps) == 19
    for early, late in zip(opening.steps, whole.steps):
        assert (early.span, early.nodes, early.arcs) == (late.span, late.nodes, late.arcs)
