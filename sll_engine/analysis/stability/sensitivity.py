"""How a blanket moves with two choices that the data does not make: the order and the ess."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sll_engine.learner import SLL, engine_of
from sll_engine.progress import Progress
from sll_engine.results import Blanket
from sll_engine.settings import Settings
from sll_engine.tables.dataset import Dataset

RANDOM_ORDERS = 4
SAMPLE_SIZES = (0.1, 0.5, 1, 2, 5, 10, 20)


def blankets_by_order(sll: SLL, target: str) -> dict[str, Blanket]:
    orders: dict[str, dict[str, Any]] = {
        "columns": {"order": "columns"},
        "reversed": {"order": sll.data.names[::-1]},
        "strongest": {"order": "strongest"},
    }
    for seed in range(1, RANDOM_ORDERS + 1):
        orders[f"random {seed}"] = {"order": "random", "seed": seed}
    return _blankets(sll, target, orders, "Candidate orders")


def blankets_by_ess(sll: SLL, target: str) -> dict[str, Blanket]:
    """Under BDeu, whatever the learner's own score."""
    sizes = {f"{ess:g}": {"score": "bdeu", "ess": ess} for ess in SAMPLE_SIZES}
    return _blankets(sll, target, sizes, "Equivalent sample sizes")


def _blankets(
    sll: SLL, target: str, changes: dict[str, dict[str, Any]], stage: str
) -> dict[str, Blanket]:
    progress = sll.progress or Progress()
    progress.start(stage, len(changes))
    variants = {label: replace(sll.settings, **change) for label, change in changes.items()}
    found = {}
    for settings, blanket in engine_of(sll).workers.run(
        _learn, (sll.data, target), variants.values(), progress
    ):
        found[settings] = blanket
        progress.advance()
    return {label: found[settings] for label, settings in variants.items()}


def _learn(job: tuple[Dataset, str], settings: Settings, progress: Progress) -> Blanket:
    data, target = job
    return SLL(data, **settings.as_keywords(), n_jobs=1, progress=progress).markov_blanket(target)
