"""`SLL`, the engine's entry point: it checks the input and speaks in column names."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from sll_engine.dependence.summary import DesignSummary, independence_note, summary_of
from sll_engine.engine import Engine
from sll_engine.errors import InputError
from sll_engine.explanation.sentences import Explanation, explain, explain_refined
from sll_engine.knowledge import Knowledge
from sll_engine.methods import EXPLAINED_METHODS, checked_method
from sll_engine.progress import Progress
from sll_engine.results import Arc, Blanket, Network, OptimalNetwork
from sll_engine.runtime.cluster import Workers
from sll_engine.settings import DEFAULT_MAX_PARENTS, Settings, binning_note
from sll_engine.tables.dataset import Dataset
from sll_engine.trace import Trace

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class SLL:
    """Score-based local learning on one table. Results are computed when asked for, and kept.

    The defaults are those of Niinimäki and Parviainen (2012). For a real table use `score="auto"`
    here and `method="sll+r"` in the methods.

    Args:
        data: A `Dataset`, or a DataFrame, which is read as `read_table` reads it.
        score: "bdeu" or "bic", which count categories; "mixed", a Gaussian BIC that also takes
            continuous columns; or "auto", which picks "bdeu" or "mixed".
        ess: BDeu's equivalent sample size.
        max_parents: The most parents of any node. Unless it is given, SLL+R under the mixed score
            has no limit.
        max_exact: The most nodes that OPTIMALNETWORK searches exactly. Above it, GES is used.
        order: The order in which candidates are tried: "columns", "strongest", "random", or a
            list of the names to try first.
        seed: The seed of the random order.
        spouse_rule: "paper", or "confirmed" to require that the shared child be a confirmed
            neighbor of both spouses.
        knowledge: Required arcs, forbidden arcs and tiers.
        weights: A DataFrame's column of row counts. For a file, give it to `read_table`.
        n_jobs: The number of threads; by default one for each core, up to 8.
        client: A `dask.distributed.Client` on which to run independent searches.
        progress: A `Progress`, to watch or cancel the work from another thread.

    Raises:
        InputError: If a setting is out of range, or the table cannot be used.

    >>> from sll_engine import read_table, sample_path
    >>> sll = SLL(read_table(sample_path("asia")))
    >>> sorted(sll.markov_blanket("lung").members)
    ['either', 'smoke', 'tub']
    """

    def __init__(
        self,
        data: Dataset | pd.DataFrame,
        *,
        score: str = "bdeu",
        ess: float = 1.0,
        max_parents: int = DEFAULT_MAX_PARENTS,
        max_exact: int = 20,
        order: str | Sequence[str] = "columns",
        seed: int = 0,
        spouse_rule: str = "paper",
        knowledge: Knowledge | None = None,
        weights: str | None = None,
        n_jobs: int | None = None,
        client: Any = None,
        progress: Progress | None = None,
    ) -> None:
        settings = Settings(
            score=score,
            ess=ess,
            max_parents=max_parents,
            max_exact=max_exact,
            order=order,  # type: ignore[arg-type]
            seed=seed,
            spouse_rule=spouse_rule,
            knowledge=knowledge or Knowledge(),
        )
        workers = Workers(n_jobs, client)
        self._engine = Engine(_as_dataset(data, weights, n_jobs), settings, workers, progress)

    @property
    def data(self) -> Dataset:
        """The table, as it was read."""
        return self._engine.data

    @property
    def settings(self) -> Settings:
        """The keywords that decide the results, checked."""
        return self._engine.settings

    @property
    def progress(self) -> Progress | None:
        """The `Progress` to which the work reports, if there is one."""
        return self._engine.progress

    @progress.setter
    def progress(self, progress: Progress | None) -> None:
        self._engine = self._engine.with_progress(progress)

    @property
    def score_name(self) -> str:
        """The score in use, which "auto" has chosen: "bdeu", "bic" or "mixed"."""
        return self._engine.scores.name

    @property
    def design(self) -> DesignSummary:
        """What the recommended learner assumes of the rows: groups, time or independence."""
        return summary_of(self._engine.design, self.data.n_rows)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of how this learner takes the table."""
        notes = [binning_note(self.data, self.score_name), independence_note(self.design)]
        return tuple(filter(None, notes))

    def with_progress(self, progress: Progress) -> SLL:
        """Return this learner, with all that it has computed, reporting to `progress`.

        >>> from sll_engine import Progress, read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).with_progress(Progress()).progress.done
        0
        """
        twin = copy.copy(self)
        twin.progress = progress
        return twin

    def target_names(self, targets: str | Iterable[str] | None) -> list[str]:
        """Return `targets` (one name, several, or None for all) as a checked list of names.

        >>> from sll_engine import read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).target_names("lung")
        ['lung']
        """
        return self._engine.target_names(targets)

    def potential_neighbors(self, target: str) -> frozenset[str]:
        """Return H(t) for the column `target`: what Algorithm 1 keeps, before the symmetry check.

        >>> from sll_engine import read_table, sample_path
        >>> sorted(SLL(read_table(sample_path("asia"))).potential_neighbors("smoke"))
        ['bronc', 'lung']
        """
        return self._engine.potential_neighbors(target)

    def neighbors(self, target: str) -> frozenset[str]:
        """Return H*(t) for the column `target`: its parents and children, by Algorithm 2.

        >>> from sll_engine import read_table, sample_path
        >>> sorted(SLL(read_table(sample_path("asia"))).neighbors("lung"))
        ['either', 'smoke']
        """
        return self._engine.neighbors(target)

    def potential_spouses(self, target: str) -> dict[str, frozenset[str]]:
        """Return S(t) for the column `target`, by Algorithm 3: each spouse's shared children.

        >>> from sll_engine import read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).potential_spouses("lung")
        {'tub': frozenset({'either'})}
        """
        return self._engine.potential_spouses(target)

    def markov_blanket(self, target: str, *, method: str = "sll") -> Blanket:
        """Learn one Markov blanket. By "sll" and "sll+r", only its surroundings are computed.

        Args:
            target: A column's name.
            method: "sll" for Algorithms 1-4, "sll+r" for the recommended learner, "hiton", or
                another method of `network`, from whose DAG the blanket is read.

        Returns:
            A `Blanket`, with its `neighbors`, `spouses` and `members`.

        >>> from sll_engine import read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).markov_blanket("lung").spouses
        frozenset({'tub'})
        """
        [blanket] = self.markov_blankets([target], method=method).values()
        return blanket

    def markov_blankets(
        self, targets: str | Iterable[str] | None = None, *, method: str = "sll"
    ) -> dict[str, Blanket]:
        """Learn several Markov blankets, which share their work.

        Args:
            targets: One name, several, or None for every column.
            method: As in `markov_blanket`.

        Returns:
            Each target's `Blanket`, by name.

        >>> from sll_engine import read_table, sample_path
        >>> list(SLL(read_table(sample_path("asia"))).markov_blankets(["lung", "smoke"]))
        ['lung', 'smoke']
        """
        return self._engine.markov_blankets(targets, method=method)

    def network(self, method: str = "sll+c") -> Network:
        """Learn a DAG on every column.

        Args:
            method: The paper's "sll+c" or "sll+g"; the recommended "sll+r"; or one of the
                baselines "mmhc", "tabu" and "ges".

        Returns:
            A `Network`, with its `dag`, `cpdag` and `score`.

        >>> from sll_engine import read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).network().dag.has_edge("lung", "either")
        True
        """
        return self._engine.network(method)

    def trace(self, targets: str | Iterable[str]) -> Trace:
        """Record every step of Algorithms 1-4, whatever is already computed.

        Args:
            targets: One name or several.

        Returns:
            A `Trace`, of at most 500,000 calls.

        >>> from sll_engine import read_table, sample_path
        >>> call = SLL(read_table(sample_path("asia"))).trace("lung").calls[0]
        >>> call.algorithm, call.target
        (1, 'lung')
        """
        return self._engine.trace(targets)

    def explain(self, target: str, other: str, *, method: str = "sll") -> Explanation:
        """Say why a column is in a target's blanket, or why it is not.

        Args:
            target: The column whose blanket is meant.
            other: The column asked about.
            method: "sll" or "sll+r".

        Returns:
            An `Explanation`, with the `relation`, a `sentence` and the decision's `margin` in nats.

        >>> from sll_engine import read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).explain("lung", "xray").explained_by
        ('either',)
        """
        if checked_method(method, EXPLAINED_METHODS) == "sll+r":
            return explain_refined(self._engine, target, other)
        self._engine.position(other)  # a wrong name is refused before the trace is made
        return explain(self._engine, self.trace([target]), other)

    def optimal_network(
        self, nodes: Iterable[str], *, required: Iterable[Arc] = (), forbidden: Iterable[Arc] = ()
    ) -> OptimalNetwork:
        """Make one OPTIMALNETWORK call: the best DAG on some columns.

        Args:
            nodes: The names in Z.
            required: Arcs, as (parent, child), that it must have besides the learner's knowledge.
            forbidden: Arcs that it must lack.

        Returns:
            Its `nodes`, `arcs` and `score`, and whether the search was `exact`.

        >>> from sll_engine import read_table, sample_path
        >>> SLL(read_table(sample_path("asia"))).optimal_network(["lung", "tub", "either"]).arcs
        (('tub', 'either'), ('lung', 'either'))
        """
        return self._engine.optimal_network(nodes, required=required, forbidden=forbidden)

    def local_score(self, child: str, parents: Iterable[str] = ()) -> float:
        """Return the score, in nats, of the column `child` given the columns `parents`.

        >>> from sll_engine import read_table, sample_path
        >>> sll = SLL(read_table(sample_path("asia")))
        >>> sll.local_score("lung", ["smoke"]) > sll.local_score("lung")
        True
        """
        return self._engine.local_score(child, parents)

    def score(self, dag: nx.DiGraph) -> float:
        """Return the sum of the local scores of the nodes of `dag`. Equivalent DAGs tie exactly.

        >>> import networkx as nx
        >>> from sll_engine import read_table, sample_path
        >>> sll = SLL(read_table(sample_path("asia")))
        >>> sll.score(nx.DiGraph([("smoke", "lung")])) == sll.score(nx.DiGraph([("lung", "smoke")]))
        True
        """
        return self._engine.score(dag)


def engine_of(sll: SLL) -> Engine:
    """The learner's inner object, for the analyses."""
    return sll._engine


def _as_dataset(data: Dataset | pd.DataFrame, weights: str | None, n_jobs: int | None) -> Dataset:
    if not isinstance(data, Dataset):
        from sll_engine.tables.reader import read_table  # pandas is slow to import

        return read_table(data, weights=weights, n_jobs=n_jobs)
    if weights is not None:
        raise InputError("This table has been read already. Give weights to read_table instead.")
    if not data.names or not data.n_rows:
        raise InputError("The table has no rows, or no column that can be used.")
    return data
