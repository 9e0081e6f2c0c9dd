"""Tables of amounts and categories from known DAGs, for choosing and checking SLL+R's constants."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from sll_engine.data.samples import load_network

CURVES: tuple[Callable[[np.ndarray], np.ndarray], ...] = (
    lambda x: np.tanh(2 * x),
    np.abs,
    lambda x: np.sin(1.7 * x),
    lambda x: np.maximum(x, 0),
    lambda x: np.clip(x, -2.5, 2.5) ** 2,
    lambda x: x,
)
# name: (structure, share of categories, curved, with blanks)
MIXED = {
    "linear-alarm": ("alarm", 0.0, False, False),
    "mixed-alarm": ("alarm", 0.5, False, False),
    "mixed-child": ("child", 0.4, False, False),
    "mixed-hailfinder": ("hailfinder", 0.5, False, False),
    "curved-alarm": ("alarm", 0.25, True, False),
    "curved-sachs": ("sachs", 0.2, True, False),
    "gaps-alarm": ("alarm", 0.4, False, True),
}


def cases(seed: int = 0) -> Iterator[tuple[str, int, pd.DataFrame, nx.DiGraph]]:
    for rows in (500, 5000):
        for name in ("magic-irri", "arth150"):
            yield name, rows, *gaussian(name, rows, np.random.default_rng([seed, rows]))
        for k, (name, (structure, categories, curved, gaps)) in enumerate(MIXED.items()):
            rng, dag = np.random.default_rng([seed, rows, k]), load_network(structure).dag
            frame = additive(dag, rows, rng, categories, curved)
            yield name, rows, with_blanks(frame, rng) if gaps else frame, dag


def gaussian(name: str, rows: int, rng: np.random.Generator) -> tuple[pd.DataFrame, nx.DiGraph]:
    """From one of the linear Gaussian networks that pgmpy ships."""
    spec = find_spec("pgmpy")
    assert spec is not None and spec.origin is not None
    path = Path(spec.origin).parent / "utils" / "example_models" / f"{name}.json"
    model, dag = json.loads(path.read_text("utf-8")), nx.DiGraph()
    dag.add_nodes_from(model["nodes"])
    dag.add_edges_from(model["arcs"])
    columns: dict[str, np.ndarray] = {}
    for v in nx.topological_sort(dag):
        law = model["cpds"][v]
        mean = sum(law["coefficients"][u][0] * columns[u] for u in law["parents"])
        columns[v] = mean + rng.normal(0, law["variance"][0] ** 0.5, rows)
    return pd.DataFrame(columns), dag


def random_gaussian(
    size: int, degree: int, rows: int, seed: int
) -> tuple[pd.DataFrame, nx.DiGraph]:
    """An Erdős-Rényi DAG, with weights of 0.25 to 1 either way and noise variances of 0.5 to 2.

    The model does not depend on `rows`. The columns are standardized and shuffled, so that neither
    their variances nor their places give the order away.
    """
    rng = np.random.default_rng([seed, size, degree])
    arcs = np.triu(rng.random((size, size)) < degree / (size - 1), 1)
    weights = arcs * rng.uniform(0.25, 1, arcs.shape) * rng.choice([-1, 1], arcs.shape)
    names = [f"x{k}" for k in rng.permutation(size)]
    deviations = np.sqrt(rng.uniform(0.5, 2, size))
    noise = rng.normal(size=(rows, size)) * deviations
    frame = pd.DataFrame(noise @ np.linalg.inv(np.eye(size) - weights), columns=names)
    dag = nx.relabel_nodes(nx.DiGraph(arcs), dict(enumerate(names)))
    return ((frame - frame.mean()) / frame.std())[sorted(names)], dag


def additive(
    dag: nx.DiGraph, rows: int, rng: np.random.Generator, categories: float, curved: bool
) -> pd.DataFrame:
    """Each parent adds an effect: to an amount, or to the log odds of a category's states."""
    hidden: dict[str, np.ndarray] = {}

    def effects(v: str) -> np.ndarray:
        total = np.zeros(rows)
        for values in map(hidden.__getitem__, dag.pred[v]):
            if values.dtype.kind == "i":
                effect = rng.normal(size=4)[values]
            else:
                effect = CURVES[rng.integers(len(CURVES)) if curved else -1](values)
            total += rng.choice([-1, 1]) * rng.uniform(0.4, 1.2) * _standardized(effect)
        return total

    shown = {}
    for v in nx.topological_sort(dag):
        if rng.random() < categories:
            odds = np.array([effects(v) for _ in range(rng.integers(2, 5))])
            odds[0] = 0
            hidden[v] = (1.3 * odds + rng.gumbel(size=odds.shape)).argmax(axis=0)
            shown[v] = np.array(list("abcd"))[hidden[v]]
        else:
            hidden[v] = _standardized(effects(v) + rng.normal(0, rng.uniform(0.5, 1), rows))
            shown[v] = np.exp(hidden[v]) if curved and rng.random() < 0.3 else hidden[v]
    return pd.DataFrame(shown)


def with_blanks(frame: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """One cell in twelve, and six columns that a quarter of the rows skip together."""
    blank = rng.random(frame.shape) < 1 / 12
    blank[np.ix_(rng.random(len(frame)) < 0.25, rng.permutation(frame.shape[1])[:6])] = True
    return frame.mask(blank)


def _standardized(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() + 1e-12)
