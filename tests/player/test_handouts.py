"""What a hand-out holds of the final DAG."""

from sll_engine import SLL, read_table, sample_path
from sll_ui.player import final_dag
from sll_ui.player.handouts import handout


def test_a_wide_tables_hand_out_has_the_final_dag_only_if_it_was_built(monkeypatch):
    monkeypatch.setattr(final_dag, "MOST_COLUMNS_UNASKED", 4)
    sll = SLL(read_table(sample_path("figure1")))
    trace = sll.trace("t")
    assert "does not hold it" in handout(sll, trace)["dags"]
    built = final_dag.final_dags(sll, trace)
    assert handout(sll, trace, dags=built)["dags"].keys() == {"sll+c", "sll+g"}
