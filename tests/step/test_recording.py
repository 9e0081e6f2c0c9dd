"""What the player is given on request."""

from sll_engine import SLL, read_table, sample_path
from sll_engine.trace import Reuse
from sll_ui.player.handouts import handout
from sll_ui.step.recording import Recording


def test_the_wishes_of_a_player_bring_what_a_hand_out_holds():
    sll = SLL(read_table(sample_path("asia")))
    trace = sll.trace("lung")
    played, whole = Recording(sll, trace, None), handout(sll, trace)
    wish = {"chapters": list(whole["chapters"]), "steps": [3, 4, 10**6], "deck": ["data", 1]}
    wish["dags"] = True
    while not (delivery := played.answer(wish))["dags"]:
        pass
    assert delivery["evidence"] == {at: whole["evidence"][at] for at in (3, 4)}
    assert delivery["decks"] == {"data 1": whole["decks"]["data"]}
    indices = sorted(step[0] for steps in delivery["chapters"].values() for step in steps)
    assert indices == [at for at, step in enumerate(trace.steps) if not isinstance(step, Reuse)]
    assert delivery["dags"] == whole["dags"]
