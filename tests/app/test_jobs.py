import threading

import pytest

from sll_engine import SLL, Cancelled, read_table, sample_path
from sll_engine.formats.saved_work import Work
from sll_ui.shell import jobs
from sll_ui.shell.jobs import Job, Jobs
from sll_ui.shell.workspace import Workspace


def until_cancelled(job):
    while True:
        job.progress.check()
        threading.Event().wait(0.005)


def start(work=until_cancelled, is_watched=lambda: True):
    return lambda: Job(work, is_watched)


def assert_stops(job):
    assert job.finished.wait(60)
    assert isinstance(job.error, Cancelled)


def test_another_request_stops_the_old_job_and_results_are_bounded():
    session = Jobs()
    old = session.get("slot", "old", start(), keep=2)
    done = []
    for key in range(3):
        done.append(session.get("slot", key, start(lambda _, key=key: key), keep=2))
        done[-1].finished.wait(60)
    assert_stops(old)
    assert session.get("slot", 1, pytest.fail, keep=2).result == 1
    assert session.get("slot", 0, start(lambda _: 0), keep=2) is not done[0]


def test_an_abandoned_job_stops(monkeypatch):
    monkeypatch.setattr(jobs, "ABANDONED_SECONDS", 0.02)
    assert_stops(start(is_watched=lambda: False)())


def test_new_data_stops_the_old_run_and_never_gets_its_learner():
    space = Workspace()
    job, learner = space.jobs.get("slot", 1, start(), keep=1), space.learner_maker(space.settings)
    space.open_sample("child")
    assert_stops(job)
    assert "lung" in learner().data.names
    assert "Disease" in space.learner_maker(space.settings)().data.names


def test_thirty_tabs_at_once_each_get_their_own_answer():
    header, *rows = sample_path("asia").read_text("utf-8").splitlines()
    spaces, running = [Workspace() for _ in range(30)], []
    tables = [
        "\n".join([header.replace("smoke", f"s{k}"), *rows[: 1000 + 100 * k]]).encode()
        for k in range(30)
    ]
    for space, table in zip(spaces, tables, strict=True):
        work = Work("upload.csv", table)
        space.adopt(work, work.read())
        learner = space.learner_maker(space.settings)
        running.append(
            space.jobs.get(
                "slot", 1, start(lambda _, make=learner: make().markov_blankets()), keep=1
            )
        )
    for job, table in zip(running, tables, strict=True):
        assert job.finished.wait(120)
        assert job.result == SLL(read_table(table)).markov_blankets()
