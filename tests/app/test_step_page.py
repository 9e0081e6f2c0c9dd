"""What the player is given of a trace, and when."""

import json
import threading

from running import open_file, visit

from sll_engine import SLL, read_table, sample_path
from sll_engine.analysis.experiments import named_network
from sll_engine.trace import Reuse
from sll_ui.player.handouts import handout
from sll_ui.shell import background
from sll_ui.step.recording import Recording


def film_in(app):
    [player] = [part for part in app.get("bidi_component") if part.proto.id.endswith("player")]
    return json.loads(json.loads(player.proto.json)["json"])


def test_a_wide_table_opens_on_its_first_run_while_the_rest_is_held_up(app, monkeypatch):
    go_on, trace = threading.Event(), SLL.trace
    monkeypatch.setattr(SLL, "trace", lambda *given: go_on.wait(60) and trace(*given))
    table = named_network("asia20").sample(1000).to_frame().to_csv(index=False).encode()
    open_file(app, "wide.csv", table, ("lung_1",))
    monkeypatch.setattr(background, "QUICK_SECONDS", 0.2)
    while not any(part.proto.id.endswith("player") for part in app.get("bidi_component")):
        visit(app, "step")
    opening = film_in(app)
    assert (opening["isWhole"], opening["count"]) == (False, 159)
    go_on.set()
    while not (whole := film_in(visit(app, "step")))["isWhole"]:
        pass
    [(target, steps)] = opening["chapters"].items()
    assert whole["count"] > 500
    assert list(whole["chapters"]) == [target] and whole["chapters"][target][:159] == steps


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
