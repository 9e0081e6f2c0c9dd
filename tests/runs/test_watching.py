"""What a long run says of itself, in Python and in the command."""

import time

import numpy as np
import pandas as pd
import pytest
from naive import dataset

from sll_engine import SLL, Progress, read_table, sample_path
from sll_engine.progress import Status
from sll_engine.runs import scheduling, watching
from sll_engine.search import optimal_network
from sll_ui.cli import console


def statuses(data, work, **settings):
    seen = []
    progress = Progress(lambda progress: seen.append(progress.status()))
    work(SLL(data, n_jobs=1, progress=progress, **settings))
    return [*seen, progress.status()]


def star(share):
    """A hub that is 1 in a share of the rows, and twelve noisy copies of it."""
    rng = np.random.default_rng(0)
    hub = rng.random(4000) < share
    leaves = {f"leaf{k}": hub ^ (rng.random(4000) < 0.25) for k in range(12)}
    return dataset({name: column.astype(int) for name, column in {"hub": hub, **leaves}.items()})


def test_the_status_follows_a_blanket():
    seen = statuses(read_table(sample_path("asia")), lambda sll: sll.markov_blanket("lung"))
    assert any("Still to check: either, smoke." in status.found for status in seen)
    assert seen[-1] == Status("Neighbors of lung: either, smoke. Spouses: tub.")


def test_a_hub_is_named_with_its_candidates_and_a_quicker_setting(monkeypatch):
    monkeypatch.setattr(optimal_network, "MOST_CALLS_AHEAD", 0)
    recommended = {"method": "sll+r", "score": "auto"}
    for share, setting in (0.5, {"max_parents": 2}), (0.05, {"score": "bic"}):
        last = statuses(star(share), lambda sll: sll.potential_neighbors("hub"))[-2]
        assert last.slow.startswith("hub has 11 potential neighbors so far")
        assert last.found.endswith("and 3 more.")
        assert last.quicker == (setting, recommended)
    traced = statuses(star(0.5), lambda sll: sll.trace("hub"))
    assert not any(recommended in status.quicker for status in traced)


def test_a_hub_under_the_mixed_score_is_announced_at_once(caplog, monkeypatch):
    monkeypatch.setattr(scheduling, "HUB_SIZE", 6)
    monkeypatch.setattr(watching, "LARGE_SET", 6)
    rng = np.random.default_rng(0)
    cells = rng.normal(size=(300, 110))
    cells[:, 1:8] += cells[:, :1]
    data = read_table(pd.DataFrame(cells).add_prefix("x"))
    SLL(data, score="mixed").potential_neighbors("x50")
    SLL(data, score="mixed", progress=(progress := Progress())).potential_neighbors("x0")
    assert progress.will_be_long and not caplog.messages
    SLL(data, score="mixed").potential_neighbors("x0")
    [warning] = caplog.messages
    assert warning.startswith("x0 has 6 potential neighbors") and "method='sll+r'" in warning


def test_a_part_passes_on_what_is_slow_but_not_what_it_found():
    whole = Progress()
    whole.quiet().describe_by(lambda: Status("of one resample", "a hub"))
    assert whole.status() == Status(slow="a hub")


@pytest.mark.parametrize("is_foreseen", [False, True])
def test_the_command_shows_the_status_while_the_work_reports_nothing(
    monkeypatch, capsys, is_foreseen
):
    monkeypatch.setattr(console, "LONG_SECONDS", 600 if is_foreseen else 0)
    status, shown = Status("a\x1b.", "b.", ({"max_parents": 2}, {"method": "m", "score": "s"})), ""
    with console.shown_progress() as progress:
        progress.describe_by(lambda: status)
        progress.will_be_long = is_foreseen
        for _ in range(600):
            if "Quicker" in (shown := shown + capsys.readouterr().err):
                break
            time.sleep(0.05)
    assert shown.splitlines() == [
        "So far: a\\x1b.",
        "Slow: b.",
        "Quicker: --max-parents 2, or --method m --score s",
    ]
