"""A network from the builder: its arcs as people type them, and the choices that make it again."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

import networkx as nx

from sll_engine import InputError
from sll_engine.data import KnownNetwork, random_network
from sll_engine.formats import Work
from sll_engine.graphs import require_acyclic
from sll_engine.tables import ReadOptions

FIRST_ARCS = "Cloudy -> Rain -> Wet grass\nCloudy -> Sprinkler -> Wet grass\nWet grass -> Slippery"
LIMITS = {"states": (2, 4), "rows": (10, 100_000), "draw": (0, 2**53 - 1)}
OPEN_RECIPE = "table.network"  # in the view: the text of the recipe that made the open table

MOST_VARIABLES, MOST_PARENTS = 40, 5

_FORWARD = r"[-–—=]*\s?>+|[→⟶⇒➔➜]|\b(?:causes|affects|influences)\b"
_BACKWARD = r"<+[-–—=]*|[←⟵⇐~]|\bdepends on\b"
_ARROW = re.compile(f"({_FORWARD})|({_BACKWARD})", re.IGNORECASE)
_BOTH_WAYS = re.compile(r"<[-–—=]*>|[↔⟷⇔]")
_NO_HEAD = re.compile(r"\s[-=]+\s|--+|[–—]")
_LIST = re.compile(r",|\s\+\s|\s&\s|\sand\s")
_FAMILY = re.compile(r"\[([^\]|]+)(?:\|([^\]]+))?\]")


@dataclass(frozen=True)
class NetworkRecipe:
    """`draw` seeds the random tables, and `tables` holds the edited ones, by `table_key`."""

    arcs: str = FIRST_ARCS
    states: int = 2
    rows: int = 2000
    draw: int = 0
    tables: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> NetworkRecipe:
        try:
            recipe = cls(**json.loads(text))
        except (ValueError, TypeError, RecursionError):
            raise InputError("Its network is cut short or damaged.") from None
        for name, value in vars(recipe).items():
            if not _is_valid(name, value):
                raise InputError(f"Its network cannot have {str(value)[:40]} as its {name}.")
        return recipe

    @classmethod
    def in_view(cls, view: Mapping[str, Any]) -> NetworkRecipe:
        """What the builder shows."""
        chosen: dict[str, Any] = {name: view.get(f"build.{name}") for name in vars(cls())}
        return cls(**{name: value for name, value in chosen.items() if _is_valid(name, value)})

    def view(self) -> dict[str, Any]:
        return {f"build.{name}": value for name, value in vars(self).items()}

    def changes(self) -> dict[str, Any]:
        """The arcs always, so that a link outlasts a change of the first example."""
        usual = vars(NetworkRecipe(arcs=""))
        return {k: value for k, value in vars(self).items() if k == "arcs" or value != usual[k]}

    def text(self) -> str:
        return json.dumps(self.changes(), separators=(",", ":"), ensure_ascii=False)

    def network(self) -> KnownNetwork:
        network = random_network(parse_arcs(self.arcs), states=self.states, seed=self.draw)
        for name in network.names:
            if (table := self.tables.get(table_key(network, name))) is not None:
                with suppress(InputError):
                    network = replace(network, tables={**network.tables, name: table})
        return network


def table_key(network: KnownNetwork, name: str) -> str:
    """An edited table holds for as long as its variable keeps the same parents and states."""
    return repr((name, network.parents[name], len(network.states[name])))


@lru_cache(maxsize=4)
def built_work(text: str) -> Work:
    recipe = NetworkRecipe.parse(text)
    network = recipe.network()
    return Work(
        "my_network.csv",
        network.sample(recipe.rows).to_frame().to_csv(index=False).encode(),
        ReadOptions(separator=",", header=True, use=network.names),
        targets=(max(network.names, key=network.dag.degree),),
        true_arcs=tuple(network.dag.edges),
        view={**recipe.view(), OPEN_RECIPE: text},
    )


def _is_valid(name: str, value: Any) -> bool:
    if type(value) is not type(getattr(NetworkRecipe(), name)):
        return False
    return name not in LIMITS or LIMITS[name][0] <= value <= LIMITS[name][1]


def parse_arcs(text: str) -> nx.DiGraph:
    """Lines such as "A -> B <- C", "A, B => C", "C ~ A + B" or "[C|A:B]". A name alone has no arcs.

    Names that differ only in case or spacing are one variable, spelled as it first was.
    """
    dag, spellings = nx.DiGraph(), dict[str, str]()

    def names_in(listing: str) -> list[str]:
        names = (" ".join(name.split()).strip("\"'.{}") for name in _LIST.split(listing))
        return [spellings.setdefault(name.casefold(), name) for name in names if name]

    for number, line in enumerate(text.splitlines(), 1):
        for clause in _clauses(line):
            _refuse_unclear(clause, number)
            parts = _ARROW.split(clause)
            groups = [names_in(part) for part in parts[::3]]
            if len(groups) > 1 and not all(groups):
                raise InputError(f"Line {number} has an arrow with no name at one end: {line}")
            dag.add_nodes_from(name for group in groups for name in group)
            for (left, right), forward in zip(pairwise(groups), parts[1::3]):
                dag.add_edges_from(product(left, right) if forward else product(right, left))
    _check(dag)
    return dag


def _clauses(line: str) -> list[str]:
    line = re.sub(r"^\s*(?:[-*•]|\d+[.)])\s+|#\s.*", "", line)  # a list's bullet, or a comment
    line = _FAMILY.sub(
        lambda m: f"{m[1]} <- {m[2].replace(':', ',')};" if m[2] else f"{m[1]};", line
    )
    clauses = []
    for part in line.split(";"):
        # Commas part whole arcs in "A -> B, B -> C", and list names in "A, B -> C".
        pieces = part.split(",")
        clauses += pieces if sum(bool(_ARROW.search(p)) for p in pieces) > 1 else [part]
    return [clause.strip() for clause in clauses if clause.strip()]


def _refuse_unclear(clause: str, number: int) -> None:
    unclear = _BOTH_WAYS.split(clause)
    if len(unclear) == 1:
        unclear = next(
            (p for s in _ARROW.split(clause)[::3] if len(p := _NO_HEAD.split(s)) > 1), []
        )
    if unclear:
        raise _no_direction(f"Line {number}", unclear[0].strip(), unclear[1].strip())


def _no_direction(where: str, u: str, v: str) -> InputError:
    return InputError(
        f"{where} does not say which way the arrow between {u} and {v} points. "
        f"Write {u} -> {v} or {u} <- {v}."
    )


def _check(dag: nx.DiGraph) -> None:
    for name in nx.isolates(dag):
        if (
            len(ends := name.split("-")) == 2
            and all(ends)
            and (len(dag) < 2 or set(ends) & set(dag))
        ):
            raise _no_direction(repr(name), *ends)
    if not 2 <= len(dag) <= MOST_VARIABLES:
        raise InputError(f"Name from 2 to {MOST_VARIABLES} variables, as in: Rain -> Wet grass")
    require_acyclic(dag)
    for name, parents in dag.in_degree:
        if parents > MOST_PARENTS:
            raise InputError(f"{name!r} has {parents} parents; the most is {MOST_PARENTS}.")
