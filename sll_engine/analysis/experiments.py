"""The paper's experiments: sample known networks, learn them back, and measure the errors."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sll_engine.analysis.true_errors import accuracy
from sll_engine.data.known_network import KnownNetwork
from sll_engine.data.samples import NETWORKS, load_network
from sll_engine.data.tiling import tile
from sll_engine.errors import InputError
from sll_engine.graphs.distances import blanket_slhd, neighbor_slhd
from sll_engine.methods import BLANKET_METHODS, NETWORK_METHODS, checked_method
from sll_engine.progress import Progress
from sll_engine.runtime.cluster import Workers
from sll_engine.settings import require_whole
from sll_engine.tables.dataset import Dataset

if TYPE_CHECKING:
    import pandas as pd

PAPER_NETWORKS = ("alarm", "barley", "child", "hailfinder", "insurance")
PAPER_SIZES = (500, 1000, 5000)
DEFAULT_NETWORKS = ("alarm", "child", "insurance")
DEFAULT_REPEATS = 3


class Measurement(NamedTuple):
    """One method on one sample. SLL and HITON learn no DAG, so they have no SHD and no score."""

    network: str
    rows: int
    repeat: int
    method: str
    neighbor_slhd: int
    blanket_slhd: int
    shd: int | None
    normalized_bdeu: float | None
    seconds: float


@dataclass(frozen=True)
class Plan:
    networks: Mapping[str, KnownNetwork]
    sizes: Sequence[int] = PAPER_SIZES
    repeats: int = DEFAULT_REPEATS
    methods: Sequence[str] = tuple(BLANKET_METHODS)
    seed: int = 0

    def __post_init__(self) -> None:
        if not (self.networks and self.sizes and self.methods):
            raise InputError("Choose at least one network, one sample size and one method.")
        require_whole("repeats", self.repeats, 1, 1000)
        require_whole("seed", self.seed, 0, 2**63 - 1)
        for rows in self.sizes:
            require_whole("A sample size", rows, 2, 10_000_000)
        for method in self.methods:
            checked_method(method, BLANKET_METHODS)


def named_network(name: str) -> KnownNetwork:
    """One of `NETWORKS`, or with a number after it, as in "alarm5", that many tiles of it."""
    tiled = re.fullmatch(r"(.+?)([0-9]{1,3})", name)
    if name in NETWORKS or not tiled:
        return load_network(name)
    return tile(load_network(tiled[1]), int(tiled[2]))


def shuffled(data: Dataset, seed: int) -> Dataset:
    """The columns in random order, since a topological one flatters some methods."""
    order = np.random.default_rng(seed).permutation(len(data.names))
    names, states = (tuple(items[k] for k in order) for items in (data.names, data.states))
    scales = tuple(map(data.scale, order))
    return Dataset(names, states, data.codes[order], data.weights, scales=scales)  # type: ignore[arg-type]


def run_experiment(plan: Plan, workers: Workers, progress: Progress) -> Iterator[list[Measurement]]:
    """Everything measured so far, in the plan's order, each time that a sample is finished."""
    cases = list(product(range(1, plan.repeats + 1), plan.networks, dict.fromkeys(plan.sizes)))
    progress.start("Samples", len(cases))
    done = {}
    for case, measurements in workers.run(_measure, plan, cases, progress):
        done[case] = measurements
        yield [measurement for each in cases for measurement in done.get(each, ())]
        progress.advance()


def _measure(plan: Plan, case: tuple[int, str, int], progress: Progress) -> list[Measurement]:
    from sll_engine.learner import SLL

    repeat, name, rows = case
    seed = int(np.random.SeedSequence([plan.seed, rows, repeat]).generate_state(1)[0])
    data, truth = shuffled(plan.networks[name].sample(rows, seed), seed), plan.networks[name].dag
    measurements = []
    for method in dict.fromkeys(plan.methods):
        start, sll = time.perf_counter(), SLL(data, n_jobs=1, progress=progress)
        blankets = sll.markov_blankets(method=method)
        seconds = time.perf_counter() - start
        local = (neighbor_slhd(blankets, truth), blanket_slhd(blankets, truth))
        whole = accuracy(sll.network(method), truth, data) if method in NETWORK_METHODS else None
        shd, score = (whole.shd, whole.normalized_bdeu) if whole else (None, None)
        measurements.append(Measurement(name, rows, repeat, method, *local, shd, score, seconds))
    return measurements


def as_table(measurements: Sequence[Measurement]) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame(measurements, columns=list(Measurement._fields))
    return table.astype({"shd": float, "normalized_bdeu": float})


def verdicts(measurements: Sequence[Measurement]) -> list[str]:
    """The paper's three claims, for the methods that were run. A case is a network at one size."""
    table = as_table(measurements)
    means = table.pivot_table(list(Measurement._fields[4:8]), ["network", "rows"], "method")
    methods, cases, lines = set(table["method"]), len(means), []

    def wins(measure: str, first: str, second: str) -> int:
        return int((means[measure][first] < means[measure][second] - 1e-9).sum())

    def word(held: bool) -> str:
        return "Held" if held else "Did not hold"

    if {"sll", "hiton"} <= methods:
        near, whole = (
            wins(measure, "sll", "hiton") for measure in ("neighbor_slhd", "blanket_slhd")
        )
        verdict = (
            "Held in part" if (2 * near > cases) != (2 * whole > cases) else word(2 * near > cases)
        )
        lines.append(
            f"{verdict}: SLL beats HITON on SLHD in most cases. It did in {near} of {cases} for "
            f"neighbors, and in {whole} for blankets."
        )
    if {"sll+c", "sll+g"} <= methods:
        count = wins("normalized_bdeu", "sll+g", "sll+c")
        lines.append(
            f"{word(2 * count > cases)}: SLL+G scores better than SLL+C. It did in {count} of "
            f"{cases} cases."
        )
    rivals = sorted(methods & {"sll+c", "sll+g", "mmhc", "tabu", "ges"})
    if "sll+c" in rivals and len(rivals) > 1:
        by_shd, by_score = (
            means[m][rivals].round(9).rank(axis=1)["sll+c"].mean()
            for m in ("shd", "normalized_bdeu")
        )
        lines.append(
            f"{word(by_shd < by_score)}: SLL+C does better on SHD than on score. Its mean rank "
            f"among {len(rivals)} methods is {by_shd:.1f} by SHD and {by_score:.1f} by score."
        )
    return lines
