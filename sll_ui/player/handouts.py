"""A trace to take away: a hand-out that plays offline, and a worksheet to print."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx

from sll_engine import Cancelled, Progress
from sll_engine.analysis import Basis, Examiner
from sll_engine.trace import Call, Trace
from sll_ui.player.final_dag import final_dags, is_quick
from sll_ui.player.packed_evidence import Packed, TraceEvidence
from sll_ui.player.trace_film import TraceFilm

if TYPE_CHECKING:
    from sll_engine import SLL

MOST_CALLS, MOST_SECONDS = 3000, 20  # of evidence in one hand-out, and as long for its final DAG
NEARBY_CALLS = 50


def handout(
    sll: SLL,
    trace: Trace,
    truth: nx.DiGraph | None = None,
    start: int = 0,
    modes: Mapping[str, Any] | None = None,
    *,
    path: str = "",
    dags: Packed | None = None,
) -> Packed:
    """`start` and `path` are the player's place. `dags` are the final DAGs, if they are at hand.

    Of a long trace, the targets' own calls and those near `start` get their evidence first, then
    those that change a set.
    """
    examiner, evidence, modes = Examiner(sll, truth), TraceEvidence(trace), dict(modes or {})

    def urgency(index: int) -> tuple[bool, bool, int]:
        step, distance = trace.steps[index], abs(index - start)
        assert isinstance(step, Call)
        return (
            distance > NEARBY_CALLS and step.target not in trace.targets,
            not step.changed,
            distance,
        )

    origin = modes.get("predict") or evidence.call_number(start)
    bases: list[Basis] = ["data"] if truth is None else ["data", "paths"]
    decks = {basis: evidence.deck(examiner, basis, origin) for basis in bases}
    found, deadline = {}, time.monotonic() + MOST_SECONDS
    for index in sorted(evidence.call_steps, key=urgency)[:MOST_CALLS]:
        found[index] = evidence.at(examiner, index)
        if time.monotonic() > deadline:
            break
    film = TraceFilm(trace, sll.data.names, truth, spouse_rule=sll.settings.spouse_rule).whole()
    place = {"start": start, "path": path, "modes": modes | {"choose": False}, "fills": True}
    ending = {"finalDag": "unasked", "dags": dags or _dags_in_time(sll, trace)}
    return film | place | ending | {"evidence": found, "decks": decks}


def _dags_in_time(sll: SLL, trace: Trace) -> Packed | str:
    """Text says why there are none."""
    if is_quick(sll):
        progress = Progress()
        timer = threading.Timer(MOST_SECONDS, progress.cancel)
        timer.start()
        try:
            return final_dags(sll.with_progress(progress), trace)
        except Cancelled:
            pass
        finally:
            timer.cancel()
    return (
        "The final DAG of this table takes a while, so this file does not hold it. Build it at "
        "this step in the app, and export the hand-out again."
    )


def worksheet(
    sll: SLL, trace: Trace, truth: nx.DiGraph | None, basis: Basis, origin: int = 1
) -> Packed:
    evidence = TraceEvidence(trace)
    questions = evidence.deck(Examiner(sll, truth), basis, origin)
    ends = (
        f"The blanket of {target} comes out as: {', '.join(sorted(blanket.members)) or 'empty'}."
        for target, blanket in trace.blankets.items()
    )
    return {
        "kind": "worksheet",
        "basis": basis,
        "questions": questions,
        "calls": [evidence.call_number(question["step"]) for question in questions],
        "blanket": " ".join(ends),
    }
