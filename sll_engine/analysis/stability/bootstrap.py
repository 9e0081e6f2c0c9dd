"""The bootstrap: how often each member, edge and direction comes back in resampled tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from sll_engine.learner import SLL, engine_of
from sll_engine.methods import NETWORK_METHODS, checked_method
from sll_engine.progress import Progress
from sll_engine.regression.resampling import DistinctRows
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.settings import Settings, require_whole

MOST_REPEATS = 100_000

Finding = tuple[str, str, str]
Summary = TypeVar("Summary")


class MemberShare(NamedTuple):
    """The share of resamples in which `member` was in the target's blanket, and in which role."""

    target: str
    member: str
    share: float
    as_neighbor: float
    as_spouse: float


class EdgeShare(NamedTuple):
    """The share of resamples with an edge between the two, split by its direction in the CPDAG."""

    first: str
    second: str
    share: float
    forward: float
    backward: float
    undirected: float


@dataclass(frozen=True)
class BlanketConfidence:
    """`members` lists all that appeared in any of the `repeats` resamples, commonest first."""

    repeats: int
    members: tuple[MemberShare, ...]


@dataclass(frozen=True)
class NetworkConfidence:
    """`edges` lists all that appeared in any of the `repeats` resamples, commonest first."""

    repeats: int
    edges: tuple[EdgeShare, ...]


def bootstrap_blankets(
    sll: SLL,
    targets: str | Iterable[str] | None = None,
    *,
    method: str = "sll",
    repeats: int = 100,
    seed: int = 0,
    on_update: Callable[[BlanketConfidence], None] | None = None,
) -> BlanketConfidence:
    """Learn the targets' blankets on bootstrap resamples of the table.

    Repeated rows make chance links look stronger, so trust high shares and not middling ones.

    Args:
        sll: The learner, with its table and settings.
        targets: A column's name, or several; by default all.
        method: As for `SLL.markov_blanket`.
        repeats: The number of resamples.
        seed: The seed of the resampling.
        on_update: Called with the result so far, after each resample.

    Returns:
        `repeats`, and `members`, commonest first. Each has its `target`, its name as `member`, and
        the `share` of resamples that held it, which is split into `as_neighbor` and `as_spouse`.

    >>> from sll_engine import read_table, sample_path
    >>> found = bootstrap_blankets(SLL(read_table(sample_path("asia"))), "lung", repeats=5)
    >>> {each.member: each.share for each in found.members}["either"]
    1.0
    """
    wanted = (sll.target_names(targets), method)
    return _bootstrap(sll, _members_found, wanted, _member_shares, repeats, seed, on_update)


def bootstrap_network(
    sll: SLL,
    method: str = "sll+c",
    *,
    repeats: int = 100,
    seed: int = 0,
    on_update: Callable[[NetworkConfidence], None] | None = None,
) -> NetworkConfidence:
    """Learn the whole network on bootstrap resamples of the table.

    Args:
        sll: The learner, with its table and settings.
        method: As for `SLL.network`.
        repeats: The number of resamples.
        seed: The seed of the resampling.
        on_update: Called with the result so far, after each resample.

    Returns:
        `repeats`, and `edges`, commonest first. Each has its ends, `first` and `second`, and the
        `share` of resamples that held it, which is split by its direction in their CPDAGs into
        `forward`, `backward` and `undirected`.

    >>> from sll_engine import read_table, sample_path
    >>> bootstrap_network(SLL(read_table(sample_path("asia"))), repeats=5).edges[0].share
    1.0
    """
    checked_method(method, NETWORK_METHODS)
    return _bootstrap(sll, _edges_found, method, _edge_shares, repeats, seed, on_update)


@dataclass(frozen=True)
class _Resampling:
    rows: DistinctRows
    settings: Settings
    seed: int
    learn: Callable[[SLL, Any], list[Finding]]
    what: object


def _bootstrap(
    sll: SLL,
    learn: Callable[[SLL, Any], list[Finding]],
    what: object,
    summarize: Callable[[Counter[Finding], int], Summary],
    repeats: int,
    seed: int,
    on_update: Callable[[Summary], None] | None,
) -> Summary:
    require_whole("repeats", repeats, 1, MOST_REPEATS)
    require_whole("seed", seed, 0, 2**63 - 1)
    progress = sll.progress or Progress()
    progress.start("Resamples", repeats)
    settings = engine_of(sll).resolved_settings
    distinct = DistinctRows.of if settings.score == "mixed" else DistinctRows.of_states
    job = _Resampling(
        distinct(replace(sll.data, design=engine_of(sll).design, keys=())),
        settings,
        seed,
        learn,
        what,
    )
    tally: Counter[Finding] = Counter()
    for done, (_, found) in enumerate(
        engine_of(sll).workers.run(_resample, job, range(repeats), progress), 1
    ):
        tally.update(found)
        if on_update is not None:
            on_update(summarize(tally, done))
        progress.advance()
    return summarize(tally, repeats)


@one_blas_thread()
def _resample(job: _Resampling, repeat: int, progress: Progress) -> list[Finding]:
    data = job.rows.resample(job.seed, repeat)
    return job.learn(SLL(data, **job.settings.as_keywords(), n_jobs=1, progress=progress), job.what)


def _members_found(sll: SLL, wanted: tuple[list[str], str]) -> list[Finding]:
    return [
        (target, member, "neighbor" if member in blanket.neighbors else "spouse")
        for target, blanket in sll.markov_blankets(wanted[0], method=wanted[1]).items()
        for member in blanket.members
    ]


def _edges_found(sll: SLL, method: str) -> list[Finding]:
    cpdag = sll.network(method).cpdag
    return [
        (u, v, "undirected" if cpdag.has_edge(v, u) else "directed")
        for u, v in cpdag.edges
        if u < v or not cpdag.has_edge(v, u)
    ]


def _member_shares(tally: Counter[Finding], repeats: int) -> BlanketConfidence:
    shares = []
    for target, member in {finding[:2] for finding in tally}:
        counts = [tally[target, member, role] for role in ("neighbor", "spouse")]
        shares.append(MemberShare(target, member, *(n / repeats for n in (sum(counts), *counts))))
    return BlanketConfidence(repeats, tuple(sorted(shares, key=lambda s: (-s.share, s))))


def _edge_shares(tally: Counter[Finding], repeats: int) -> NetworkConfidence:
    shares = []
    for u, v in {(min(u, v), max(u, v)) for u, v, _ in tally}:
        counts = [tally[u, v, "directed"], tally[v, u, "directed"], tally[u, v, "undirected"]]
        if counts[1] > counts[0]:  # name the edge in its commoner direction
            u, v, counts[0], counts[1] = v, u, counts[1], counts[0]
        shares.append(EdgeShare(u, v, *(n / repeats for n in (sum(counts), *counts))))
    return NetworkConfidence(repeats, tuple(sorted(shares, key=lambda s: (-s.share, s))))
