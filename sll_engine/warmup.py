"""Compiling the kernels ahead of the first real run. From the disk cache this takes a moment."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from sll_engine.progress import Progress
from sll_engine.runtime.first_run import (
    IN_BACKGROUND,
    is_first_run,
    note_all_compiled,
    only_compiler,
    start_compiler,
)
from sll_engine.runtime.interpreter import compile_from_now_on
from sll_engine.runtime.interpreter import is_compiling as is_compiling
from sll_engine.runtime.interpreter import runs_uncompiled as runs_uncompiled

if TYPE_CHECKING:
    from sll_engine.learner import SLL

STAGE = "Compiling the engine (first run only)"


def prepare() -> None:
    """For a long-lived process: load what the first result needs, or have it compiled elsewhere."""
    if not is_first_run() or not start_compiler():
        _learn_a_little()


def compile_kernels(progress: Progress | None = None) -> None:
    """Wait until the paper's methods are compiled, as work that is timed must."""
    progress = progress or Progress()
    while not wait([compiled := _on_a_thread(_compile_the_papers)], timeout=0.1).done:
        if is_compiling() and progress.stage != STAGE:
            progress.start(STAGE)
        progress.check()
    compiled.result()


def compile_everything() -> None:
    """The likeliest kernels first, since a first run takes each one as soon as it is there."""
    compile_from_now_on()
    for method in "sll", "sll+r", "ges", "hiton":
        for score in "mixed", "bdeu":
            _tiny_learner(score).markov_blankets(method=method)
            _tiny_learner(score, order="strongest").markov_blanket("a", method=method)
    _tiny_learner("mixed", {"time": "d"}).markov_blanket("a", method="sll+r")
    note_all_compiled()


def _compile_the_papers() -> None:
    compile_from_now_on()
    _learn_a_little()
    _tiny_learner("bdeu", order="strongest").network("ges")


def _learn_a_little() -> None:
    _tiny_learner("bdeu").markov_blankets()


@cache
def _on_a_thread(work: Callable[[], None]) -> Future[None]:
    """Once for the process, so that no waiter's Cancel undoes it."""
    finished: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except BaseException as error:
            finished.set_exception(error)
        else:
            finished.set_result(None)

    threading.Thread(target=run, name="sll-compile", daemon=True).start()
    return finished


def _tiny_learner(score: str, reading: dict[str, Any] | None = None, **settings: Any) -> SLL:
    import pandas as pd

    from sll_engine.learner import SLL
    from sll_engine.tables.reader import read_table

    amounts = np.random.default_rng(0).normal(size=(200, 4)).cumsum(axis=1)
    amounts[::9, 1] = np.nan
    data = read_table(pd.DataFrame(amounts, columns=list("abcd")), **(reading or {}))
    return SLL(data, score=score, n_jobs=1, **settings)


def _main() -> None:
    if IN_BACKGROUND not in sys.argv:
        compile_everything()
        return
    with only_compiler() as is_alone:
        if is_alone:
            getattr(os, "nice", int)(5)
            compile_everything()


if __name__ == "__main__":
    _main()
