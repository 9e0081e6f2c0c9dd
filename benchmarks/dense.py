"""The recommended network beside FLOP's, on dense Gaussian networks and on measured ones.

    python benchmarks/dense.py [--graphs 50x8 120x16] [--rows 1000 20000] [--seed N] [--ablate]
    python benchmarks/dense.py --graphs 1000x4 --rows 1000 --restarts 0
    python benchmarks/dense.py --measured FOLDER

A graph is VARIABLESxMEAN_DEGREE. FOLDER holds CASE/data.csv.gz and CASE/arcs.csv. Seconds are CPU
time from a DataFrame, on one thread. FLOP takes no seed, so its answers vary from run to run.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from simulated import random_gaussian

from sll_engine import SLL
from sll_engine.graphs.distances import shd
from sll_engine.graphs.equivalence import cpdag
from sll_engine.learner import engine_of
from sll_engine.refined.network import sll_r
from sll_engine.refined.tuning import Recipe

Case = tuple[str, pd.DataFrame, nx.DiGraph]
Learner = Callable[[pd.DataFrame], nx.DiGraph]

GRAPHS = ["40x6", "40x16", "80x10", "120x6", "120x16"]
MEASURED_ROWS = (500, 1000, 3000, 5000)  # the first so many, and then all
FLOP_PENALTY = 2.0  # the value that its documentation calls typical


def recommended(frame: pd.DataFrame) -> nx.DiGraph:
    return SLL(frame, score="auto", n_jobs=1).network("sll+r").cpdag


def drafts_alone(frame: pd.DataFrame) -> nx.DiGraph:
    context = engine_of(SLL(frame, score="auto", n_jobs=1))._context()
    dag = sll_r(replace(context, recipe=Recipe(search_sweeps=0))).dag
    names = context.names
    return cpdag(nx.DiGraph({names[v]: [names[u] for u in dag[v]] for v in dag}).reverse())


def flop(restarts: int, frame: pd.DataFrame) -> nx.DiGraph:
    import flopsearch

    marks = flopsearch.flop(frame.to_numpy(float), FLOP_PENALTY, restarts=restarts)
    return nx.relabel_nodes(nx.DiGraph(np.asarray(marks) > 0), dict(enumerate(frame.columns)))


def simulated_cases(graphs: list[str], sizes: list[int], seed: int) -> Iterator[Case]:
    for graph, rows in product(graphs, sizes):
        size, degree = map(int, graph.split("x"))
        yield graph, *random_gaussian(size, degree, rows, seed)


def measured_cases(folder: Path) -> Iterator[Case]:
    for path in sorted(folder.glob("*/data.csv.gz")):
        frame = pd.read_csv(path)
        truth = nx.DiGraph(pd.read_csv(path.with_name("arcs.csv")).to_numpy().tolist())
        truth.add_nodes_from(frame.columns)
        for rows in [*(rows for rows in MEASURED_ROWS if rows < len(frame)), len(frame)]:
            yield path.parent.name, frame[:rows], truth


def measure(learn: Learner, frame: pd.DataFrame, truth: nx.DiGraph) -> dict[str, float]:
    """`right` and `reversed` count the CPDAG's arrows that the true DAG has, and has turned."""
    start = time.process_time()
    found = learn(frame)
    seconds = time.process_time() - start
    arrows = [(u, v) for u, v in found.edges if not found.has_edge(v, u)]
    return {
        "SHD": shd(found, cpdag(truth)),
        "right": sum(truth.has_edge(u, v) for u, v in arrows),
        "reversed": sum(truth.has_edge(v, u) for u, v in arrows),
        "seconds": round(seconds, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--graphs", nargs="+", default=GRAPHS)
    parser.add_argument("--rows", nargs="+", type=int, default=[1000, 20_000])
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--restarts", type=int, default=20, help="FLOP's")
    parser.add_argument("--measured", type=Path, metavar="FOLDER")
    parser.add_argument("--ablate", action="store_true", help="also without the open search")
    arguments = parser.parse_args()
    learners: dict[str, Learner] = {
        "recommended": recommended,
        "FLOP": partial(flop, arguments.restarts),
    }
    if arguments.ablate:
        learners["drafts alone"] = drafts_alone
    cases = simulated_cases(arguments.graphs, arguments.rows, arguments.seed)
    if arguments.measured:
        cases = measured_cases(arguments.measured)
    recommended(random_gaussian(6, 2, 100, 0)[0])  # so that compiling is not timed
    rows = []
    for name, frame, truth in cases:
        for learner, learn in learners.items():
            figures = measure(learn, frame, truth)
            rows.append({"learner": learner, **figures})
            print(f"{name}, {len(frame)} rows, {learner}: {figures}", flush=True)
    totals = pd.DataFrame(rows).groupby("learner").sum()
    print(totals.to_string())
    ratio = totals["seconds"]["recommended"] / totals["seconds"]["FLOP"]
    print(f"time, recommended / FLOP: {ratio:.2f}")


if __name__ == "__main__":
    main()
