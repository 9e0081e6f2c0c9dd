"""SLL+R's errors against other programs', on the same tables with their columns shuffled.

    python benchmarks/accuracy.py [FOLDER] [--samples 3 4 5] [--ablate]
    python benchmarks/accuracy.py --network win95pts andes some.bif

FOLDER holds NETWORK/ROWS-SAMPLE.csv.gz and NETWORK/arcs.csv. Without it, networks are sampled here.
The peers come from this project's `benchmark` dependency group.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import networkx as nx
import pandas as pd

from sll_engine import SLL, Dataset, read_table
from sll_engine.analysis.experiments import PAPER_NETWORKS, PAPER_SIZES, named_network, shuffled
from sll_engine.data.bif import read_bif
from sll_engine.graphs.distances import blanket_slhd, blankets_of, shd
from sll_engine.graphs.equivalence import cpdag
from sll_engine.learner import engine_of
from sll_engine.refined.network import sll_r
from sll_engine.refined.tuning import Recipe

Arcs = Iterable[tuple[str, str]]
Case = tuple[tuple[str, int, int], Dataset, Arcs]

ABLATIONS = {
    "no widening": Recipe(widen_by=0),
    "one draft": Recipe(drafts=1),
    "no arc penalty": Recipe(arc_penalty=0.01),
}


def ours(method: str, data: Dataset) -> Arcs:
    return list(SLL(data, score="auto" if method == "sll+r" else "bdeu").network(method).dag.edges)


def ablated(recipe: Recipe, data: Dataset) -> Arcs:
    dag = sll_r(replace(engine_of(SLL(data))._context(), recipe=recipe)).dag
    return [(data.names[u], data.names[v]) for v in dag for u in dag[v]]


def varying(data: Dataset) -> pd.DataFrame:
    """The peers refuse a constant column."""
    frame = pd.DataFrame(data.codes.T, columns=data.names).map("s{}".format).astype("category")
    return frame.loc[:, frame.nunique() > 1]


def miic(data: Dataset) -> Arcs:
    import pyagrum

    learner = pyagrum.BNLearner(varying(data).astype(str))
    learner.setNumberOfThreads(1)
    learner.useMIIC()
    return [(learner.nameFromId(u), learner.nameFromId(v)) for u, v in learner.learnDAG().arcs()]


def bnlearn(method: str, data: Dataset) -> Arcs:
    import pybnlearn

    if method == "hc":
        return list(pybnlearn.hc(varying(data)).arcs)
    options = {"restrict_args": {"test": "mi-adf"}, "maximize_args": {"score": "bde", "iss": 1}}
    return list(pybnlearn.mmhc(varying(data), **options).arcs)


PEERS: dict[str, Callable[[Dataset], Arcs]] = {
    "pyAgrum MIIC": miic,
    "bnlearn hc": partial(bnlearn, "hc"),
    "bnlearn mmhc": partial(bnlearn, "mmhc"),
}


def cases(folder: Path | None, names: list[str], samples: list[int]) -> Iterator[Case]:
    if folder is not None:
        for path, rows, sample in product(sorted(folder.glob("*/arcs.csv")), PAPER_SIZES, samples):
            data = read_table(path.with_name(f"{rows}-{sample}.csv.gz"))
            yield (path.parent.name, rows, sample), data, pd.read_csv(path).to_numpy().tolist()
        return
    for name in names:
        known = read_bif(Path(name)) if "." in name else named_network(name)
        for rows, sample in product(PAPER_SIZES, samples):
            label = Path(name).name.split(".")[0]
            yield (label, rows, sample), known.sample(rows, rows + sample), known.dag.edges


def graph_on(data: Dataset, arcs: Arcs) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(data.names)
    graph.add_edges_from(map(tuple, arcs))
    return graph


def measure(tables: Iterable[Case], methods: dict[str, Callable[[Dataset], Arcs]]) -> pd.DataFrame:
    rows, warm = [], False
    for key, ordered, true_arcs in tables:
        data, truth = shuffled(ordered, key[2]), graph_on(ordered, true_arcs)
        for name, learn in methods.items():
            if not warm:
                learn(data)
            start = time.perf_counter()
            dag = graph_on(data, learn(data))
            seconds = time.perf_counter() - start
            errors = shd(cpdag(dag), cpdag(truth)), blanket_slhd(blankets_of(dag), truth)
            rows.append((*key, name, *errors, seconds))
        warm = True
    columns = ["network", "rows", "sample", "method", "shd", "blanket_slhd", "seconds"]
    return pd.DataFrame(rows, columns=columns).drop(columns="sample")


def report(table: pd.DataFrame) -> None:
    means = table.groupby(["network", "rows", "method"], sort=False).mean()
    totals, by_case = means.groupby("method", sort=False).sum(), means["shd"].unstack()
    print("Means over the samples, summed over networks and sizes:", totals.round(1), sep="\n")
    print("SHD by network:", by_case.groupby("network").sum().round().to_string(), sep="\n")
    print(f"time, SLL+R / SLL+C: {totals['seconds']['sll+r'] / totals['seconds']['sll+c']:.2f}")
    if peers := [name for name in PEERS if name in by_case]:
        for column in ("shd", "blanket_slhd"):
            print(
                f"{column}, SLL+R / best peer: "
                f"{totals[column]['sll+r'] / totals[column][peers].min():.2f}"
            )
        behind = by_case["sll+r"] - by_case[peers].min(axis=1)
        print(
            f"no worse than each case's best peer in {(behind <= 0).sum()} of {len(behind)}; "
            "behind by:"
        )
        print(behind[behind > 0].round(1).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--network", nargs="+", default=list(PAPER_NETWORKS))
    parser.add_argument("--samples", nargs="+", type=int, default=[3, 4, 5])
    parser.add_argument("--ablate", action="store_true", help="vary SLL+R, and run no peers")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    methods: dict[str, Callable[[Dataset], Arcs]] = {
        m: partial(ours, m) for m in ("sll+r", "sll+c")
    }
    if arguments.ablate:
        methods |= {name: partial(ablated, recipe) for name, recipe in ABLATIONS.items()}
    else:
        methods |= {m: partial(ours, m) for m in ("sll+g", "mmhc", "ges")} | PEERS
    report(measure(cases(arguments.folder, arguments.network, arguments.samples), methods))


if __name__ == "__main__":
    main()
