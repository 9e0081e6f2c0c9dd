"""Ten balanced questions on a new network, to end the course."""

from __future__ import annotations

import random

from sll_engine.analysis import Examiner
from sll_engine.data import KnownNetwork
from sll_ui.learn.call_questions import ROWS
from sll_ui.learn.networks import learner, on_unseen
from sll_ui.learn.pages import Page
from sll_ui.player.packed_evidence import TraceEvidence
from sll_ui.player.trace_film import TraceFilm

QUESTIONS = 10


def pages() -> list[Page]:
    return []


def questions(chance: random.Random) -> list[Page]:
    def attempt(network: KnownNetwork) -> Page | None:
        sll = learner(network.sample(ROWS, chance.randrange(1000)))
        trace = sll.trace(chance.sample(network.names, 3))
        deck = TraceEvidence(trace).deck(Examiner(sll, network.dag), "data", 1)
        parts = [part for question in deck for part in question["parts"]]
        if (
            len(deck) < QUESTIONS
            or len(parts) == len(deck)
            or all(p["algorithm"] == 1 for p in parts)
        ):
            return None
        film = TraceFilm(trace, network.names, None).whole()
        return Page(
            "Ten calls",
            [
                "A new network, whose graph you do not see. For each call, say from the bars what "
                "SLL will do.",
                "Note first whether the search is for **neighbors** or for **spouses**. Some calls "
                "also ask about a variable that was kept earlier.",
                "The keys **1** and **2** answer too. At the end you see which ideas are worth "
                "another look. **Predict**, in Step through, asks such questions on any table.",
            ],
            film=film | {"decks": {"data": deck}, "modes": {"predict": 1}},
        )

    return [on_unseen(chance, attempt, size=8)]
