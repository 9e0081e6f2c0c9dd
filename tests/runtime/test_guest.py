"""As a library, the engine leaves its host's process as it found it."""

import sys
import threading
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import ThreadpoolController

from sll_engine import SLL, read_table
from sll_engine.runtime import old_paths, threads
from sll_engine.runtime.blas import one_blas_thread


@pytest.mark.parametrize("n_jobs", [1, 3])
@pytest.mark.parametrize("source", ["csv", "frame"])
def test_reading_keeps_to_n_jobs(monkeypatch, n_jobs, source):
    sizes, pool = set(), threads.ThreadPoolExecutor
    monkeypatch.setattr(
        threads, "ThreadPoolExecutor", lambda size, **more: sizes.add(size) or pool(size, **more)
    )
    frame = pd.DataFrame(np.random.default_rng(0).integers(3, size=(60_000, 4)), columns=[*"abcd"])
    if source == "csv":
        read_table(frame.to_csv(index=False).encode(), n_jobs=n_jobs)
    else:
        SLL(frame, n_jobs=n_jobs)
    assert sizes == {n_jobs}


@pytest.mark.parametrize("path", sorted({*old_paths.MOVED, *old_paths.RETIRED}))
def test_an_old_path_is_found_without_a_hook_on_every_import(path):
    assert import_module(path).__name__ == path
    assert not any(type(finder).__module__.startswith("sll") for finder in sys.meta_path)


def test_blas_gets_its_threads_back_when_the_first_to_limit_it_is_not_the_last():
    blas = ThreadpoolController().select(user_api="blas")
    has_begun, may_end = threading.Event(), threading.Event()

    def counts():
        return {library["num_threads"] for library in blas.info()}

    def later_user():
        with one_blas_thread():
            has_begun.set()
            may_end.wait(30)

    if not blas.info():
        pytest.skip("this BLAS has no threads to limit")
    before = blas.limit(limits=2)
    with blas.limit(limits=2):  # ending this block gives up this thread's hold on the limit
        pass
    try:
        with one_blas_thread():
            (other := threading.Thread(target=later_user)).start()
            assert has_begun.wait(30)
        during = counts()
        may_end.set()
        other.join()
        assert (during, counts()) == ({1}, {2})
    finally:
        with before:
            may_end.set()
