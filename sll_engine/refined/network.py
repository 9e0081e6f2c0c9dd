"""SLL+R's network: propose edges locally, keep the probable ones, and direct them by one score."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from sll_engine.graphs.pdag import Dag, topological_order
from sll_engine.networks import Built
from sll_engine.progress import Progress, Status
from sll_engine.refined import tuning
from sll_engine.refined.dependent_rows import DependentRows
from sll_engine.refined.families import ParentSetScores
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.model import FamilyScorer, Stage
from sll_engine.refined.order_search import annealed_dag
from sll_engine.refined.orders import Floats
from sll_engine.results import BuildStep, Orientation, Support
from sll_engine.runtime.threads import map_on_threads
from sll_engine.search.constraints import Constraints

Pair = tuple[int, int]
Result = TypeVar("Result")


@dataclass(frozen=True)
class SearchContext:
    """What SLL+R works on. Ties go by name, so that the order of the columns plays no part."""

    model: FamilyScorer
    names: Sequence[str]
    constraints: Constraints
    progress: Progress
    recipe: tuning.Recipe = field(default_factory=tuning.Recipe)
    dependent_rows: DependentRows | None = None

    @property
    def arc_penalty(self) -> float:
        """The log prior odds against an arc."""
        return self.recipe.arc_penalty * math.log(max(len(self.names), 2))

    def unconfirmed(self, child: int, parents: Iterable[int]) -> list[int]:
        """The parents that fail a check on the rows: the model's own, or that of the design."""
        parents = self.by_name(parents)
        failed = self.model.unconfirmed(
            child, parents, self.arc_penalty * tuning.KEPT_EDGE_PENALTY_SHARE
        )
        if self.dependent_rows is not None:
            self.progress.check()
            left = [v for v in parents if v not in failed]
            failed += self.dependent_rows.unconfirmed(child, left, self.arc_penalty)
        return failed

    def by_name(self, columns: Iterable[int]) -> list[int]:
        return sorted(columns, key=self.names.__getitem__)

    def best_parents(
        self, child: int, parents: frozenset[int], among: np.ndarray, count: int
    ) -> dict[int, float]:
        """Up to `count` of `among` that would gain as one more parent, the best first."""
        if not len(among):
            return {}
        gains = self.model.gains(child, parents, among, self.progress)
        best = np.argsort(-gains, kind="stable")[:count]
        return {int(among[k]): float(gains[k]) for k in best if gains[k] > 0}

    def proposals(self, child: int, among: np.ndarray) -> dict[int, float]:
        """The columns that a forward selection for the child meets, each with its best gain."""
        parents: frozenset[int] = frozenset()
        met: dict[int, float] = {}
        among = among[among != child]
        steps = max(self.model.most_parents, tuning.FEWEST_FORWARD_STEPS)
        for _ in range(min(steps, tuning.MOST_FORWARD_STEPS)):
            best = self.best_parents(child, parents, among, 1 + self.model.runners_up)
            met |= {u: max(gain, met.get(u, 0)) for u, gain in best.items()}
            if max(best.values(), default=0) < self.arc_penalty:
                break
            chosen = next(iter(best))
            parents |= {chosen}
            among = among[among != chosen]
        return met


def sll_r(context: SearchContext) -> Built:
    names, required = context.names, context.constraints.required
    dag, support = refined_dag(context, range(len(names)))
    steps: list[BuildStep] = [
        Support(
            names[u],
            names[v],
            share,
            share > tuning.LEAST_KEPT_PROBABILITY,
            u in dag[v] or v in dag[u],
        )
        for (u, v), share in sorted(support.items(), key=lambda item: -round(item[1], 2))
        if share >= tuning.LEAST_SHOWN_PROBABILITY
    ]
    steps += (
        Orientation(names[u], names[v], "knowledge" if (u, v) in required else "scored")
        for v in topological_order(dag)
        for u in context.by_name(dag[v])
    )
    return Built(dag, steps)


def refined_dag(
    context: SearchContext, columns: Iterable[int], target: int | None = None
) -> tuple[Dag, Mapping[Pair, float]]:
    """A DAG on these columns, and the probability of each edge that was weighed.

    Where only a `target`'s blanket is wanted, less is spent on the search over orders, and only
    the arcs into the target and its neighbors are confirmed.
    """
    refiner = _Refiner(context, columns)
    refiner.propose()
    refiner.model = context.model.for_first_draft()
    for _ in range(context.recipe.drafts):
        refiner.draft()
        refiner.widen()
        refiner.model = context.model
    refiner.challenge(is_whole=target is None)
    support = refiner.weigh()
    edges = {
        pair: share for pair, share in support.items() if share > tuning.LEAST_KEPT_PROBABILITY
    }
    refiner.direct(edges)
    if context.recipe.confirms and (vetoed := refiner.unconfirmed_edges(target)):
        if context.dependent_rows is not None:  # an edge that was not checked must not come back
            dag = refiner.dag
            edges = {(u, v): edges[u, v] for u, v in edges if u in dag[v] or v in dag[u]}
        refiner.direct({pair: edges[pair] for pair in edges if frozenset(pair) not in vetoed})
    return refiner.dag, support


