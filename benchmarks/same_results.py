"""Record blankets, margins and report figures, to show that a change leaves them as they were.

python run.py benchmark benchmarks/same_results.py record FILE     before the change
python run.py benchmark benchmarks/same_results.py compare FILE    after it
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sll_engine import SLL, read_table, report, sample_path

BUNDLED = {
    "asia": "lung",
    "sachs": "PKA",
    "child": "Disease",
    "alarm": "HR",
    "insurance": "Accident",
    "figure1": "t",
    "penguins": "Body Mass (g)",
    "health": "diabetes",
}
BUNDLED_ROWS = 1500
SEEDS = 12
DECIMALS = 6
OUTSIDERS = 3


def seeded_table(seed: int) -> pd.DataFrame:
    """Curves, a category, a product and a near copy; the seed picks the target's kind and gaps."""
    rng = np.random.default_rng(seed)
    rows = (200, 600, 1500)[seed % 3]
    frame = pd.DataFrame(rng.normal(size=(rows, 8)), columns=list("abcdefgh"))
    frame["copy"] = frame["a"] + 0.4 * rng.normal(size=rows)
    frame["kind"] = rng.choice(list("pqrs"), rows)
    signal = frame["a"] + 0.5 * frame["b"] ** 2 + 0.7 * frame["c"] * frame["d"]
    y = signal + (frame["kind"] == "p") + rng.normal(size=rows)
    frame["effect"] = y + frame["e"] + rng.normal(size=rows)
    classes = pd.qcut(y, 3, labels=["u", "w", "v"]).astype(str)
    frame["y"] = (y, np.exp(y / 2), np.where(y > 1, "yes", "no"), classes)[seed % 4]
    if seed >= SEEDS / 2:
        for name in ("b", "f", "kind"):
            frame[name] = frame[name].mask(rng.random(rows) < 0.1)
    return frame.round(4)


def tables() -> Iterator[tuple[str, pd.DataFrame, str]]:
    for name, target in BUNDLED.items():
        yield name, pd.read_csv(sample_path(name))[:BUNDLED_ROWS], target
    for seed in range(SEEDS):
        yield f"seed {seed}", seeded_table(seed), "y"


def results(frame: pd.DataFrame, target: str, with_report: bool) -> dict[str, Any]:
    data = read_table(frame)
    paper, recommended = SLL(data), SLL(data, score="auto")
    members = sorted(recommended.markov_blanket(target, method="sll+r").members)
    outsiders = sorted(set(data.names) - {target, *members})[:OUTSIDERS]
    found: dict[str, Any] = {
        "paper": sorted(paper.markov_blanket(target).members),
        "members": members,
        "margins": {
            name: recommended.explain(target, name, method="sll+r").margin
            for name in members + outsiders
        },
        "arcs": sorted(recommended.network("sll+r").dag.edges),
    }
    if with_report:
        whole = report(recommended, target).to_dict()
        keys = ("name", "role", "strength", "trend", "share", "stand_ins")
        found["report"] = [{key: member[key] for key in keys} for member in whole["members"]]
        found["prediction"] = whole["prediction"]
    return dict(json.loads(json.dumps(found), parse_float=lambda x: round(float(x), DECIMALS)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--no-reports", action="store_true", help="the learner alone, in seconds")
    arguments = parser.parse_args()
    now = {name: results(frame, y, not arguments.no_reports) for name, frame, y in tables()}
    if arguments.action == "record":
        arguments.file.write_text(json.dumps(now), "utf-8")
        return 0
    before = json.loads(arguments.file.read_text("utf-8"))
    changed = [
        (name, key) for name in now for key in now[name] if now[name][key] != before[name][key]
    ]
    for name, key in changed:
        print(f"{name}, {key}:\n  was {before[name][key]}\n  now {now[name][key]}")
    print(f"{len(changed)} results changed, on {len(now)} tables")
    return int(bool(changed))


if __name__ == "__main__":
    sys.exit(main())
