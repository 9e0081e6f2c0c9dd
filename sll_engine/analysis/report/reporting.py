"""The whole answer on one target: what matters, how much, which way and how surely.

It is built in steps, so that a screen can show the quick ones while the slow ones run.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sll_engine.analysis.blanket_roles import Surroundings, local_surroundings
from sll_engine.analysis.decisions import Explanation, explain
from sll_engine.analysis.report.leaks import Leak
from sll_engine.analysis.report.members import Member, Weighing
from sll_engine.analysis.report.prediction import Comparison, compare_on_folds
from sll_engine.analysis.report.what_if import Forecast, WhatIf
from sll_engine.analysis.stability.bootstrap import require_whole
from sll_engine.analysis.stability.subsamples import (
    Relearner,
    Subsamples,
    holds_codes,
    learn_on_halves,
)
from sll_engine.dependence.clusters import between_share
from sll_engine.dependence.summary import DesignSummary, summary_of
from sll_engine.display import Displayed, viewer
from sll_engine.errors import InputError
from sll_engine.learner import SLL, engine_of
from sll_engine.methods import checked_method
from sll_engine.progress import Progress
from sll_engine.regression.resampling import DistinctRows
from sll_engine.regression.sample import TargetSample
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.old_paths import Retired
from sll_engine.settings import Settings
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design

METHODS = ("sll+r", "sll")
LEAST_ROWS = 10
OUTSIDERS_EXPLAINED = 2


@dataclass(frozen=True, eq=False, repr=False)
class Report(Displayed):
    """`members` are strongest first. `source` and `options` say how the table was read."""

    target: str
    members: tuple[Member, ...]
    leaks: tuple[Leak, ...]
    surroundings: Surroundings
    data: Dataset
    settings: Settings
    seed: int
    weighing: Weighing
    relearner: Relearner
    prediction: Comparison | None = None
    subsamples: Subsamples | None = None
    explanations: Mapping[str, Explanation] = field(default_factory=dict)
    source: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Report on {self.target!r}: {[member.name for member in self.members]}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A report that an earlier release pickled is fitted again, from its table and settings."""
        if isinstance(state.get("weighing"), Retired):
            sll = SLL(state["data"], **state["settings"].as_keywords())
            again = report(
                sll, state["target"], method=state["relearner"].method, seed=state["seed"]
            )
            state = vars(again) | {"source": state["source"], "options": state["options"]}
        vars(self).update(state)

    @property
    def method(self) -> str:
        return self.relearner.method

    @property
    def design(self) -> DesignSummary:
        """What is assumed of the rows: groups, time or independence."""
        return summary_of(self.relearner.rows.data.design or Design(), self.data.n_rows)

    @cached_property
    def between_groups(self) -> float | None:
        """The share of the target's variance that lies between groups, if there are any."""
        sample = self.weighing.sample
        return between_share(sample.data.design, sample.y, sample.weights)

    @property
    def outcome(self) -> str | None:
        """Of a target with two states, the one whose chance the trends are about."""
        labels = self.weighing.sample.target.labels
        return labels[1] if len(labels) == 2 else None

    @cached_property
    def scenarios(self) -> WhatIf:
        return WhatIf(self.weighing.model)

    def what_if(self, values: Mapping[str, object]) -> Forecast:
        """The target among rows with these values. Other members take those of a typical row."""
        return self.scenarios.forecast(self.scenarios.coded(values))

    def with_subsamples(self, subsamples: Subsamples) -> Report:
        members = tuple(
            replace(
                member,
                share=subsamples.share([member.name]),
                share_with_stand_ins=subsamples.share([member.name, *member.stand_ins]),
            )
            for member in self.members
        )
        return replace(self, members=members, subsamples=subsamples)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        keys = ("name", "role", "strength", "trend", "share", "share_with_stand_ins")
        prediction = self.prediction and {
            name: getattr(self.prediction, name)._asdict()
            for name in ("blanket", "all_columns", "no_columns")
        }
        return {
            "target": self.target,
            "outcome": self.outcome,
            "method": self.method,
            "score": self.relearner.settings.score,
            "members": [
                {**{key: getattr(m, key) for key in keys}, "stand_ins": list(m.stand_ins)}
                for m in self.members
            ],
            "leaks": [leak._asdict() for leak in self.leaks],
            "prediction": prediction,
            "notes": list(self.data.notes),
        }

    def to_html(self) -> str:
        """One page that needs no network."""
        return str(viewer().report_page(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.to_html(), encoding="utf-8")


def report(
    data: Any, target: str, *, method: str = "sll+r", seed: int = 0, **options: Any
) -> Report:
    """`data` is whatever `read_table` takes with these `options`, or a Dataset, or a learner.

    Only a learner brings settings of its own. Otherwise the score is "auto".
    """
    source = os.fspath(data) if isinstance(data, str | os.PathLike) else None
    if not isinstance(data, SLL | Dataset):
        from sll_engine.tables.reader import read_table  # pandas is slow to import

        data = read_table(data, **options)
    elif options:
        raise InputError(f"This table has been read already. Give {min(options)} to read_table.")
    sll = data if isinstance(data, SLL) else SLL(data, score="auto", n_jobs=options.get("n_jobs"))
    first = weigh_members(sll, target, method, seed)
    whole = with_explanations(sll, with_shares(sll, with_prediction(sll, first)))
    return replace(whole, source=source, options=options)


@one_blas_thread()
def weigh_members(sll: SLL, target: str, method: str, seed: int = 0) -> Report:
    """The quick part: strengths, trends, stand-ins and leaks."""
    require_whole("seed", seed, 0, 2**63 - 1)
    [target], method = sll.target_names([target]), checked_method(method, METHODS)
    rows = DistinctRows.of(sll.data)
    dates = [column.name for column in sll.data.columns if column.kind == "dates"]
    sample = TargetSample(rows, target, seed=seed, by_states=holds_codes(sll, target), dates=dates)
    if sample.n_used < LEAST_ROWS:
        raise InputError(f"{target!r} has {sample.n_used} values, and {LEAST_ROWS} are needed.")
    if len(sample.target.levels) == 1:
        raise InputError(f"{target!r} has only one value, blanks aside: nothing can predict it.")
    around = local_surroundings(sll, target, method=method)
    weighing = Weighing(sample, around, sll.progress or Progress(), engine_of(sll).workers.threads)
    return Report(
        target=target,
        members=weighing.members,
        leaks=weighing.leaks,
        surroundings=around,
        data=sll.data,
        settings=sll.settings,
        seed=seed,
        weighing=weighing,
        relearner=Relearner.of(sll, rows, target, method),
    )


def with_prediction(sll: SLL, first: Report) -> Report:
    return replace(first, prediction=compare_on_folds(sll, first.relearner, first.seed))


def with_shares(sll: SLL, first: Report) -> Report:
    if not first.members:
        return first
    return first.with_subsamples(learn_on_halves(sll, first.relearner, first.seed))


@one_blas_thread()
def with_explanations(sll: SLL, first: Report) -> Report:
    """Of the outsiders that look most related to the target."""
    target, names = first.target, first.weighing.outsiders[:OUTSIDERS_EXPLAINED]
    if first.method == "sll":
        trace = sll.trace([target])
        return replace(first, explanations={name: explain(sll, trace, name) for name in names})
    whys = {name: sll.explain(target, name, method=first.method) for name in names}
    return replace(first, explanations=whys)
