"""A trace as the player is given it: its head at once, and the rest as it is wished for."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import TYPE_CHECKING, Any

import networkx as nx

from sll_engine import Cancelled, InputError, Progress
from sll_engine.analysis import Examiner
from sll_engine.trace import Trace
from sll_ui.player.final_dag import final_dags
from sll_ui.player.packed_evidence import TraceEvidence
from sll_ui.player.trace_film import TraceFilm

if TYPE_CHECKING:
    from sll_engine import SLL

# How long an answer waits for the first thing wished for, and then for the others. The player asks
# again for whatever was not ready.
FIRST_SECONDS, REST_SECONDS = 0.4, 0.05


class Recording:
    def __init__(self, sll: SLL, trace: Trace, truth: nx.DiGraph | None) -> None:
        self.sll, self.trace, self.truth = sll.with_progress(Progress()), trace, truth
        self.film = TraceFilm(trace, sll.data.names, truth, spouse_rule=sll.settings.spouse_rule)
        self.evidence = TraceEvidence(trace)
        self._examiner = Examiner(self.sll, truth)
        self.is_continued = False  # of a first run: whether the whole trace has been asked for
        self.dags: dict[str, Any] | None = None  # the final ones, once the player has had them
        self._worker = ThreadPoolExecutor(1)
        self._tasks: dict[Hashable, tuple[Future[Any], Progress]] = {}

    @property
    def is_whole(self) -> bool:
        return bool(self.trace.blankets)

    def answer(self, wish: dict[str, Any]) -> dict[str, Any]:
        """web/supply.js makes the wishes. Work that is no longer wished for is stopped."""
        steps = [at for at in wish["steps"] if 0 <= at < len(self.trace.steps)]
        work: dict[Hashable, Callable[[Examiner], Any]] = {}
        if deck := wish["deck"]:
            work[f"{deck[0]} {deck[1]}"] = partial(
                self.evidence.deck, basis=deck[0], origin=deck[1]
            )
        work |= {at: partial(self.evidence.at, index=at) for at in steps}
        if wish["dags"]:
            work["dags"] = lambda examiner: final_dags(examiner.sll, self.trace)
        for key in self._tasks.keys() - work.keys():
            future, progress = self._tasks.pop(key)
            future.cancel()
            progress.cancel()
        for key, task in work.items():
            if key not in self._tasks:
                progress = Progress()
                self._tasks[key] = self._worker.submit(self._perform, task, progress), progress

        chapters = self.film.chapters(wish["chapters"])
        futures = {key: self._tasks[key][0] for key in work}
        wait(list(futures.values())[:1], 0 if chapters else FIRST_SECONDS)
        wait(futures.values(), REST_SECONDS)
        done = {key: future.result() for key, future in futures.items() if future.done()}
        if isinstance(dags := done.pop("dags", None), dict):
            self.dags = dags
        return {
            "dags": dags,
            "count": len(self.trace.steps),
            "chapters": chapters,
            "evidence": {key: found for key, found in done.items() if key in steps},
            "decks": {
                key: [] if isinstance(found, str) else found
                for key, found in done.items()
                if key not in steps
            },
        }

    def _perform(self, task: Callable[[Examiner], Any], progress: Progress) -> Any:
        try:
            return task(self._examiner.with_progress(progress))
        except (InputError, Cancelled) as error:
            return str(error)
        except MemoryError:
            return "The machine has too little memory for this search."
