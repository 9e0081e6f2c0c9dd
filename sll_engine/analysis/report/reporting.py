"""The whole answer on one target: what matters, how much, which way and how surely.

It is built in steps, so that a screen can show the quick ones while the slow ones run.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sll_engine.analysis.blanket_roles import Surroundings, local_surroundings
from sll_engine.analysis.decisions import Explanation, explain
from sll_engine.analysis.report.effects import Effect
from sll_engine.analysis.report.headline import Headline
from sll_engine.analysis.report.leaks import Leak, columns_with
from sll_engine.analysis.report.members import Member, Weighing
from sll_engine.analysis.report.prediction import Comparison, compare_on_folds
from sll_engine.analysis.report.premises import Names, Premises, known_consequences
from sll_engine.analysis.report.what_if import Forecast, WhatIf
from sll_engine.analysis.stability.subsamples import (
    Relearner,
    Subsamples,
    holds_codes,
    learn_on_halves,
)
from sll_engine.data.samples import SAMPLES
from sll_engine.dependence.clusters import between_share
from sll_engine.dependence.summary import DesignSummary, summary_of
from sll_engine.display import Displayed, viewer
from sll_engine.errors import InputError
from sll_engine.knowledge import Knowledge
from sll_engine.learner import SLL, engine_of
from sll_engine.methods import checked_method
from sll_engine.progress import Progress
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.regression.resampling import DistinctRows
from sll_engine.regression.sample import TargetSample
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.old_paths import Retired
from sll_engine.settings import Settings, require_whole
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design

METHODS = ("sll+r", "sll")
LEAST_ROWS = 10
OUTSIDERS_EXPLAINED = 2


@dataclass(frozen=True, eq=False, repr=False)
class Report(Displayed):
    """What a target depends on: how much, which way and how surely. `report` makes one.

    Attributes:
        target: The column that it is about.
        headline: The answer in words.
        members: The `Member`s of its Markov blanket, strongest first, less those adjusted for.
        rows: The members less the near copies of stronger ones, as the page lists them.
        leaks: The `Leak`s: columns that may be part of the target.
        prediction: The cross-validated `Comparison` of the blanket with all columns and with none.
        adjusted: The columns that are held fixed throughout.
        outcome: The state of the target that effects and trends are about, or None.
        design: What is assumed of the rows.
        shows_directions: Whether the page draws the arrows that fit best, or only known ones.
        caps: The learner's limits that were reached: on "members", or on the size of the
            regressions behind its "likelihood ratio" check and its search for "interactions".
        seed: The seed of the folds and the half-samples.
        source: The file that was read, with these reading `options`.

    >>> from sll_engine import report, sample_path
    >>> found = report(sample_path("asia"), "bronc", after="dysp")
    >>> [(member.name, member.trend, member.sureness) for member in found.members]
    [('smoke', 'up', 'sure')]
    """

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
    premises: Premises = field(default_factory=Premises)
    chosen_outcome: str | None = None
    shows_directions: bool = False
    caps: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Report on {self.target!r}: {[member.name for member in self.members]}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A report that an earlier release pickled is fitted again, from its table and settings."""
        if isinstance(state.get("weighing"), Retired):
            sll = SLL(state["data"], **state["settings"].as_keywords())
            again = report(
                sll, state["target"], method=state["relearner"].method, seed=state["seed"]
            )
            state = vars(again.read_from(state["source"], state["options"]))
        vars(self).update(state)

    @property
    def method(self) -> str:
        """The method that learned the blanket."""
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
        """The state whose chance effects and trends are about: as chosen, or one of just two."""
        labels = self.weighing.sample.target.labels
        return labels[1] if len(labels) == 2 else self.chosen_outcome

    @property
    def headline(self) -> str:
        """The strongest likely or sure members, and the share of the target that is explained."""
        explained = self.prediction.blanket.explained if self.prediction else None
        is_adjusted = bool(self.adjusted)
        return str(
            Headline(self.target, self.members, self.leaks, explained, self.quantity, is_adjusted)
        )

    @property
    def quantity(self) -> str:
        """What shares of the target are shares of: its "variance", or "uncertainty" (log loss)."""
        return "variance" if self.weighing.sample.is_continuous else "uncertainty"

    @property
    def rows(self) -> tuple[Member, ...]:
        """The members, less the near copies of stronger ones."""
        return tuple(member for member in self.members if member.copy_of is None)

    @property
    def adjusted(self) -> tuple[str, ...]:
        """The columns that are held fixed in the selection and in every effect."""
        return self.premises.adjust

    @property
    def listed(self) -> tuple[str, ...]:
        """The names in the page's list: `rows`, the adjusted columns and those that came after."""
        return (*(member.name for member in self.rows), *self.adjusted, *self.premises.after)

    @property
    def knowledge(self) -> Knowledge:
        """The learner's prior knowledge, with the directions that before and after give."""
        return self.premises.directions(self.settings.knowledge, self.target)

    def effect(self, column: str) -> Effect:
        """Return the contrast in the target between two values of any column, member or not.

        The members and the adjusted columns are held fixed, but not the column's near copies.

        Args:
            column: Any column but the target.

        Returns:
            An `Effect`, with `estimate`, `low`, `high`, `from_` and `to`.

        Raises:
            InputError: If there is no such column, or it has only one value.

        >>> from sll_engine import report, sample_path
        >>> effect = report(sample_path("asia"), "bronc", after="dysp").effect("smoke")
        >>> effect.from_, effect.to, round(effect.estimate, 1)
        ('no', 'yes', 0.3)
        """
        name = self.data.names[self.data.index(str(column))]
        if name == self.target:
            raise InputError(f"{name!r} is the target. Ask for the effect of another column.")
        is_modeled = name in self.weighing.model.names
        if name == self.design.groups and self.design.is_applied and not is_modeled:
            raise InputError(
                f"{name!r} names the groups, so it has no effect of its own: see between_groups."
            )
        if (effect := self.weighing.link(name).effect) is None:
            raise InputError(f"{name!r} has only one value where {self.target!r} has any.")
        return effect

    @cached_property
    def scenarios(self) -> WhatIf:
        return WhatIf(self.weighing.model)

    def what_if(self, values: Mapping[str, object]) -> Forecast:
        """Return the target's distribution among rows with these values.

        Args:
            values: A number, a state or None (missing) for some of the members and the adjusted
                columns. The others take the values of a typical row.

        Returns:
            A `Forecast`, with `chances`, and for a number `mean` and an 80% `interval`.

        >>> from sll_engine import report, sample_path
        >>> found = report(sample_path("asia"), "bronc", after="dysp")
        >>> round(found.what_if({"smoke": "yes"}).chances[1], 1)
        0.6
        """
        return self.scenarios.forecast(self.scenarios.coded(values))

    def read_from(self, source: str | None, options: Mapping[str, Any]) -> Report:
        """Return this report, saying how its table was read.

        A sample that was drawn from a known network keeps its arrows.
        """
        is_drawn = any(str(each.path) == source and each.network for each in SAMPLES.values())
        shows_directions = self.shows_directions or is_drawn
        return replace(self, source=source, options=options, shows_directions=shows_directions)

    def to_dict(self) -> dict[str, Any]:
        """Return plain values that JSON can hold, as `sll report --json` prints them.

        >>> from sll_engine import report, sample_path
        >>> report(sample_path("asia"), "tub").to_dict()["target"]
        'tub'
        """
        keys = ["name", "role", "strength", "trend", "share", "share_with_stand_ins"]
        keys += ["sureness", "copy_of", "is_required", "is_doubtful"]
        members = [
            {key: getattr(member, key) for key in keys}
            | {"stand_ins": list(member.stand_ins), "near_copies": list(member.twins)}
            | {"effect": member.effect and member.effect.to_dict()}
            for member in self.members
        ]
        others = {v: self.weighing.link(v).effect for v in (*self.adjusted, *self.premises.after)}
        return {
            "target": self.target,
            "headline": self.headline,
            "outcome": self.outcome,
            "method": self.method,
            "score": self.relearner.settings.score,
            "design": asdict(self.design),
            "between_groups": self.between_groups,
            "members": members,
            "adjusted": list(self.adjusted),
            "before": list(self.premises.before),
            "after": list(self.premises.after),
            "other_effects": {name: each and each.to_dict() for name, each in others.items()},
            "shows_directions": self.shows_directions,
            "caps": list(self.caps),
            "leaks": [
                leak._asdict() | {"columns": list(columns_with(leak, self.leaks))}
                for leak in self.leaks
            ],
            "prediction": self.prediction and _prediction_fields(self.prediction),
            "notes": list(self.data.notes),
        }

    def to_html(self) -> str:
        """Return the report as one page that needs no network.

        >>> from sll_engine import report, sample_path
        >>> "</html>" in report(sample_path("asia"), "tub").to_html()
        True
        """
        return str(viewer().report_page(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page of `to_html` to the file `path`.

        >>> from sll_engine import report, sample_path
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report(sample_path("asia"), "tub").save(f"{folder}/report.html")
        """
        Path(path).write_text(self.to_html(), encoding="utf-8")


def report(
    data: Any,
    target: str,
    *,
    method: str = "sll+r",
    seed: int = 0,
    before: Names = (),
    after: Names = (),
    adjust: Names = (),
    outcome: object = None,
    arrows: bool = False,
    **options: Any,
) -> Report:
    """Find what a target depends on, with effects, selection frequencies and cross-validation.

    Args:
        data: Whatever `read_table` takes, or a `Dataset`, or an `SLL`. Only an `SLL` brings
            settings of its own; otherwise the score is "auto".
        target: The column to explain.
        method: "sll+r", the recommended learner, or "sll", the paper's.
        seed: The seed of the folds, the halves and the sample of a long table.
        before: Columns that were settled before the target. Their edges get a direction.
        after: Columns that were settled after it. They are neither selected nor held fixed.
        adjust: Columns to hold fixed in the selection and in every effect. They are no members.
        outcome: The state of the target that effects and trends are about.
        arrows: Show the directions that fit best, which on real tables are often wrong.
        **options: Those of `read_table`, such as `skip`, `groups` and `weights`.

    Returns:
        A `Report`, which a notebook shows as a page.

    Raises:
        InputError: If a name is unknown, the keywords contradict each other, or the target has
            too few rows or only one value.

    >>> from sll_engine import report, sample_path
    >>> report(sample_path("asia"), "bronc", after="dysp", adjust="asia").headline[:25]
    'bronc is linked to smoke.'
    """
    source = os.fspath(data) if isinstance(data, str | os.PathLike) else None
    if not isinstance(data, SLL | Dataset):
        from sll_engine.tables.reader import read_table  # pandas is slow to import

        data = read_table(data, **options)
    elif options:
        raise InputError(f"This table has been read already. Give {min(options)} to read_table.")
    sll = data if isinstance(data, SLL) else SLL(data, score="auto", n_jobs=options.get("n_jobs"))
    first = weigh_members(
        sll,
        target,
        method,
        seed,
        before=before,
        after=after,
        adjust=adjust,
        outcome=outcome,
        arrows=arrows,
    )
    whole = with_explanations(sll, with_shares(sll, with_prediction(sll, first)))
    return whole.read_from(source, options)


@one_blas_thread()
def weigh_members(
    sll: SLL,
    target: str,
    method: str,
    seed: int = 0,
    *,
    before: Names = (),
    after: Names = (),
    adjust: Names = (),
    outcome: object = None,
    arrows: bool = False,
) -> Report:
    """The quick part of `report`: effects, strengths, stand-ins and leaks."""
    require_whole("seed", seed, 0, 2**63 - 1)
    [target], method = sll.target_names([target]), checked_method(method, METHODS)
    premises, known = Premises(before, after, adjust), sll.settings.knowledge
    learner = premises.learner(sll, target)
    rows = every_column = engine_of(learner).rows_for(target)
    if premises.after:  # they are not learned from, but their plots can be asked for
        every_column = DistinctRows.of(
            replace(sll.data, design=engine_of(learner).design_for(target))
        )
    sample = _sample_of(learner, every_column, target, seed, outcome)
    sample.others = [name for name in sample.others if name not in premises.after]
    around = local_surroundings(learner, target, method=method)
    weighing = Weighing(
        sample,
        around,
        sll.progress or Progress(),
        engine_of(sll).workers.threads,
        adjusted=premises.adjust,
        later=known_consequences(known, target),
        outcome=sample.outcome,
    )
    required = {name for arc in known.required if target in arc for name in arc}
    return Report(
        target=target,
        members=tuple(replace(m, is_required=m.name in required) for m in weighing.members),
        leaks=weighing.leaks,
        surroundings=weighing.around,
        data=sll.data,
        settings=sll.settings,
        seed=seed,
        weighing=weighing,
        relearner=Relearner.of(learner, rows, target, method),
        premises=premises,
        chosen_outcome=sample.outcome,
        shows_directions=arrows or method == "sll",
        caps=_caps_reached(learner, target) if method == "sll+r" else (),
    )


def with_prediction(sll: SLL, first: Report) -> Report:
    learner = first.premises.learner(sll, first.target)
    return replace(first, prediction=compare_on_folds(learner, first.relearner, first.seed))


def with_shares(sll: SLL, first: Report) -> Report:
    if not first.members:
        return first
    learner = first.premises.learner(sll, first.target)
    halves = learn_on_halves(learner, first.relearner, first.seed)
    doubtful = engine_of(learner).doubtful_members(first.target, first.method)
    members = tuple(
        replace(
            member,
            share=halves.share([member.name]),
            share_with_stand_ins=halves.share([member.name, *member.twins, *member.stand_ins]),
            is_doubtful=not doubtful.isdisjoint([member.name, *member.twins]),
        )
        for member in first.members
    )
    return replace(first, members=members, subsamples=halves)


@one_blas_thread()
def with_explanations(sll: SLL, first: Report) -> Report:
    """Of the outsiders that look most related to the target."""
    target, names = first.target, first.weighing.outsiders[:OUTSIDERS_EXPLAINED]
    learner = first.premises.learner(sll, target)
    if first.method == "sll":
        trace = learner.trace([target])
        return replace(first, explanations={name: explain(learner, trace, name) for name in names})
    whys = {name: learner.explain(target, name, method=first.method) for name in names}
    return replace(first, explanations=whys)


def _sample_of(
    sll: SLL, rows: DistinctRows, target: str, seed: int, outcome: object
) -> TargetSample:
    """The rows that the figures rest on."""
    dates = [column.name for column in sll.data.columns if column.kind == "dates"]
    sample = TargetSample(
        rows, target, seed=seed, by_states=holds_codes(sll, target), dates=dates, outcome=outcome
    )
    if sample.n_used < LEAST_ROWS:
        raise InputError(
            f"Only {sample.n_used} rows have a value of {target!r}, and {LEAST_ROWS} are needed."
        )
    if len(sample.target.labels) == 1:
        raise InputError(f"{target!r} has only one value, blanks aside: nothing can predict it.")
    return sample


def _caps_reached(sll: SLL, target: str) -> tuple[str, ...]:
    context, local = engine_of(sll).refined(target)
    if local.selection is None or not isinstance(context.model, MixedModel):
        return ()
    skipped = context.model.regressions.skipped
    tests = sorted(test for child, test in skipped.copy() if child == local.target)
    return ("members", *tests) if local.selection.is_capped else tuple(tests)


def _prediction_fields(tested: Comparison) -> dict[str, Any]:
    sets = ("blanket", "all_columns", "no_columns")
    fields = {name: getattr(tested, name)._asdict() for name in sets}
    return fields | {"gap": dict(zip(("estimate", "low", "high"), tested.gap))}
