"""What the player is given of a trace, and when."""

import json
import threading

from running import open_file, visit

from sll_engine import SLL
from sll_engine.analysis.experiments import named_network
from sll_ui.shell import background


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
