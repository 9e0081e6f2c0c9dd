"""What is behind an `SLL`: its scores, its searches and all that they have computed.

The analyses work on this object. It is not public.
"""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import networkx as nx
import numpy as np

from sll_engine.baselines.hiton import hiton_blankets
from sll_engine.baselines.whole_networks import ges, mmhc, tabu
from sll_engine.dependence.detection import design_of
from sll_engine.dependence.summary import FEW_GROUPS
from sll_engine.errors import InputError
from sll_engine.graphs.distances import blankets_of
from sll_engine.graphs.equivalence import cpdag, require_acyclic
from sll_engine.knowledge import Knowledge
from sll_engine.methods import BLANKET_METHODS, NETWORK_METHODS, checked_method
from sll_engine.networks import Built, sll_c, sll_g
from sll_engine.progress import Progress
from sll_engine.refined.blanket import LocalNetwork, blanket_members, local_network
from sll_engine.refined.counted_model import CountedModel
from sll_engine.refined.dependent_rows import DependentRows
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.model import FamilyScorer
from sll_engine.refined.network import SearchContext, sll_r
from sll_engine.regression.resampling import DistinctRows
from sll_engine.results import Arc, Blanket, Network, OptimalNetwork
from sll_engine.runs.scheduling import LocalSearch
from sll_engine.runs.trace_building import blanket_of, named, unfold
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.cluster import Workers
from sll_engine.scores.choice import TableScores
from sll_engine.search.constraints import Constraints
from sll_engine.search.optimal_network import Problem, optimal_network
from sll_engine.settings import Settings
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design
from sll_engine.trace import Trace

STAGE = "OPTIMALNETWORK calls"


