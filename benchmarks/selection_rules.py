"""What each rule of a blanket's selection is worth: the figures with that rule taken out.

    python benchmarks/selection_rules.py [RULE ...]

Only the tuning tables are used, since a rule stays or goes by these figures.
"""

from __future__ import annotations

import sys
import time
import warnings
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any
from unittest.mock import patch

import false_members
import numpy as np
import pandas as pd
import simulated
from real_tables import TUNING, Case

from sll_engine import SLL, read_table
from sll_engine.graphs.distances import blankets_of
from sll_engine.learner import engine_of
from sll_engine.refined import tuning
from sll_engine.refined.selection import Selection

SIMULATED_TARGETS = 6  # in each network


def skipping(step: str) -> AbstractContextManager[Any]:
    return patch.object(Selection, step, lambda *_: None)


RULES: dict[str, AbstractContextManager[Any]] = {
    "as it is": nullcontext(),
    "all of BIC's penalty": patch.object(tuning, "PENALTY_FACTOR", 1),
    "no entry penalty": patch.object(Selection, "_entry_penalty", lambda *_: 0.0),
    "no wide-table penalty": patch.object(tuning, "WIDE_TABLE_PENALTY", 0),
    "no near-copy penalty": patch.object(tuning, "NEAR_COPY_PENALTY", 0),
    "no look-ahead": patch.object(tuning, "LOOK_AHEAD", 1),
    "no backward steps": skipping("_step_back"),
    "no dropping": skipping("_drop_redundant"),
    "no choice of the less noisy copy": skipping("_prefer_less_noisy_copies"),
    "no likelihood-ratio check": skipping("_check_by_likelihood_ratio"),
    "no interactions": skipping("_add_interactions"),
    "no missingness indicators": skipping("_add_missingness"),
}


def wide_tables() -> list[tuple[SLL, str, set[str]]]:
    """150 rows of 1,500 columns that share ten factors, with five causes."""
    found = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=(150, 10)) @ rng.normal(0, 0.3, (10, 1500)) + rng.normal(
            size=(150, 1500)
        )
        frame = (
            pd.DataFrame(x).add_prefix("x").assign(y=x[:, :5].sum(axis=1) + rng.normal(0, 2, 150))
        )
        found.append((learner(frame), "y", {f"x{k}" for k in range(5)}))
    return found


def learner(frame: pd.DataFrame) -> SLL:
    return SLL(read_table(frame, independent=True), score="mixed", n_jobs=1)


def members(sll: SLL, target: str) -> frozenset[str]:
    return engine_of(sll).blanket_members(target, "sll+r")


def main() -> None:
    warnings.simplefilter("ignore")
    real = [(case, learner(case.learning)) for case in map(Case.of, TUNING)]
    known = {"planted": [], "simulated": [], "wide": wide_tables()}
    for _, frame, causes in false_members.cases(TUNING):
        known["planted"].append((learner(frame), false_members.TARGET, causes))
    for _, _, frame, dag in simulated.cases():
        if len(dag) < 60:
            sll, true = learner(frame), blankets_of(dag)
            known["simulated"] += [
                (sll, t, set(true[t].members)) for t in sorted(dag)[:SIMULATED_TARGETS]
            ]

    @cache
    def skill(k: int, columns: frozenset[str] | None) -> float:
        case = real[k][0]
        return case.skill(
            set(case.learning) - case.copies - {case.target} if columns is None else columns
        )

    for rule in sys.argv[1:] or RULES:
        with RULES[rule]:
            start = time.process_time()
            chosen = [members(sll, case.target) for case, sll in real]
            row = {"seconds": time.process_time() - start}
            for kind, tables in known.items():
                pairs = [(members(sll, target), true) for sll, target, true in tables]
                row[f"{kind} false"] = sum(len(found - true) for found, true in pairs)
                row[f"{kind} missed"] = sum(len(true - found) for found, true in pairs)
        row["kept"] = float(
            np.mean([min(skill(k, c) / skill(k, None), 1) for k, c in enumerate(chosen)])
        )
        row["columns"] = sum(map(len, chosen))
        row["copies"] = sum(len(c & case.copies) for c, (case, _) in zip(chosen, real))
        print(rule, {name: round(value, 3) for name, value in row.items()}, flush=True)


if __name__ == "__main__":
    main()
