import os
import threading

import numpy as np
import pytest

from sll_engine import Progress
from sll_engine.runtime.threads import map_on_threads, own_share, thread_count


def test_results_come_in_the_order_of_the_items():
    last_began = threading.Event()

    def task(item):
        if item == 9:
            last_began.set()
        assert item or last_began.wait(30)  # so the first ends after others
        return item * item

    assert map_on_threads(task, iter(range(10)), 3, Progress()) == [k * k for k in range(10)]


def test_an_error_reaches_the_caller_and_drops_the_waiting_items():
    begun = []

    def task(item):
        begun.append(item)
        return 1 / item

    with pytest.raises(ZeroDivisionError):
        map_on_threads(task, [1, 0, 2, 3], 1, Progress())
    assert begun == [1, 0]


@pytest.mark.parametrize(("askers", "share"), [(1, 4), (2, 2), (3, 1)])
def test_long_tasks_share_the_threads_and_short_ones_take_none(askers, share):
    together = threading.Barrier(4, timeout=30)

    def task(asks):
        if asks:
            own_share(4)
        together.wait()
        found = asks and own_share(4)
        together.wait()
        return found

    shares = map_on_threads(task, [k < askers for k in range(4)], 4, Progress())
    assert shares == [share] * askers + [False] * (4 - askers)


@pytest.mark.parametrize(
    ("n_jobs", "threads"), [(None, 4), (-1, 4), (-2, 3), (-9, 1), (np.int64(2), 2), (12, 12)]
)
def test_n_jobs_is_read_as_scikit_learn_reads_it(monkeypatch, n_jobs, threads):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4), raising=False)
    assert thread_count(n_jobs) == threads