class Engine:
    """One table with one choice of settings. `SLL` documents the methods that it passes on."""

    def __init__(
        self, data: Dataset, settings: Settings, workers: Workers, progress: Progress | None
    ) -> None:
        self.data = data
        self.settings = settings
        self.workers = workers
        self.progress = progress
        self._positions = {name: k for k, name in enumerate(self.data.names)}
        constraints = Constraints.of(self.data.index, settings.knowledge, settings.max_parents)
        self.scores = TableScores(self.data, settings.score, settings.ess, progress or Progress())
        threads = self.workers.threads
        self.search = LocalSearch(
            Problem(self.scores.chosen, constraints, settings.max_exact, threads),
            ranks=self._ranks(),
            confirms_spouses=settings.spouse_rule == "confirmed",
            threads=threads,
            progress=Progress(),
            data=self.data,
            score_name=self.scores.name,
            cluster=None if workers.client is None else workers,
        )
        self.variants: dict[Hashable, Any] = {}  # learners that an analysis derived from this one
        self._networks: dict[str, Network] = {}
        self._local_networks: dict[int, LocalNetwork] = {}
        self._model = cache(partial(_model_of, self.scores, settings, threads))
        self._design = cache(partial(design_of, data))

    @property
    def design(self) -> Design:
        """The declared design, or else the detected one."""
        return self._design()

    def design_for(self, target: str | None) -> Design:
        """A table's groups or time cannot be allowed for where they are the target."""
        design = self.design
        is_own = target is not None and target in (design.groups, design.time)
        return Design() if is_own else design

    def rows_for(self, target: str | None) -> DistinctRows:
        """The table to resample, which carries the design, so that no part detects its own."""
        rows = DistinctRows.of(replace(self.data, design=self.design_for(target), keys=()))
        return replace(rows, target=target)

    @property
    def resolved_settings(self) -> Settings:
        """With the score that "auto" chose on the whole table, for learning on parts of it."""
        return replace(self.settings, score=self.scores.name)

    def with_progress(self, progress: Progress | None) -> Engine:
        twin = copy.copy(self)
        twin.progress = progress
        return twin

    def target_names(self, targets: str | Iterable[str] | None) -> list[str]:
        """One name, several, or None for all, as a checked list."""
        names = self.data.names
        return list(names) if targets is None else [names[t] for t in self._targets(targets)]

    def potential_neighbors(self, target: str) -> frozenset[str]:
        t = self.position(target)
        return named(self.begin_search().potential_neighbors([t])[t], self.data.names)

    def neighbors(self, target: str) -> frozenset[str]:
        t = self.position(target)
        return named(self.begin_search().neighbors([t])[t], self.data.names)

    def potential_spouses(self, target: str) -> dict[str, frozenset[str]]:
        t, names, search = self.position(target), self.data.names, self.begin_search()
        search.potential_spouses([t])
        shared = search.runs[3, t].shared_children
        return {names[s]: named(shared[s], names) for s in sorted(shared)}

    def markov_blankets(
        self, targets: str | Iterable[str] | None = None, *, method: str = "sll"
    ) -> dict[str, Blanket]:
        names, search = self.data.names, self.begin_search()
        wanted = self._targets(self.target_names(targets))
        method = checked_method(method, BLANKET_METHODS)
        if method == "hiton":
            return hiton_blankets(search, self.scores.counted, wanted, names)
        # With counts, the blankets of all are read off one network, which costs far less.
        if method == "sll+r" and (targets is not None or self.scores.name == "mixed"):
            return {names[t]: self.refined(names[t])[1].blanket(names) for t in wanted}
        if method != "sll":
            network = self.network(method)
            found = blankets_of(network.dag)
            return {names[t]: replace(found[names[t]], exact=network.exact) for t in wanted}
        search.spouses(wanted)
        return {names[t]: blanket_of(t, search.runs, names) for t in wanted}

    @one_blas_thread()
    def blanket_members(self, target: str, method: str = "sll") -> frozenset[str]:
        """The members of `markov_blankets`, for resampling, which needs no roles."""
        if method != "sll+r":
            return self.markov_blankets([target], method=method)[target].members
        members = blanket_members(self._context(target), self.position(target))
        return named(members, self.data.names)

    @one_blas_thread()
    def doubtful_members(self, target: str, method: str) -> frozenset[str]:
        """The members that may owe their place to dependence among the rows.

        Where the method did not allow for a design, they are those that SLL+R drops under it. With
        very few groups they also include every member that is constant within groups.
        """
        design = self.design_for(target)
        if design.status == "independent":
            return frozenset()
        members = self.markov_blankets([target], method=method)[target].members
        t = self.position(target)
        doubtful: set[str] = set()
        context = self._context(target, replace(design, status="declared"))
        if method != "sll+r" or not design.is_applied:
            doubtful |= members - named(blanket_members(context, t), self.data.names)
        if context.dependent_rows and (design.n_groups or FEW_GROUPS) < FEW_GROUPS:
            regression = context.dependent_rows.regression(t, map(self.position, members))
            doubtful |= {v for v in members if regression.is_between[self.position(v)]}
        return frozenset(doubtful)

    @one_blas_thread()
    def network(self, method: str = "sll+c") -> Network:
        method = checked_method(method, NETWORK_METHODS)
        if method not in self._networks:
            names = self.data.names
            built = self._built(method)
            dag = nx.DiGraph()
            dag.add_nodes_from(names)
            arcs = sorted((u, v) for v, parents in built.dag.items() for u in parents)
            dag.add_edges_from((names[u], names[v]) for u, v in arcs)
            essential = cpdag(dag, self.settings.knowledge)
            self._networks[method] = Network(
                method, dag, essential, self.score(dag), tuple(built.steps), built.exact
            )
        kept = self._networks[method]
        # Copies, so that a caller who edits a graph does not change later answers.
        return replace(kept, dag=kept.dag.copy(), cpdag=kept.cpdag.copy())

    def trace(self, targets: str | Iterable[str]) -> Trace:
        wanted, names = self._targets(targets), self.data.names
        search = replace(self.begin_search(), tracing=True, runs={})
        search.spouses(wanted)
        for key, run in search.runs.items():
            self.search.runs.setdefault(key, replace(run, candidates=(), log=[]))
        trace = Trace(tuple(names[t] for t in wanted), self.settings.order)
        return unfold(wanted, search.runs, trace, names)

    def optimal_network(
        self, nodes: Iterable[str], *, required: Iterable[Arc] = (), forbidden: Iterable[Arc] = ()
    ) -> OptimalNetwork:
        known, names = self.settings.knowledge, self.data.names
        knowledge = Knowledge(
            required=[*known.required, *required],
            forbidden=[*known.forbidden, *forbidden],
            tiers=known.tiers,
        )
        constraints = Constraints.of(self.data.index, knowledge, self.settings.max_parents)
        problem = replace(self.search.problem, constraints=constraints)
        chosen = sorted(self._targets(nodes))
        solution = optimal_network(problem, chosen, self.progress or Progress())
        arcs = tuple((names[u], names[v]) for u, v in solution.arcs())
        return OptimalNetwork(tuple(names[v] for v in chosen), arcs, solution.score, solution.exact)

    def local_score(self, child: str, parents: Iterable[str] = ()) -> float:
        v, given = self.position(child), frozenset(self._targets(parents))
        if v in given:
            raise InputError(f"{child!r} cannot be its own parent.")
        scorer = self.search.problem.scorer
        return scorer.nats(scorer.local_score(v, given))

    def score(self, dag: nx.DiGraph) -> float:
        require_acyclic(dag)
        scorer = self.search.problem.scorer
        families = ((self.position(v), frozenset(self._targets(dag.pred[v]))) for v in dag)
        return scorer.nats(sum(scorer.local_score(*family) for family in families))

    @one_blas_thread()
    def refined(self, target: str) -> tuple[SearchContext, LocalNetwork]:
        """What is behind SLL+R's blanket of the target."""
        t, context = self.position(target), self._context(target)
        if t not in self._local_networks:
            self._local_networks[t] = local_network(context, t)
        return context, self._local_networks[t]

    def _built(self, method: str) -> Built:
        search, names = self.begin_search(), self.data.names
        if method == "sll+r":
            return sll_r(self._context())
        if method == "mmhc":
            return mmhc(search, names, self.scores.counted)
        return {"sll+c": sll_c, "sll+g": sll_g, "tabu": tabu, "ges": ges}[method](search, names)

    def _context(self, target: str | None = None, design: Design | None = None) -> SearchContext:
        """For SLL+R's blanket of a target, or for its whole network."""
        names, constraints = self.data.names, self.search.problem.constraints
        progress = self.progress or Progress()
        design = design or self.design_for(target)
        is_mixed = self.scores.name == "mixed"
        if not design.is_applied:
            return SearchContext(self._model(is_mixed), names, constraints, progress)
        if design.groups in self._positions:
            constraints = constraints.isolating(self._positions[design.groups], len(names))
        is_mixed |= target is not None  # only a regression can be made to allow for the design
        rows = DependentRows(self.scores.correlations, design, counts_cells=not is_mixed)
        return SearchContext(
            self._model(is_mixed), names, constraints, progress, dependent_rows=rows
        )

    def begin_search(self) -> LocalSearch:
        # A Progress of its own for each request, so that one Ctrl-C does not stop all later ones.
        progress = self.progress or Progress()
        progress.start(STAGE)
        return replace(self.search, progress=progress, is_watched=self.progress is not None)

    def position(self, name: str) -> int:
        position = self._positions.get(str(name))
        return self.data.index(str(name)) if position is None else position

    def _targets(self, names: str | Iterable[str]) -> list[int]:
        listed = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
        return list(dict.fromkeys(map(self.position, listed)))

    def _ranks(self) -> list[int] | None:
        order, size = self.settings.order, len(self.data.names)
        if order == "strongest":
            return None
        if order == "random":
            return list(
                map(int, np.random.RandomState(self.settings.seed % 2**32).permutation(size))
            )
        first = [] if order == "columns" else self._targets(order)
        ranks = [len(first) + v for v in range(size)]
        for rank, v in enumerate(first):
            ranks[v] = rank
        return ranks


def _model_of(
    scores: TableScores, settings: Settings, threads: int, is_mixed: bool
) -> FamilyScorer:
    if not is_mixed:
        return CountedModel(scores.counted, int(settings.max_parents), threads)
    most_parents = (
        settings.max_parents if settings.limits_parents else len(scores.correlations.widths)
    )
    return MixedModel(scores.correlations, most_parents)