class _Refiner:
    """`dag` is the best network so far, and `leads[v]` the strength of each edge tried at v."""

    def __init__(self, context: SearchContext, columns: Iterable[int]) -> None:
        self.context = context
        self.model = context.model
        self.progress = context.progress
        self.nodes = context.by_name(columns)
        self.array = np.array(self.nodes, np.int64)
        self.at = {v: k for k, v in enumerate(self.nodes)}
        self.constraints = context.constraints.within(self.nodes)
        self.required = self.constraints.required_dag(self.nodes)
        self.dag = self.required
        self.reserved = 0  # places among the candidates, for new leads
        self.leads: dict[int, dict[int, float]] = {v: {} for v in self.nodes}
        self.newest: dict[int, set[int]] = {}
        self._note({v: dict.fromkeys(self.dag[v], math.inf) for v in self.nodes})

    def propose(self) -> None:
        """A forward selection for each variable. Either end can propose an edge.

        Among a few variables every edge is tried, which also finds parents that tell only together.
        """
        if len(self.nodes) <= self.model.most_candidates + 1:
            self._note({v: self._unrefuted(v) for v in self.nodes})
        self._note(
            self._each("Proposing edges", lambda v: self.context.proposals(v, self._linkable(v)))
        )

    def draft(self) -> None:
        families = self._families("Drafting a network", "draft")
        temperatures = self._temperatures(tuning.LAST_TEMPERATURE)[::2].copy()
        self._adopt(families, self.context.arc_penalty, temperatures)

    def widen(self) -> None:
        """Add the edges that would most improve the draft: a forward selection misses weak ones."""
        context = replace(self.context, model=self.model)
        if count := context.recipe.widen_by:
            count += self.model.runners_up

        def additions(v: int) -> dict[int, float]:
            adjacent = [u for u in self.leads[v] if u in self.dag[v] or v in self.dag[u]]
            linkable = self._linkable(v)
            among = linkable[~np.isin(linkable, [v, *adjacent])]
            return context.best_parents(v, self.dag[v], among, count)

        self._note(self._each("Looking for missed edges", additions))

    def challenge(self, is_whole: bool) -> None:
        """Replace the draft if a search with no list of candidates finds a clearly better DAG.

        A dense network is out of the drafts' reach: a wrong order there needs many more parents
        than a list holds, so the scores on the lists do not lead to the right one.
        """
        model, penalty = self.model, self.context.arc_penalty
        sweeps = self.context.recipe.search_sweeps
        most_features = tuning.MOST_SEARCH_FEATURES
        if not is_whole:
            sweeps = min(sweeps, tuning.BLANKET_SEARCH_SWEEPS)
            most_features = tuning.MOST_BLANKET_FEATURES
        if not isinstance(model, MixedModel) or not sweeps:
            return
        if model.table.linear_widths[self.array].sum() > most_features:
            return
        rival = annealed_dag(model, self.nodes, self.constraints, penalty, sweeps, self.progress)
        linear, curved = model.dag_scores(rival, penalty)
        draft_linear, draft_curved = model.dag_scores(self.dag, penalty)
        is_nearly_linear = curved - linear < tuning.NEARLY_LINEAR * linear
        lead = linear - draft_linear if is_nearly_linear else curved - draft_curved
        if lead <= model.table.penalty + penalty:  # one arc's penalty; the draft saw curves
            return
        if is_nearly_linear:
            self.model = model.without_slight_curves()
        self.dag = rival
        self.reserved = tuning.RESERVED_FOR_NEW_LEADS
        self._note({v: dict.fromkeys(rival[v], 0.0) for v in self.nodes})
        self.widen()

    def weigh(self) -> dict[Pair, float]:
        """Each pair's probability of an edge, by order MCMC."""
        nodes = self.nodes
        families = self._families("Weighing parent sets", "weigh")
        shares = families.arc_probabilities(
            self.context.arc_penalty,
            self._temperatures(1),
            self.context.recipe.samples,
            self.progress,
        )
        edges = {}
        for u, v in sorted({(min(arc), max(arc)) for arc in shares}):
            either_way = shares.get((u, v), 0) + shares.get((v, u), 0)
            edges[nodes[u], nodes[v]] = round(min(either_way, 1.0), 6)
        return edges

    def direct(self, edges: Mapping[Pair, float]) -> None:
        """The best DAG on these edges. An edge may still drop out."""
        self.leads = {v: {} for v in self.nodes}
        for (u, v), share in edges.items():
            self.leads[u][v] = self.leads[v][u] = share
        self.dag = {v: self.dag[v].intersection(self.leads[v]) for v in self.nodes}
        self.newest = {v: set(self.leads[v]) for v in self.nodes}
        families = self._families("Directing edges", "direct")
        self._adopt(
            families,
            self.context.arc_penalty * tuning.KEPT_EDGE_PENALTY_SHARE,
            self._temperatures(tuning.LAST_TEMPERATURE),
        )

    def unconfirmed_edges(self, target: int | None) -> set[frozenset[int]]:
        dag = self.dag

        def unconfirmed(v: int) -> list[int]:
            matters = target is None or v == target or target in dag[v] or v in dag[target]
            return self.context.unconfirmed(v, dag[v]) if matters else []

        failed = self._each("Confirming arcs", unconfirmed)
        arcs = {(u, v) for v in failed for u in failed[v]}
        return set(map(frozenset, arcs - self.constraints.required))

    def _unrefuted(self, v: int) -> dict[int, float]:
        """All others, but those with so many states that an arc costs more than it can gain."""
        others = self.array[self.array != v]
        gains = self.model.gains(v, frozenset(), others, self.progress)
        return dict.fromkeys(others[gains > -tuning.HOPELESS_LOSS].tolist(), 0.0)

    def _linkable(self, v: int) -> np.ndarray:
        if not self.constraints.has_knowledge:
            return self.array
        return self.array[[self.constraints.allows_edge(u, v) for u in self.nodes]]

    def _note(self, found: Mapping[int, Mapping[int, float]]) -> None:
        self.newest = {v: set() for v in self.nodes}
        for v, gains in found.items():
            for u, gain in gains.items():
                self.leads[u][v] = self.leads[v][u] = max(gain, self.leads[v].get(u, 0))
                self.newest[u].add(v)
                self.newest[v].add(u)

    def _fixed_parents(self, v: int) -> list[int]:
        """The required parents, and the strongest of more than a table of parent sets can vary."""
        parents = self.dag[v]
        required = self.context.by_name(self.required[v])
        free = self.context.by_name(parents - self.required[v])
        if len(free) <= tuning.MOST_FREE_PARENTS:
            return required
        free.sort(key=lambda u: self.model.gains(v, parents - {u}, np.array([u]), self.progress)[0])
        return required + free[tuning.MOST_FREE_PARENTS :]

    def _candidates(self, v: int, fixed: Dag) -> list[int]:
        """The other possible parents.

        A hub keeps its parents, then any reserved leads, its children, and the newest leads.
        """
        dag, leads, newest = self.dag, self.leads[v], self.newest[v]
        allowed = (u for u in leads if self.constraints.allows(u, v))
        own = self.context.by_name(u for u in allowed if u not in fixed[v] and v not in fixed[u])
        own.sort(key=lambda u: (v not in dag[u], u not in newest, -leads[u]))
        new = [u for u in own if u in newest and u not in dag[v] and v not in dag[u]]
        reserved = new[: self.reserved]
        own.sort(key=lambda u: (u not in dag[v], u not in reserved))
        return self.context.by_name(own[: self.model.most_candidates - len(self.required[v])])

    def _families(self, title: str, stage: Stage) -> ParentSetScores:
        fixed = {v: frozenset(self._fixed_parents(v)) for v in self.nodes}
        candidates = {v: self._candidates(v, fixed) for v in self.nodes}

        def scores_of(v: int) -> Floats:
            given = self.context.by_name(fixed[v])
            return self.model.family_scores(
                v, given, candidates[v], self.dag[v], stage, self.progress
            )

        return ParentSetScores(
            self._numbered(fixed),
            [[self.at[u] for u in candidates[v]] for v in self.nodes],
            list(self._each(title, scores_of).values()),
            self._numbered(self.dag),
        )

    def _numbered(self, dag: Dag) -> Dag:
        return {self.at[v]: frozenset(self.at[u] for u in dag[v]) for v in self.nodes}

    def _adopt(self, families: ParentSetScores, arc_penalty: float, temperatures: Floats) -> None:
        nodes = self.nodes
        found = families.best_dag(arc_penalty, temperatures, self.progress)
        self.dag = {nodes[v]: frozenset(nodes[u] for u in found[v]) for v in found}

    def _each(self, title: str, task: Callable[[int], Result]) -> dict[int, Result]:
        def counted(v: int) -> Result:
            result = task(v)
            self.progress.advance()
            return result

        self.progress.start(title, len(self.nodes))
        found = sum(map(len, self.dag.values()))
        slow = f"Each of {len(self.nodes):,} variables is tried with every other."
        self.progress.describe_by(
            lambda: Status(f"A draft of {found:,} arcs." if found else "", slow)
        )
        if self.model.threads == 1:  # the tasks are too short to be worth handing over
            return {v: counted(v) for v in self.nodes}
        return dict(
            zip(self.nodes, map_on_threads(counted, self.nodes, self.model.threads, self.progress))
        )

    def _temperatures(self, last: float) -> Floats:
        """A geometric annealing schedule."""
        first = max(self.model.rows / tuning.ROWS_PER_DEGREE, tuning.LOWEST_FIRST_TEMPERATURE)
        return np.geomspace(first, last, self.context.recipe.sweeps)
